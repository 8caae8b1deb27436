// AssemblyScript. The constants of losses.ts, in both lanes. V8 builds a constant vector anew at each
// use, which takes a third of a loss's time. An exported variable it has to load.
// deno-lint-ignore-file prefer-const

export let ONE = f64x2(1, 1);
export let TWO = f64x2(2, 2);
export let INFINITY = f64x2(Infinity, Infinity);
export let SQRT2 = f64x2(Math.SQRT2, Math.SQRT2);
export let LN2 = f64x2(Math.LN2, Math.LN2);
export let LOG2_E = f64x2(Math.LOG2E, Math.LOG2E);

/** eˣ counts as 0 below this. Its square is then no subnormal number, which would be slow. */
export let LEAST_EXPONENT = f64x2(-340, -340);

/** eˣ counts as infinite above this. */
export let MOST_EXPONENT = f64x2(709, 709);

/** The curvature that a row far on the wrong side keeps, so that Newton's step stays finite. */
export let LEAST_CURVATURE = f64x2(1e-10, 1e-10);

/** Adding 1.5 × 2⁵² rounds a number, and leaves the result in the low bits. An exponent's bias is 1023. */
export let ROUNDER = f64x2(6755399441055744.0, 6755399441055744.0);
export let BIASED_ROUNDER = f64x2(6755399441056767.0, 6755399441056767.0);

/** −log 2 in two parts. The first times a whole exponent is exact. */
export let MINUS_LN2_HIGH = f64x2(-6.93147180369123816490e-01, -6.93147180369123816490e-01);
export let MINUS_LN2_LOW = f64x2(-1.90821492927058770002e-10, -1.90821492927058770002e-10);

/** The coefficients of Taylor's series for eˣ. */
export let EXP_2 = f64x2(1.0 / 2, 1.0 / 2);
export let EXP_3 = f64x2(1.0 / 6, 1.0 / 6);
export let EXP_4 = f64x2(1.0 / 24, 1.0 / 24);
export let EXP_5 = f64x2(1.0 / 120, 1.0 / 120);
export let EXP_6 = f64x2(1.0 / 720, 1.0 / 720);
export let EXP_7 = f64x2(1.0 / 5040, 1.0 / 5040);
export let EXP_8 = f64x2(1.0 / 40320, 1.0 / 40320);
export let EXP_9 = f64x2(1.0 / 362880, 1.0 / 362880);
export let EXP_10 = f64x2(1.0 / 3628800, 1.0 / 3628800);
export let EXP_11 = f64x2(1.0 / 39916800, 1.0 / 39916800);
export let EXP_12 = f64x2(1.0 / 479001600, 1.0 / 479001600);
export let EXP_13 = f64x2(1.0 / 6227020800, 1.0 / 6227020800);

/** And for 2 artanh x. */
export let LOG_3 = f64x2(2.0 / 3, 2.0 / 3);
export let LOG_5 = f64x2(2.0 / 5, 2.0 / 5);
export let LOG_7 = f64x2(2.0 / 7, 2.0 / 7);
export let LOG_9 = f64x2(2.0 / 9, 2.0 / 9);
export let LOG_11 = f64x2(2.0 / 11, 2.0 / 11);
export let LOG_13 = f64x2(2.0 / 13, 2.0 / 13);
export let LOG_15 = f64x2(2.0 / 15, 2.0 / 15);
export let LOG_17 = f64x2(2.0 / 17, 2.0 / 17);
export let LOG_19 = f64x2(2.0 / 19, 2.0 / 19);
