// AssemblyScript. Arrays laid over plain memory, and the loops of a fit on the simplex.
// In those over rows, `bytes` is a multiple of 64 and the vectors are padded with zeros.
import { madd, shifted, total } from "../lanes";

/** An array of doubles. The reference is the address of its first entry. */
@unmanaged
export class Doubles {
  @inline @operator("[]")
  get(i: i32): f64 {
    return load<f64>(changetype<usize>(this) + (usize(i) << 3));
  }

  @inline @operator("[]=")
  set(i: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (usize(i) << 3), value);
  }

  /** The array that starts at entry `i` of this one. */
  @inline
  from(i: i32): Doubles {
    return changetype<Doubles>(changetype<usize>(this) + (usize(i) << 3));
  }

  @inline
  get address(): usize {
    return changetype<usize>(this);
  }
}

/** An array of whole numbers, likewise. */
@unmanaged
export class Integers {
  @inline @operator("[]")
  get(i: i32): i32 {
    return load<i32>(changetype<usize>(this) + (usize(i) << 2));
  }

  @inline @operator("[]=")
  set(i: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (usize(i) << 2), value);
  }
}

/** The place of the first least entry. */
export function leastAt(values: Doubles, length: i32): i32 {
  let place = 0;
  let least = values[0];
  for (let i = 1; i < length; i++) {
    if (values[i] >= least) continue;
    place = i;
    least = values[i];
  }
  return place;
}

/** ‖a − b‖². */
export function squaredDistance(a: usize, b: usize, bytes: usize): f64 {
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  for (const end = a + bytes; a < end; a += 64, b += 64) {
    const x0 = shifted(a, v128.load(b));
    const x1 = f64x2.sub(v128.load(a, 16), v128.load(b, 16));
    const x2 = f64x2.sub(v128.load(a, 32), v128.load(b, 32));
    const x3 = f64x2.sub(v128.load(a, 48), v128.load(b, 48));
    s0 = madd(x0, x0, s0);
    s1 = madd(x1, x1, s1);
    s2 = madd(x2, x2, s2);
    s3 = madd(x3, x3, s3);
  }
  return total(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
}

/** (a − b)ᵀv. */
export function differenceDot(a: usize, b: usize, v: usize, bytes: usize): f64 {
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  for (const end = a + bytes; a < end; a += 64, b += 64, v += 64) {
    s0 = madd(shifted(a, v128.load(b)), v128.load(v), s0);
    s1 = madd(f64x2.sub(v128.load(a, 16), v128.load(b, 16)), v128.load(v, 16), s1);
    s2 = madd(f64x2.sub(v128.load(a, 32), v128.load(b, 32)), v128.load(v, 32), s2);
    s3 = madd(f64x2.sub(v128.load(a, 48), v128.load(b, 48)), v128.load(v, 48), s3);
  }
  return total(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
}

/** out = v + factor × (a − b). `out` may be `v`. */
export function addDifference(
  out: usize,
  v: usize,
  factor: f64,
  a: usize,
  b: usize,
  bytes: usize,
): void {
  const f = f64x2.splat(factor);
  for (const end = a + bytes; a < end; a += 64, b += 64, v += 64, out += 64) {
    v128.store(out, madd(shifted(a, v128.load(b)), f, v128.load(v)));
    v128.store(out, madd(f64x2.sub(v128.load(a, 16), v128.load(b, 16)), f, v128.load(v, 16)), 16);
    v128.store(out, madd(f64x2.sub(v128.load(a, 32), v128.load(b, 32)), f, v128.load(v, 32)), 32);
    v128.store(out, madd(f64x2.sub(v128.load(a, 48), v128.load(b, 48)), f, v128.load(v, 48)), 48);
  }
}
