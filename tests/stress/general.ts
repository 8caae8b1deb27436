/** `minimize` and `fullyCorrectiveFrankWolfe`, with each kind of objective and polytope. */
import * as polycd from "../../mod.ts";
import {
  axis,
  leastSquaresOptimum,
  type Reference,
  type Region,
  type Sum,
  sumsToOne,
  total,
  valueOf,
} from "./reference.ts";
import type { Trial } from "./trial.ts";
import { type Awkward, isExtreme, pick, type Troubles } from "./troubles.ts";

/** A polytope, and the same in the reference's terms. */
export interface Shape {
  readonly region: Region;
  contains(x: number[]): boolean;
}

export const dot = (a: number[], x: ArrayLike<number>) => total(a.map((v, j) => v * x[j]));
const isAtMost = (value: number, most: number) => value <= most * (1 + 1e-12);
const isOnSimplex = (x: number[]) => x.every((v) => v >= 0) && Math.abs(total(x) - 1) <= 1e-12;
const kindOf = (t: Troubles) => pick(t, "leastSquares", "quadratic", "finiteSum", "own");
export const reachOf = (t: Troubles) => t.size * t.targetScale / t.scale;

export function objectiveOf(t: Troubles, { X, rows, y }: Awkward): polycd.ObjectiveFunction {
  const columns = rows[0].map((_, j) => rows.map((row) => row[j]));
  const residuals = (x: Float64Array) => rows.map((row, i) => dot(row, x) - y[i]);
  switch (kindOf(t)) {
    case "leastSquares":
      return polycd.leastSquares(X, y);
    case "quadratic":
      return polycd.quadratic(
        columns.map((a) => columns.map((b) => 2 * dot(a, b))),
        columns.map((column) => -2 * dot(column, y)),
      );
    case "finiteSum":
      return polycd.finiteSum(X, {
        value: (z, i) => Math.hypot(t.targetScale, z - y[i]),
        derivative: (z, i) => (z - y[i]) / Math.hypot(t.targetScale, z - y[i]),
      });
    case "own":
      return {
        value: (x) => total(residuals(x).map((r) => r * r)),
        gradient(x) {
          const r = residuals(x);
          return columns.map((column) => 2 * dot(column, r));
        },
      };
  }
}

function polytopeOf(t: Troubles): Shape & { polytope: polycd.Polytope; isListed: boolean } {
  const d = t.columns;
  const reach = reachOf(t);
  const units = Array.from({ length: d }, (_, j) => axis(d, j));
  const signed = (some: number[][]) =>
    some.flatMap((unit) => [reach, -reach].map((r) => unit.map((v) => r * v)));
  const hullOf = (generators: number[][]) => ({
    generators,
    inequalities: sumsToOne(generators.map(() => true)),
  });
  const kind = pick(t, "simplex", "ball", "hull", "ball", t.positive ? "bounded" : "product");
  if (kind === "simplex") {
    const polytope = polycd.simplex(d);
    return { polytope, isListed: true, region: hullOf(units), contains: isOnSimplex };
  }
  if (kind === "ball" || d === 1) {
    const contains = (x: number[]) => isAtMost(total(x.map(Math.abs)), reach);
    const polytope = polycd.l1Ball(d, reach);
    return { polytope, isListed: true, region: hullOf(signed(units)), contains };
  }
  if (kind === "hull") {
    const corners = [1, 2, 3, 4, 5, 1].map((k) =>
      units.map((_, j) => reach * Math.sin(k * (j + t.seed)))
    );
    const contains = (x: number[]) => x.every((v) => isAtMost(Math.abs(v), reach));
    const polytope = polycd.convexHull(corners);
    return { polytope, isListed: true, region: hullOf(corners), contains };
  }
  if (kind === "bounded") {
    const upper = 1.5 / d;
    const caps = units.map((unit) => ({ coefficients: unit.map((v) => -v), least: -upper }));
    return {
      polytope: polycd.simplex(d, { upper }),
      isListed: false,
      region: { generators: units, inequalities: [...hullOf(units).inequalities, ...caps] },
      contains: (x) => isOnSimplex(x) && x.every((v) => v <= upper),
    };
  }
  const split = d >> 1;
  const generators = [...units.slice(0, split), ...signed(units.slice(split))];
  const blocks = [true, false].map((isFirst) => generators.map((_, k) => k < split === isFirst));
  return {
    polytope: polycd.product([polycd.simplex(split), polycd.l1Ball(d - split, reach)]),
    isListed: false,
    region: { generators, inequalities: blocks.flatMap(sumsToOne) },
    contains: (x) =>
      isOnSimplex(x.slice(0, split)) && isAtMost(total(x.slice(split).map(Math.abs)), reach),
  };
}

/** The cube, as its lowest corner plus steps of at most a side along each axis. */
function cubeOf(t: Troubles): Shape {
  const d = t.columns;
  const reach = reachOf(t);
  const steps = Array.from({ length: d }, (_, j) => axis(d, j, 2 * reach));
  const caps = steps.map((_, j) => ({ coefficients: axis(d + 1, j, -1), least: -1 }));
  const corner = sumsToOne([...steps.map(() => false), true]);
  return {
    region: { generators: [...steps, steps.map(() => -reach)], inequalities: [...caps, ...corner] },
    contains: (x) => x.every((v) => isAtMost(Math.abs(v), reach)),
  };
}

export function referenceOf(t: Troubles, { rows, y }: Awkward, shape: Shape) {
  const kind = kindOf(t);
  const loss = ([r]: number[]) => kind === "finiteSum" ? Math.hypot(t.targetScale, r) : r * r;
  const sum: Sum = { rows, center: y, loss };
  /** The value at x. A Gram matrix has the errors of the squared terms, and lacks the constant. */
  const at = (x: number[], exact?: number) => {
    const { value, error } = valueOf(sum, [x]);
    if (kind !== "quadratic") {
      return { value: kind === "finiteSum" ? value : exact ?? value, error };
    }
    const terms = rows.map((row, i) => dot(row.map(Math.abs), x.map(Math.abs)) + Math.abs(y[i]));
    return { value: (exact ?? value) - dot(y, y), error: 32 * Number.EPSILON * dot(terms, terms) };
  };
  let optimum: ReturnType<typeof leastSquaresOptimum> | undefined;
  return (result: polycd.Minimum): Reference => {
    // For the other loss the least-squares optimum is only a good feasible point.
    optimum ??= leastSquaresOptimum(sum, shape.region);
    const x = Array.from(result.x);
    return { reached: at(x), rival: at(optimum.x, optimum.value), isFeasible: shape.contains(x) };
  };
}

/** Nothing centres or scales these problems, so every trouble costs digits. */
export function expectations(t: Troubles) {
  const isIllConditioned = t.flaw === "collinear" || t.flaw === "units" || t.offset > 0;
  // On a simplex the scores do not scale with the target, and beside large ones the loss is a kink.
  const isKinked = kindOf(t) === "finiteSum" && t.scale > 1e4 * t.targetScale;
  return {
    mayRefuse: isExtreme(t),
    mayStall: isExtreme(t) || isKinked || isIllConditioned || t.size > 1e4 ||
      (t.size === 1e4 && (t.noise < 1 || t.rows === 1)),
    precision: Infinity,
  };
}

export function minimize(t: Troubles, data: Awkward): Trial<polycd.Minimum> {
  const shape = polytopeOf(t);
  const usual = expectations(t);
  // A stall is held against the objective at the start, which a first column of zeros keeps small.
  const startsLow = t.scale > 1e4 * t.targetScale && data.rows.every(([first]) => first === 0);
  return {
    ...usual,
    mayStall: usual.mayStall || (startsLow && kindOf(t) === "quadratic"),
    lacksMethods: !shape.isListed,
    solve: (options) => polycd.minimize(objectiveOf(t, data), shape.polytope, options),
    reference: referenceOf(t, data, shape),
  };
}

export function fullyCorrectiveFrankWolfe(t: Troubles, data: Awkward): Trial<polycd.Minimum> {
  const bestVertex = (gradient: Float64Array) => gradient.map((g) => (g > 0 ? -1 : 1) * reachOf(t));
  const oracle = { dimension: t.columns, bestVertex };
  return {
    ...expectations(t),
    solve: (options) =>
      polycd.fullyCorrectiveFrankWolfe(objectiveOf(t, data), oracle, {
        ...options,
        // Each of these iterations holds many of the inner method.
        maxIterations: options.method ? 2 : options.maxIterations,
      }),
    reference: referenceOf(t, data, cubeOf(t)),
  };
}
