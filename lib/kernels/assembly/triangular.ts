// AssemblyScript. A lower triangle whose rows follow one another: row k has k + 1 entries.
import { madd, total } from "./lanes";

function rowAt(triangle: usize, k: i32): usize {
  return triangle + ((usize(k) * usize(k + 1)) << 2);
}

/** Σ aᵢbᵢ over the bytes `from`…`to`. */
function partialDot(a: usize, b: usize, from: usize, to: usize): f64 {
  let s = f64x2.splat(0), t = s;
  let i = from;
  for (; i + 32 <= to; i += 32) {
    s = madd(v128.load(a + i), v128.load(b + i), s);
    t = madd(v128.load(a + i, 16), v128.load(b + i, 16), t);
  }
  let sum = total(f64x2.add(s, t));
  for (; i < to; i += 8) sum += load<f64>(a + i) * load<f64>(b + i);
  return sum;
}

/** Finishes entry k of L⁻¹b, given the product `known` of their first `from` bytes. */
function substitute(triangle: usize, k: i32, b: usize, from: usize, known: f64): void {
  const row = rowAt(triangle, k);
  const end = usize(k) << 3;
  const rest = load<f64>(b + end) - known - partialDot(row, b, from, end);
  store<f64>(b + end, rest / load<f64>(row + end));
}

/** b ← L⁻¹b, for the first `size` rows. Four rows share each reading of b. */
export function solveLower(triangle: usize, size: i32, b: usize): void {
  let k = 0;
  for (; k + 4 <= size; k += 4) {
    const r0 = rowAt(triangle, k), r1 = rowAt(triangle, k + 1);
    const r2 = rowAt(triangle, k + 2), r3 = rowAt(triangle, k + 3);
    const end = usize(k) << 3;
    let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
    for (let i: usize = 0; i < end; i += 16) {
      const x = v128.load(b + i);
      s0 = madd(v128.load(r0 + i), x, s0);
      s1 = madd(v128.load(r1 + i), x, s1);
      s2 = madd(v128.load(r2 + i), x, s2);
      s3 = madd(v128.load(r3 + i), x, s3);
    }
    substitute(triangle, k, b, end, total(s0));
    substitute(triangle, k + 1, b, end, total(s1));
    substitute(triangle, k + 2, b, end, total(s2));
    substitute(triangle, k + 3, b, end, total(s3));
  }
  for (; k < size; k++) substitute(triangle, k, b, 0, 0);
}

/** Finishes entry k of L⁻ᵀb, and takes its part out of the entries from `from` up to it. */
function eliminate(triangle: usize, k: i32, b: usize, from: usize): f64 {
  const row = rowAt(triangle, k);
  const end = usize(k) << 3;
  const x = load<f64>(b + end) / load<f64>(row + end);
  store<f64>(b + end, x);
  for (let i = from; i < end; i += 8) store<f64>(b + i, load<f64>(b + i) - x * load<f64>(row + i));
  return x;
}

/** b ← L⁻ᵀb. Four rows share each update of b. */
export function solveUpper(triangle: usize, size: i32, b: usize): void {
  for (let k = size - 1; k >= (size & ~3); k--) eliminate(triangle, k, b, 0);
  for (let k = (size & ~3) - 4; k >= 0; k -= 4) {
    const r0 = rowAt(triangle, k), r1 = rowAt(triangle, k + 1);
    const r2 = rowAt(triangle, k + 2), r3 = rowAt(triangle, k + 3);
    const end = usize(k) << 3;
    const x3 = f64x2.splat(-eliminate(triangle, k + 3, b, end));
    const x2 = f64x2.splat(-eliminate(triangle, k + 2, b, end));
    const x1 = f64x2.splat(-eliminate(triangle, k + 1, b, end));
    const x0 = f64x2.splat(-eliminate(triangle, k, b, end));
    for (let i: usize = 0; i < end; i += 16) {
      let sum = madd(v128.load(r0 + i), x0, v128.load(b + i));
      sum = madd(v128.load(r1 + i), x1, sum);
      sum = madd(v128.load(r2 + i), x2, sum);
      v128.store(b + i, madd(v128.load(r3 + i), x3, sum));
    }
  }
}

/** `solveLower` for the four rows from `size` on at once, which share each reading of an earlier one. */
function solveFourRows(triangle: usize, size: i32): void {
  const r0 = rowAt(triangle, size), r1 = rowAt(triangle, size + 1);
  const r2 = rowAt(triangle, size + 2), r3 = rowAt(triangle, size + 3);
  for (let l = 0; l < size; l++) {
    const known = rowAt(triangle, l);
    const end = usize(l) << 3;
    let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, t0 = s0, t1 = s0, t2 = s0, t3 = s0;
    let i: usize = 0;
    for (; i + 32 <= end; i += 32) {
      const x = v128.load(known + i), y = v128.load(known + i, 16);
      s0 = madd(v128.load(r0 + i), x, s0);
      t0 = madd(v128.load(r0 + i, 16), y, t0);
      s1 = madd(v128.load(r1 + i), x, s1);
      t1 = madd(v128.load(r1 + i, 16), y, t1);
      s2 = madd(v128.load(r2 + i), x, s2);
      t2 = madd(v128.load(r2 + i, 16), y, t2);
      s3 = madd(v128.load(r3 + i), x, s3);
      t3 = madd(v128.load(r3 + i, 16), y, t3);
    }
    let p0 = total(f64x2.add(s0, t0)), p1 = total(f64x2.add(s1, t1));
    let p2 = total(f64x2.add(s2, t2)), p3 = total(f64x2.add(s3, t3));
    for (; i < end; i += 8) {
      const x = load<f64>(known + i);
      p0 += x * load<f64>(r0 + i);
      p1 += x * load<f64>(r1 + i);
      p2 += x * load<f64>(r2 + i);
      p3 += x * load<f64>(r3 + i);
    }
    const scale = 1 / load<f64>(known + end);
    store<f64>(r0 + end, (load<f64>(r0 + end) - p0) * scale);
    store<f64>(r1 + end, (load<f64>(r1 + end) - p1) * scale);
    store<f64>(r2 + end, (load<f64>(r2 + end) - p2) * scale);
    store<f64>(r3 + end, (load<f64>(r3 + end) - p3) * scale);
  }
}

/**
 * Turns the rows `from`…`to` of a symmetric matrix into those of its Cholesky factor, given the
 * factor's earlier rows. Returns whether every pivot is positive.
 */
export function factorRows(from: i32, to: i32, triangle: usize): bool {
  for (let first = from; first < to;) {
    const end = first + 4 <= to ? first + 4 : first + 1;
    if (end - first == 4) solveFourRows(triangle, first);
    else solveLower(triangle, first, rowAt(triangle, first));
    for (let k = first; k < end; k++) {
      const row = rowAt(triangle, k);
      const pivot = usize(k) << 3;
      for (let l = first; l < k; l++) substitute(triangle, l, row, 0, 0);
      const square = load<f64>(row + pivot) - partialDot(row, row, 0, pivot);
      if (!(square > 0)) return false;
      store<f64>(row + pivot, sqrt(square));
    }
    first = end;
  }
  return true;
}

/**
 * Removes row and column `index` of the factored matrix. Each later row moves up, and Givens
 * rotations fold its extra entry away. `rotations` has 16 bytes for each row.
 */
export function removeRow(triangle: usize, size: i32, index: i32, rotations: usize): void {
  const start = usize(index) << 3;
  for (let k = index; k < size - 1; k++) {
    const old = rowAt(triangle, k + 1);
    const row = rowAt(triangle, k);
    const end = usize(k) << 3;
    let carried = load<f64>(old + start);
    // An odd last pair spills onto entry `index`, which is written again below.
    for (let i: usize = 0; i < start; i += 16) v128.store(row + i, v128.load(old + i));
    for (let i = start; i < end; i += 8) {
      const cosine = load<f64>(rotations + 2 * i);
      const sine = load<f64>(rotations + 2 * i, 8);
      const next = load<f64>(old + i, 8);
      store<f64>(row + i, cosine * carried + sine * next);
      carried = cosine * next - sine * carried;
    }
    const last = load<f64>(old + end, 8);
    const pivot = sqrt(carried * carried + last * last);
    store<f64>(row + end, pivot);
    store<f64>(rotations + 2 * end, carried / pivot);
    store<f64>(rotations + 2 * end, last / pivot, 8);
  }
}
