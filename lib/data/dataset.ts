import { listOf, oneOf, type Rules, text } from "../common/options.ts";
import { range, weighted } from "../common/vectors.ts";
import type { Columns } from "../matrix/columns.ts";
import { FILL_IN, firstBadCell } from "./cells.ts";
import { choose, placesIn, type RoleOptions, rolesIn, type Takes } from "./choice.ts";
import { diagnose } from "./diagnosis.ts";
import { type Encoding, plainEncoding } from "./encoding.ts";
import { encode, reuse } from "./features.ts";
import { fill } from "./fill.ts";
import { frameOf, labelAt } from "./frame.ts";
import { gapsAt } from "./gaps.ts";
import { MEDIAN_LIMITS, withFills } from "./imputation.ts";
import type { Data, DataOptions, Label, NumericDataOptions, Target } from "./inputs.ts";
import { nameAt, nameList } from "./names.ts";
import { remarksOn } from "./remarks.ts";
import { risingDates } from "./rising_dates.ts";
import { rowNumberWarnings } from "./row_numbers.ts";
import {
  among,
  groupsIn,
  labelsIn,
  numbersOf,
  offsetsOf,
  rowsWithout,
  sizesOf,
  unobserved,
  weightless,
  weightsOf,
} from "./rows.ts";
import { perRowRule, requireColumn } from "./vector.ts";

export type { Data, DataOptions, Target };

/** Checked data. The matrix and all the vectors have the same rows. */
export interface Dataset {
  readonly matrix: Columns;
  readonly encoding: Encoding;
  /**
   * The encoding that a fit should keep if it predicts from the `used` columns, by default all. It
   * can impute them in new data. Each column's median is found once, when it is first asked for.
   */
  readonly encodingFor: (used?: ArrayLike<number>) => Encoding;
  /** Never missing: a row of weight 0 repeats the value of a row that counts. */
  readonly target: ArrayLike<Label> | undefined;
  readonly targetName: string | undefined;
  readonly positiveClass?: Label;
  /** What the option or the formula says of an intercept. */
  readonly intercept?: boolean;
  /** A row weighs as much as all its trials. */
  readonly rowWeights: Float64Array | undefined;
  readonly trials?: Float64Array;
  /** It includes the logarithm of the exposure. */
  readonly offset: Float64Array | undefined;
  /** The labels that say whether each time ended in an event. */
  readonly event?: ArrayLike<Label>;
  /** The labels, groups or times that the option `folds` gives. */
  readonly foldLabels: ArrayLike<Label> | undefined;
  /** For folds at random: a column of dates by which the rows are in order, if there is one. */
  readonly datedBy?: string;
  /** The labels that the option `cluster` gives. */
  readonly clusterLabels?: ArrayLike<Label>;
  /** The original number of each row, when rows were left out of the matrix. */
  readonly keptRows: Int32Array | undefined;
  /** The number of rows that do not count, for a missing value or a weight of 0. */
  readonly dropped: number;
}

export const numericDataRules: Rules<NumericDataOptions> = {
  features: nameList,
  exclude: listOf(text),
  missing: oneOf("error", "drop"),
  rowWeights: perRowRule,
};

/** The rules for a model that takes no weights. */
export const featureRules: Rules<Omit<DataOptions, "rowWeights">> = {
  features: numericDataRules.features,
  exclude: numericDataRules.exclude,
  categorical: listOf(text),
  levels: oneOf("baseline", "all"),
  missing: oneOf("error", "drop", "impute"),
};

export const dataRules: Rules<DataOptions> = { ...numericDataRules, ...featureRules };

/**
 * Turns the user's data into a checked matrix, target and weights. `options` have passed
 * `dataRules`. Rows that do not count are left out, except that a `Matrix` or a `SparseMatrix` is
 * not copied: there they get weight 0.
 */
export function prepare(
  action: string,
  X: Data,
  y: Target | undefined,
  options: DataOptions & RoleOptions = {},
  takes: Takes = {},
): Dataset {
  const choice = choose(action, X, y, options, takes);
  const { frame, target, weights, offset, exposure, event, folds } = choice;
  const { missing = "error" } = options;
  const reused = reuse(choice);

  // Gaps in the features are searched for only if they are allowed. Otherwise encoding meets them.
  const roleGaps = rolesIn(choice).map(({ gaps }) => gaps);
  const gaps = missing === "error" || reused ? [] : gapsAt(frame, placesIn(choice));
  const incomplete = { error: [], impute: roleGaps, drop: [...roleGaps, ...gaps] }[missing];
  const empty = unobserved(choice.trials ?? exposure, target);
  const kept = rowsWithout(frame.rows, [weightless(weights), empty, ...incomplete]);
  const counted = among(frame.rows, kept);
  const counts = (rows: readonly number[]) => counted(rows).length > 0;
  const refusal = () => diagnose(choice, kept);
  if (kept?.length === 0 || roleGaps.some(counts)) throw refusal();

  const trials = choice.trials && sizesOf(choice.trials, kept);
  const rowWeights = weights ? weighted(weightsOf(weights, kept), trials) : trials;
  const imputed = missing === "impute" ? gaps.map(counts) : undefined;
  const encoded = reused ?? encode(choice, { kept, weights: rowWeights, imputed }, refusal);
  const isByTime = Object(options.folds).time !== undefined;
  const vectors = {
    target: target && labelsIn(target, kept),
    rowWeights,
    trials,
    offset: offsetsOf(offset, exposure, kept),
    event: event && labelsIn(event, kept),
    foldLabels: folds && groupsIn(folds, kept, isByTime),
    clusterLabels: choice.cluster && groupsIn(choice.cluster, kept),
    keptRows: kept,
  };
  const rows = reused && kept ? spread(vectors, kept, frame.rows) : vectors;

  const { matrix } = encoded;
  const { formula, intercept } = choice;
  const isListed = options.features || takes.numbersOnly || (formula && !formula.hasDot);
  const encoding = encoded.encoding.with({
    ...formula && typeof formula.response.expression !== "string" &&
      { response: formula.response.name },
    ...missing !== "error" && { missing },
    ...remarksOn(choice, encoded.encoding, {
      gaps,
      kept,
      labels: vectors.target,
      groups: vectors.clusterLabels ?? (isByTime ? undefined : vectors.foldLabels),
    }),
  }).warning(isListed ? [] : rowNumberWarnings(encoded, kept));
  const medianLimits = reused ? MEDIAN_LIMITS.stored : MEDIAN_LIMITS.converted;
  return {
    matrix,
    encoding,
    encodingFor: withFills({ matrix, encoding }, rows.rowWeights, medianLimits),
    targetName: target?.place === undefined ? undefined : nameAt(frame, target.place),
    positiveClass: options.positiveClass,
    intercept,
    datedBy: options.isValidated && !folds ? risingDates(choice) : undefined,
    dropped: kept ? frame.rows - kept.length : 0,
    ...rows,
  };
}

/** Plain numbers in rows and columns, such as vertices. A matrix is not copied. */
export function numericMatrix(action: string, A: Data, what = "the matrix"): Columns {
  const frame = frameOf(action, A, what);
  if (frame.stored) return frame.stored.matrix;
  const encoding = plainEncoding(action, frame.columns);
  const sources = Array.from(range(frame.columns), (place) => {
    const mend = (entries: Float64Array) => {
      const subject = `Cannot ${action}: ${labelAt(frame, place, what)}`;
      throw firstBadCell({ subject, ifMissing: FILL_IN }, frame.column(place).cells(), entries);
    };
    return { feature: encoding.feature(place), place, mend };
  });
  return fill(frame, sources);
}

/** A copy of a vector of finite numbers, which messages call `what`. */
export function numericVector(action: string, what: string, vector: unknown): Float64Array {
  const subject = `Cannot ${action}: ${what}`;
  const cells = requireColumn(subject, vector).cells();
  return numbersOf({ cells, voice: { subject, ifMissing: "Every value must be finite." } });
}

type Vectors = Pick<
  Dataset,
  | "target"
  | "rowWeights"
  | "trials"
  | "offset"
  | "event"
  | "foldLabels"
  | "clusterLabels"
  | "keptRows"
>;

/** Puts the values of the `kept` rows back among all the `rows`, the others with weight 0. */
function spread(vectors: Vectors, kept: Int32Array, rows: number): Vectors {
  const { target, rowWeights, trials, offset, event, foldLabels } = vectors;
  const numbers = (values: Float64Array) => {
    const all = new Float64Array(rows);
    for (let i = 0; i < kept.length; i++) all[kept[i]] = values[i];
    return all;
  };
  const labels = (values: ArrayLike<Label>) => {
    const all = new Array<Label>(rows).fill(values[0]);
    for (let i = 0; i < kept.length; i++) all[kept[i]] = values[i];
    return all;
  };
  return {
    target: target && labels(target),
    rowWeights: numbers(rowWeights ?? new Float64Array(kept.length).fill(1)),
    trials: trials && numbers(trials),
    offset: offset && numbers(offset),
    event: event && labels(event),
    foldLabels: foldLabels && labels(foldLabels),
    clusterLabels: vectors.clusterLabels && labels(vectors.clusterLabels),
    keptRows: undefined,
  };
}
