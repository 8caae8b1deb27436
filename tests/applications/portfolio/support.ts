// Portfolios by brute force, without the library.
import { each } from "../../support/bounded.ts";
import { dot, randomRows, sum } from "../../support/regression.ts";

export const meanOf = (values) => sum(values) / values.length;
export const columnsOf = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));
export const varianceOf = (S, weights) => dot(weights, S.map((row) => dot(row, weights)));

/** Returns with a common factor, and unlike means and volatilities. */
export function marketReturns(periods, assets, seed) {
  const [betas, levels, sizes] = randomRows(3, assets, seed + 1);
  return randomRows(periods, assets + 1, seed).map(([market, ...own]) =>
    own.map((z, j) =>
      0.01 + 0.005 * levels[j] + 0.02 * (1 + betas[j]) * market + 0.03 * Math.exp(sizes[j] / 2) * z
    )
  );
}

export function covarianceOf(rows) {
  const centred = columnsOf(rows).map((column) => column.map((x) => x - meanOf(column)));
  return centred.map((u) => centred.map((v) => dot(u, v) / (rows.length - 1)));
}

/** Gaussian elimination with partial pivoting. A singular system gives entries that are not finite. */
function solve(matrix, right) {
  const rows = matrix.map((row, i) => [...row, right[i]]);
  rows.forEach((_, k) => {
    const p = rows.reduce(
      (p, row, i) => i > k && Math.abs(row[k]) > Math.abs(rows[p][k]) ? i : p,
      k,
    );
    [rows[k], rows[p]] = [rows[p], rows[k]];
    rows.forEach((row, i) => {
      if (i !== k) rows[i] = row.map((x, j) => x - row[k] / rows[k][k] * rows[k][j]);
    });
  });
  return rows.map((row, k) => row.at(-1) / row[k]);
}

/** The weights of least variance, and at a `target` of `means` if given, by trying every face. */
export function byEveryFace(S, { lower = 0, upper = 1 }, means, target) {
  const size = S.length;
  const [low, high] = [lower, upper].map((bound) => each(bound, size));
  const planes = [[each(1, size), 1], ...target === undefined ? [] : [[means, target]]];
  let best;
  for (let code = 0; code < 3 ** size; code++) {
    const kinds = S.map((_, j) => Math.floor(code / 3 ** j) % 3);
    const fixed = kinds.map((kind, j) => [0, low[j], high[j]][kind]);
    const free = [...kinds.keys()].filter((j) => kinds[j] === 0);
    const solution = solve([
      ...free.map((i) => [...free.map((j) => S[i][j]), ...planes.map(([normal]) => normal[i])]),
      ...planes.map(([normal]) => [...free.map((j) => normal[j]), ...planes.map(() => 0)]),
    ], [
      ...free.map((i) => -dot(S[i], fixed)),
      ...planes.map(([n, level]) => level - dot(n, fixed)),
    ]);
    const weights = fixed.map((weight, j) => kinds[j] === 0 ? solution[free.indexOf(j)] : weight);
    const isFeasible = weights.every((w, j) => w >= low[j] - 1e-12 && w <= high[j] + 1e-12) &&
      planes.every(([normal, level]) => Math.abs(dot(normal, weights) - level) < 1e-12);
    if (isFeasible && (!best || varianceOf(S, weights) < varianceOf(S, best))) best = weights;
  }
  return best;
}
