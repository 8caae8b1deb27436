// Small tables, and the textbook formulas that their intervals are held against.
import { assert } from "@std/assert";
import { SparseMatrix } from "../../../mod.ts";
import { Random } from "../../../lib/common/random.ts";
import { dot, sum } from "../../support/regression.ts";

/** Rows with two numbers, a rare and a common level, a cluster, and a target for each family. */
export function survey(rows = 120, seed = 3) {
  const random = new Random(seed);
  return Array.from({ length: rows }, (_, i) => {
    const [a, b, town] = [random.normal(), 50 + 9 * random.normal(), ["Ayr", "Ely", "Rye"][i % 3]];
    const score = 0.5 * a + 0.02 * (b - 50) + 0.4 * Number(town === "Ely");
    const cost = -Math.exp(score) * Math.log(random.uniform() * random.uniform());
    const targets = {
      gaussian: score + (1 + Math.abs(a)) * random.normal(),
      binomial: Number(score + 1.5 * random.normal() > 0),
      poisson: Math.floor(cost),
      gamma: cost,
      tweedie: random.uniform() < 0.4 ? 0 : cost,
    };
    return { a, b, town, site: random.below(35), shift: random.uniform(), ...targets };
  });
}

export const FEATURES = ["a", "b", "town"];

export const designOf = ({ a, b, town }) => [1, a, b, +(town === "Ely"), +(town === "Rye")];

/** The mean, its derivative in the score, and the variance function. */
export const MODELS = {
  gaussian: { mean: (z) => z, slope: () => 1, variance: () => 1, hasDispersion: true },
  binomial: {
    mean: (z) => 1 / (1 + Math.exp(-z)),
    slope: (m) => m * (1 - m),
    variance: (m) => m * (1 - m),
  },
  poisson: { mean: Math.exp, slope: (m) => m, variance: (m) => m },
  gamma: { mean: Math.exp, slope: (m) => m, variance: (m) => m * m, hasDispersion: true },
  tweedie: {
    mean: Math.exp,
    slope: (m) => m,
    variance: (m) => m ** 1.3,
    hasDispersion: true,
    options: { power: 1.3 },
  },
};

function inverseOf(matrix) {
  const rows = matrix.map((row, k) => [...row, ...row.map((_, l) => +(k === l))]);
  rows.forEach((_, k) => {
    const pivot = rows[k] = rows[k].map((entry) => entry / rows[k][k]);
    rows.forEach((row, l) => rows[l] = l === k ? row : row.map((x, m) => x - row[k] * pivot[m]));
  });
  return rows.map((row) => row.slice(matrix.length));
}

/** Fisher's scoring and the sandwich, written out. The first column is left out of the results. */
export function textbook(model, X, y, { offset, weights, clusters, classical } = {}) {
  const [n, k] = [X.length, X[0].length];
  let beta = X[0].map(() => 0), bread, scores, pearson;
  for (let iteration = 0; iteration < 40; iteration++) {
    const means = X.map((row, i) => model.mean(dot(row, beta) + (offset?.[i] ?? 0)));
    const precisions = means.map((m, i) => (weights?.[i] ?? 1) / model.variance(m));
    const working = means.map((m, i) => precisions[i] * model.slope(m) ** 2);
    bread = inverseOf(
      beta.map((_, j) => beta.map((_, l) => sum(X.map((x, i) => working[i] * x[j] * x[l])))),
    );
    const residuals = means.map((m, i) => precisions[i] * model.slope(m) * (y[i] - m));
    scores = X.map((row, i) => row.map((x) => x * residuals[i]));
    pearson = sum(means.map((m, i) => precisions[i] * (y[i] - m) ** 2));
    beta = beta.map((value, j) => value + sum(scores.map((score) => dot(bread[j], score))));
  }
  const groups = [...Map.groupBy(scores, (_, i) => clusters?.[i] ?? i).values()];
  const factor = groups.length / (groups.length - 1) * (n - 1) / (n - k);
  const variances = bread.map((row, j) =>
    classical
      ? row[j] * (model.hasDispersion ? pearson / (n - k) : 1)
      : factor * sum(groups.map((group) => sum(group.map((score) => dot(row, score))) ** 2))
  );
  return beta.map((estimate, j) => ({ estimate, standardError: Math.sqrt(variances[j]) })).slice(1);
}

/** Estimates agree to a share of their errors, and so do the errors. */
export function assertSame(actual, expected, tolerance = 1e-6) {
  const [ours, theirs] = [actual, expected].map((given) => given.toRecords?.() ?? given);
  assert(ours.length === theirs.length, `${ours.length} intervals, not ${theirs.length}`);
  theirs.forEach(({ standardError }, j) => {
    for (const field of ["estimate", "standardError"]) {
      const [own, other] = [ours[j][field], theirs[j][field]];
      assert(Math.abs(own - other) <= tolerance * standardError, `${field} ${j}: ${own}, ${other}`);
    }
  });
}

export function sparseOf(rows) {
  const entries = rows.flatMap((row, i) => row.flatMap((x, j) => x === 0 ? [] : [[i, j, x]]));
  const [rowIndices, columnIndices, values] = [0, 1, 2].map((k) => entries.map((own) => own[k]));
  const shape = { rows: rows.length, columns: rows[0].length };
  return SparseMatrix.fromTriplets({ ...shape, rowIndices, columnIndices, values });
}

/** A card as one line. */
export const said = (result) => String(result).replace(/\s+/g, " ");

/** The names without a finite interval. */
export const unbounded = (result) =>
  result.toRecords().filter(({ lower, upper }) => lower === -Infinity && upper === Infinity)
    .map(({ name }) => name);
