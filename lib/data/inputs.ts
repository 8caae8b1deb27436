/** One value for each row: an array, a typed array, a polars Series or an Arrow vector. */
export type Vector = ArrayLike<unknown> | { readonly length: number; toArray(): unknown };

/**
 * Anything that holds rows and columns: an array of rows or of records, an object of columns, a
 * {@link Table}, a {@link Matrix}, a {@link SparseMatrix}, or a frame of polars, Arrow, Arquero,
 * ml-matrix or DuckDB. A flat vector is one column.
 *
 * Columns without names are called x1, x2, …. JavaScript lists keys such as "2020" first and in
 * numeric order, so read `names` on the result. A table or a frame keeps its order. An Arquero
 * table is read as it is filtered and ordered, and a lazy polars frame must be collected first.
 *
 * A number, BigInt or decimal becomes the nearest 64-bit float, and an infinity is an error. A
 * boolean is 1 or 0. Categorical and Enum columns of polars, dictionaries of Arrow, ENUM columns of
 * DuckDB and the `textColumns` of a table are categories.
 */
export type Data =
  | readonly unknown[]
  | Readonly<Record<string, Vector>>
  // Tables, matrices and frames are told apart at run time. A promise is a forgotten `await`.
  | (object & { readonly then?: never });

/**
 * One value for each row of the data, or the name of the column that holds them. A name in another
 * letter case is found when that is unambiguous. An ml-matrix of one row or one column serves as a
 * vector.
 *
 * The target of a model may also be a formula as in R, such as `"log(price) ~ ns(age, 4) + ."`. It
 * is parsed and never run, and what it learns of the training rows is saved with the model.
 *
 * | Write                       | For                                                             |
 * | --------------------------- | --------------------------------------------------------------- |
 * | `a + b`, `. - id`           | columns. `.` is all that have no other use, or the `features`   |
 * | `` `unit price` ``          | a name with spaces or signs                                     |
 * | `a:b`, `a * b`, `(a + b)^2` | a product; the same with `a + b`; all products of up to two     |
 * | `- 1`                       | no intercept                                                    |
 * | `log(x + 1)`, `I(a / b)`    | also `sqrt`, `exp`, `abs`, `log2`, `log10`, `log1p`, `^`, `>`   |
 * | `factor(x)`                 | categories, whatever they look like                             |
 * | `ns(x, df)`                 | R's natural cubic spline, with knots at quantiles               |
 * | `year(d)`                   | a number. A `Date` is read in UTC, and text as it is written    |
 * | `month(d)`, `weekday(d)`    | categories; inside a function, 1 for January or Monday          |
 * | `words(text)`               | an indicator for each word that is in two rows, in lower case   |
 */
export type Target = Vector | string;

/** A value of a target: a number, or the name of a class. */
export type Label = number | string | boolean;

/** Which columns and rows of the data a model uses, where the columns must hold numbers. */
export interface NumericDataOptions {
  /**
   * The columns to use, in order. The rest may hold anything. By default, all but those named as
   * the target, the weights, the offset or the folds. A column that only numbers the rows draws a
   * warning, unless it is listed here or named like a time.
   */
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
  /**
   * Columns to take as categories whatever they look like, such as numbers that are codes.
   *
   * Undeclared text is refused as an identifier if it has 8 to 20 levels that number at least 90%
   * of the rows, up to 1,000 levels with under two rows each on average, or more levels with under
   * ten rows each. Numbers with a common unit, such as "5 mg", are read as numbers unless they are
   * declared. A word that is no common unit counts as one only if the column has too many values to
   * be categories.
   */
  readonly categorical?: readonly string[];
  /**
   * With `"all"` every level has an indicator, and with `"baseline"` the first has none. A
   * regression with a radius or a penalty takes all by default, but one indicator for a feature of
   * two values. Other models, and features that are free of the penalty, have a baseline. Without
   * an intercept, a feature of two values has both indicators.
   *
   * Levels are sorted by UTF-16 code units, so "Z" comes before "a" in every locale, and codes that
   * are numbers are sorted by size. A level that occurs only in dropped rows, or in rows of weight
   * 0, gets no column. Levels that differ only in case, spacing or a final mark stay apart, and
   * draw a warning.
   */
  readonly levels?: "baseline" | "all";
  /**
   * What a missing value does. By default it is an `"error"`, and `"drop"` leaves out its row. With
   * `"impute"`, a missing number becomes the median and gets an indicator column, missing text is a
   * level of its own, and a row without a target is left out.
   *
   * The median follows `rowWeights`, and a column without any value is left out with a note. A row
   * that lacks its weight, offset or fold is treated as one without a target. A cross-validation
   * finds the medians and the levels once, from all its rows.
   */
  readonly missing?: "error" | "drop" | "impute";
}

/** The options of `predict`, `score`, `density` and the like. */
export interface PredictOptions {
  /**
   * What a missing value, or a level that the fit never saw, does; by default as in the fit.
   * `"drop"` gives NaN or a null label for its row, and `"impute"` fills it in from the training
   * data.
   *
   * A number takes the training median. Text takes the level `(missing)` if the training data had
   * it, and otherwise each indicator takes its training mean. A missing offset gives NaN. This
   * works whatever the fit's own `missing` was, but not for a model that was saved in format 1.
   *
   * A column that had no gaps in training takes its median from an even sample if the data is
   * large: 10,000 rows of a table that has over 100,000, or 125 rows of a `Matrix` or
   * `SparseMatrix` that has over 2,000 rows or 500 columns.
   */
  readonly missing?: "error" | "drop" | "impute";
}
