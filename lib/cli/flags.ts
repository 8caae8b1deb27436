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
  | "NAME=NUMBER"
  | "";

/** Flags by the name of the option that each sets: `--time-limit` is `timeLimit`. */
type Flags<Name extends string = string> = Readonly<Record<Name, readonly [Kind, help: string]>>;

/** What the command itself acts on. */
const COMMAND_FLAGS: Flags = {
  target: ["NAME", "the column to predict"],
  model: ["WORD", "lasso (the default), logistic or simplex"],
  exclude: ["NAMES", "columns to leave out, such as an identifier"],
  format: ["WORD", "table (the default), libsvm, or matrix for .npy and .mtx"],
  report: ["FILE", "write the result as one self-contained HTML page"],
  save: ["FILE", "write the model as JSON, for loadModel or --start"],
  help: ["", "show this text"],
};

/** What is passed to the model. */
export const FIT_FLAGS: Flags = {
  radius: ["NUMBER", "bound on the sum of |coefficients|; without it, cross-validate"],
  features: ["NAMES", "the columns to use; by default all others"],
  standardize: ["", "bound the coefficients of columns scaled to unit spread"],
  missing: ["WORD", "error (the default), or drop rows with a missing value"],
  intercept: ["", "fit a constant (the default, but for simplex); --no-intercept"],
  rowWeights: ["NAME", "the column that weighs the rows"],
  positive: ["", "allow no negative coefficient"],
  penaltyFactors: ["NAME=NUMBER", "a column's weight in the bound; 0 frees it"],
  p: ["NUMBER", "the power of the residuals, for simplex (2)"],
  method: ["WORD", "auto (the default), polycd, polycdwa, fw, afw, fista or 2cd"],
  tolerance: ["NUMBER", "the relative gap at which to stop (1e-7)"],
  maxIterations: ["NUMBER", "the most iterations"],
  timeLimit: ["NUMBER", "the most seconds"],
  threads: ["NUMBER", "the most threads"],
  seed: ["NUMBER", "the seed of the folds, and of 2cd (1)"],
  start: ["FILE", "carry on from a saved model, at one radius"],
};

/** What applies only without a radius. */
export const CV_FLAGS: Flags = {
  folds: ["NUMBER", "the number of folds (10)"],
  radii: ["NUMBERS", "the radii to try"],
  measure: ["WORD", "for logistic: deviance (the default), error-rate or auc"],
  sparser: ["", "save the sparsest fit within one standard error of the best"],
};

/** What is passed to `readTable`. */
export const TABLE_FLAGS: Flags<keyof ReadTableOptions> = {
  sheet: ["NAME", "a workbook's sheet: its name, or its place from 1"],
  delimiter: ["WORD", "the character between cells, or tab, or space"],
  decimal: ["WORD", "the decimal mark: . or ,"],
  encoding: ["WORD", "such as windows-1251"],
  header: ["", "the first row holds names; with --no-header they are x1, x2, …"],
  skip: ["NUMBER", "the number of lines above the table"],
  missingValues: ["WORDS", "the spellings of a missing value"],
  textColumns: ["NAMES", "columns that are categories though they look like numbers"],
  keepIndex: ["", "keep an unnamed first column, as index"],
  fillShortRows: ["", "complete short rows with missing values"],
};

/** What is passed to `readLibsvm`. */
export const LIBSVM_FLAGS: Flags<keyof ReadLibsvmOptions> = {
  columns: ["NUMBER", "the number of features"],
  firstIndex: ["NUMBER", "the index of the first feature: 0 or 1"],
};

export const FLAGS: Flags = {
  ...COMMAND_FLAGS,
  ...FIT_FLAGS,
  ...CV_FLAGS,
  ...TABLE_FLAGS,
  ...LIBSVM_FLAGS,
};

/** `timeLimit` as `--time-limit`. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

function section(title: string, flags: Flags): string {
  const lines = Object.entries(flags).map(([option, [kind, help]]) =>
    `  ${`${flagOf(option)} ${kind}`.padEnd(29)} ${help}`
  );
  return [title, ...lines].join("\n");
}

export const HELP: string = `Fits a sparse linear model to a table, with a proof of optimality.

Usage:
  deno task start                                         fit a sample data set
  deno task start data.csv --target price --standardize   choose the radius by cross-validation
  deno task start data.csv --target price --radius 2      fit one radius

${section("The job:", COMMAND_FLAGS)}

${section("The fit:", FIT_FLAGS)}

${section("Cross-validation:", CV_FLAGS)}

${section("A table (detected unless given):", TABLE_FLAGS)}

${section("A LIBSVM file (detected unless given):", LIBSVM_FLAGS)}

Separate the entries of a list with commas, and write a comma inside one as \\,
Ctrl-C ends a fit with the best point so far.
Exit codes: 0 converged, 1 error, 2 not converged, 130 interrupted.`;
