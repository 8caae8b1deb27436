/** Every model that is stressed. Those without an exact reference are held against other methods. */
import * as polycd from "../../mod.ts";
import { constrain } from "./constraints.ts";
import { fullyCorrectiveFrankWolfe, minimize } from "./general.ts";
import { syntheticControl, unmix } from "./mixtures.ts";
import { mandate } from "./mandates.ts";
import { portfolio } from "./portfolio.ts";
import { total } from "./reference.ts";
import { glm, simplexRegression } from "./regression.ts";
import type { Trial } from "./trial.ts";
import { type Awkward, isExtreme, pick, type Troubles } from "./troubles.ts";

export type Model = (t: Troubles, data: Awkward) => Trial;

const SHAPES = [
  "increasing",
  "decreasing",
  "convex",
  "concave",
  "increasing-convex",
  "decreasing-convex",
  "increasing-concave",
  "decreasing-concave",
  "unimodal",
] as const;

/** The columns of the rows that have weight, as sets of values. */
function valuesOf({ rows, rowWeights }: Awkward): Set<number>[] {
  const used = rows.filter((_, i) => rowWeights?.[i] !== 0);
  return rows[0].map((_, j) => new Set(used.map((row) => row[j])));
}

/** Whether a column may vary, under the weights, by less than its last digit. */
const isFaint = (t: Troubles) => t.offset >= 1e8 && t.weighting === "spread";

const isConstant = (values: Set<number>) => values.size === 1;

/** A log-likelihood errs by a few last digits of 1 for each unit of weight. */
const errorOfLogs = (t: Troubles, rowWeights?: number[]) =>
  1e-14 * (rowWeights ? total(rowWeights) : t.rows);

export const models: Record<string, Model> = {
  gaussian: glm("gaussian"),
  binomial: glm("binomial"),
  poisson: glm("poisson"),
  gamma: glm("gamma"),
  tweedie: glm("tweedie"),
  cox: glm("cox"),
  trials: glm("trials"),
  multinomial: glm("multinomial"),
  huber: glm("huber"),
  simplexRegression,
  minimize,
  constrain,
  fullyCorrectiveFrankWolfe,
  portfolio,
  mandate,
  unmix,
  syntheticControl,

  robustKde: (t, data) => ({
    mayRefuse: isExtreme(t) ||
      (t.standardize ? valuesOf({ ...data, rowWeights: undefined }).every(isConstant) : !t.size),
    mayStall: isExtreme(t),
    solve: (options) =>
      polycd.robustKde(data.X, {
        bandwidth: t.standardize ? undefined : t.size * t.scale,
        loss: pick(t, "huber", "huber", "squared"),
        ...options,
      }),
  }),

  mixtureWeights: (t, { rows, rowWeights }) => ({
    mayRefuse: isExtreme(t) || (!t.positive && rows.some((row) => row.every((v) => v === 0))),
    mayStall: t.weighting === "spread",
    error: errorOfLogs(t, rowWeights),
    solve: (options) =>
      polycd.mixtureWeights(t.positive ? rows : rows.map((row) => row.map(Math.abs)), {
        log: t.positive,
        rowWeights,
        ...options,
      }),
  }),

  enclosingBall: (t, { X }) => ({
    mayRefuse: isExtreme(t),
    mayStall: false,
    solve: (options) => polycd.enclosingBall(X, options),
  }),

  coreVectorMachine: (t, { X, labels, rowWeights }) => ({
    mayRefuse: isExtreme(t) || t.rows < 2 || t.size === 0 || isFaint(t),
    mayStall: t.size > 1e4 || t.weighting === "huge" || t.weighting === "spread",
    solve: (options) =>
      polycd.coreVectorMachine(X, labels, {
        cost: t.size,
        bandwidth: pick(t, undefined, t.scale, 1e-6 * t.scale, 1e6 * t.scale),
        rowWeights,
        ...options,
      }),
  }),

  adaBoost: (t, { X, labels, rowWeights }) => ({
    mayRefuse: t.rows < 2,
    mayStall: t.size > 1e4 || t.weighting === "spread",
    solve: (options) => polycd.adaBoost(X, labels, { radius: t.size, rowWeights, ...options }),
  }),

  graphicalModel: (t, data) => ({
    // Beside 1e13, a few values may differ by no more than rounding error.
    mayRefuse: isExtreme(t) || valuesOf(data).some(isConstant) || t.offset >= 1e13 ||
      isFaint(t),
    mayStall: t.size > 30 || t.flaw === "units" || t.weighting === "spread",
    solve: (options) =>
      polycd.graphicalModel(data.X, {
        radius: t.standardize ? t.size : t.size / t.scale ** 2,
        standardize: t.standardize,
        rowWeights: data.rowWeights,
        ...options,
      }),
  }),

  shapeDensity: (t, data) => ({
    // Under such weights most of the sample is a few points, and the others are far.
    mayRefuse: isConstant(valuesOf(data).at(-1)!) || t.weighting === "spread",
    mayStall: t.weighting === "spread",
    error: errorOfLogs(t, data.rowWeights),
    solve: (options) =>
      polycd.shapeDensity(data.rows.map((row) => row.at(-1)!), {
        shape: pick(t, ...SHAPES),
        degree: pick(t, undefined, 1, 2, 9),
        rowWeights: data.rowWeights,
        ...options,
      }),
  }),
};
