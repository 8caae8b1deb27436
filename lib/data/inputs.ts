/** One value for each row: an array, a typed array, a polars Series or an Arrow vector. */
export type Vector = ArrayLike<unknown> | { readonly length: number; toArray(): unknown };

/**
 * Anything that holds rows and columns: an array of rows or of records, an object of columns, a
 * {@link Table}, a {@link Matrix}, a {@link SparseMatrix}, or a frame of polars, Arrow, Arquero,
 * ml-matrix or DuckDB. A flat vector is one column.
 */
export type Data =
  | readonly unknown[]
  | Readonly<Record<string, Vector>>
  // Tables, matrices and frames are told apart at run time. A promise is a forgotten `await`.
  | (object & { readonly then?: never });

/** One value for each row of the data, or the name of the column that holds them. */
export type Target = Vector | string;

/** A value of a target: a number, or the name of a class. */
export type Label = number | string | boolean;

/** Which columns and rows of the data a model uses, where the columns must hold numbers. */
export interface NumericDataOptions {
  /** The columns to use, in order. By default, all but the target and the weights. */
  readonly features?: readonly string[];
  /** Columns to leave out. They may hold anything. */
  readonly exclude?: readonly string[];
  /** Whether a row with a missing value is an `"error"`, the default, or is dropped. */
  readonly missing?: "error" | "drop";
  /** A weight for each row, or the name of their column. Weight k counts as k copies, 0 as none. */
  readonly rowWeights?: Target;
}

/** Which columns and rows of the data a model uses, and how it reads categories and gaps. */
export interface DataOptions extends Omit<NumericDataOptions, "missing"> {
  /** Columns to take as categories whatever they look like, such as numbers that are codes. */
  readonly categorical?: readonly string[];
  /**
   * With `"all"` every level has an indicator, and with `"baseline"` the first has none. A regression
   * with a radius or a penalty takes all by default, but one indicator for a feature of two values.
   * Other models, and features that are free of the penalty, have a baseline.
   */
  readonly levels?: "baseline" | "all";
  /**
   * What a missing value does. By default it is an `"error"`, and `"drop"` leaves out its row. With
   * `"impute"`, a missing number becomes the median and gets an indicator column, missing text is a
   * level of its own, and a row without a target is left out.
   */
  readonly missing?: "error" | "drop" | "impute";
}

/** The options of `predict`, `score`, `density` and the like. */
export interface PredictOptions {
  /**
   * What a missing value, or a level that the fit never saw, does; by default as in the fit.
   * `"drop"` gives NaN or a null label for its row, and `"impute"` fills it in from the training
   * data.
   */
  readonly missing?: "error" | "drop" | "impute";
}
