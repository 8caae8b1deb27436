// Columns of nodejs-polars, known by their shape. A call on the wrong type makes polars panic.
import { once } from "../common/once.ts";
import {
  type Column,
  columnFrom,
  type Factor,
  factorOf,
  lazyColumn,
  unreadableColumn,
} from "./column.ts";

/** What is used of a polars Series. */
export interface PolarsSeries {
  readonly name: string;
  readonly length: number;
  readonly dtype: { readonly variant: string };
  argTrue(): PolarsSeries;
  argUnique(): PolarsSeries;
  cast(type: { readonly variant: string }): PolarsSeries;
  fillNull(strategy: "zero"): PolarsSeries;
  gather(rows: readonly number[]): PolarsSeries;
  hash(): PolarsSeries;
  isNull(): PolarsSeries;
  nullCount(): number;
  toArray(): unknown[];
  toTypedArray(): ArrayLike<unknown> & ArrayBufferView;
}

const NUMERIC = /^(Float(32|64)|U?Int(8|16|32|64))$/;

/** Keys of this many bits are small integers to every JavaScript engine, and quick in a `Map`. */
const KEY_MASK = 2 ** 30 - 1;

/** A polars Series as a column. `subject` opens a message: `Cannot fit lasso: column "age"`. */
export function fromPolars(subject: string, series: PolarsSeries): Column {
  const { length } = series;
  const type = typeOf(series);
  const as = (variant: string) => series.cast({ variant });
  if (NUMERIC.test(type)) return numbers(length, () => series);
  switch (type) {
    case "Float16":
    case "Int128":
    case "UInt128":
    case "Decimal":
      return numbers(length, () => as("Float64"));
    case "String":
    case "Utf8":
      return text(length, () => series);
    case "Categorical":
    case "Enum":
      return { ...text(length, () => as("String")), categorical: true };
    case "Bool":
    case "Date":
    case "Datetime":
    case "Time":
      return lazyColumn(length, () => series.toArray());
    case "Null":
      return lazyColumn(length, () => new Array(length).fill(null));
  }
  const advice = type === "Duration"
    ? "Turn it into numbers with cast(pl.Float64)."
    : "A cell must hold one number or one piece of text.";
  return unreadableColumn(subject, length, `has the type ${type}. ${advice}`);
}

/** The name of the type. For one that JavaScript lacks, polars throws an error that names it. */
function typeOf(series: PolarsSeries): string {
  try {
    return series.dtype.variant;
  } catch (error) {
    return /DataType (\w+)/.exec(String(error))?.[1] ?? "unknown";
  }
}

function numbers(length: number, seriesOf: () => PolarsSeries): Column {
  return lazyColumn(length, () => {
    const series = seriesOf();
    if (series.nullCount() === 0) return series.toTypedArray();
    // polars copies a typed array 20 times as fast as single cells, but only one without nulls.
    const filled = series.fillNull("zero").toTypedArray() as ArrayLike<number | bigint>;
    const isBig = typeof filled[0] === "bigint";
    const cells = isBig
      ? Float64Array.from(filled, Number)
      : new Float64Array(filled as ArrayLike<number>);
    for (const row of series.isNull().argTrue().toTypedArray() as Uint32Array) cells[row] = NaN;
    return cells;
  });
}

function text(length: number, seriesOf: () => PolarsSeries): Column {
  const factor = once(() => factorByHash(seriesOf()));
  const cell = (row: number) => factor().values[factor().codes[row]];
  const cells = () => {
    const { values, codes } = factor();
    const list = new Array<unknown>(length);
    for (let row = 0; row < length; row++) list[row] = values[codes[row]];
    return list;
  };
  return { ...columnFrom(length, cell, cells), factor };
}

/**
 * Groups the rows by their hashes, so that only the distinct strings cross into JavaScript. The
 * groups are right if there are as many as there are distinct values.
 */
function factorByHash(series: PolarsSeries): Factor {
  const { buffer, byteOffset } = series.hash().toTypedArray();
  const words = new Int32Array(buffer, byteOffset, 2 * series.length);
  const keys = new Int32Array(series.length);
  for (let row = 0; row < keys.length; row++) keys[row] = words[2 * row] & KEY_MASK;
  const { values, codes } = factorOf(keys);
  const firstRows = Array.from(series.argUnique().toTypedArray() as Uint32Array);
  if (firstRows.length !== values.length) return factorOf(series.toArray());
  return { values: series.gather(firstRows.sort((a, b) => a - b)).toArray(), codes };
}
