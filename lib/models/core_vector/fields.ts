import {
  finite,
  kind,
  listOf,
  positive,
  type Rule,
  text,
  wholeNumber,
} from "../../common/options.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Label } from "../../data/inputs.ts";
import { classesRule, DAMAGED, fieldsOf } from "../shared/saving.ts";

/** What a core vector machine holds, and saves. Lists have one entry for each row of the core set. */
export interface Fields {
  readonly encoding: Encoding;
  readonly classes: readonly [Label, Label];
  readonly cost: number;
  readonly bandwidth: number;
  /** The rows' numbers, ascending. */
  readonly support: readonly number[];
  readonly points: readonly (readonly number[])[];
  /** Each row's weight, negated for the first class. */
  readonly signedWeights: readonly number[];
  readonly rows: number;
  readonly dropped: number;
  readonly target?: string;
}

/** The rule for the saved fields. */
export const SAVED: Rule = fieldsOf<Fields>({
  encoding: kind("an object", (value) => typeof value === "object"),
  classes: classesRule,
  cost: positive,
  bandwidth: positive,
  support: listOf(wholeNumber(0)),
  points: listOf(listOf(finite)),
  signedWeights: listOf(finite),
  rows: wholeNumber(2),
  dropped: wholeNumber(0),
  target: text,
}, "target");

/** Saved fields that passed their rule, with the encoding restored and the parts checked against it. */
export function restored(fields: Fields): Fields {
  const { support, points, signedWeights } = fields, total = fields.rows + fields.dropped;
  const encoding = Encoding.fromJSON(fields.encoding);
  if (points.length !== support.length || signedWeights.length !== support.length) {
    throw new TypeError(
      `Cannot ${DAMAGED}: "support", "points" and "signedWeights" differ in length`,
    );
  }
  if (points.some((point) => point.length !== encoding.columns)) {
    throw new TypeError(`Cannot ${DAMAGED}: each of "points" must have length ${encoding.columns}`);
  }
  if (total > 1e8) throw new RangeError(`Cannot ${DAMAGED}: it claims ${total} rows`);
  if (support.some((row, k) => row >= total || row <= support[k - 1])) {
    throw new RangeError(`Cannot ${DAMAGED}: "support" must ascend, below ${total}`);
  }
  const mass = signedWeights.reduce((mass, weight) => mass + Math.abs(weight), 0);
  if (Math.abs(mass - 1) <= 1e-6) return { ...fields, encoding };
  throw new RangeError(`Cannot ${DAMAGED}: the sizes of "signedWeights" sum to ${mass}, not to 1`);
}
