import {
  finite,
  flag,
  listOf,
  nonNegative,
  numberThat,
  oneOf,
  type Rule,
  text,
  wholeNumber,
} from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { describe } from "../../common/wording.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Label } from "../../data/inputs.ts";
import { classSharesRule } from "../../fitting/rare_outcomes.ts";
import { type FoldKind, foldKindRule } from "../../fitting/folds.ts";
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

/** The held-out performance of AdaBoost at one radius. */
export interface BoostCurvePoint {
  /** The radius. */
  readonly radius: number;
  /** About the number of stumps in the fit on all rows. */
  readonly stumps: number;
  /** The measure, averaged over the folds. */
  readonly mean: number;
  /** The standard error of that mean. */
  readonly standardError: number;
}

export type BoostMeasure = "deviance" | "error-rate" | "auc";

/** How the radius was chosen. */
interface Validation {
  readonly measure: BoostMeasure;
  readonly folds: number;
  readonly kind?: FoldKind;
  readonly curve: readonly BoostCurvePoint[];
  /** The held-out error rate at the best radius, unless the curve is empty. */
  readonly error?: number;
}

/** The vote F. */
export interface Votes {
  readonly intercept: number;
  readonly stumps: readonly Stump[];
}

/** What a boosted classifier holds, and saves. */
export interface Fields extends Origin, Votes {
  readonly classes: readonly [Label, Label];
  readonly radius: number;
  /** Whether the solve converged in a ball that does not bind. Format 1 lacks it. */
  readonly isSlack?: boolean;
  readonly validation?: Validation;
  /** Evenly spaced quantiles of the training margins, for the picture. */
  readonly margins: readonly number[];
  /** The share of the training weight on the wrong side. */
  readonly error: number;
  /** The share of each class in that weight, or in the held-out weight if there were folds. */
  readonly classShares?: readonly number[];
  readonly target?: string;
}

/** The share of the radius by which rounding may leave the weights outside the ball. */
const ROUNDING = 1e-9;

/** Format 1 has no multiplier to ask. It called a ball slack if less than this share was in use. */
const FORMAT_1_SLACK = 0.999;

export const radiusRule: Rule = numberThat(">= 0 and at most 1e150", (r) => r >= 0 && r <= 1e150);

export const measureRule: Rule = oneOf("deviance", "error-rate", "auc");

export const stumpsRule: Rule = listOf(
  fieldsOf<Stump>({ feature: text, threshold: finite, weight: finite }),
);

const validationRule = fieldsOf<Validation>(
  {
    measure: measureRule,
    folds: wholeNumber(2),
    kind: foldKindRule,
    curve: listOf(fieldsOf<BoostCurvePoint>({
      radius: radiusRule,
      stumps: wholeNumber(0),
      mean: nonNegative,
      standardError: nonNegative,
    })),
    error: nonNegative,
  },
  "error",
  "kind",
);

export const SAVED: Rule = fieldsOf<Fields>(
  {
    ...originRules,
    classes: classesRule,
    radius: radiusRule,
    isSlack: flag,
    validation: validationRule,
    intercept: finite,
    stumps: stumpsRule,
    margins: listOf(finite),
    error: nonNegative,
    classShares: classSharesRule,
    target: text,
  },
  "target",
  "isSlack",
  "classShares",
  "validation",
);

/** Saved fields that passed their rule, with the encoding restored and the stumps checked. */
export function restored(fields: Fields, { status }: Run): Fields {
  const encoding = Encoding.fromJSON(fields.encoding);
  const { stumps, intercept, radius } = fields;
  checkClaim(encoding.columns, "columns");
  columnsOf(DAMAGED, stumps, encoding);
  const norm = stumps.reduce((total, { weight }) => total + Math.abs(weight), Math.abs(intercept));
  const { isSlack = status === "converged" && norm < FORMAT_1_SLACK * radius } = fields;
  if (norm <= radius * (1 + ROUNDING)) return { ...fields, encoding, isSlack };
  throw new RangeError(
    `Cannot ${DAMAGED}: the weights of its ${stumps.length} stumps and its intercept, ` +
      `${intercept}, exceed the radius`,
  );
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
