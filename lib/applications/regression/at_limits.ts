// The careful proof knows no limits. It is given the problem in which the coefficients that press
// on theirs are part of the offset, and the others have none. The optimum is convex in the held
// values, so while each of them presses by more than its slope is uncertain, that problem has the
// same one.
import {
  addScaled,
  clamp,
  dot,
  EPSILON,
  range,
  scatter,
  select,
  weighted,
} from "../../common/vectors.ts";
import type { LinearPoint } from "../../objectives/linear/linear_point.ts";
import { NO_CHANGE } from "../../solvers/certificate.ts";
import { Regression } from "./regression.ts";
import { lambdaUnit, ridgeWeights } from "./scaling.ts";
import { type Bound, scoresOf, type Solution } from "./solution.ts";

/** The share of a limit by which rounding may carry a coefficient past it. */
const ROUNDING = 1e-12;

/** The share of a limit within which the paper's methods have reached it. */
const REACHED = 1e-9;

/** A pressure below this share of the largest that the loss allows may be a tie, as between copies. */
const FAINT = 1e-10;

/** A regression with some coefficients held, and the way back to the whole. */
export interface Held {
  readonly regression: Regression;
  readonly bound: Bound;
  /** What the held coefficients add to the penalties. */
  readonly penalty: number;
  /** Whether they all press at a solution that is within `gap` of the optimum with them held. */
  press(solution: Solution, gap: number): boolean;
  /** A solution with them put back, unless the others have left their limits. */
  restore(solution: Solution): Solution | undefined;
}

/** Holds the coefficients of a solution that press on their limits. */
export function heldAtLimits(whole: Regression, bound: Bound, found: Solution): Held {
  const { action, spec, spec: { matrix, limits }, design } = whole;
  const { lower, upper } = limits!;
  const x = scatter(found.values, found.places, new Float64Array(matrix.columns));
  const { pressures, curvatures, ridge } = pressuresAt(whole, found);
  const isHeld = (j: number) =>
    pressures[j] > FAINT * Math.sqrt(found.loss) * Math.sqrt(curvatures[j]);
  const held = select(range(x.length), isHeld);
  const values = x.map((value, j) => isHeld(j) ? value : 0);
  const norm = whole.norm({ places: design.all, values });

  const penaltyFactors = values.map((_, j) => isHeld(j) ? Infinity : spec.penaltyFactors?.[j] ?? 1);
  // The factors are scaled to average 1, which must not change the penalties.
  const ratio = whole.lambdaUnit / lambdaUnit({ ...spec, penaltyFactors }, design.totalWeight);
  const offset = design.combine(design.all, values);
  const regression = new Regression(action, {
    ...spec,
    penaltyFactors,
    limits: undefined,
    offset: spec.offset ? addScaled(offset, 1, spec.offset) : offset,
    ridge: spec.ridge && ratio * spec.ridge,
  }, true);
  const price = "lambda" in bound && norm > 0 ? bound.lambda * whole.lambdaUnit * norm : 0;
  return {
    regression,
    bound: "lambda" in bound
      ? { lambda: ratio * bound.lambda }
      : { radius: Math.max(0, bound.radius - norm) },
    penalty: values.reduce((total, value, j) => total + ridge[j] * value * value / 2, price),
    press(solution, gap) {
      const { pressures, curvatures } = pressuresAt(whole, solution);
      return held.every((j) => pressures[j] >= Math.sqrt(2 * gap) * Math.sqrt(curvatures[j]));
    },
    restore(solution) {
      const all = scatter(solution.values, solution.places, values.slice());
      const inside = all.map((value, j) => clamp(value, lower[j], upper[j]));
      // In a nearly perfect fit, even that much would change the loss.
      const leeway = (value: number, j: number) =>
        clamp(
          Math.sqrt(NO_CHANGE * solution.loss / curvatures[j]) || 0,
          4 * EPSILON * value,
          ROUNDING * value,
        );
      if (inside.some((value, j) => Math.abs(all[j] - value) > leeway(Math.abs(value), j))) {
        return undefined;
      }
      const places = select(design.all, (j) => inside[j] !== 0);
      const intercepts = [solution.intercepts[0] - dot(values, design.shifts)];
      const model = {
        ...solution,
        intercepts,
        places,
        values: Array.from(places, (j) => inside[j]),
      };
      return { ...model, radius: whole.norm(model), ...bound };
    },
  };
}

/** How fast the Lagrangian would fall if each coefficient could pass its limit, and its curvature that way. */
function pressuresAt(
  { spec, design, semiAxes, center, objective: { loss } }: Regression,
  solution: Solution,
): Record<"pressures" | "curvatures" | "ridge", Float64Array> {
  const { lower, upper } = spec.limits!;
  const x = scatter(solution.values, solution.places, new Float64Array(semiAxes.length));
  const ridge = ridgeWeights(spec, semiAxes, design.totalWeight) ?? new Float64Array(x.length);
  const scores = scoresOf(spec.matrix, solution).map((score) => score - center);
  const [derivatives, curvatures] = [scores.slice(), scores.slice()];
  loss.evaluate(scores, spec.rowWeights, derivatives, curvatures);
  // In a nearly perfect fit, the rounding of the scores and their terms may be all the pressure there is.
  const sizes = scores.map((score) => Math.abs(score) + Math.abs(center));
  const squares = design.squares(design.all, () => curvatures);
  const terms = x.reduce((total, value, j) => total + Math.abs(value) * Math.sqrt(squares[j]), 0);
  const noise = 4 * EPSILON * (terms + Math.sqrt(dot(weighted(sizes, curvatures), sizes)));
  const pressures = design.dots(design.all, derivatives).map((slope, j) => {
    const cost = x[j] && semiAxes[j] && solution.multiplier / semiAxes[j];
    const rise = x[j] === upper[j] ? -slope - ridge[j] * x[j] : -Infinity;
    const fall = x[j] === lower[j] ? slope + ridge[j] * x[j] : -Infinity;
    return lower[j] === upper[j]
      ? Infinity
      : Math.max(rise, fall) - cost - noise * Math.sqrt(squares[j]);
  });
  return {
    pressures,
    ridge,
    curvatures: addScaled(squares, 1, ridge),
  };
}

/** What the paper's methods have found, within its limits, and with the multiplier that those leave. */
export function withinLimits(
  { spec, semiAxes }: Regression,
  point: LinearPoint,
  found: Solution,
): Solution {
  const { lower, upper } = spec.limits!;
  const values = Array.from(found.values, (value, k) => {
    const limit = (value < 0 ? lower : upper)[found.places[k]];
    return value / limit >= 1 - 4 * EPSILON ? limit : value;
  });
  if (found.lambda !== undefined) return { ...found, values };
  const x = scatter(values, found.places, new Float64Array(semiAxes.length));
  const steepest = point.gradient().reduce((most, slope, j) => {
    const limit = (slope < 0 ? upper : lower)[j];
    const isHeld = x[j] === limit || (limit !== 0 && x[j] / limit >= 1 - REACHED);
    return isHeld ? most : Math.max(most, Math.abs(slope) * semiAxes[j]);
  }, 0);
  const isSlack = point.weights[point.axes.origin!] > REACHED;
  return { ...found, values, multiplier: isSlack ? 0 : steepest };
}
