import {
  finite,
  listOf,
  nonNegative,
  oneOf,
  positive,
  type Rule,
  text,
  wholeNumber,
} from "../../common/options.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Label } from "../../data/inputs.ts";
import { classSharesRule } from "../../fitting/rare_outcomes.ts";
import {
  checkColumnUnits,
  type ColumnUnits,
  columnUnitsRules,
} from "../../fitting/column_units.ts";
import { type FoldKind, foldKindRule } from "../../fitting/folds.ts";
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

/** The held-out performance of one cost with one bandwidth. */
export interface MachineCandidate {
  /** The cost. */
  readonly cost: number;
  /** The bandwidth. */
  readonly bandwidth: number;
  /** The measure, averaged over the folds. */
  readonly mean: number;
  /** The standard error of that mean. */
  readonly standardError: number;
}

/** How the cost and the bandwidth were chosen. */
export interface Selection {
  readonly measure: "error-rate" | "auc";
  /** The folds that were planned, and those that finished. */
  readonly folds: number;
  readonly finished: number;
  readonly kind?: FoldKind;
  /** The share of each class in the held-out weight. */
  readonly classShares?: readonly number[];
  readonly curve: readonly MachineCandidate[];
}

export const measureRule: Rule = oneOf("error-rate", "auc");

/** What a core vector machine holds, and saves. Lists have one entry for each row of the core set. */
export interface Fields extends Origin, ColumnUnits {
  readonly classes: readonly [Label, Label];
  readonly cost: number;
  readonly bandwidth: number;
  /** The rows' numbers, ascending. */
  readonly support: readonly number[];
  /** In the units of the data. */
  readonly points: readonly (readonly number[])[];
  /** Each row's weight, negated for the first class. */
  readonly signedWeights: readonly number[];
  readonly target?: string;
  readonly selection?: Selection;
}

/** The rule for the saved fields. */
export const SAVED: Rule = fieldsOf<Fields>(
  {
    ...originRules,
    ...columnUnitsRules,
    rows: wholeNumber(2),
    classes: classesRule,
    cost: positive,
    bandwidth: positive,
    support: listOf(wholeNumber(0)),
    points: listOf(listOf(finite)),
    signedWeights: listOf(finite),
    target: text,
    selection: fieldsOf<Selection>(
      {
        measure: measureRule,
        folds: wholeNumber(2),
        finished: wholeNumber(0),
        kind: foldKindRule,
        classShares: classSharesRule,
        curve: listOf(
          fieldsOf<MachineCandidate>({
            cost: positive,
            bandwidth: positive,
            mean: nonNegative,
            standardError: nonNegative,
          }),
        ),
      },
      "kind",
      "classShares",
    ),
  },
  "target",
  "selection",
  "standardization",
  "spreads",
);

/** The place of a fit's own cost and bandwidth in its curve, or −1. */
export function placeOf({ cost, bandwidth }: Fields, { curve }: Selection): number {
  return curve.findIndex((point) => point.cost === cost && point.bandwidth === bandwidth);
}

/** Saved fields that passed their rule, with the encoding restored and the parts checked against it. */
export function restored(fields: Fields): Fields {
  const { support, points, signedWeights, selection } = fields;
  const total = fields.rows + fields.dropped;
  const encoding = Encoding.fromJSON(fields.encoding);
  checkLengths({ support, points, signedWeights });
  checkPoints(points, encoding);
  checkClaim(total, "rows");
  checkAscending("support", support, total);
  checkTotal(`Cannot ${DAMAGED}: "signedWeights"`, signedWeights);
  checkColumnUnits(fields, encoding);
  if (selection?.curve.length && placeOf(fields, selection) < 0) {
    throw new RangeError(`Cannot ${DAMAGED}: its "cost" and "bandwidth" are not in its "curve"`);
  }
  return { ...fields, encoding };
}
