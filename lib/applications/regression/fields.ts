import {
  finite,
  flag,
  kind,
  listOf,
  nonNegative,
  type Rule,
  type Rules,
  text,
  wholeNumber,
} from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Label } from "../../data/inputs.ts";
import type { Result } from "../../fitting/result.ts";
import {
  checkAscending,
  checkClaim,
  checkLengths,
  fieldsOf,
  type Origin,
  originRules,
} from "../../fitting/saved_fields.ts";
import { type Loader, loader } from "../../fitting/saving.ts";

/**
 * What a regression's fit holds, and saves.
 *
 * @internal
 */
export interface Fields extends Origin {
  /** The places of the nonzero coefficients, ascending: class × columns + column. */
  readonly support: readonly number[];
  readonly values: readonly number[];
  readonly shares: readonly number[];
  /** The constant term. It is 0 where there are `intercepts`, one for each class. */
  readonly intercept: number;
  readonly intercepts?: readonly number[];
  readonly target?: string;
  /** The name of the offset's column, or true if the offset was a vector. */
  readonly offset?: string | true;
  /** Likewise. */
  readonly exposure?: string | true;
  readonly trials?: string | true;
  /** The columns of most and least spread, if they differ greatly and were not standardised. */
  readonly spreads?: {
    readonly widest: string;
    readonly narrowest: string;
    readonly ratio: number;
  };
  /** The places of the nonzero coefficients that are at a limit. */
  readonly atLimits?: readonly number[];
  readonly radius?: number;
  readonly lambda?: number;
  readonly ridge?: number;
  readonly deviance?: number;
  /** The deviance with the intercept and the offset alone. */
  readonly nullDeviance?: number;
  /** What the card must say about the target, the offset or coefficients that are not determined. */
  readonly warnings?: readonly string[];
  /** Whether the coefficients were fitted again, free of the constraint that chose them. */
  readonly refit?: boolean;
  /** Whether nothing bounds the coefficients, and some rows get their class with certainty. */
  readonly separated?: boolean;
  readonly classes?: readonly Label[];
  readonly huber?: number;
  readonly p?: number;
}

type FitClass = new (run: Run, fields: Fields) => Result;

/** The rule for what a fit keeps of an option that names a column or gives a vector. */
export const sourceRule: Rule = kind(
  "a column's name or true",
  (value) => value === true || typeof value === "string",
);

/** What it keeps. */
export function sourceOf(given: unknown): string | true {
  return typeof given === "string" ? given : true;
}

const REQUIRED: Partial<Rules<Fields>> = {
  ...originRules,
  support: listOf(wholeNumber(0)),
  values: listOf(finite),
  shares: listOf(nonNegative),
  intercept: finite,
};

const OPTIONAL: Partial<Rules<Fields>> = {
  target: text,
  offset: sourceRule,
  exposure: sourceRule,
  trials: sourceRule,
  spreads: fieldsOf({ widest: text, narrowest: text, ratio: nonNegative }),
  atLimits: listOf(wholeNumber(0)),
  ridge: nonNegative,
  refit: flag,
  separated: flag,
  nullDeviance: nonNegative,
  warnings: listOf(text),
};

/** The loader of a fit that also has these fields of its `own`. */
export function linearLoader(Fit: FitClass, own: Record<string, Rule>): Loader {
  return loader<Fields>(ruleWith(own), (fields, run) => new Fit(run, restored(fields)));
}

/** The same for a fit in a ball. Format 1 lacks the deviance, which follows from the objective. */
export function ballLoader(
  Fit: FitClass,
  own: Record<string, Rule> = {},
  devianceInFormat1?: (objective: number) => number,
): Loader {
  const rules = { radius: nonNegative, lambda: nonNegative, deviance: nonNegative, ...own };
  return loader<Fields>(
    devianceInFormat1 ? ruleWith(rules, "deviance") : ruleWith(rules),
    (fields, run) => {
      const deviance = fields.deviance ?? devianceInFormat1!(run.objective);
      return new Fit(run, { ...restored(fields), deviance });
    },
  );
}

function ruleWith(own: Record<string, Rule>, ...optional: string[]): Rule {
  const rules: Record<string, Rule> = { ...REQUIRED, ...OPTIONAL, ...own };
  return fieldsOf(rules, ...Object.keys(OPTIONAL), ...optional);
}

/** Saved fields that passed their rule, with the encoding restored and the parts checked against it. */
function restored(fields: Fields): Fields {
  const encoding = Encoding.fromJSON(fields.encoding);
  const { support, values, shares, intercepts, classes } = fields;
  const places = encoding.columns * (intercepts?.length ?? 1);
  if (intercepts) checkLengths({ intercepts, classes: classes! });
  checkLengths({ support, values, shares });
  checkAscending("support", support, places);
  checkClaim(places, "columns");
  return { ...fields, encoding };
}
