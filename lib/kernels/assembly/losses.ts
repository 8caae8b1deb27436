// AssemblyScript. The losses of the regression families, on a block of rows.
//
// A block is six arrays, `stride` bytes apart, of which `bytes` are in use: a whole number of pairs.
// The last three repeat for each class. A kernel returns Σ wᵢh, and writes wᵢh′ and wᵢh″.
//
//   weights | targets | shifts | scores … | derivatives … | curvatures …
import { madd, total } from "./lanes";

/** eˣ counts as 0 below this. Its square is then no subnormal number, which would be slow. */
const LEAST_EXPONENT: f64 = -340;

/** eˣ counts as infinite above this. */
const MOST_EXPONENT: f64 = 709;

/** The curvature that a row far on the wrong side keeps, so that Newton's step stays finite. */
const LEAST_CURVATURE: f64 = 1e-10;

/** Adding 1.5 × 2⁵² rounds a number, and leaves the result in the low bits. */
const ROUNDER: f64 = 6755399441055744.0;

/** log 2 in two parts. The first times a whole exponent is exact. */
const LOG2_HIGH: f64 = 6.93147180369123816490e-01;
const LOG2_LOW: f64 = 1.90821492927058770002e-10;

function both(x: f64): v128 {
  return f64x2.splat(x);
}

/** eʳ − 1 − r for |r| ≤ (log 2) / 2, by Taylor's series in two interleaved halves. */
function expTail(r: v128): v128 {
  const square = f64x2.mul(r, r);
  let even = madd(both(1.0 / 479001600), square, both(1.0 / 3628800));
  let odd = madd(both(1.0 / 6227020800), square, both(1.0 / 39916800));
  even = madd(even, square, both(1.0 / 40320));
  odd = madd(odd, square, both(1.0 / 362880));
  even = madd(even, square, both(1.0 / 720));
  odd = madd(odd, square, both(1.0 / 5040));
  even = madd(even, square, both(1.0 / 24));
  odd = madd(odd, square, both(1.0 / 120));
  even = madd(even, square, both(1.0 / 2));
  odd = madd(odd, square, both(1.0 / 6));
  return f64x2.mul(madd(odd, r, even), square);
}

/** x = k log 2 + r, with k whole. This is k + `ROUNDER`. */
function octave(x: v128): v128 {
  return madd(x, both(Math.LOG2E), both(ROUNDER));
}

/** And this is r. */
function reduced(x: v128, octave: v128): v128 {
  const k = f64x2.sub(octave, both(ROUNDER));
  return madd(k, both(-LOG2_LOW), madd(k, both(-LOG2_HIGH), x));
}

/** eˣ = 2ᵏ(1 + r + tail), or 0 if it is too small. */
function assembled(x: v128, octave: v128, r: v128, tail: v128): v128 {
  const power = i64x2.add(f64x2.add(both(1), f64x2.add(r, tail)), i64x2.shl(octave, 52));
  return v128.andnot(power, f64x2.lt(x, both(LEAST_EXPONENT)));
}

/** eˣ for x ≤ 0. */
function exp(x: v128): v128 {
  const k = octave(x);
  const r = reduced(x, k);
  return assembled(x, k, r, expTail(r));
}

/** log(1 + x) for x ≥ 0: k log 2 + 2 artanh s, where 2ᵏ is nearest to 1 + x and |s| < 0.172. */
function log1p(x: v128): v128 {
  const exponent = i64x2.shr_u(madd(x, both(Math.SQRT2), both(Math.SQRT2)), 52);
  const power = i64x2.shl(exponent, 52);
  const k = f64x2.sub(v128.or(exponent, both(ROUNDER)), both(ROUNDER + 1023));
  const s = f64x2.div(
    f64x2.sub(x, f64x2.sub(power, both(1))),
    f64x2.add(x, f64x2.add(power, both(1))),
  );
  const square = f64x2.mul(s, s);
  let series = madd(both(2.0 / 19), square, both(2.0 / 17));
  series = madd(series, square, both(2.0 / 15));
  series = madd(series, square, both(2.0 / 13));
  series = madd(series, square, both(2.0 / 11));
  series = madd(series, square, both(2.0 / 9));
  series = madd(series, square, both(2.0 / 7));
  series = madd(series, square, both(2.0 / 5));
  series = madd(series, square, both(2.0 / 3));
  series = madd(series, square, both(2));
  return madd(k, both(Math.LN2), f64x2.mul(series, s));
}

/** Stores weight × term: exactly 0 for a weight of 0, even if the term is not finite. */
function storeWeighted(address: usize, weight: v128, term: v128): void {
  v128.store(address, v128.and(f64x2.mul(weight, term), f64x2.ne(weight, both(0))));
}

/** The sum of an array, which it overwrites. Adding half to half keeps the error logarithmic. */
function pairwiseSum(terms: usize, bytes: usize): f64 {
  while (bytes > 16) {
    const half = (bytes >> 5) << 4;
    bytes -= half;
    for (let at = terms; at < terms + half; at += 16) {
      v128.store(at, f64x2.add(v128.load(at), v128.load(at + bytes)));
    }
  }
  return total(v128.load(terms));
}

/**
 * r² for the residual r = z + shift within ±`threshold`, and its tangent beyond. There the
 * curvature is given as `damping` times that of the parabola which touches the loss at ±r.
 */
export function huberLoss(
  block: usize,
  stride: usize,
  bytes: usize,
  threshold: f64,
  damping: f64,
): f64 {
  for (let at = block; at < block + bytes; at += 16) {
    const weight = v128.load(at);
    const residual = f64x2.add(v128.load(at + 3 * stride), v128.load(at + 2 * stride));
    const clipped = f64x2.pmin(f64x2.pmax(residual, both(-threshold)), both(threshold));
    const value = f64x2.mul(clipped, f64x2.add(residual, f64x2.sub(residual, clipped)));
    const isBeyond = f64x2.ne(clipped, residual);
    let curvature = both(2);
    if (damping > 0) {
      const beyond = f64x2.div(f64x2.mul(both(2 * damping), clipped), residual);
      curvature = v128.bitselect(beyond, curvature, isBeyond);
    }
    storeWeighted(at + 3 * stride, weight, value);
    storeWeighted(at + 4 * stride, weight, f64x2.add(clipped, clipped));
    storeWeighted(at + 5 * stride, weight, curvature);
  }
  return pairwiseSum(block + 3 * stride, bytes);
}

/** log(1 + exp(−y(z + shift))), for targets y = ±1. */
export function logisticLoss(block: usize, stride: usize, bytes: usize): f64 {
  // Two short loops overlap their iterations better than one long one.
  for (let at = block; at < block + bytes; at += 16) {
    const score = f64x2.add(v128.load(at + 3 * stride), v128.load(at + 2 * stride));
    v128.store(at + 3 * stride, f64x2.mul(score, f64x2.neg(v128.load(at + stride))));
    v128.store(at + 4 * stride, exp(f64x2.neg(f64x2.abs(score))));
  }
  for (let at = block; at < block + bytes; at += 16) {
    const weight = v128.load(at);
    const error = v128.load(at + 3 * stride);
    const odds = v128.load(at + 4 * stride);
    const likelier = f64x2.div(both(1), f64x2.add(both(1), odds));
    const rarer = f64x2.mul(odds, likelier);
    const isWrong = f64x2.gt(error, both(0));
    const wrong = v128.bitselect(likelier, rarer, isWrong);
    const right = f64x2.pmax(v128.bitselect(rarer, likelier, isWrong), both(LEAST_CURVATURE));
    storeWeighted(at + 3 * stride, weight, f64x2.add(f64x2.pmax(error, both(0)), log1p(odds)));
    storeWeighted(at + 4 * stride, weight, f64x2.mul(wrong, f64x2.neg(v128.load(at + stride))));
    storeWeighted(at + 5 * stride, weight, f64x2.mul(wrong, right));
  }
  return pairwiseSum(block + 3 * stride, bytes);
}

/**
 * Half the Poisson deviance, in t = z + shift. For a count y > 0 the shift includes −log y, and the
 * loss is y(eᵗ − 1 − t), which keeps its digits however large y is. For y = 0 it is eᵗ.
 */
export function poissonLoss(block: usize, stride: usize, bytes: usize): f64 {
  for (let at = block; at < block + bytes; at += 16) {
    const weight = v128.load(at);
    const count = v128.load(at + stride);
    const t = f64x2.add(v128.load(at + 3 * stride), v128.load(at + 2 * stride));
    const k = octave(t);
    const r = reduced(t, k);
    const tail = expTail(r);
    const overflows = f64x2.gt(t, both(MOST_EXPONENT));
    const ratio = v128.bitselect(both(Infinity), assembled(t, k, r, tail), overflows);
    const isNear = f64x2.eq(k, both(ROUNDER));
    const excess = v128.bitselect(f64x2.add(r, tail), f64x2.sub(ratio, both(1)), isNear);
    const value = f64x2.mul(count, v128.bitselect(tail, f64x2.sub(excess, t), isNear));
    const curvature = f64x2.mul(count, f64x2.pmax(ratio, both(LEAST_CURVATURE)));
    const isZero = f64x2.eq(count, both(0));
    storeWeighted(at + 3 * stride, weight, v128.bitselect(ratio, value, isZero));
    storeWeighted(at + 4 * stride, weight, v128.bitselect(ratio, f64x2.mul(count, excess), isZero));
    storeWeighted(at + 5 * stride, weight, v128.bitselect(ratio, curvature, isZero));
  }
  return pairwiseSum(block + 3 * stride, bytes);
}

/**
 * log Σₖ exp zₖ − z_y, for targets y that count the classes from 0. The curvatures are the weighted
 * probabilities. Summing the other classes apart from y keeps the digits of a confident row.
 */
export function softmaxLoss(block: usize, stride: usize, bytes: usize, classes: usize): f64 {
  const span = classes * stride;
  for (let at = block; at < block + bytes; at += 16) {
    const weight = v128.load(at);
    const target = v128.load(at + stride);
    const first = at + 3 * stride;
    let largest = v128.load(first);
    for (let z = first + stride; z < first + span; z += stride) {
      largest = f64x2.pmax(largest, v128.load(z));
    }
    let lead = both(0);
    let own = both(0);
    let others = both(0);
    let label = both(0);
    for (let z = first; z < first + span; z += stride) {
      const isOwn = f64x2.eq(label, target);
      const behind = f64x2.sub(v128.load(z), largest);
      const odds = exp(behind);
      v128.store(z, odds);
      lead = v128.bitselect(behind, lead, isOwn);
      own = v128.bitselect(odds, own, isOwn);
      others = f64x2.add(others, v128.andnot(odds, isOwn));
      label = f64x2.add(label, both(1));
    }
    const inverse = f64x2.div(both(1), f64x2.add(own, others));
    const missed = f64x2.neg(f64x2.mul(others, inverse));
    label = both(0);
    for (let z = first; z < first + span; z += stride) {
      const isOwn = f64x2.eq(label, target);
      const chance = f64x2.mul(v128.load(z), inverse);
      const least = v128.and(both(LEAST_CURVATURE), isOwn);
      storeWeighted(z + span, weight, v128.bitselect(missed, chance, isOwn));
      storeWeighted(z + 2 * span, weight, f64x2.pmax(chance, least));
      label = f64x2.add(label, both(1));
    }
    const logSum = log1p(f64x2.add(others, f64x2.sub(own, both(1))));
    storeWeighted(first, weight, f64x2.sub(logSum, lead));
  }
  return pairwiseSum(block + 3 * stride, bytes);
}
