import { finite, isList, listOf } from "../../common/options.ts";
import { count } from "../../common/wording.ts";
import type { Encoding } from "../../data/encoding.ts";
import type { Label } from "../../data/inputs.ts";

/** An earlier fit, or its like. */
interface Start {
  readonly coefficients: ArrayLike<number> | readonly ArrayLike<number>[];
  readonly names?: readonly string[];
}

/**
 * The coefficients of a warm start, class after class if `classes` have a vector each. Where both
 * sides have names, the columns are matched by name. A level that was the baseline starts at 0.
 */
export function startOf(
  action: string,
  { coefficients, names }: Start,
  encoding: Encoding,
  classes?: readonly Label[],
): Float64Array {
  const given = coefficients as ArrayLike<unknown>;
  if (classes && !(isList(given) && given.length === classes.length && isList(given[0]))) {
    throw new TypeError(
      `Cannot ${action}: "start" must have a vector of coefficients for each of the ` +
        `${classes.length} classes, as a multinomial fit of them has`,
    );
  }
  const vectors = (classes ? Array.from(given) : [given]) as ArrayLike<number>[];
  const places = new Map(Array.isArray(names) ? names.map((name, j) => [name, j]) : []);
  const isNamed = encoding.features && places.size > 0 &&
    encoding.names.every((name, j) => places.has(name) || encoding.isOfFirstLevel(j));
  const hasLevels = isNamed && !encoding.isPlain;
  const start = new Float64Array(vectors.length * encoding.columns);
  vectors.forEach((vector, label) => {
    listOf(finite)(vector, `Cannot ${action}: the coefficients of "start"`);
    if (vector.length !== (hasLevels ? places.size : encoding.columns)) {
      throw new TypeError(
        `Cannot ${action}: "start" has ${count(vector.length, "coefficient")}, but X has ` +
          count(encoding.columns, "column"),
      );
    }
    const ordered = isNamed ? encoding.names.map((name) => vector[places.get(name)!] ?? 0) : vector;
    start.set(ordered, label * encoding.columns);
  });
  return start;
}
