import { isList } from "../common/options.ts";
import { count, describe } from "../common/wording.ts";
import { inRow } from "./cells.ts";
import { type Column, columnFrom, lazyColumn, listColumn } from "./column.ts";
import { Encoding } from "./encoding.ts";
import { libraryColumns, libraryRows, type NamedColumns } from "./libraries.ts";
import { firstRepeat, type Header } from "./names.ts";
import { decode, type Stored, storedOf } from "./stored.ts";
import { Table } from "./table.ts";
import { columnOf, requireColumn } from "./vector.ts";

/** Any kind of data seen in one way. Its shape has been checked, but not its cells. */
export interface Frame extends Header {
  readonly rows: number;
  /** The user's own rows, where the data came as rows. */
  readonly byRow?: readonly ArrayLike<unknown>[];
  /** The contents, where the data is a `Matrix` or a `SparseMatrix`. */
  readonly stored?: Stored;
  /** Whether the data was a flat vector. */
  readonly flat?: boolean;
  /** The columns from this one on are no part of the data: a formula computes them. */
  readonly firstDerived?: number;
  column(j: number): Column;
}

/** Recognises the kind of `data`, which messages call `what`, and checks its shape. */
export function frameOf(action: string, data: unknown, what = "X"): Frame {
  const frame = recognize(action, data, what);
  if (frame.rows === 0) throw new RangeError(`Cannot ${action}: ${what} has no rows`);
  if (frame.columns === 0) throw new RangeError(`Cannot ${action}: ${what} has no columns`);
  return frame;
}

/** How messages speak of the frame's column at `place`: `column "age" of X`. */
export function labelAt(frame: Frame, place: number, what = "X"): string {
  if (frame.flat) return what;
  if (place >= (frame.firstDerived ?? Infinity)) return `the term ${frame.names![place]}`;
  return `column ${frame.names ? describe(frame.names[place]) : place} of ${what}`;
}

/** The frame itself, or, when a stored matrix is asked for a single indicator, its bare columns. */
export function withIndicators(frame: Frame, wanted: readonly string[] = []): Frame {
  if (!frame.stored?.encoding.features) return frame;
  const { matrix, encoding } = frame.stored;
  if (!wanted.some((name) => name.includes("="))) return frame;
  const features = new Set(encoding.features);
  const columns = new Set(encoding.names);
  if (!wanted.some((name) => columns.has(name) && !features.has(name))) return frame;
  return fromStored({ matrix, encoding: new Encoding({ features: encoding.names }) });
}

/** A stored matrix as the frame that it was made from. */
export function fromStored(stored: Stored): Frame {
  const { matrix: { rows }, encoding } = stored;
  const column = (j: number) => {
    const { first, levels, hasGaps } = encoding.feature(j);
    return {
      ...lazyColumn(rows, () => decode(stored, j)),
      categorical: levels !== undefined,
      nonzeros: levels || hasGaps ? rows : stored.matrix.cost(first),
    };
  };
  return { rows, columns: encoding.featureCount, names: encoding.features, stored, column };
}

function recognize(action: string, data: unknown, what: string): Frame {
  const subjectOf = (name?: string) =>
    `Cannot ${action}: ${name === undefined ? "" : `column ${describe(name)} of `}${what}`;
  const subject = subjectOf();
  if (typeof data !== "object" || data === null) throw unknownKind(subject, data);
  const stored = storedOf(data);
  if (stored) return fromStored(stored);
  if (Array.isArray(data)) {
    if (isList(data[0])) return fromRows(subject, data);
    if (holdsCells(data[0])) return fromRecords(subject, data);
  }
  const columns = data instanceof Table ? columnsOfTable(data) : libraryColumns(data, subjectOf);
  if (columns) return fromColumns(subjectOf, columns);
  const rows = libraryRows(data);
  if (rows) return recognize(action, rows, what);
  const vector = columnOf(subject, data);
  if (vector) return { rows: vector.length, columns: 1, flat: true, column: () => vector };
  return fromColumns(subjectOf, columnsOfObject(subjectOf, data));
}

function columnsOfTable(table: Table): NamedColumns {
  const declared = new Set(table.categorical);
  return table.names.map((name) => {
    return [name, { ...listColumn(table.column(name)), categorical: declared.has(name) }];
  });
}

function columnsOfObject(subjectOf: (name?: string) => string, data: object): NamedColumns {
  const entries = Object.entries(data);
  const isPlain = [Object.prototype, null].includes(Object.getPrototypeOf(data));
  if (!holdsCells(data)) throw unknownKind(subjectOf(), data);
  if (entries.length > 0 && entries.every(([, value]) => Object(value) !== value)) {
    throw new TypeError(`${subjectOf()} is a single record. Put it in an array: [record].`);
  }
  // The fields of another library's frame are its own affair, and no columns.
  if (!isPlain && entries.some(([name, value]) => !columnOf(subjectOf(name), value))) {
    throw unknownKind(subjectOf(), data, "Convert it to an array of rows or of records.");
  }
  return entries.map(([name, values]) => [name, requireColumn(subjectOf(name), values)]);
}

function fromColumns(subjectOf: (name?: string) => string, named: NamedColumns): Frame {
  const names = named.map(([name]) => name);
  const columns = named.map(([, column]) => column);
  const repeat = firstRepeat(names);
  if (repeat !== undefined) {
    throw new TypeError(`${subjectOf()} has two columns named ${describe(repeat)}`);
  }
  if (columns.length === 0) throw new RangeError(`${subjectOf()} has no columns`);
  const rows = columns[0].length;
  const odd = columns.findIndex(({ length }) => length !== rows);
  if (odd >= 0) {
    throw new TypeError(
      `${subjectOf(names[odd])} has ${count(columns[odd].length, "value")}, ` +
        `but column ${describe(names[0])} has ${count(rows, "value")}`,
    );
  }
  return { rows, columns: columns.length, names, column: (j) => columns[j] };
}

function fromRows(subject: string, rows: readonly ArrayLike<unknown>[]): Frame {
  const columns = rows[0].length;
  const odd = rows.findIndex((row) => !isList(row) || row.length !== columns);
  if (odd >= 0) {
    const found = isList(rows[odd]) ? count(rows[odd].length, "value") : describe(rows[odd]);
    throw new TypeError(
      `${subject} is ragged: it has ${found} ${inRow(odd)}, but ${
        count(columns, "value")
      } in row 0`,
    );
  }
  const column = (j: number) => gather(rows, (row) => row[j]);
  return { rows: rows.length, columns, byRow: rows, column };
}

/** The columns are the keys of all the records, in order of appearance. */
function fromRecords(subject: string, records: readonly Record<string, unknown>[]): Frame {
  const keys = new Set<string>();
  let previous: string[] = [];
  for (let i = 0; i < records.length; i++) {
    const record = records[i];
    if (!holdsCells(record)) {
      throw new TypeError(`${subject} has ${describe(record)} ${inRow(i)}, in place of a record`);
    }
    // Most records have the keys of the one before, and comparing is quicker than adding.
    const own = Object.keys(record);
    for (let k = 0; k < own.length; k++) if (own[k] !== previous[k]) keys.add(own[k]);
    previous = own;
  }
  const names = [...keys];
  const column = (j: number) => {
    const name = names[j];
    if (!(name in Object.prototype)) return gather(records, (record) => record[name]);
    return gather(records, (record) => Object.hasOwn(record, name) ? record[name] : undefined);
  };
  return { rows: records.length, columns: names.length, names, column };
}

function gather<Row>(rows: readonly Row[], cell: (row: Row) => unknown): Column {
  return columnFrom(rows.length, (i) => cell(rows[i]), () => rows.map(cell));
}

function holdsCells(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null || isList(value)) return false;
  if (Object.getPrototypeOf(value) === Object.prototype) return true;
  return ![Date, Promise, Map, Set, URL, ArrayBuffer].some((type) => value instanceof type);
}

function unknownKind(subject: string, data: unknown, advice?: string): TypeError {
  const isPath = typeof data === "string" || data instanceof URL;
  const ending = isPath ? "Read a file with readTable first." : advice;
  return new TypeError(
    `${subject} must be rows, records, an object of columns, a table, a data frame or a matrix, ` +
      `received ${describe(data)}${ending ? `. ${ending}` : ""}`,
  );
}
