/** Unmixing and synthetic controls, against exact least squares on the simplex. */
import * as polycd from "../../mod.ts";
import { axis, leastSquaresOptimum, sumsToOne, total, valueOf } from "./reference.ts";
import type { Reference } from "./reference.ts";
import type { Trial } from "./trial.ts";
import { type Awkward, isExtreme, pick, type Troubles } from "./troubles.ts";

/** Σᵢ weightsᵢ (rowsᵢᵀw + c − targetᵢ)² + ridge ‖w‖² on the simplex. c is 0 without an intercept. */
interface Match {
  readonly rows: number[][];
  readonly target: number[];
  readonly weights?: number[];
  readonly ridge?: number;
  readonly hasIntercept?: boolean;
  /** The size of what the library takes from each entry before it solves, and so rounds to. */
  readonly level?: number;
}

const meanOf = (values: number[]) => total(values) / values.length;
const transposed = (rows: number[][]) => rows[0].map((_, j) => rows.map((row) => row[j]));

/** The reference for several fits, whose objectives are added. */
function referenceOf(matches: Match[]): (solutions: ArrayLike<number>[]) => Reference {
  const judges = matches.map(({ rows, target, weights, ridge = 0, hasIntercept, level = 0 }) => {
    const d = rows[0].length;
    const sum = {
      rows: rows.map((row) => [...row, 1]),
      center: target,
      weights,
      loss: ([r]: number[]) => r * r,
    };
    const at = (w: number[], exact?: number) => {
      const residuals = rows.map((row, i) => target[i] - total(row.map((a, j) => a * w[j])));
      const { value, error } = valueOf(
        sum,
        [[...w, hasIntercept ? meanOf(residuals) : 0]],
        (entry, j) => Math.abs(entry) + (j < d ? level : 0),
      );
      return { value: exact ?? value + ridge * total(w.map((v) => v * v)), error };
    };
    const generators = [
      ...rows[0].map((_, j) => axis(d + 1, j)),
      ...hasIntercept ? [1, -1].map((sign) => axis(d + 1, d, sign)) : [],
    ];
    const region = { generators, inequalities: sumsToOne(generators.map((_, k) => k < d)) };
    const best = leastSquaresOptimum(sum, region, { ridge: [...rows[0].map(() => ridge), 0] });
    return { at, rival: at(best.x.slice(0, d), best.value) };
  });
  const added = (parts: { value: number; error: number }[]) => (
    { value: total(parts.map(({ value }) => value)), error: total(parts.map(({ error }) => error)) }
  );
  return (solutions) => {
    const all = solutions.map((w) => Array.from(w));
    return {
      reached: added(judges.map(({ at }, k) => at(all[k]))),
      rival: added(judges.map(({ rival }) => rival)),
      isFeasible: all.every((w) => w.every((v) => v >= 0) && Math.abs(total(w) - 1) <= 1e-12),
    };
  };
}

/** A target in the units of the columns, or for one case in five in its own. */
export function targetOf(t: Troubles, { y }: Awkward): number[] {
  if (t.seed % 5 === 0) return y;
  return y.map((value) => (value / t.targetScale + t.offset) * t.scale);
}

function expectations(t: Troubles) {
  return {
    mayRefuse: isExtreme(t),
    mayStall: isExtreme(t) || t.flaw === "collinear" || t.flaw === "units" ||
      t.weighting === "spread",
    precision: Infinity,
  };
}

/** These models have one method, and no warm start. */
function limitsOf({ signal, maxIterations }: polycd.SolveOptions): polycd.SolveOptions {
  return { signal, maxIterations };
}

export function unmix(t: Troubles, data: Awkward): Trial<polycd.UnmixFit> {
  const { X, rows, rowWeights } = data;
  const blend = rows.map((row) => 0.75 * row[0] + 0.25 * row.at(-1)!);
  const samples = [targetOf(t, data), blend];
  const isGap = (i: number, k: number) => t.factors && i > 0 && (i + k) % 4 === 2;
  const reference = referenceOf(samples.map((target, k) => (
    { rows, target, weights: rows.map((_, i) => isGap(i, k) ? 0 : rowWeights?.[i] ?? 1) }
  )));
  const table = rows.map((_, i) => samples.map((sample, k) => isGap(i, k) ? null : sample[i]));
  const missing = t.factors ? "drop" : "error";
  return {
    ...expectations(t),
    solve: (options) => polycd.unmix(X, table, { rowWeights, missing, ...limitsOf(options) }),
    reference: ({ weights }) => reference([...weights]),
  };
}

export function syntheticControl(t: Troubles, data: Awkward): Trial<polycd.SyntheticControlFit> {
  const kind = t.rows < 3 ? "outcomes" : pick(t, "outcomes", "differences", "predictors");
  // The exact program of the time weights has a variable for each time.
  const before = Math.min(t.rows, kind === "differences" ? 8 : Infinity);
  const rows = data.rows.slice(0, before);
  const target = targetOf(t, data).slice(0, before);
  const after = rows[0].map((_, j) => (t.offset + Math.sin(j + t.seed)) * t.scale);
  const panel = [...rows.map((row, i) => [...row, target[i]]), [...after, after[0]]]
    .flatMap((row, time) => row.map((y, unit) => ({ unit, time, y })));
  const study = { unit: "unit", time: "time", outcome: "y", treated: t.columns, from: before };
  const trial = (own: Partial<polycd.SyntheticControlOptions>, matches: Match[]) => {
    const reference = referenceOf(matches);
    return {
      ...expectations(t),
      solve: (options: polycd.SolveOptions) =>
        polycd.syntheticControl(panel, { ...study, ...own, ...limitsOf(options) }),
      reference: (fit: polycd.SyntheticControlFit) =>
        reference([fit.weights, ...fit.timeWeights ? [fit.timeWeights] : []]),
    };
  };
  if (kind === "outcomes") return trial({}, [{ rows, target }]);

  const varianceOf = (values: number[]) => {
    const shifted = values.map((value) => value - values[0]);
    return total(shifted.map((value) => (value - meanOf(shifted)) ** 2)) / (values.length - 1);
  };
  if (kind === "differences") {
    const changes = rows.slice(1).flatMap((row, i) => row.map((value, j) => value - rows[i][j]));
    return trial({ estimator: "sdid" }, [
      { rows, target, hasIntercept: true, ridge: before * varianceOf(changes) },
      { rows: transposed(rows), target: after, hasIntercept: true },
    ]);
  }
  const times = [0, 1, 2];
  const predictorWeights = [0.25, 0.75 - 2 ** -20, 2 ** -20];
  const predictors = times.map((time) => ({ column: "y", from: time, to: time }));
  const weights = times.map((i) =>
    predictorWeights[i] / (varianceOf([...rows[i], target[i]]) || Infinity)
  );
  const level = Math.max(...times.flatMap((i) => [...rows[i], target[i]]).map(Math.abs));
  return trial({ predictors, predictorWeights }, [
    { rows: rows.slice(0, 3), target: target.slice(0, 3), weights, level },
  ]);
}
