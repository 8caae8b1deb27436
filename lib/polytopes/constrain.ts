import { checkOptions, isObject, listOf, numberThat, text } from "../common/options.ts";
import { count, describe } from "../common/wording.ts";
import { type Data, numericMatrix } from "../data/dataset.ts";
import { frameOf } from "../data/frame.ts";
import { type Limit, limitRule, limitsOf } from "./limits.ts";
import { Factored, type Polytope, requireOrder } from "./polytope.ts";
import { entriesByRow } from "./rows.ts";

/** The rows of {@linkcode constrain}: `lower` ≤ `A`x ≤ `upper`. Equal sides make an equation. */
export interface Constraints {
  /** One row for each constraint, and one column for each coordinate, in order. It may be sparse. */
  readonly A: Data;
  /** One number, or one for each row. It is absent or `-Infinity` where there is no such side. */
  readonly lower?: Limit;
  /** One number, or one for each row. It is absent or `Infinity` where there is no such side. */
  readonly upper?: Limit;
  /** A name for each row, for cards and errors. */
  readonly names?: readonly string[];
}

const ACTION = "constrain the polytope";
const RULES = {
  A: () => {},
  lower: limitRule(numberThat("a finite number or -Infinity", (side) => side < Infinity)),
  upper: limitRule(numberThat("a finite number or Infinity", (side) => side > -Infinity)),
  names: listOf(text),
};

/**
 * The part of a polytope on which `lower` ≤ `A`x ≤ `upper`. Rows may repeat, depend on each other
 * and outnumber the coordinates. If no point meets them, {@linkcode minimize} names some that
 * conflict. Constraining the result again adds rows after these.
 *
 * @example
 * ```ts
 * import { constrain, minimize, relativeEntropy, simplex } from "@polycd/polycd";
 * import { assert } from "@std/assert";
 *
 * // The die of greatest entropy whose mean is 4.5.
 * const dice = constrain(simplex(6), { A: [[1, 2, 3, 4, 5, 6]], lower: 4.5, upper: 4.5 });
 * const { x, multipliers } = await minimize(relativeEntropy(Array(6).fill(1 / 6)), dice);
 * assert(Math.abs(Math.log(x[1] / x[0]) - multipliers[0]) < 1e-8);
 * ```
 */
export function constrain(polytope: Polytope, constraints: Constraints): Polytope {
  const { factors, rows, header } = Factored.partsOf(polytope, `Cannot ${ACTION}: it`);
  if (isObject(constraints) && "b" in constraints) {
    throw new TypeError(
      `Cannot ${ACTION}: there is no option "b". Give it as "upper" for Ax ≤ b, and as "lower" ` +
        "too for Ax = b",
    );
  }
  checkOptions(ACTION, constraints, RULES, ["A"]);
  const { A, lower = -Infinity, upper = Infinity, names } = constraints;
  if (constraints.lower === undefined && constraints.upper === undefined) {
    throw new TypeError(`Cannot ${ACTION}: give "lower", "upper" or both, as the sides of Ax`);
  }
  const matrix = numericMatrix(ACTION, A, "A");
  if (matrix.columns !== polytope.dimension) {
    const hint = matrix.rows === polytope.dimension && matrix.columns === 1
      ? "Write one row as [[…]]"
      : "Give one row for each constraint, and one column for each coordinate";
    throw new TypeError(
      `Cannot ${ACTION}: A has ${count(matrix.columns, "column")}, but the polytope has ` +
        `dimension ${polytope.dimension}. ${hint}`,
    );
  }
  if (names && names.length !== matrix.rows) {
    throw new TypeError(
      `Cannot ${ACTION}: "names" has ${count(names.length, "name")}, but A has ` +
        count(matrix.rows, "row"),
    );
  }
  const columns = frameOf(ACTION, A, "A").names?.slice();
  requireOrder(`Cannot ${ACTION}: this A`, header, columns ?? []);
  const nameOf = names && ((i: number) => describe(names[i]));
  const sides = limitsOf(ACTION, { lower, upper }, matrix.rows, "row", nameOf);
  const added = entriesByRow(matrix).map(({ columns, values }, i) => (
    { columns, values, lower: sides.lower[i], upper: sides.upper[i], name: names?.[i] }
  ));
  return new Factored(factors, rows.concat(added), columns ?? header);
}
