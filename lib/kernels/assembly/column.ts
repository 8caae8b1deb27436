// AssemblyScript. Loops over one column, as a sweep needs them. `bytes` is the column's length.
import { madd, shifted, total } from "./lanes";

/** Σᵢ (aᵢ − shift). */
export function sum(a: usize, shift: f64, bytes: usize): f64 {
  const c = f64x2.splat(shift);
  let s = f64x2.splat(0), t = s;
  let i: usize = 0;
  for (; i + 32 <= bytes; i += 32) {
    s = f64x2.add(s, shifted(a + i, c));
    t = f64x2.add(t, shifted(a + i + 16, c));
  }
  let result = total(f64x2.add(s, t));
  for (; i < bytes; i += 8) result += load<f64>(a + i) - shift;
  return result;
}

/** Σᵢ (aᵢ − shift)². */
export function sumOfSquares(a: usize, shift: f64, bytes: usize): f64 {
  const c = f64x2.splat(shift);
  let s = f64x2.splat(0), t = s;
  let i: usize = 0;
  for (; i + 32 <= bytes; i += 32) {
    const x = shifted(a + i, c), y = shifted(a + i + 16, c);
    s = madd(x, x, s);
    t = madd(y, y, t);
  }
  let result = total(f64x2.add(s, t));
  for (; i < bytes; i += 8) result += (load<f64>(a + i) - shift) * (load<f64>(a + i) - shift);
  return result;
}

/**
 * (a − shift)ᵀe. Eight parts of the column are read side by side: one stream alone leaves the memory
 * system waiting at every page. Each needs a load of its own, for the prefetcher goes by instruction.
 */
export function dot(a: usize, shift: f64, e: usize, bytes: usize): f64 {
  const c = f64x2.splat(shift);
  const part = (bytes >> 7) << 4;
  const half = part << 2;
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  for (let i0: usize = 0; i0 < part; i0 += 16) {
    const i1 = i0 + part, i2 = i1 + part, i3 = i2 + part;
    s0 = madd(shifted(a + i0, c), v128.load(e + i0), s0);
    s1 = madd(shifted(a + i1, c), v128.load(e + i1), s1);
    s2 = madd(shifted(a + i2, c), v128.load(e + i2), s2);
    s3 = madd(shifted(a + i3, c), v128.load(e + i3), s3);
    s0 = madd(shifted(a + half + i0, c), v128.load(e + half + i0), s0);
    s1 = madd(shifted(a + half + i1, c), v128.load(e + half + i1), s1);
    s2 = madd(shifted(a + half + i2, c), v128.load(e + half + i2), s2);
    s3 = madd(shifted(a + half + i3, c), v128.load(e + half + i3), s3);
  }
  let result = total(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (let i = half << 1; i < bytes; i += 8) {
    result += (load<f64>(a + i) - shift) * load<f64>(e + i);
  }
  return result;
}

/**
 * e += factor × weights ∘ (b − bShift), and then (a − aShift)ᵀe, in one loop over four parts: the
 * last step's update, from cache, fills the wait for the next step's column. `weights` may be 0, for
 * all ones.
 */
export function addThenDot(
  b: usize,
  bShift: f64,
  factor: f64,
  weights: usize,
  a: usize,
  aShift: f64,
  e: usize,
  bytes: usize,
): f64 {
  const c = f64x2.splat(aShift);
  const d = f64x2.splat(bShift);
  const f = f64x2.splat(factor);
  const quarter = (bytes >> 6) << 4;
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  for (let i0: usize = 0; i0 < quarter; i0 += 16) {
    const i1 = i0 + quarter, i2 = i1 + quarter, i3 = i2 + quarter;
    let x0 = shifted(b + i0, d), x1 = shifted(b + i1, d);
    let x2 = shifted(b + i2, d), x3 = shifted(b + i3, d);
    if (weights) {
      x0 = f64x2.mul(x0, v128.load(weights + i0));
      x1 = f64x2.mul(x1, v128.load(weights + i1));
      x2 = f64x2.mul(x2, v128.load(weights + i2));
      x3 = f64x2.mul(x3, v128.load(weights + i3));
    }
    x0 = madd(x0, f, v128.load(e + i0));
    x1 = madd(x1, f, v128.load(e + i1));
    x2 = madd(x2, f, v128.load(e + i2));
    x3 = madd(x3, f, v128.load(e + i3));
    s0 = madd(shifted(a + i0, c), x0, s0);
    s1 = madd(shifted(a + i1, c), x1, s1);
    s2 = madd(shifted(a + i2, c), x2, s2);
    s3 = madd(shifted(a + i3, c), x3, s3);
    v128.store(e + i0, x0);
    v128.store(e + i1, x1);
    v128.store(e + i2, x2);
    v128.store(e + i3, x3);
  }
  let result = total(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (let i = quarter << 2; i < bytes; i += 8) {
    const weight = weights ? load<f64>(weights + i) : 1;
    const x = load<f64>(e + i) + factor * (weight * (load<f64>(b + i) - bShift));
    store<f64>(e + i, x);
    result += (load<f64>(a + i) - aShift) * x;
  }
  return result;
}
