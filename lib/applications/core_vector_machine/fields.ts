import { finite, listOf, positive, type Rule, text, wholeNumber } from "../../common/options.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Label } from "../../data/inputs.ts";
import {
  checkAscending,
  checkClaim,
  checkLengths,
  checkPoints,
  checkTotal,
  classesRule,
  DAMAGED,
  fieldsOf,
  type Origin,
  originRules,
} from "../../fitting/saved_fields.ts";

/** What a core vector machine holds, and saves. Lists have one entry for each row of the core set. */
export interface Fields extends Origin {
  readonly classes: readonly [Label, Label];
  readonly cost: number;
  readonly bandwidth: number;
  /** The rows' numbers, ascending. */
  readonly support: readonly number[];
  readonly points: readonly (readonly number[])[];
  /** Each row's weight, negated for the first class. */
  readonly signedWeights: readonly number[];
  readonly target?: string;
}

/** The rule for the saved fields. */
export const SAVED: Rule = fieldsOf<Fields>({
  ...originRules,
  rows: wholeNumber(2),
  classes: classesRule,
  cost: positive,
  bandwidth: positive,
  support: listOf(wholeNumber(0)),
  points: listOf(listOf(finite)),
  signedWeights: listOf(finite),
  target: text,
}, "target");

/** Saved fields that passed their rule, with the encoding restored and the parts checked against it. */
export function restored(fields: Fields): Fields {
  const { support, points, signedWeights } = fields, total = fields.rows + fields.dropped;
  const encoding = Encoding.fromJSON(fields.encoding);
  checkLengths({ support, points, signedWeights });
  checkPoints(points, encoding);
  checkClaim(total, "rows", 1e8);
  checkAscending("support", support, total);
  checkTotal(`Cannot ${DAMAGED}: "signedWeights"`, signedWeights);
  return { ...fields, encoding };
}
