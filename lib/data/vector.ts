import { isList } from "../common/options.ts";
import { describe } from "../common/wording.ts";

/** A column of the data, read on demand, so that an unused one may hold anything. */
export interface Column {
  readonly length: number;
  /** Whether the user has declared the values to be categories. */
  readonly categorical?: boolean;
  /** Whether the cell in that row is text. */
  isText(row: number): boolean;
  /** The cells, which may be the user's own array. */
  cells(): ArrayLike<unknown>;
}

/** What is used of a polars Series. */
export interface PolarsSeries {
  readonly name: string;
  readonly length: number;
  readonly dtype: { readonly variant: string };
  nullCount(): number;
  toArray(): unknown[];
  toTypedArray(): ArrayLike<unknown>;
}

interface ArrowType {
  readonly typeId: number;
  readonly dictionary?: ArrowType;
  readonly precision?: number;
  readonly scale?: number;
}

interface ArrowVector extends Iterable<unknown> {
  readonly length: number;
  readonly type: ArrowType;
  readonly nullCount: number;
  get(row: number): unknown;
  toArray(): ArrayLike<unknown>;
}

/** Type numbers of the Arrow format. */
const ARROW = { int: 2, float: 3, decimal: 7, dates: [8, 10], times: [9, 11, 18] };

/**
 * An array, a typed array, a polars Series or an Arrow vector as a column; otherwise `undefined`.
 * `subject` opens a message: `Cannot fit lasso: column "age"`.
 */
export function columnOf(subject: string, value: unknown): Column | undefined {
  if (isList(value)) {
    const isText = (row: number) => typeof value[row] === "string";
    return { length: value.length, isText, cells: () => value };
  }
  const shape = (value ?? {}) as Partial<PolarsSeries & ArrowVector>;
  if (typeof shape.toTypedArray === "function") return fromPolars(subject, value as PolarsSeries);
  if (typeof shape.toArray === "function" && typeof shape.type?.typeId === "number") {
    return fromArrow(subject, value as ArrowVector);
  }
}

/** As `columnOf`, for a value that has to be a vector. */
export function requireColumn(subject: string, value: unknown): Column {
  const column = columnOf(subject, value);
  if (column) return column;
  throw new TypeError(`${subject} must be an array of values, received ${describe(value)}`);
}

function fromPolars(subject: string, series: PolarsSeries): Column {
  const type = series.dtype.variant;
  const categorical = type === "Categorical" || type === "Enum";
  const text = categorical || ["String", "Utf8", "Time"].includes(type);
  const cells = () => {
    // On any other type, polars panics or throws without naming the column.
    if (/^(Float(32|64)|U?Int(8|16|32|64))$/.test(type)) {
      return series.nullCount() === 0 ? series.toTypedArray() : series.toArray();
    }
    if (text || ["Bool", "Date", "Datetime"].includes(type)) return series.toArray();
    if (type === "Null") return new Array(series.length).fill(null);
    throw wrongType(subject, type, "cast(pl.Float64)");
  };
  return { length: series.length, categorical, isText: () => text, cells };
}

function fromArrow(subject: string, vector: ArrowVector): Column {
  const { typeId, precision, scale = 0 } = vector.type.dictionary ?? vector.type;
  const convert = (cell: unknown) => {
    if (cell === null) return null;
    if (typeId === ARROW.decimal) return Number(`${cell}e${-scale}`);
    return ARROW.dates.includes(typeId) ? new Date(Number(cell)) : cell;
  };
  const cells = () => {
    if (ARROW.times.includes(typeId)) {
      throw wrongType(subject, `${vector.type}`, "a Float64 column");
    }
    // The buffer holds raw bits for half precision, and arbitrary numbers in the place of nulls.
    const plain = typeId === ARROW.int || (typeId === ARROW.float && precision !== 0);
    return plain && vector.nullCount === 0 ? vector.toArray() : Array.from(vector, convert);
  };
  return { length: vector.length, isText: (row) => typeof vector.get(row) === "string", cells };
}

function wrongType(subject: string, type: string, means: string): TypeError {
  return new TypeError(
    `${subject} has the type ${type}. Turn it into numbers with ${means}, or leave it out.`,
  );
}
