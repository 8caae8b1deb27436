// AssemblyScript. The loops of one step of robust density estimation, from the weights w toward
// vertex k. `sums` is u = Kw and `column` is K's column k. Both are `bytes` long, and padded.
import { madd, total } from "./lanes";

/**
 * Writes to `out` the first and second derivative of Σᵢ huber(tᵢ) at the step α, where
 * tᵢ² = (norm + 1 − 2uᵢ) + 2αbᵢ + α²c, bᵢ = uₖ − norm + uᵢ − Kᵢₖ and c = norm + 1 − 2uₖ.
 */
export function huberDerivatives(
  sums: usize,
  column: usize,
  bytes: usize,
  norm: f64,
  uk: f64,
  threshold: f64,
  alpha: f64,
  out: usize,
): void {
  const c = norm + 1 - 2 * uk;
  const least = f64x2.splat(threshold * threshold);
  const one = f64x2.splat(1);
  const base = f64x2.splat(norm + 1 - alpha * alpha * c);
  const twice = f64x2.splat(2 * alpha);
  const shift = f64x2.splat(uk - norm + alpha * c);
  let inverses = f64x2.splat(0);
  let slope = inverses;
  let flattening = inverses;
  for (let i: usize = 0; i < bytes; i += 16) {
    // rate = bᵢ + αc is half the derivative of tᵢ², and Huber's weight is threshold × inverse.
    const u = v128.load(sums + i);
    const rate = f64x2.add(shift, f64x2.sub(u, v128.load(column + i)));
    const square = madd(twice, rate, f64x2.sub(base, f64x2.add(u, u)));
    let inverse = f64x2.div(one, f64x2.sqrt(f64x2.pmax(square, least)));
    if (i + 8 == bytes) inverse = f64x2.replace_lane(inverse, 1, 0);
    const term = f64x2.mul(rate, inverse);
    const isLinear = f64x2.gt(square, least);
    inverses = f64x2.add(inverses, inverse);
    slope = f64x2.add(slope, term);
    flattening = madd(f64x2.mul(term, term), v128.and(inverse, isLinear), flattening);
  }
  store<f64>(out, threshold * total(slope));
  store<f64>(out, threshold * (c * total(inverses) - total(flattening)), 8);
}

/** sums += α(column − sums). */
export function blend(sums: usize, column: usize, bytes: usize, alpha: f64): void {
  const share = f64x2.splat(alpha);
  const rest = f64x2.splat(1 - alpha);
  for (let i: usize = 0; i < bytes; i += 16) {
    v128.store(sums + i, madd(v128.load(column + i), share, f64x2.mul(v128.load(sums + i), rest)));
  }
}
