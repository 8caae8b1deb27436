import { finite, listOf, nonNegative, numberThat, type Rule, text } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Label } from "../../data/inputs.ts";
import {
  checkClaim,
  classesRule,
  DAMAGED,
  fieldsOf,
  type Origin,
  originRules,
} from "../../fitting/saved_fields.ts";

/** One vote: `weight` for a row whose `feature` exceeds `threshold`, and −`weight` for any other. */
export interface Stump {
  /** The name of the column. A text feature has one for each indicator: `feature=level`. */
  readonly feature: string;
  /** The midpoint of two neighbouring values in the training data. */
  readonly threshold: number;
  /** A positive weight favours the second class above the threshold. */
  readonly weight: number;
}

/** What a boosted classifier holds, and saves. */
export interface Fields extends Origin {
  readonly classes: readonly [Label, Label];
  readonly radius: number;
  readonly intercept: number;
  readonly stumps: readonly Stump[];
  /** Evenly spaced quantiles of the training margins, for the picture. */
  readonly margins: readonly number[];
  /** The share of the training weight on the wrong side. */
  readonly error: number;
  readonly target?: string;
}

export const radiusRule: Rule = numberThat(">= 0 and at most 1e150", (r) => r >= 0 && r <= 1e150);

export const stumpsRule: Rule = listOf(
  fieldsOf<Stump>({ feature: text, threshold: finite, weight: finite }),
);

export const SAVED: Rule = fieldsOf<Fields>({
  ...originRules,
  classes: classesRule,
  radius: radiusRule,
  intercept: finite,
  stumps: stumpsRule,
  margins: listOf(finite),
  error: nonNegative,
  target: text,
}, "target");

/** Saved fields that passed their rule, with the encoding restored and the stumps checked. */
export function restored(fields: Fields): Fields {
  const encoding = Encoding.fromJSON(fields.encoding), { stumps, intercept, radius } = fields;
  checkClaim(encoding.columns, "columns", 1e8);
  columnsOf(DAMAGED, stumps, encoding);
  if (normOf(fields) <= radius * (1 + 1e-9)) return { ...fields, encoding };
  throw new RangeError(
    `Cannot ${DAMAGED}: the weights of its ${stumps.length} stumps and its intercept, ` +
      `${intercept}, exceed the radius`,
  );
}

/** The part of the radius in use. */
export function normOf({ stumps, intercept }: Fields): number {
  return stumps.reduce((total, { weight }) => total + Math.abs(weight), Math.abs(intercept));
}

/** The column of each stump. */
export function columnsOf(action: string, stumps: readonly Stump[], encoding: Encoding): number[] {
  const find = encoding.finder();
  return stumps.map(({ feature }) => {
    const column = find(feature);
    if (column >= 0) return column;
    throw new RangeError(`Cannot ${action}: a stump splits ${describe(feature)}, not a feature`);
  });
}
