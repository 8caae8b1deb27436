// Least squares on the simplex by plain means, to test the active-set solver and its users against.

export const dot = (a, b) => Array.from(a).reduce((total, x, i) => total + x * b[i], 0);
export const mean = (values) => Array.from(values).reduce((a, b) => a + b, 0) / values.length;

/** The objective ‖Aw − b‖² + ridge ‖w‖² and its Frank-Wolfe gap. */
export function plainFit(columns, target, weights, ridge = 0) {
  const edges = columns.map((column) => Array.from(column, (x, i) => x - target[i]));
  const residual = Array.from(target, (_, i) => dot(weights, edges.map((edge) => edge[i])));
  const slopes = edges.map((edge, j) => dot(edge, residual) + ridge * weights[j]);
  return {
    objective: dot(residual, residual) + ridge * dot(weights, weights),
    gap: 2 * (dot(slopes, weights) - Math.min(...slopes)),
  };
}

/** The optimum, by solving the KKT equations of every face. For up to a dozen columns. */
export function byEveryFace(columns, target, ridge = 0) {
  const edges = columns.map((column) => Array.from(column, (x, i) => x - target[i]));
  let best = { objective: Infinity, weights: [] };
  for (let mask = 1; mask < 2 ** columns.length; mask++) {
    const face = [...columns.keys()].filter((j) => mask >> j & 1);
    const solution = eliminate([
      ...face.map((i) => [...face.map((j) => dot(edges[i], edges[j]) + (i === j) * ridge), 1, 0]),
      [...face.map(() => 1), 0, 1],
    ]);
    const weights = columns.map((_, j) => face.includes(j) ? solution[face.indexOf(j)] : 0);
    if (!weights.every((w) => w >= 0) || Math.abs(mean(weights) * weights.length - 1) > 1e-13) {
      continue;
    }
    const { objective } = plainFit(columns, target, weights, ridge);
    if (objective < best.objective) best = { objective, weights };
  }
  return best;
}

/** Gauss-Jordan elimination on rows that end in their right-hand side. */
export function eliminate(rows) {
  for (let k = 0; k < rows.length; k++) {
    rows.push(...rows.splice(k).sort((a, b) => Math.abs(b[k]) - Math.abs(a[k])));
    const pivot = rows[k].map((x) => x / rows[k][k]);
    rows = rows.map((row, i) => i === k ? pivot : row.map((x, j) => x - row[k] * pivot[j]));
  }
  return rows.map((row) => row.at(-1));
}
