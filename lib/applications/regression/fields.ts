import {
  finite,
  listOf,
  nonNegative,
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
  fieldsOf,
  type Origin,
  originRules,
} from "../../fitting/saved_fields.ts";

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

const SHARED: Rules<Omit<Fields, "radius" | "lambda" | "classes" | "p">> = {
  ...originRules,
  support: listOf(wholeNumber(0)),
  values: listOf(finite),
  shares: listOf(nonNegative),
  intercept: finite,
  target: text,
  spreads: fieldsOf({ widest: text, narrowest: text, ratio: nonNegative }),
};

/** The rules that a fit in a ball adds. */
export const l1Fields: Record<string, Rule> = { radius: nonNegative, lambda: nonNegative };

/** The rule for the saved fields of a linear fit that also has these of its `own`. */
export function savedWith(own: Record<string, Rule>): Rule {
  return fieldsOf({ ...SHARED, ...own }, "target", "spreads");
}

/** Saved fields that passed their rule, with the encoding restored and the parts checked against it. */
export function restored(fields: Fields): Fields {
  const encoding = Encoding.fromJSON(fields.encoding), { support, values, shares } = fields;
  checkLengths({ support, values, shares });
  checkAscending("support", support, encoding.columns);
  checkClaim(encoding.columns, "columns", 1e8);
  return { ...fields, encoding };
}
