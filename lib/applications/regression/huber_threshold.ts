// Huber's default threshold, from the residuals of a pilot fit.
import { countNonzero, sum } from "../../common/vectors.ts";
import { median } from "../../data/median.ts";
import type { Solver } from "../../fitting/solver.ts";
import { netTarget } from "./families/gaussian.ts";
import { spreadOf, toleranceShareOf } from "./families/huber.ts";
import { Regression } from "./regression.ts";
import { scoresOf, type Solution } from "./solution.ts";
import { solveRegression } from "./solve.ts";
import type { RegressionSpec } from "./spec.ts";

/** The usual 1.345 standard deviations, in median absolute residuals of a normal sample. */
const PER_MEDIAN = 1.345 / 0.6745;

/** The standard deviation of a residual that is clipped at the threshold, in thresholds. */
const CLIPPED_DEVIATION = 0.63;

/** The pilot's lambda lets in about so many columns of noise for each row, unless all are fewer. */
const NOISE_PER_ROW = 0.1;

/** The least lambda, in standard errors of a slope. It keeps collinear columns well posed. */
const LEAST_LAMBDA = 0.5;

/** Thresholds lie on a grid with so many steps to a factor of 2, which hides the solver's error. */
const STEPS_PER_OCTAVE = 8;

/** The least threshold, as a share of the target's spread. An exact fit would leave no curvature. */
const LEAST_SHARE = 2 ** -10;

/** The rounds end when the threshold keeps this share of its value, or after so many. */
const SETTLED = 0.8;
const MOST_ROUNDS = 8;

const PILOT = { method: "auto", step: "exact", tolerance: 1e-4, maxIterations: 30 } as const;

/**
 * Alternates between a Huber lasso, whose lambda is in proportion to the threshold, and a threshold
 * from its residuals, as the scaled lasso does (Sun and Zhang, 2012). It reads neither the user's
 * bound nor the folds, so a single fit, a path and a cross-validation all get the same value.
 */
export async function huberThreshold(solver: Solver, whole: Regression): Promise<number> {
  const spec = pilotOf(whole);
  const net = netTarget(spec);
  const { center, scale, isTied } = spreadOf(net, spec.rowWeights);
  // Where most targets are one value, as zeros often are, their residuals would all be 0.
  const judged = net.map((value, i) => isTied && value === center ? 0 : spec.rowWeights?.[i] ?? 1);
  if (countNonzero(judged) === 0) return scale;
  const size = sampleSize(spec);
  const noise = Math.sqrt(2 * Math.log(countNonzero(whole.semiAxes) / (NOISE_PER_ROW * size))) || 0;
  const lambdaShare = CLIPPED_DEVIATION * Math.max(LEAST_LAMBDA, noise) / Math.sqrt(size);

  let threshold = scale;
  let start: Solution | undefined;
  for (let round = 0; round < MOST_ROUNDS && !solver.clock.stop; round++) {
    const pilot = { ...spec, huber: threshold };
    const tolerance = PILOT.tolerance * toleranceShareOf(pilot, spec.rowWeights);
    const { solution } = await solveRegression(
      new Regression(whole.action, pilot, true),
      solver.with({ ...PILOT, tolerance, onProgress: undefined }),
      { lambda: lambdaShare * threshold },
      { start, stage: "Huber's threshold" },
    );
    const used = solution.places.length + Number(spec.intercept);
    // A fit with nearly as many coefficients as rows leaves no residuals to speak of.
    if (solver.clock.stop || (used + 1 >= whole.rows && used > 1)) break;
    const sizes = scoresOf(spec.matrix, solution).map((score, i) => Math.abs(net[i] - score));
    const found = PER_MEDIAN * median(sizes, judged.slice()) * Math.sqrt(size / (size - used));
    const steps = Math.round(STEPS_PER_OCTAVE * Math.log2(Math.max(LEAST_SHARE, found / scale)));
    const last = threshold;
    threshold = scale * 2 ** (steps / STEPS_PER_OCTAVE);
    if (threshold > SETTLED * last) break;
    start = solution;
  }
  return threshold;
}

/** The regression with every column that it may use on one scale, and penalised alike. */
function pilotOf({ spec, moments, design: { totalWeight } }: Regression): RegressionSpec {
  const { means, deviations } = moments;
  return {
    ...spec,
    standardize: spec.intercept ||
      means.map((mean, j) => Math.hypot(mean, Math.sqrt(deviations[j] / totalWeight))),
    ridge: undefined,
    penaltyFactors: spec.penaltyFactors?.map((factor) => factor === Infinity ? factor : 1),
  };
}

/** Whole weights count as copies. The scale of any others means nothing. */
function sampleSize({ matrix, rowWeights }: RegressionSpec): number {
  if (!rowWeights) return matrix.rows;
  return rowWeights.every(Number.isInteger) ? sum(rowWeights) : countNonzero(rowWeights);
}
