import { isList, type Rule } from "../common/options.ts";
import { describe } from "../common/wording.ts";
import { type ArrowVector, fromArrow } from "./arrow.ts";
import { type Column, listColumn } from "./column.ts";
import { fromPolars, type PolarsSeries } from "./polars.ts";

/** What is used of a matrix of ml-matrix. */
interface MlMatrix {
  readonly rows: number;
  readonly columns: number;
  to1DArray(): number[];
}

/**
 * An array, a typed array, or a vector of polars, Arrow or ml-matrix as a column; otherwise
 * `undefined`. `subject` opens a message: `Cannot fit lasso: column "age"`.
 */
export function columnOf(subject: string, value: unknown): Column | undefined {
  if (isList(value)) return listColumn(value);
  const shape = (value ?? {}) as Partial<PolarsSeries & ArrowVector & MlMatrix>;
  if (typeof shape.toTypedArray === "function") return fromPolars(subject, value as PolarsSeries);
  if (typeof shape.toArray === "function" && typeof shape.type?.typeId === "number") {
    return fromArrow(subject, value as ArrowVector);
  }
  if (typeof shape.to1DArray === "function" && (shape.rows === 1 || shape.columns === 1)) {
    return listColumn(shape.to1DArray());
  }
}

/** As `columnOf`, for a value that has to be a vector. */
export function requireColumn(subject: string, value: unknown): Column {
  const column = columnOf(subject, value);
  if (column) return column;
  throw new TypeError(`${subject} must be an array of values, received ${describe(value)}`);
}

/** The rule for a vector with an entry for each row, or the name of a column. */
export const perRowRule: Rule = (value, subject) => {
  if (typeof value !== "string") requireColumn(subject, value);
};
