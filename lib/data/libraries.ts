// The tables and matrices of other libraries. They are known by their shape, so none is imported.
import { type Column, lazyColumn } from "./column.ts";
import type { PolarsSeries } from "./polars.ts";
import { requireColumn } from "./vector.ts";

/** Columns with their names, in order. */
export type NamedColumns = readonly (readonly [name: string, column: Column])[];

/** A table of apache-arrow, flechette or DuckDB-Wasm. */
interface ArrowTable {
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  getChildAt(j: number): unknown;
}

interface ArqueroTable {
  columnNames(): string[];
  numRows(): number;
  /** The cells of a column, filtered and ordered as the table is. */
  array(name: string): ArrayLike<unknown>;
}

/** What `runAndReadAll` of @duckdb/node-api gives. */
interface DuckDbReader {
  readonly done?: boolean;
  readonly currentRowCount: number;
  columnNames(): string[];
  columnTypeId(j: number): number;
  value(j: number, row: number): unknown;
}

// Type numbers of DuckDB.
const DUCKDB_ENUM = 23;
/** Dates, times and timestamps, and UUIDs. They are read as text, which is then refused by kind. */
const DUCKDB_AS_TEXT = [12, 13, 14, 20, 21, 22, 27, 30, 31];

/**
 * The columns of a table of polars, Arrow, Arquero or DuckDB; `undefined` for anything else.
 * `subjectOf` opens a message about the table, or about one of its columns.
 */
export function libraryColumns(
  data: object,
  subjectOf: (name?: string) => string,
): NamedColumns | undefined {
  const named = (name: string, vector: unknown) =>
    [name, requireColumn(subjectOf(name), vector)] as const;
  // A polars column hides the property of its name, whatever that is. Only symbols are safe.
  const tag = Reflect.get(data, Symbol.toStringTag);
  if (tag === "LazyDataFrame") {
    throw new TypeError(`${subjectOf()} is lazy. Call collectSync() first.`);
  }
  if (tag === "DataFrame") return seriesOf(data).map((series) => named(series.name, series));
  if (has<ArrowTable>(data, "getChildAt") && data.schema) {
    return data.schema.fields.map(({ name }, j) => named(name, data.getChildAt(j)));
  }
  if (has<ArqueroTable>(data, "columnNames", "numRows", "array")) {
    const column = (name: string) => lazyColumn(data.numRows(), () => data.array(name));
    return data.columnNames().map((name) => [name, column(name)]);
  }
  if (has<DuckDbReader>(data, "columnNames", "columnTypeId")) return fromDuckDb(subjectOf(), data);
}

/** The rows of a matrix of ml-matrix; `undefined` for anything else. */
export function libraryRows(data: object): number[][] | undefined {
  return has<{ to2DArray(): number[][] }>(data, "to2DArray") ? data.to2DArray() : undefined;
}

function has<Shape extends object>(data: object, ...methods: (keyof Shape)[]): data is Shape {
  return methods.every((name) => typeof Reflect.get(data, name) === "function");
}

function seriesOf(frame: object): PolarsSeries[] {
  return has<{ getColumns(): PolarsSeries[] }>(frame, "getColumns")
    ? frame.getColumns()
    : Object.values(frame);
}

function fromDuckDb(subject: string, reader: DuckDbReader): NamedColumns {
  if (!reader.done) {
    throw new TypeError(
      `${subject} is a DuckDB result that has not been read to its end. ` +
        "Pass what await connection.runAndReadAll(sql) gives.",
    );
  }
  const length = reader.currentRowCount;
  return reader.columnNames().map((name, j) => {
    const type = reader.columnTypeId(j);
    const cell = (row: number) => {
      const value = reader.value(j, row);
      return value !== null && DUCKDB_AS_TEXT.includes(type) ? String(value) : value;
    };
    const column = lazyColumn(length, () => Array.from({ length }, (_, row) => cell(row)));
    return [name, { ...column, categorical: type === DUCKDB_ENUM }];
  });
}
