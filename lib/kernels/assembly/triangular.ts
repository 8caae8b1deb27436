// AssemblyScript. A lower triangle whose rows follow one another: row k has k + 1 entries.
import { dot } from "./column";
import { madd, total } from "./lanes";

function rowAt(triangle: usize, k: i32): usize {
  return triangle + ((usize(k) * usize(k + 1)) << 2);
}

/**
 * Turns the rows `from`…`to` of a symmetric matrix into those of its Cholesky factor, given the
 * factor's earlier rows. Returns whether every pivot was positive. Four rows share each reading of
 * an earlier one; a last, short group repeats its final row.
 */
export function factorRows(from: i32, to: i32, triangle: usize): bool {
  for (let first = from; first < to; first += 4) {
    const last = min(first + 3, to - 1);
    const r0 = rowAt(triangle, first), r1 = rowAt(triangle, min(first + 1, last));
    const r2 = rowAt(triangle, min(first + 2, last)), r3 = rowAt(triangle, last);
    for (let l = 0; l < first; l++) {
      const known = rowAt(triangle, l), end = usize(l) << 3;
      let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
      let i: usize = 0;
      for (; i + 16 <= end; i += 16) {
        const x = v128.load(known + i);
        s0 = madd(v128.load(r0 + i), x, s0);
        s1 = madd(v128.load(r1 + i), x, s1);
        s2 = madd(v128.load(r2 + i), x, s2);
        s3 = madd(v128.load(r3 + i), x, s3);
      }
      const odd = i < end ? load<f64>(known + i) : 0, scale = 1 / load<f64>(known + end);
      const x0 = (load<f64>(r0 + end) - total(s0) - odd * load<f64>(r0 + i)) * scale;
      const x1 = (load<f64>(r1 + end) - total(s1) - odd * load<f64>(r1 + i)) * scale;
      const x2 = (load<f64>(r2 + end) - total(s2) - odd * load<f64>(r2 + i)) * scale;
      const x3 = (load<f64>(r3 + end) - total(s3) - odd * load<f64>(r3 + i)) * scale;
      store<f64>(r0 + end, x0);
      store<f64>(r1 + end, x1);
      store<f64>(r2 + end, x2);
      store<f64>(r3 + end, x3);
    }
    for (let k = first; k <= last; k++) {
      for (let l = first; l <= k; l++) {
        const row = rowAt(triangle, k), known = rowAt(triangle, l), end = usize(l) << 3;
        const rest = load<f64>(row + end) - dot(row, 0, known, end);
        if (l == k && !(rest > 0)) return false;
        store<f64>(row + end, l == k ? sqrt(rest) : rest / load<f64>(known + end));
      }
    }
  }
  return true;
}
