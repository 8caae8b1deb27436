// The regressions by their textbook formulas, a row at a time, to check fits against.
import { Random } from "../../../lib/common/random.ts";
import { SparseMatrix } from "../../../mod.ts";

export const FAMILY_NAMES = ["gaussian", "binomial", "poisson", "multinomial", "huber"];

const total = (values) => values.reduce((a, b) => a + b, 0);

/** Correlated columns in unlike units, a share of them zero, and a target of the family. */
export function sample(family, { rows = 60, columns = 6, zeros = 0, classes = 3, seed = 1 } = {}) {
  const random = new Random(seed);
  const X = Array.from({ length: rows }, () => {
    const shared = random.normal();
    return Array.from(
      { length: columns },
      (_, j) => random.uniform() < zeros ? 0 : (1 + j % 3) * (random.normal() + shared / 2) + j % 2,
    );
  });
  const signal = (row, k = 0) => row[k % columns] / 2 - row[(k + 1) % columns] / 3;
  const gumbel = () => -Math.log(-Math.log(random.uniform()));
  const y = X.map((row, i) => {
    if (family === "binomial") return i < 2 ? i : Number(signal(row) + random.normal() > 0);
    if (family === "poisson") return Math.floor(Math.exp(signal(row) + random.normal() / 2 + 0.5));
    if (family !== "multinomial") return signal(row) + random.normal() * (i % 9 === 0 ? 8 : 0.5);
    const utilities = Array.from({ length: classes }, (_, k) => signal(row, k) + gumbel());
    return i < classes ? i : utilities.indexOf(Math.max(...utilities));
  });
  return { X, y };
}

export function sparseOf(rows) {
  const cells = rows.flatMap((row, i) => row.flatMap((value, j) => value ? [[i, j, value]] : []));
  const [rowIndices, columnIndices, values] = [0, 1, 2].map((k) => cells.map((cell) => cell[k]));
  return SparseMatrix.fromTriplets({
    rows: rows.length,
    columns: rows[0].length,
    rowIndices,
    columnIndices,
    values,
  });
}

/** One row's loss as glmnet has it, and its derivative in each score. */
function rowLoss(fit, scores, y) {
  const [z] = scores;
  if (fit.family === "binomial") {
    return [Math.log1p(Math.exp(y ? -z : z)), [1 / (1 + Math.exp(-z)) - y]];
  }
  if (fit.family === "poisson") {
    return [Math.exp(z) - y - (y && y * (z - Math.log(y))), [Math.exp(z) - y]];
  }
  if (fit.family === "multinomial") {
    const top = Math.max(...scores);
    const all = total(scores.map((score) => Math.exp(score - top)));
    const slopes = scores.map((score, k) => Math.exp(score - top) / all - Number(k === y));
    return [top + Math.log(all) - scores[y], slopes];
  }
  const clipped = Math.max(-(fit.huber ?? Infinity), Math.min(fit.huber ?? Infinity, z - y));
  return [clipped * (z - y - clipped / 2), [clipped]];
}

/** A fit's objective, deviance and norm, and its largest violation of the KKT conditions. */
export function audit(fit, X, y, options) {
  const { rowWeights = y.map(() => 1), offset, ridge = 0, intercept = true } = options;
  const weight = total(rowWeights);
  const vectors = fit.intercepts ? fit.coefficients : [fit.coefficients];
  const intercepts = fit.intercepts ?? [fit.intercept];
  const terms = X.map((row, i) => {
    const scores = vectors.map((beta, k) =>
      total(row.map((x, j) => x * beta[j])) + intercepts[k] + (offset?.[i] ?? 0)
    );
    return rowLoss(fit, scores, y[i]);
  });
  const mean = (term) => total(rowWeights.map((w, i) => w && w * term(i))) / weight;
  const factors = options.penaltyFactors ?? X[0].map(() => 1);
  const meanFactor = total(factors.map((f) => f < Infinity ? f : 1)) / factors.length;
  const found = { norm: 0, squares: 0, violation: 0 };
  vectors.forEach((beta, k) => {
    const violate = (amount) => found.violation = Math.max(found.violation, amount);
    if (intercept) violate(Math.abs(mean((i) => terms[i][1][k])));
    beta.forEach((value, j) => {
      if (factors[j] === Infinity) return violate(Math.abs(value));
      const center = mean((i) => X[i][j]);
      const scale = options.standardize ? Math.sqrt(mean((i) => (X[i][j] - center) ** 2)) : 1;
      const share = factors[j] / meanFactor;
      const slope = mean((i) => terms[i][1][k] * X[i][j]) + ridge * share * scale ** 2 * value;
      const bound = fit.lambda * share * scale;
      found.norm += factors[j] * scale * Math.abs(value);
      found.squares += share * (scale * value) ** 2;
      if (options.positive) violate(-value);
      if (value !== 0) violate(Math.abs(slope + bound * Math.sign(value)));
      else violate((options.positive ? -slope : Math.abs(slope)) - bound);
    });
  });
  const loss = mean((i) => terms[i][0]);
  const penalty = ridge * found.squares / 2 + (options.lambda ?? 0) * found.norm / meanFactor;
  const factor = ["gaussian", "huber"].includes(fit.family) ? 2 : 1;
  return { ...found, objective: factor * weight * (loss + penalty), deviance: 2 * weight * loss };
}
