/** Awkward data, and one way to fit each model to it. */
import fc from "fast-check";
import * as polycd from "../../mod.ts";

/** Mostly the first value, so that a case has a few troubles and not all at once. */
function usually<T>(plain: T, ...others: T[]): fc.Arbitrary<T> {
  return fc.oneof({ weight: 3, arbitrary: fc.constant(plain) }, {
    weight: 2,
    arbitrary: fc.constantFrom(...others),
  });
}

export const troubles = fc.record({
  seed: fc.integer({ min: 1, max: 1e6 }),
  rows: fc.constantFrom(12, 1, 2, 3, 6, 25),
  columns: fc.constantFrom(3, 1, 2, 7),
  flaw: usually("none", "constant", "zero", "duplicate", "collinear", "ties", "units"),
  scale: usually(1, 1e-100, 1e-20, 1e-5, 1e5, 1e20, 1e100),
  targetScale: usually(1, 1e-100, 1e-8, 1e8, 1e100),
  offset: usually(0, 1e3, 1e8, 1e13),
  size: usually(1, 0, 1e-100, 1e-9, 0.1, 30, 1e9, 1e100),
  weighting: usually("none", "zeros", "tiny", "huge", "spread"),
  sparse: fc.boolean(),
  standardize: fc.boolean(),
  intercept: fc.boolean(),
  positive: usually(false, true),
  factors: usually(false, true),
  variant: fc.nat(35),
});
export type Troubles = typeof troubles extends fc.Arbitrary<infer T> ? T : never;

export function awkwardData(t: Troubles) {
  const { X, y: response } = polycd.leastSquaresData({
    rows: t.rows + 2,
    columns: t.columns + 1,
    nonzeros: 1,
    seed: t.seed,
  });
  const last = t.columns - 1;
  const plain = X.toRows().slice(2);
  const rows = plain.map((source) => {
    const row = Array.from(source).slice(0, t.columns);
    if (t.flaw === "constant") row[last] = 0.7;
    if (t.flaw === "zero") row[last] = 0;
    if (t.flaw === "duplicate") row[last] = row[0];
    if (t.flaw === "collinear") row[last] = row[0] + 1e-9 * row[last];
    if (t.flaw === "units") row[last] *= 1e9;
    return row.map((v) => ((t.flaw === "ties" ? Math.round(v) : v) + t.offset) * t.scale);
  });
  const weight = (i: number) =>
    ({ zeros: (i + 1) % 3, tiny: 1e-100, huge: 1e100, spread: 10 ** (6 * (i % 5) - 12) })[
      t.weighting
    ] ?? 1;
  const entries = rows.flatMap((row, i) => row.map((v, j) => [i, j, v])).filter(([, , v]) => v);
  return {
    rows,
    X: t.sparse
      ? polycd.SparseMatrix.fromTriplets({
        rows: t.rows,
        columns: t.columns,
        rowIndices: entries.map(([i]) => i),
        columnIndices: entries.map(([, j]) => j),
        values: entries.map(([, , v]) => v),
      })
      : rows,
    y: plain.map((_, i) => response[i + 2] * t.targetScale),
    labels: plain.map((_, i) => (i < 2 ? i === 0 : response[i + 2] > 0) ? 1 : -1),
    rowWeights: t.weighting === "none" ? undefined : rows.map((_, i) => weight(i)),
  };
}

type Awkward = ReturnType<typeof awkwardData>;
type Fit = (
  t: Troubles,
  data: Awkward,
  solve: polycd.SolveOptions,
) => Promise<polycd.Result>;

function pick<const T>(t: Troubles, ...choices: T[]): T {
  return choices[t.variant % choices.length];
}

function ball(t: Troubles, { rowWeights }: Awkward) {
  const { standardize, intercept, positive } = t;
  const factors = Array.from({ length: t.columns }, (_, j) => [1, 0, 1e-6, 1e6][(j + t.seed) % 4]);
  const penaltyFactors = t.factors ? factors : undefined;
  return { standardize, intercept, positive, penaltyFactors, rowWeights };
}

/** A radius of `size` in the natural units of the coefficients. */
function radius(t: Troubles, targetScale = 1): number {
  return t.size * targetScale / (t.standardize ? 1 : t.scale);
}

function objective(t: Troubles, { X, rows, y }: Awkward): polycd.ObjectiveFunction {
  const dot = (a: number[], x: ArrayLike<number>) => a.reduce((sum, v, j) => sum + v * x[j], 0);
  const columns = rows[0].map((_, j) => rows.map((row) => row[j]));
  const gram = columns.map((a) => columns.map((b) => dot(a, b)));
  const residuals = (x: Float64Array) => rows.map((row, i) => dot(row, x) - y[i]);
  return pick<() => polycd.ObjectiveFunction>(
    t,
    () => polycd.leastSquares(X, y),
    () => polycd.quadratic(gram, columns.map((column) => -dot(column, y))),
    () =>
      polycd.finiteSum(X, {
        value: (z, i) => Math.hypot(t.targetScale, z - y[i]),
        derivative: (z, i) => (z - y[i]) / Math.hypot(t.targetScale, z - y[i]),
      }),
    () => ({
      value: (x) => dot(residuals(x), residuals(x)),
      gradient(x) {
        const r = residuals(x);
        return columns.map((column) => 2 * dot(column, r));
      },
    }),
  )();
}

function polytope(t: Troubles): polycd.Polytope {
  const reach = t.size * t.targetScale / t.scale;
  const corner = (k: number) =>
    Array.from({ length: t.columns }, (_, j) => reach * Math.sin((k % 5 + 1) * (j + t.seed)));
  return [
    () => polycd.simplex(t.columns),
    () => polycd.l1Ball(t.columns, reach),
    () => polycd.convexHull([0, 1, 2, 3, 4, 5].map(corner)),
  ][t.variant % 3]();
}

export const models: Record<string, Fit> = {
  lasso: (t, d, solve) =>
    polycd.lasso(d.X, d.y, { ...ball(t, d), radius: radius(t, t.targetScale), ...solve }),
  logistic: (t, d, solve) =>
    polycd.logistic(d.X, d.labels, { ...ball(t, d), radius: radius(t), ...solve }),
  simplexRegression: (t, { X, y, rowWeights }, solve) =>
    polycd.simplexRegression(X, y, {
      p: pick(t, 2, 1.5, 3),
      intercept: t.intercept,
      rowWeights,
      ...solve,
    }),
  minimize: (t, d, solve) => polycd.minimize(objective(t, d), polytope(t), solve),
  fullyCorrectiveFrankWolfe: (t, d, solve) =>
    polycd.fullyCorrectiveFrankWolfe(objective(t, d), {
      dimension: t.columns,
      bestVertex: (gradient) =>
        gradient.map((g) => (g > 0 ? -t.size : t.size) * t.targetScale / t.scale),
    }, solve),
  robustKde: (t, { X }, solve) =>
    polycd.robustKde(X, {
      bandwidth: t.standardize ? undefined : t.size * t.scale,
      loss: pick(t, "huber", "huber", "squared"),
      ...solve,
    }),
  mixtureWeights: (t, { rows, rowWeights }, solve) =>
    polycd.mixtureWeights(t.positive ? rows : rows.map((row) => row.map(Math.abs)), {
      log: t.positive,
      rowWeights,
      ...solve,
    }),
  enclosingBall: (_, { X }, solve) => polycd.enclosingBall(X, solve),
  coreVectorMachine: (t, { X, labels, rowWeights }, solve) =>
    polycd.coreVectorMachine(X, labels, {
      cost: t.size,
      bandwidth: pick(t, undefined, t.scale, 1e-6 * t.scale, 1e6 * t.scale),
      rowWeights,
      ...solve,
    }),
  adaBoost: (t, { X, labels, rowWeights }, solve) =>
    polycd.adaBoost(X, labels, { radius: t.size, rowWeights, ...solve }),
  graphicalModel: (t, { X, rowWeights }, solve) =>
    polycd.graphicalModel(X, {
      radius: radius(t, t.standardize ? 1 : 1 / t.scale),
      standardize: t.standardize,
      rowWeights,
      ...solve,
    }),
  shapeDensity: (t, { rows, rowWeights }, solve) =>
    polycd.shapeDensity(rows.map((row) => row[t.columns - 1]), {
      shape: pick(
        t,
        "increasing",
        "decreasing",
        "convex",
        "concave",
        "increasing-convex",
        "decreasing-convex",
        "increasing-concave",
        "decreasing-concave",
        "unimodal",
      ),
      degree: pick(t, undefined, 1, 2, 9),
      rowWeights,
      ...solve,
    }),
};

type Selection = (t: Troubles, data: Awkward, solve: polycd.SolveOptions) => ReturnType<
  | typeof polycd.lassoPath
  | typeof polycd.logisticPath
  | typeof polycd.lassoCv
  | typeof polycd.logisticCv
>;

export const selections: Record<string, Selection> = {
  lassoPath: (t, d, solve) => polycd.lassoPath(d.X, d.y, { ...ball(t, d), ...solve }),
  logisticPath: (t, d, solve) => polycd.logisticPath(d.X, d.labels, { ...ball(t, d), ...solve }),
  lassoCv: (t, d, solve) => polycd.lassoCv(d.X, d.y, { ...ball(t, d), folds: 3, ...solve }),
  logisticCv: (t, d, solve) =>
    polycd.logisticCv(d.X, d.labels, {
      ...ball(t, d),
      folds: 3,
      measure: pick(t, "deviance", "error-rate", "auc"),
      ...solve,
    }),
};
