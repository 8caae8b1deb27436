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

/** (a − shift)ᵀe. */
export function dot(a: usize, shift: f64, e: usize, bytes: usize): f64 {
  const c = f64x2.splat(shift);
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  let i: usize = 0;
  for (; i + 64 <= bytes; i += 64) {
    const p = a + i, q = e + i;
    s0 = madd(f64x2.sub(v128.load(p), c), v128.load(q), s0);
    s1 = madd(f64x2.sub(v128.load(p, 16), c), v128.load(q, 16), s1);
    s2 = madd(f64x2.sub(v128.load(p, 32), c), v128.load(q, 32), s2);
    s3 = madd(f64x2.sub(v128.load(p, 48), c), v128.load(q, 48), s3);
  }
  let result = total(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (; i < bytes; i += 8) result += (load<f64>(a + i) - shift) * load<f64>(e + i);
  return result;
}

/**
 * e += factor × weights ∘ (b − bShift), and then (a − aShift)ᵀe, in one loop: the last step's
 * update, from cache, fills the wait for the next step's column. `weights` may be 0, for all ones.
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
  const c = f64x2.splat(aShift), d = f64x2.splat(bShift), f = f64x2.splat(factor);
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  let i: usize = 0;
  for (; i + 64 <= bytes; i += 64) {
    const p = a + i, q = e + i, r = b + i;
    let x0 = f64x2.sub(v128.load(r), d), x1 = f64x2.sub(v128.load(r, 16), d);
    let x2 = f64x2.sub(v128.load(r, 32), d), x3 = f64x2.sub(v128.load(r, 48), d);
    if (weights) {
      const w = weights + i;
      x0 = f64x2.mul(x0, v128.load(w));
      x1 = f64x2.mul(x1, v128.load(w, 16));
      x2 = f64x2.mul(x2, v128.load(w, 32));
      x3 = f64x2.mul(x3, v128.load(w, 48));
    }
    x0 = madd(x0, f, v128.load(q));
    x1 = madd(x1, f, v128.load(q, 16));
    x2 = madd(x2, f, v128.load(q, 32));
    x3 = madd(x3, f, v128.load(q, 48));
    s0 = madd(f64x2.sub(v128.load(p), c), x0, s0);
    s1 = madd(f64x2.sub(v128.load(p, 16), c), x1, s1);
    s2 = madd(f64x2.sub(v128.load(p, 32), c), x2, s2);
    s3 = madd(f64x2.sub(v128.load(p, 48), c), x3, s3);
    v128.store(q, x0);
    v128.store(q, x1, 16);
    v128.store(q, x2, 32);
    v128.store(q, x3, 48);
  }
  let result = total(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (; i < bytes; i += 8) {
    const weight = weights ? load<f64>(weights + i) : 1;
    const x = load<f64>(e + i) + factor * (weight * (load<f64>(b + i) - bShift));
    store<f64>(e + i, x);
    result += (load<f64>(a + i) - aShift) * x;
  }
  return result;
}
