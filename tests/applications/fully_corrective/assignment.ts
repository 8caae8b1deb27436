/** The cheapest permutation matrix for a square cost matrix, row by row: the Hungarian method. */
export function cheapestAssignment(cost: Float64Array): Float64Array {
  const n = Math.sqrt(cost.length), u = new Float64Array(n), v = new Float64Array(n + 1);
  const rowOf = new Int32Array(n + 1).fill(-1), previous = new Int32Array(n);
  for (let row = 0; row < n; row++) {
    const distance = new Float64Array(n).fill(Infinity), reached = new Set<number>();
    let j = n;
    for (rowOf[n] = row; rowOf[j] >= 0;) {
      const i = rowOf[j];
      let next = -1;
      reached.add(j);
      for (let l = 0; l < n; l++) {
        if (reached.has(l)) continue;
        const reduced = cost[i * n + l] - u[i] - v[l];
        if (reduced < distance[l]) [distance[l], previous[l]] = [reduced, j];
        if (next < 0 || distance[l] < distance[next]) next = l;
      }
      const delta = distance[next];
      for (const l of reached) [u[rowOf[l]], v[l]] = [u[rowOf[l]] + delta, v[l] - delta];
      for (let l = 0; l < n; l++) distance[l] -= delta;
      j = next;
    }
    for (; j !== n; j = previous[j]) rowOf[j] = rowOf[previous[j]];
  }
  const matrix = new Float64Array(n * n);
  for (let j = 0; j < n; j++) matrix[rowOf[j] * n + j] = 1;
  return matrix;
}
