// The option `start` of `minimize`, as weights of the polytope's layout.
import { finite, isObject, listOf, type Rule } from "../../common/options.ts";
import { difference, maxAbs, partWay, range, sum } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Solver } from "../../fitting/solver.ts";
import { startingWeights, weightsStart } from "../../fitting/start.ts";
import { SparseColumns } from "../../matrix/sparse.ts";
import { sumOverRows } from "../../objectives/finite_sum.ts";
import { squaredLoss } from "../../objectives/linear/power_loss.ts";
import type { Problem } from "../../objectives/problem.ts";
import { problemOf, structured } from "../../objectives/structure.ts";
import type { Axes } from "../../polytopes/axes.ts";
import type { Layout, Part } from "../../polytopes/layout.ts";

/** Where a solve begins. */
export type Start = { readonly weights: ArrayLike<number> } | { readonly x: ArrayLike<number> };

/** How far a user's start may lie outside the polytope, and be moved in rather than refused. */
const START_ERROR = 1e-6;

export const startRule: Rule = (value, subject) => {
  if (isObject(value) && "x" in value && !("weights" in value)) {
    listOf(finite)(value.x, `${subject}: x`);
  } else weightsStart(value, subject);
};

/** It reads `start` before it first waits. */
export async function startOf(
  solver: Solver,
  layout: Layout,
  start: Start,
  isListed: boolean,
): Promise<Float64Array> {
  const { action } = solver;
  if (!("weights" in start)) return await weightsAt(solver, layout, Float64Array.from(start.x));
  const given = isListed
    ? startingWeights(action, start, layout.shownCount(0))
    : checkedWeights(action, layout, Float64Array.from(start.weights));
  const weights = new Float64Array(layout.vertices.count);
  let first = 0;
  layout.parts.forEach((part, b) => {
    weights.set(
      ownWeights(part, given.subarray(first, first += layout.shownCount(b))),
      part.block.from,
    );
  });
  return isListed ? weights : layout.blocks.movedInside(weights);
}

/** A start at which an entropy has a value but no slope, as an earlier answer may, moved just inside. */
export function offZero(layout: Layout, problem: Problem, weights: Float64Array): Float64Array {
  const point = problem.at(weights);
  if (point.objective === Infinity || point.slopes().every(Number.isFinite)) return weights;
  return partWay(weights, layout.middle(1), START_ERROR);
}

/** A factor's weights from those that a user sees. A listed origin gets what its opposite vertices share. */
function ownWeights({ kind, vertices, limits }: Part, shown: Float64Array): Float64Array {
  const axes = vertices as Axes;
  if (kind === "box") {
    const { lower, upper } = limits!;
    return axes.weightsOf(lower.map((end, j) => shown[2 * j] * end + shown[2 * j + 1] * upper[j]));
  }
  return shown.length < vertices.count ? vertices.cancel!(Float64Array.from([...shown, 0])) : shown;
}

function infeasible(action: string, cause: string): RangeError {
  return new RangeError(`Cannot ${action}: "start" is infeasible: ${cause}`);
}

function checkedWeights(action: string, layout: Layout, given: Float64Array): Float64Array {
  const { parts } = layout;
  const size = parts.reduce((total, _, b) => total + layout.shownCount(b), 0);
  if (given.length !== size) {
    throw new TypeError(
      `Cannot ${action}: "start" has ${count(given.length, "weight")}, but needs ${size}: one ` +
        "for each coordinate of a simplex, two for each of a box, and one for each vertex of any " +
        "other factor. Or give { x }",
    );
  }
  let first = 0;
  parts.forEach(({ kind, bounds }, b) => {
    const own = given.subarray(first, first + layout.shownCount(b));
    const span = kind === "box" ? 2 : own.length;
    for (let from = 0; from < own.length; from += span) {
      const total = sum(own.subarray(from, from + span));
      if (Math.abs(total - 1) <= START_ERROR) continue;
      const whole = parts.length > 1 ? `the weights of the factor at index ${b}` : "its weights";
      const whose = kind === "box"
        ? `the weights at ${first + from} and ${first + from + 1}`
        : whole;
      throw infeasible(action, `${whose} must sum to 1, but sum to ${total}`);
    }
    for (let j = 0; kind === "simplex" && bounds && j < own.length; j++) {
      const [lower, upper] = [bounds.lower[j], bounds.upper[j]];
      if (own[j] >= lower - START_ERROR && own[j] <= upper + START_ERROR) continue;
      throw infeasible(
        action,
        `the weight at index ${first + j} is ${own[j]}, not ${lower} to ${upper}`,
      );
    }
    first += own.length;
  });
  return given;
}

async function weightsAt(solver: Solver, layout: Layout, x: Float64Array): Promise<Float64Array> {
  const { action } = solver;
  if (x.length !== layout.vertices.dimension) {
    throw new TypeError(
      `Cannot ${action}: the x of "start" has ${count(x.length, "coordinate")}, but the polytope ` +
        `has dimension ${layout.vertices.dimension}`,
    );
  }
  const ofHulls = layout.blocks.center();
  for (const part of layout.parts.filter(({ kind }) => kind === "hull")) {
    ofHulls.set(await nearestInHull(solver, part, x), part.block.from);
  }
  const weights = layout.weightsAt(x, ofHulls);
  const nearest = layout.pointAt(weights);
  const misses = difference(nearest, x).map(Math.abs);
  const place = misses.indexOf(maxAbs(misses));
  const size = maxAbs(layout.vertices.magnitudes(weights));
  if (misses[place] <= START_ERROR * size || solver.clock.stop) return weights;
  throw infeasible(
    action,
    `its x lies outside the polytope. At index ${place} it is ${x[place]}, where a point of the ` +
      `polytope near it has ${Number(nearest[place].toPrecision(6))}`,
  );
}

async function nearestInHull(
  user: Solver,
  { vertices, coordinates }: Part,
  x: Float64Array,
): Promise<Float64Array> {
  const target = x.slice(coordinates.from, coordinates.to);
  const { length } = target;
  const identity = new SparseColumns(length, range(length + 1), range(length), target.map(() => 1));
  const problem = problemOf(
    user.action,
    structured(sumOverRows(identity, squaredLoss(target))),
    vertices,
  );
  const options = {
    method: "auto",
    step: "exact",
    maxIterations: undefined,
    onProgress: undefined,
  } as const;
  const solver = user.with({ ...options, tolerance: START_ERROR });
  const { point } = await solver.solve(problem, new Float64Array(vertices.count).fill(1, 0, 1));
  return point.weights;
}
