// AssemblyScript. Symmetric matrices of order `n`, stored in full by rows `stride` bytes apart and
// padded with zeros to a multiple of 8 entries. The packed form is that of
// applications/graphical_model/symmetric.ts.
//
// All the cubic work is one operation, a combination of rows. `terms` is scratch space for its
// 16-byte entries: a row's address, then its factor. Zeros get no entry, so sparsity saves time.
import { madd, total } from "./lanes";

function at(matrix: usize, stride: usize, i: i32, j: i32): usize {
  return matrix + usize(i) * stride + (usize(j) << 3);
}

/** Entries that decay along a band would become subnormal, and slow. */
function flushed(x: f64): f64 {
  return abs(x) < 1e-100 ? 0 : x;
}

/** Lists a term at `end`, unless its factor is 0, and returns the new end. */
function listed(end: usize, row: usize, factor: f64): usize {
  store<u32>(end, u32(row));
  store<f64>(end, factor, 8);
  return end + (usize(factor != 0) << 4);
}

/** out = Σ factor × row over the terms, in the columns from `first` to n at least. */
function sumRows(terms: usize, end: usize, first: i32, n: i32, out: usize): void {
  const bytes = usize(n) << 3;
  let i = usize(first & ~7) << 3;
  for (; i + 64 < bytes; i += 128) {
    let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
    for (let term = terms; term < end; term += 16) {
      const row = usize(load<u32>(term)) + i;
      const factor = v128.load64_splat(term, 8);
      s0 = madd(v128.load(row), factor, s0);
      s1 = madd(v128.load(row, 16), factor, s1);
      s2 = madd(v128.load(row, 32), factor, s2);
      s3 = madd(v128.load(row, 48), factor, s3);
      s4 = madd(v128.load(row, 64), factor, s4);
      s5 = madd(v128.load(row, 80), factor, s5);
      s6 = madd(v128.load(row, 96), factor, s6);
      s7 = madd(v128.load(row, 112), factor, s7);
    }
    storeLine(out + i, s0, s1, s2, s3);
    storeLine(out + i + 64, s4, s5, s6, s7);
  }
  if (i >= bytes) return;
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  for (let term = terms; term < end; term += 16) {
    const row = usize(load<u32>(term)) + i;
    const factor = v128.load64_splat(term, 8);
    s0 = madd(v128.load(row), factor, s0);
    s1 = madd(v128.load(row, 16), factor, s1);
    s2 = madd(v128.load(row, 32), factor, s2);
    s3 = madd(v128.load(row, 48), factor, s3);
  }
  storeLine(out + i, s0, s1, s2, s3);
}

function storeLine(address: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(address, a);
  v128.store(address, b, 16);
  v128.store(address, c, 32);
  v128.store(address, d, 48);
}

/** The dot product of two padded rows. */
function rowDot(a: usize, b: usize, n: i32): f64 {
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  for (const end = a + (usize(n) << 3); a < end; a += 64, b += 64) {
    s0 = madd(v128.load(a), v128.load(b), s0);
    s1 = madd(v128.load(a, 16), v128.load(b, 16), s1);
    s2 = madd(v128.load(a, 32), v128.load(b, 32), s2);
    s3 = madd(v128.load(a, 48), v128.load(b, 48), s3);
  }
  return total(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
}

/** Writes a packed matrix out in full. */
export function unpack(n: i32, stride: usize, packed: usize, out: usize): void {
  let pair = packed + (usize(n) << 3);
  for (let i = 0; i < n; i++) {
    store<f64>(at(out, stride, i, i), load<f64>(packed + (usize(i) << 3)));
    for (let j = 0; j < i; j++, pair += 8) {
      store<f64>(at(out, stride, i, j), load<f64>(pair));
      store<f64>(at(out, stride, j, i), load<f64>(pair));
    }
  }
}

/**
 * Overwrites A with the upper triangular U of A = UᵀU, in at most n³ / 6 multiply-adds. It returns
 * the number of positive pivots: n if A is positive definite.
 */
export function cholesky(n: i32, stride: usize, a: usize, terms: usize, sum: usize): i32 {
  for (let i = 0; i < n; i++) {
    const row = at(a, stride, i, 0);
    let end = listed(terms, row, 1);
    for (let k = 0; k < i; k++) {
      end = listed(end, at(a, stride, k, 0), -load<f64>(at(a, stride, k, i)));
    }
    sumRows(terms, end, i, n, sum);
    const pivot = load<f64>(sum + (usize(i) << 3));
    if (!(pivot > 0)) return i;
    const scale = 1 / sqrt(pivot);
    for (let j = usize(i) << 3; j < usize(n) << 3; j += 8) {
      store<f64>(row + j, flushed(scale * load<f64>(sum + j)));
    }
  }
  return n;
}

/**
 * W = (UᵀU)⁻¹, in full and packed, in at most n³ / 3 multiply-adds. UW = U⁻ᵀ is lower triangular
 * with diagonal 1 / uᵢᵢ, which gives each row of W from those below it.
 */
export function invertFactor(
  n: i32,
  stride: usize,
  u: usize,
  terms: usize,
  sum: usize,
  w: usize,
  packed: usize,
): void {
  for (let i = n - 1; i >= 0; i--) {
    const scale = 1 / load<f64>(at(u, stride, i, i));
    let end = terms;
    let diagonal = scale;
    for (let k = i + 1; k < n; k++) {
      end = listed(end, at(w, stride, k, 0), load<f64>(at(u, stride, i, k)));
    }
    sumRows(terms, end, i + 1, n, sum);
    for (let j = i + 1; j < n; j++) {
      const entry = flushed(-scale * load<f64>(sum + (usize(j) << 3)));
      store<f64>(at(w, stride, i, j), entry);
      store<f64>(at(w, stride, j, i), entry);
      diagonal -= entry * load<f64>(at(u, stride, i, j));
    }
    store<f64>(at(w, stride, i, i), scale * diagonal);
  }
  for (let i = 0; i < n; i++) {
    store<f64>(packed + (usize(i) << 3), load<f64>(at(w, stride, i, i)));
    memory.copy(packed + (usize(n + i * (i - 1) / 2) << 3), at(w, stride, i, 0), usize(i) << 3);
  }
}

/**
 * Overwrites `values`, the entries of a sparse symmetric V, with the same entries of AVA, in
 * 3 × count × n multiply-adds. `places` holds their rows and columns as 16-bit pairs. `half` gets AV,
 * `terms` has room for n terms a row, and `ends` for n addresses.
 */
export function sandwich(
  n: i32,
  stride: usize,
  a: usize,
  places: usize,
  values: usize,
  count: usize,
  terms: usize,
  ends: usize,
  sum: usize,
  half: usize,
): void {
  const room = 2 * stride + 16;
  for (let i: usize = 0; i < usize(n); i++) store<u32>(ends + 4 * i, u32(terms + i * room));
  for (let k: usize = 0; k < count; k++) {
    const i = usize(load<u16>(places + 4 * k));
    const j = usize(load<u16>(places + 4 * k, 2));
    const value = load<f64>(values + 8 * k);
    store<u32>(ends + 4 * i, u32(listed(load<u32>(ends + 4 * i), a + j * stride, value)));
    if (i == j) continue;
    store<u32>(ends + 4 * j, u32(listed(load<u32>(ends + 4 * j), a + i * stride, value)));
  }
  // Rows of VA become columns of AV, two at a time. The padding holds a zero row for an odd n.
  for (let i: usize = 0; i < usize(n); i += 2) {
    const next = terms + (i + 1) * room;
    sumRows(terms + i * room, load<u32>(ends + 4 * i), 0, n, sum);
    sumRows(next, i + 1 < usize(n) ? load<u32>(ends + 4 * i, 4) : next, 0, n, sum + stride);
    for (let j: usize = 0, to = half + 8 * i; j < usize(n) << 3; j += 16, to += 2 * stride) {
      const x = v128.load(sum + j), y = v128.load(sum + stride + j);
      v128.store(to, v128.shuffle<f64>(x, y, 0, 2));
      v128.store(to + stride, v128.shuffle<f64>(x, y, 1, 3));
    }
  }
  for (let k: usize = 0; k < count; k++) {
    const i = usize(load<u16>(places + 4 * k));
    const j = usize(load<u16>(places + 4 * k, 2));
    store<f64>(values + 8 * k, rowDot(half + i * stride, a + j * stride, n));
  }
}
