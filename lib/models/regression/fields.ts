import {
  finite,
  listOf,
  nonNegative,
  numberThat,
  type Rule,
  type Rules,
  text,
  wholeNumber,
} from "../../common/options.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Label } from "../../data/inputs.ts";
import {
  checkAscending,
  checkClaim,
  checkLengths,
  classesRule,
  fieldsOf,
  type Origin,
  originRules,
} from "../shared/saved_fields.ts";

/** What a linear fit holds, and saves. Vectors have one entry for each nonzero coefficient. */
export interface Fields extends Origin {
  /** The columns of the nonzero coefficients, ascending. */
  readonly support: readonly number[];
  readonly values: readonly number[];
  readonly shares: readonly number[];
  readonly intercept: number;
  readonly target?: string;
  /** The columns of most and least spread, if they differ greatly and were not standardised. */
  readonly spreads?: {
    readonly widest: string;
    readonly narrowest: string;
    readonly ratio: number;
  };
  readonly radius?: number;
  readonly lambda?: number;
  readonly classes?: readonly [Label, Label];
  readonly p?: number;
}

export const powerRule: Rule = numberThat("above 1 and at most 100", (p) => p > 1 && p <= 100);

const shared: Rules<Omit<Fields, "radius" | "lambda" | "classes" | "p">> = {
  ...originRules,
  support: listOf(wholeNumber(0)),
  values: listOf(finite),
  shares: listOf(nonNegative),
  intercept: finite,
  target: text,
  spreads: fieldsOf({ widest: text, narrowest: text, ratio: nonNegative }),
};
const ball = { ...shared, radius: nonNegative, lambda: nonNegative };

/** The rule for each model's saved fields. */
export const SAVED: Record<"lasso" | "logistic" | "simplexRegression", Rule> = {
  lasso: fieldsOf<Partial<Fields>>(ball as Rules<Fields>, "target", "spreads"),
  logistic: fieldsOf({ ...ball, classes: classesRule } as Rules<Fields>, "target", "spreads"),
  simplexRegression: fieldsOf({ ...shared, p: powerRule } as Rules<Fields>, "target", "spreads"),
};

/** Saved fields that passed their rule, with the encoding restored and the parts checked against it. */
export function restored(fields: Fields): Fields {
  const encoding = Encoding.fromJSON(fields.encoding), { support, values, shares } = fields;
  checkLengths({ support, values, shares });
  checkAscending("support", support, encoding.columns);
  checkClaim(encoding.columns, "columns", 1e8);
  return { ...fields, encoding };
}
