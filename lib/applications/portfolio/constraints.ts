// The limits of a mandate, and a target return, as linear rows on the fills of its pieces.
import { dot, gather, sum, supportOf } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import { Axes } from "../../polytopes/axes.ts";
import { shortfall } from "../../polytopes/bounds.ts";
import { type Row, Rows } from "../../polytopes/rows.ts";
import type { Cut } from "../../solvers/multipliers/problem.ts";
import { turnoverOf } from "./mandate.ts";
import type { Pieces } from "./pieces.ts";

/** `lower` ≤ `offset` + `slopes`ᵀ fills ≤ `upper`, in the user's units. */
export interface Constraint {
  readonly kind: "group" | "gross" | "turnover" | "targetReturn";
  /** What a table calls it, and what a message does. */
  readonly name: string;
  readonly label: string;
  readonly lower: number;
  readonly upper: number;
  readonly offset: number;
  readonly slopes: Float64Array;
  /** Its value at some weights, which their fills may overstate. */
  valueAt(weights: Float64Array): number;
}

/** The groups, the gross exposure and the turnover, as far as they were given. */
export function constraintsOf(pieces: Pieces): Constraint[] {
  const { mandate, mandate: { groups, gross, turnover, current }, feet } = pieces;
  const constraints = groups.map(({ name, members, lower, upper }): Constraint => {
    const isMember = feet.map((_, j) => Number(members.has(j)));
    const label = `the group ${describe(name)}`;
    return { kind: "group", name, label, lower, upper, ...linear(pieces, isMember) };
  });
  if (gross !== undefined) {
    constraints.push({
      ...{ kind: "gross", name: "gross", label: '"gross"', lower: -Infinity, upper: gross },
      ...distance(pieces, feet.map(() => 0), 0),
      valueAt: (weights) => sum(weights.map(Math.abs)),
    });
  }
  if (turnover !== undefined) {
    constraints.push({
      ...{ kind: "turnover", name: "turnover", label: '"turnover"' },
      ...{ lower: -Infinity, upper: turnover },
      ...distance(pieces, current!.weights, current!.closed),
      valueAt: (weights) => turnoverOf(mandate, weights)!,
    });
  }
  return constraints;
}

/** The constraint that the expected return is `target`. */
export function returnOf(pieces: Pieces, means: Float64Array, target: number): Constraint {
  // The weights sum to 1, so what the returns have in common is a constant that only costs digits.
  const level = means[0] + sum(means.map((mean) => mean - means[0])) / means.length;
  const { offset, slopes } = linear(pieces, means.map((mean) => mean - level));
  return {
    ...{ kind: "targetReturn", name: "targetReturn", label: '"targetReturn"' },
    ...{ lower: target, upper: target, offset: level + offset, slopes },
    valueAt: (weights) => dot(means, weights),
  };
}

/** The rows of some constraints, for the method of multipliers. */
export function cutOf({ list, blocks }: Pieces, constraints: readonly Constraint[]): Cut {
  const rows = constraints.map(({ kind, name, lower, upper, offset, slopes }): Row => {
    const columns = supportOf(slopes);
    const row = { name, columns, values: gather(slopes, columns) };
    if (kind !== "targetReturn") return { ...row, lower: lower - offset, upper: upper - offset };
    // A target at an end of its range may lie beyond it by rounding.
    const [least, most] = [1, -1].map((sign) =>
      dot(slopes, blocks.bestVertex(slopes.map((slope) => sign * slope)).vertex)
    );
    const side = Math.min(most, Math.max(least, lower - offset));
    return { ...row, lower: side, upper: side };
  });
  return { rows: new Rows(list.length, rows), vertices: Axes.simplex(list.length) };
}

function linear(
  pieces: Pieces,
  coefficients: Float64Array,
): Pick<Constraint, "offset" | "slopes" | "valueAt"> {
  return {
    offset: dot(coefficients, pieces.feet),
    slopes: pieces.slopesOf(coefficients),
    valueAt: (weights) => dot(coefficients, weights),
  };
}

/** `constant` + ‖w − c‖₁. As the weights sum to 1, the norm is 1 − Σ cⱼ + 2 Σ max(0, cⱼ − wⱼ). */
function distance(
  pieces: Pieces,
  center: Float64Array,
  constant: number,
): Pick<Constraint, "offset" | "slopes"> {
  const { list, feet, scale, mandate: { lower } } = pieces;
  const depths = center.map((kink, j) => kink >= lower[j] ? kink - feet[j] : 0);
  return {
    offset: constant + shortfall(center) + 2 * (1 - shortfall(depths)),
    slopes: Float64Array.from(
      list,
      ({ asset }, i) => pieces.isBelow(i, center[asset]) ? -2 * scale : 0,
    ),
  };
}
