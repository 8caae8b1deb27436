// Plain reimplementations that judge a regression without the library.
import { Random } from "../../lib/common/random.ts";
import { assert } from "@std/assert";

export const sum = (values) => Array.from(values).reduce((a, b) => a + b, 0);
export const dot = (a, b) => sum(Array.from(a, (value, i) => value * b[i]));

export function randomRows(rows, columns, seed) {
  const random = new Random(seed);
  return Array.from({ length: rows }, () => Array.from({ length: columns }, () => random.normal()));
}

export function assertClose(actual, expected, tolerance, what = "") {
  assert(
    actual.length === expected.length,
    `${what}: lengths ${actual.length}, ${expected.length}`,
  );
  Array.from(expected, (value, i) => {
    const message = `${what} entry ${i}: ${actual[i]}, expected ${value} ± ${tolerance}`;
    assert(Math.abs(actual[i] - value) <= tolerance, message);
  });
}

/** The loss of one row and its first two derivatives. `kind` is a power, or "logistic". */
function lossOf(kind, z, y) {
  if (kind === "logistic") {
    const wrong = 1 / (1 + Math.exp(y * z));
    const value = Math.max(-y * z, 0) + Math.log1p(Math.exp(-Math.abs(z)));
    return [value, -y * wrong, wrong * (1 - wrong)];
  }
  const size = Math.abs(z - y);
  return [
    size ** kind,
    kind * Math.sign(z - y) * size ** (kind - 1),
    kind * (kind - 1) * size ** (kind - 2),
  ];
}

/**
 * The objective of a fit, the share of the constraint that it uses, its Frank-Wolfe gap, and what a
 * Newton step on any one free coefficient would gain. Without a radius the constraint is the simplex.
 */
export function audit(kind, X, y, fit, options) {
  const { radius, standardize, positive, penaltyFactors } = options;
  const intercept = options.intercept ?? radius !== undefined;
  const w = options.rowWeights ?? X.map(() => 1), beta = fit.coefficients;
  const terms = X.map((row, i) => lossOf(kind, dot(row, beta) + fit.intercept, y[i]));
  const [values, slopes, curvatures] = [0, 1, 2].map((k) =>
    terms.map((t, i) => w[i] && w[i] * t[k])
  );
  const gain = (column, gradient) =>
    gradient && gradient ** 2 / dot(column.map((a) => a * a), curvatures);
  let used = 0, level = 0, least = radius === undefined ? Infinity : 0;
  let freeGain = intercept ? gain(X.map(() => 1), sum(slopes)) : 0;
  beta.forEach((coefficient, j) => {
    const raw = X.map((row) => row[j]), anchor = raw[w.findIndex((weight) => weight > 0)];
    const mean = anchor + dot(raw.map((a) => a - anchor), w) / sum(w);
    const spread = Math.sqrt(dot(raw.map((a) => (a - mean) ** 2), w) / sum(w));
    const column = intercept ? raw.map((a) => a - mean) : raw, gradient = dot(column, slopes);
    const factor = penaltyFactors?.[j] ?? 1, price = factor * (standardize ? spread : 1);
    assert(coefficient >= 0 || (!positive && radius !== undefined), `coefficient ${j} is negative`);
    if (factor === 0 && !(positive && coefficient === 0 && gradient > 0)) {
      freeGain = Math.max(freeGain, gain(column, gradient));
    }
    if (!(price > 0 && price < Infinity)) return;
    used += price * Math.abs(coefficient) / (radius ?? 1) || 0;
    level += gradient * coefficient;
    const pull = radius === undefined || positive ? gradient : -Math.abs(gradient);
    least = Math.min(least, (radius ?? 1) * pull / price);
  });
  return { objective: sum(values), used, gap: level - least, freeGain };
}

/** Asserts that a fit on well-scaled data is feasible and optimal, and reports its own loss. */
export function assertOptimal(kind, X, y, fit, options) {
  const { objective, used, gap, freeGain } = audit(kind, X, y, fit, options);
  assert(fit.status === "converged", `status ${fit.status}`);
  assert(used <= 1 + 1e-10, `uses ${used} of the constraint`);
  assert(options.radius !== undefined || used >= 1 - 1e-10, `sums to ${used}`);
  assert(Math.abs(fit.objective - objective) <= 1e-9 * objective + 1e-11, "objective");
  assert(gap <= 2e-7 * objective + 1e-8, `gap ${gap} at objective ${objective}`);
  assert(freeGain <= 1e-10 * objective + 1e-11, `free coefficients could gain ${freeGain}`);
}

/** An objective as a user would write it, without the structure of a built-in one. */
export const opaque = ({ value, gradient }) => ({ value, gradient });
