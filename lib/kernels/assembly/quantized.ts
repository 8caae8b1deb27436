// AssemblyScript. Vectors rounded to 16-bit integers, whose products go eight to an instruction.
import { sumOfSquares } from "./column";

/**
 * Writes (vector − shift) × `norm` / ‖vector − shift‖ to `out`, rounded, and returns that norm of the
 * vector. `bytes` is its length, and it is followed by three copies of the shift.
 */
export function quantize(vector: usize, shift: f64, bytes: usize, norm: f64, out: usize): f64 {
  const own = sqrt(sumOfSquares(vector, shift, bytes));
  const scale = f64x2.splat(own > 0 ? norm / own : 0);
  const c = f64x2.splat(shift);
  // Adding 1.5 × 2⁵² rounds a number, and leaves the result in the low bits.
  const rounder = f64x2.splat(6755399441055744.0);
  for (let i: usize = 0; i < bytes; i += 32, out += 8) {
    const a = f64x2.add(f64x2.mul(f64x2.sub(v128.load(vector + i), c), scale), rounder);
    const b = f64x2.add(f64x2.mul(f64x2.sub(v128.load(vector + i, 16), c), scale), rounder);
    v128.store64_lane(out, v128.shuffle<i16>(a, b, 0, 4, 8, 12, 0, 0, 0, 0), 0);
  }
  return own;
}

/** The lanes of `a` added in pairs, and then those of `b`. */
function pairs(a: v128, b: v128): v128 {
  return i32x4.add(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

/**
 * out[k] = (|column k ᵀ vector| + `margin`) × norms[k] × `scale`, for the columns `from`…`to` in
 * fours. Columns are `stride` bytes apart, and padded with zeros, as the vector is.
 */
export function quantizedBounds(
  from: i32,
  to: i32,
  columns: usize,
  stride: usize,
  norms: usize,
  vector: usize,
  margin: f64,
  scale: f64,
  out: usize,
): void {
  const m = f64x2.splat(margin);
  const f = f64x2.splat(scale);
  for (let k = usize(from); k < usize(to); k += 4) {
    const a0 = columns + k * stride, a1 = a0 + stride, a2 = a1 + stride, a3 = a2 + stride;
    let s0 = i32x4.splat(0), s1 = s0, s2 = s0, s3 = s0;
    for (let i: usize = 0; i < stride; i += 16) {
      const x = v128.load(vector + i);
      s0 = i32x4.add(s0, i32x4.dot_i16x8_s(v128.load(a0 + i), x));
      s1 = i32x4.add(s1, i32x4.dot_i16x8_s(v128.load(a1 + i), x));
      s2 = i32x4.add(s2, i32x4.dot_i16x8_s(v128.load(a2 + i), x));
      s3 = i32x4.add(s3, i32x4.dot_i16x8_s(v128.load(a3 + i), x));
    }
    const sizes = i32x4.abs(pairs(pairs(s0, s1), pairs(s2, s3)));
    const low = f64x2.convert_low_i32x4_s(sizes);
    const high = f64x2.convert_low_i32x4_s(v128.shuffle<i32>(sizes, sizes, 2, 3, 2, 3));
    const at = k << 3;
    v128.store(out + at, f64x2.mul(f64x2.mul(f64x2.add(low, m), f), v128.load(norms + at)));
    v128.store(
      out + at,
      f64x2.mul(f64x2.mul(f64x2.add(high, m), f), v128.load(norms + at, 16)),
      16,
    );
  }
}
