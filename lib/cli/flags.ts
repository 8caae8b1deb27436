import { FAMILIES } from "../applications/regression/families/table.ts";
import type { ReadLibsvmOptions } from "../data/readers/read_libsvm.ts";
import type { ReadTableOptions } from "../data/readers/table_options.ts";

/** What a flag takes. The word stands in the help, and settles how the text is read. */
export type Kind =
  | "NAME"
  | "NAMES"
  | "WORD"
  | "WORDS"
  | "FILE"
  | "NUMBER"
  | "NUMBERS"
  | "NUMBER|NAME"
  | "NAME=NUMBER"
  | "[NAME=]NUMBER"
  | "NAME=WORD"
  | "";

/** Flags by the name of the option that each sets: `--time-limit` is `timeLimit`. */
export type Flags<Name extends string = string> = Readonly<
  Record<Name, readonly [Kind, help: string]>
>;

const MODELS = Object.values(FAMILIES).map(({ model }) => model);

/** What the `start` task itself acts on. */
const START_JOB_FLAGS: Flags = {
  target: ["NAME", "the column to predict, or a formula: 'log(price) ~ ns(age, 4) + .'"],
  model: ["WORD", `${MODELS.join(", ")}, simplex; by default lasso`],
  format: ["WORD", "table (the default), libsvm, or matrix for .npy and .mtx"],
  report: ["FILE", "write the result as one self-contained HTML page"],
  save: ["FILE", "write the model as JSON, for predict, loadModel or --start"],
  help: ["", "show this text"],
};

export const DATA_FLAGS: Flags = {
  features: ["NAMES", "the columns to use; by default all others"],
  exclude: ["NAMES", "columns to leave out, such as an identifier"],
  categorical: ["NAMES", "columns of numbers that are codes"],
  levels: ["WORD", "all (the default with a bound) or baseline: the first has no indicator"],
  missing: ["WORD", "error (the default), drop the row, or impute the value"],
  rowWeights: ["NAME", "the column that weighs the rows"],
  offset: ["NAME", "the column that is added to the score"],
  exposure: ["NAME", "the column that the mean is proportional to, such as years at risk"],
  positiveClass: ["WORD", "the class of interest, for logistic; by default the later one"],
  trials: ["NAME", "the column of trials, if the target of logistic counts successes"],
  event: ["NAME", "for cox, the column that is 1 for an event and 0 for a censored time"],
};

export const FIT_FLAGS: Flags = {
  radius: ["NUMBER", "bound on the sum of |coefficients|; without it, cross-validate"],
  lambda: ["NUMBER", "the penalty on that sum, as in glmnet, in place of --radius"],
  family: ["WORD", "--model by glmnet's names: gaussian, binomial, poisson, …"],
  ridge: ["NUMBERS", "the l2 penalty of the elastic net; cross-validation takes a list"],
  refit: ["", "fit the chosen features again, without a bound"],
  standardize: ["", "scale indicators as well as numbers; --no-standardize scales nothing"],
  intercept: ["", "fit a constant (the default, but for simplex); --no-intercept"],
  positive: ["", "allow no negative coefficient"],
  lower: ["[NAME=]NUMBER", "the least value of every coefficient, or of those named"],
  upper: ["[NAME=]NUMBER", "the greatest value, in the same way"],
  penaltyFactors: ["NAME=NUMBER", "a column's weight in the bound; 0 frees it"],
  huber: ["NUMBER", "the residual at which Huber's loss turns linear"],
  power: ["NUMBER", "the power of the mean in Tweedie's variance, from 1 to 2 (1.5)"],
  ties: ["WORD", "how cox treats events at one time: efron (the default) or breslow"],
  p: ["NUMBER", "the power of the residuals, for simplex (2)"],
};

export const SOLVE_FLAGS: Flags = {
  method: ["WORD", "auto (the default), polycd, polycdwa, fw, afw, fista or 2cd"],
  tolerance: ["NUMBER", "the relative gap at which to stop (1e-7)"],
  maxIterations: ["NUMBER", "the most iterations"],
  timeLimit: ["NUMBER", "the most seconds"],
  threads: ["NUMBER", "the most threads"],
  seed: ["NUMBER", "the seed of the folds, and of 2cd (1)"],
  start: ["FILE", "a saved model as the warm start of one fit"],
};

/** What applies only without a radius or a lambda. */
export const CV_FLAGS: Flags = {
  folds: ["NUMBER|NAME", "the number of folds (10, or 5 by --time), or the column of their labels"],
  groups: ["NAME", "the column of groups, such as patients, that no fold may split"],
  time: ["NAME", "the column of times: each fold is then predicted from earlier rows"],
  radii: ["NUMBERS", "the radii to try"],
  lambdas: ["NUMBERS", "the penalties to try, in place of --radii"],
  measure: ["WORD", "how held-out rows are scored, such as error-rate or auc"],
  sparser: ["", "save the fit of least radius within one standard error of the best"],
};

/** What is passed to `readTable`. `missingIn` is `missingValues` by column. */
export const TABLE_FLAGS: Flags<keyof ReadTableOptions | "missingIn"> = {
  sheet: ["NAME", "a workbook's sheet: its name, or its place from 1"],
  delimiter: ["WORD", "the character between cells, or tab, or space"],
  decimal: ["WORD", "the decimal mark: . or ,"],
  encoding: ["WORD", "such as windows-1251"],
  quote: ["", "with --no-quote, quotation marks are ordinary text"],
  comment: ["WORD", "what starts a line to skip"],
  header: ["", "the first row holds names; with --no-header they are x1, x2, …"],
  skip: ["NUMBER", "the number of lines above the table"],
  missingValues: ["WORDS", "the codes for a missing value"],
  missingIn: ["NAME=WORD", "the same by column, as in depth=-999,country="],
  textColumns: ["NAMES", "columns to keep as written, which are then categories"],
  keepIndex: ["", "keep the row labels"],
  fillShortRows: ["", "complete short rows with missing values"],
};

/** What is passed to `readLibsvm`. */
export const LIBSVM_FLAGS: Flags<keyof ReadLibsvmOptions> = {
  columns: ["NUMBER", "the number of features"],
  encoding: TABLE_FLAGS.encoding,
  firstIndex: ["NUMBER", "the index of the first feature: 0 or 1"],
};

/** What the `predict` task itself acts on. */
const PREDICT_JOB_FLAGS: Flags = {
  output: ["FILE", "write the predictions there, and not to standard output"],
  keep: ["NAMES", "columns to copy in front of them, such as an identifier"],
  times: ["NUMBERS", "for cox, also write each row's chance of lasting beyond these times"],
  target: ["NAME", "assess the predictions against this column; for LIBSVM, label"],
  report: ["FILE", "write the assessment as one self-contained HTML page"],
  format: ["WORD", "table, matrix or libsvm; by default table, unless fitted on libsvm"],
  help: START_JOB_FLAGS.help,
};

/** What is passed to `predict` and to `assess`. */
export const ROW_FLAGS: Flags = {
  missing: ["WORD", "error, drop (an empty prediction) or impute; by default as fitted"],
  offset: ["NAME", "the column of offsets; by default the fit's"],
  exposure: ["NAME", "the column of exposures; by default the fit's"],
  event: ["NAME", "the column of events in the assessment; by default the fit's"],
  trials: ["NAME", "the column of trials in the assessment; by default the fit's"],
  threshold: ["NUMBER", "the probability from which a row gets the positive class"],
  rowWeights: ["NAME", "the column that weighs the rows in the assessment"],
};

/** Groups of flags under their titles in the help. */
type Sections = Readonly<Record<string, Flags>>;

const FILE_SECTIONS: Sections = {
  "A table (detected unless given)": TABLE_FLAGS,
  "A LIBSVM file (detected unless given)": LIBSVM_FLAGS,
};

const START_SECTIONS: Sections = {
  "The job": START_JOB_FLAGS,
  "The data": DATA_FLAGS,
  "The fit": FIT_FLAGS,
  "Cross-validation": CV_FLAGS,
  "Solving": SOLVE_FLAGS,
  ...FILE_SECTIONS,
};

const PREDICT_SECTIONS: Sections = {
  "The job": PREDICT_JOB_FLAGS,
  "The rows": ROW_FLAGS,
  ...FILE_SECTIONS,
};

export const START_FLAGS: Flags = Object.assign({}, ...Object.values(START_SECTIONS));
export const PREDICT_FLAGS: Flags = Object.assign({}, ...Object.values(PREDICT_SECTIONS));

/** `timeLimit` as `--time-limit`. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

const USAGE_WIDTH = "--penalty-factors NAME=NUMBER".length;

function listing(sections: Sections): string {
  const lines = Object.entries(sections).flatMap(([title, flags]) => [
    `\n${title}:`,
    ...Object.entries(flags).map(([option, [kind, help]]) =>
      `  ${`${flagOf(option)} ${kind}`.padEnd(USAGE_WIDTH)} ${help}`
    ),
  ]);
  return `${lines.join("\n")}

A table is CSV or other delimited text, .xlsx, Parquet, Arrow or JSON. Any file may be in gzip.
Separate the entries of a list with commas, and write a comma inside one as \\,`;
}

export const START_HELP: string =
  `Fits a sparse linear model to a table, with a proof of optimality.

Usage:
  deno task start                                         fit a sample data set
  deno task start data.csv --target price                 choose the radius by cross-validation
  deno task start data.csv --target price --radius 2      fit one radius
  deno task predict --help                                apply a saved model to new rows
${listing(START_SECTIONS)}
Ctrl-C ends a fit with the best point so far.
Exit codes: 0 converged, 1 error, 2 not converged, 130 interrupted.`;

export const PREDICT_HELP: string = `Applies a saved model to new rows.

Usage:
  deno task predict model.json new.csv                    write predictions as CSV
  deno task predict model.json new.csv --target price     assess them
${listing(PREDICT_SECTIONS)}
Exit codes: 0 done, 1 error.`;
