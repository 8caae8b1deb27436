// Which limits bind at a portfolio, and what relaxing each would gain.
import { addScaled } from "../../common/vectors.ts";
import { type ConstraintRecord, constraintRecords } from "../../fitting/minimum/constraints.ts";
import type { ConstrainedPoint } from "../../solvers/multipliers/problem.ts";
import { type Constraint, cutOf } from "./constraints.ts";
import { lagrangian } from "./lagrangian.ts";
import type { Market } from "./market.ts";

/** A value within this of its limit lies on it, in units of the capital. */
const ON_LIMIT = 1e-9;

/** The same for a limit with a multiplier, which a method other than Newton's only comes near. */
const PRESSED = 1e-5;

/** The limits at one portfolio. Their multipliers are slopes of variance − τ × mean. */
export interface Limits {
  readonly constraints: readonly ConstraintRecord[];
  /** For each asset at a bound other than 0, the record of that bound. */
  readonly bounds: ReadonlyMap<number, ConstraintRecord>;
}

/** The limits at some `weights`, which a `point` has proven for the multiplier τ of the return. */
export function limitsAt(
  market: Market,
  constraints: readonly Constraint[],
  weights: Float64Array,
  point: ConstrainedPoint,
  tangent: number,
): Limits {
  const { pieces, pieces: { blocks, starts, scale, mandate }, assets: { names } } = market;
  const cut = cutOf(pieces, constraints);
  const records = constraintRecords(cut, point).map((row, i): ConstraintRecord => {
    const { kind, name, lower, upper, valueAt } = constraints[i];
    const value = valueAt(weights);
    const room = Math.min(value - lower, upper - value);
    const binds = kind === "targetReturn" || room <= (row.multiplier ? PRESSED : ON_LIMIT);
    const isBroken = row.status === "broken" && (kind === "targetReturn" || room < 0);
    const status = isBroken ? "broken" : binds ? "binds" : "slack";
    return { name, value, lower, upper, status, multiplier: binds ? row.multiplier : 0 };
  });

  const bounds = new Map<number, ConstraintRecord>();
  const isBound = (j: number) =>
    weights[j] !== 0 && (weights[j] === mandate.lower[j] || weights[j] === mandate.upper[j]);
  if (!weights.some((_, j) => isBound(j))) return { constraints: records, bounds };
  const slopes = lagrangian(market, tangent).at(point.weights).f.slopes();
  const reduced = blocks.reducedSlopes(
    addScaled(cut.rows.transposed(point.multipliers), 1, slopes),
  );
  weights.forEach((value, j) => {
    if (!isBound(j)) return;
    const [lower, upper] = [mandate.givenLower[j], mandate.upper[j]];
    const rise = value === lower ? Math.max(0, reduced[starts[j]]) : 0;
    const fall = value === upper ? Math.min(0, reduced[starts[j + 1] - 1]) : 0;
    const multiplier = (rise + fall) / scale;
    bounds.set(j, { name: names[j], value, lower, upper, status: "binds", multiplier });
  });
  return { constraints: records, bounds };
}
