/** A lower triangle by rows. Each row's columns ascend, and end with the diagonal. */
export interface SparseTriangle {
  /** Where each row ends. */
  readonly ends: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** A squared pivot below this share of its diagonal entry is a breakdown, and that entry replaces it. */
const PIVOT_FLOOR = 0.01;

/** out = Av, for the symmetric A that has this lower triangle. */
export function symmetricProduct(
  { ends, columns, values }: SparseTriangle,
  v: Float64Array,
  out: Float64Array,
): void {
  for (let i = 0, p = 0; i < ends.length; i++, p++) {
    const own = v[i];
    let total = 0;
    for (const diagonal = ends[i] - 1; p < diagonal; p++) {
      total += values[p] * v[columns[p]];
      out[columns[p]] += values[p] * own;
    }
    out[i] = total + values[p] * own;
  }
}

/**
 * The incomplete Cholesky factor IC(0) of A + diag(`shifts`): that without the entries that are 0 in
 * A. It is a good preconditioner if the short rows come first. It stores one over each pivot.
 */
export function incompleteCholesky(triangle: SparseTriangle, shifts: Float64Array): SparseTriangle {
  const { ends, columns } = triangle;
  const values = triangle.values.slice();
  const row = new Float64Array(ends.length);
  for (let i = 0; i < ends.length; i++) {
    const start = i === 0 ? 0 : ends[i - 1];
    const diagonal = ends[i] - 1;
    const whole = values[diagonal] + shifts[i];
    let rest = whole;
    for (let p = start; p < diagonal; p++) {
      const j = columns[p];
      let entry = values[p];
      let q = j === 0 ? 0 : ends[j - 1];
      for (const pivot = ends[j] - 1; q < pivot; q++) entry -= values[q] * row[columns[q]];
      entry *= values[q];
      values[p] = entry;
      row[j] = entry;
      rest -= entry * entry;
    }
    values[diagonal] = 1 / Math.sqrt(rest > PIVOT_FLOOR * whole ? rest : whole);
    for (let p = start; p < diagonal; p++) row[columns[p]] = 0;
  }
  return { ends, columns, values };
}

/** Solves LLᵀx = b in place, for an incomplete factor. */
export function solveFactored({ ends, columns, values }: SparseTriangle, b: Float64Array): void {
  for (let i = 0, p = 0; i < ends.length; i++, p++) {
    let rest = b[i];
    for (const diagonal = ends[i] - 1; p < diagonal; p++) rest -= values[p] * b[columns[p]];
    b[i] = rest * values[p];
  }
  for (let i = ends.length - 1; i >= 0; i--) {
    const diagonal = ends[i] - 1;
    const x = b[i] * values[diagonal];
    b[i] = x;
    for (let p = i === 0 ? 0 : ends[i - 1]; p < diagonal; p++) b[columns[p]] -= values[p] * x;
  }
}

/** The triangle with one more row, which is full. */
export function withFullRow(
  { ends, columns, values }: SparseTriangle,
  row: Float64Array,
): SparseTriangle {
  const size = values.length + row.length;
  const longer = {
    ends: new Int32Array(row.length),
    columns: new Int32Array(size),
    values: new Float64Array(size),
  };
  longer.ends.fill(size).set(ends);
  longer.columns.set(columns);
  for (let j = 0; j < row.length; j++) longer.columns[values.length + j] = j;
  longer.values.set(values);
  longer.values.set(row, values.length);
  return longer;
}
