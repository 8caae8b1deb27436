// The options that give a number for each column: penalty factors, and limits on coefficients.
import { isList } from "../../common/options.ts";
import { count, describe, suggestion } from "../../common/wording.ts";
import type { Encoding } from "../../data/encoding.ts";
import { isSameTerm } from "../../data/names.ts";
import type { Solver } from "../../fitting/solver.ts";
import type { Bound, BoundOptions, Bounds } from "../../polytopes/bounds.ts";
import type { RegressionSpec } from "./spec.ts";

/** One number for each column of the matrix. That of a text feature applies to all its indicators. */
export function byColumn(
  action: string,
  option: string,
  given: Bound,
  encoding: Encoding,
  usual: number,
): Float64Array {
  const values = new Float64Array(encoding.columns).fill(typeof given === "number" ? given : usual);
  const setFeature = (k: number, value: number) => {
    for (const j of encoding.columnsOf(k)) values[j] = value;
  };
  if (typeof given === "number") return values;
  if (!isList(given)) {
    const known = new Set([...encoding.features ?? [], ...encoding.names]);
    for (const [typed, value] of Object.entries(given)) {
      const name = known.has(typed)
        ? typed
        : [...known].find((own) => isSameTerm(own, typed)) ?? typed;
      const k = encoding.features?.indexOf(name) ?? -1;
      const j = encoding.names.indexOf(name);
      if (k >= 0) setFeature(k, value);
      else if (j >= 0) values[j] = value;
      else {
        throw new RangeError(
          `Cannot ${action}: "${option}" names ${describe(name)}, which is not a feature. ` +
            suggestion(name, [...known]),
        );
      }
    }
  } else if (given.length === encoding.columns) {
    values.set(given as ArrayLike<number>);
  } else if (given.length === encoding.featureCount) {
    Array.from(given as ArrayLike<number>).forEach((value, k) => setFeature(k, value));
  } else {
    throw new TypeError(
      `Cannot ${action}: "${option}" has ${count(given.length, "value")}, but X has ` +
        count(encoding.featureCount, "feature") +
        (encoding.isPlain ? "" : ` in ${count(encoding.columns, "column")}`),
    );
  }
  return values;
}

/** The constraint on the coefficients' signs, and their limits unless it says all that they do. */
export function limitsOf(
  action: string,
  options: BoundOptions & { readonly positive?: boolean },
  encoding: Encoding,
): { constraint: "ball" | "positive"; limits?: Bounds } {
  if (options.lower === undefined && options.upper === undefined) {
    return { constraint: options.positive ? "positive" : "ball" };
  }
  const lower = byColumn(action, "lower", options.lower ?? {}, encoding, -Infinity);
  const upper = byColumn(action, "upper", options.upper ?? {}, encoding, Infinity);
  if (options.positive) lower.fill(0);
  const constraint = lower.every((limit) => limit === 0) ? "positive" : "ball";
  const isOpen = upper.every((limit) => limit === Infinity) &&
    (constraint === "positive" || lower.every((limit) => limit === -Infinity));
  return { constraint, ...!isOpen && { limits: { lower, upper } } };
}

/** Refuses limits that have no meaning for a family, or that the method cannot keep. */
export function checkLimits({ action, method }: Solver, spec: RegressionSpec): void {
  const { limits, penaltyFactors, constraint, family } = spec;
  if (!limits) return;
  if (family === "multinomial") {
    throw new TypeError(
      `Cannot ${action}: only the differences between the classes' coefficients count, so "lower" ` +
        'and "upper" have no meaning for the family "multinomial". Leave them out',
    );
  }
  const isLimited = (j: number) =>
    limits.upper[j] < Infinity || (constraint === "ball" && limits.lower[j] > -Infinity);
  const place = penaltyFactors?.findIndex((factor, j) => factor === 0 && isLimited(j)) ?? -1;
  if (method === "auto" || place < 0) return;
  throw new RangeError(
    `Cannot ${action}: the column at index ${place} has both a penalty factor of 0 and a limit, ` +
      `which method "${method}" cannot keep. Use "auto", or a small factor`,
  );
}
