// JSON and JSON Lines, in the shapes that pandas, polars, R and web services write.
import { isRecord } from "../../../common/options.ts";
import { count, describe } from "../../../common/wording.ts";
import { defaultName } from "../../names.ts";
import type { Table } from "../../table.ts";
import type { Mark } from "../cells.ts";
import { ColumnReader } from "../grid/column.ts";
import { chooseReadings } from "../grid/readings.ts";
import { checkCellCount, checkExpansion, MOST_STRING_BYTES } from "../limits.ts";
import type { MissingValues } from "../missing_values.ts";
import { badLine } from "../refusals.ts";
import type { Source } from "../source.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { LINE_END, TextFile } from "../text_file.ts";
import { typedTable } from "./columns.ts";

type Columns = [name: string, cells: readonly unknown[]][];

/** Objects within a record become columns such as "size.width", down to this depth. */
const DEEPEST = 8;
/** A comment or a code fence on a line of its own, which no line of JSON looks like. */
const REMARK = /(?<=^|[\r\n])[ \t]*(```|\/\/|#)[^\r\n]*/g;
/** A string, or one of the numbers that Python writes and JSON lacks. */
const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"|\bNaN\b|\bInfinity\b/g;
const NON_FINITE: Record<string, string> = { NaN: "null", Infinity: "1e999" };

export async function readJson(source: Source, options: ReadTableOptions): Promise<Table> {
  const file = await TextFile.read(source, options.encoding);
  const notes = [...file.notes];
  const columns = columnsOf(file, parse(file), options, notes);
  const typed = columns.map(([name, cells]) => ({
    name,
    cells: () => cells,
    spelledNumbers: (missing: MissingValues) => spelledNumbers(cells, missing, options.decimal),
  }));
  return await typedTable(file, typed, options, notes);
}

/** The file's one value, or for JSON Lines the array of its lines' values. */
function parse(file: TextFile): unknown {
  checkExpansion(file, file.size, MOST_STRING_BYTES, "Save the table as Parquet or as CSV");
  const text = file.text().replace(REMARK, "");
  const whole = parseValue(text);
  if (!(whole instanceof SyntaxError)) return whole;
  const values: unknown[] = [];
  text.split(LINE_END).forEach((content, k) => {
    if (content.trim() === "") return;
    const value = parseValue(content);
    if (!(value instanceof SyntaxError)) values.push(value);
    else if (values.length > 0) throw badLine(file, k + 1, `is not JSON (${value.message})`);
    else {throw new RangeError(
        `${file.subject}: it starts as JSON, but is not (${whole.message.replace(/\s+/g, " ")})`,
      );}
  });
  return values;
}

/** The value of some JSON, or else the `SyntaxError`. */
function parseValue(text: string): unknown {
  const attempt = (json: string) => {
    try {
      return JSON.parse(json);
    } catch (error) {
      return error;
    }
  };
  const value = attempt(text);
  if (!(value instanceof SyntaxError) || !/NaN|Infinity/.test(text)) return value;
  return attempt(text.replace(STRING_OR_NON_FINITE, (token) => NON_FINITE[token] ?? token));
}

function columnsOf(
  file: TextFile,
  value: unknown,
  options: ReadTableOptions,
  notes: string[],
): Columns {
  if (Array.isArray(value)) {
    if (value.length === 0) throw new RangeError(`${file.subject}: it has no rows`);
    return Array.isArray(value[0])
      ? fromRows(file, value, options, notes)
      : fromRecords(file, value);
  }
  const object = value as Record<string, unknown>;
  const entries = Object.entries(object);
  const { columns, data } = object;
  // What pandas writes with orient="split".
  if (Array.isArray(columns) && Array.isArray(data) && Array.isArray(data[0])) {
    return fromRows(file, [columns, ...data], { header: true }, notes);
  }
  const holdsRows = (entry: unknown) =>
    Array.isArray(entry) && typeof entry[0] === "object" && entry[0] !== null;
  const tables = entries.filter(([, entry]) => holdsRows(entry));
  const { length } = (entries[0]?.[1] ?? []) as unknown[];
  const areColumns = entries.every(([, entry]) => Array.isArray(entry) && entry.length === length);
  if (areColumns && tables.length < entries.length) return entries as Columns;
  if (tables.length > 0) {
    const size = (entry: unknown) => (entry as unknown[]).length;
    const [[key, rows]] = tables.sort(([, a], [, b]) => size(b) - size(a));
    if (entries.length > 1) notes.push(`The rows are those under ${describe(key)}.`);
    return columnsOf(file, rows, options, notes);
  }
  if (entries.length > 0 && entries.every(([, entry]) => isRecord(entry))) {
    notes.push("The outer keys were read as columns and the inner ones as rows, as pandas writes.");
    return fromLabelledColumns(file, entries as [string, Record<string, unknown>][]);
  }
  if (entries.length > 0 && entries.every(([, entry]) => Array.isArray(entry))) {
    const [name, odd] = (entries as Columns).find(([, cells]) => cells.length !== length)!;
    throw new RangeError(
      `${file.subject}: column ${describe(name)} has ${count(odd.length, "value")}, ` +
        `but column ${describe(entries[0][0])} has ${length}`,
    );
  }
  return fromRecords(file, [object]);
}

/** The columns are the keys of all the records, in order of appearance. */
function fromRecords(file: TextFile, records: readonly unknown[]): Columns {
  const columns = new Map<string, unknown[]>();
  const nested = new Set<string>();
  const add = (record: Record<string, unknown>, row: number, prefix: string, depth: number) => {
    for (const key of Object.keys(record)) {
      const name = prefix + key;
      const cell = record[key];
      if (isRecord(cell) && depth < DEEPEST) {
        nested.add(name);
        add(cell, row, `${name}.`, depth + 1);
        continue;
      }
      if (!columns.has(name)) columns.set(name, []);
      columns.get(name)![row] = cell;
    }
  };
  for (const [row, record] of records.entries()) {
    if (!isRecord(record)) throw badRow(file, row, `${describe(record)}, in place of a record`);
    add(record, row, "", 0);
  }
  checkCellCount(file, records.length, columns.size);
  for (const cells of columns.values()) cells.length = records.length;
  // A null in the place of an object is no column of its own.
  return [...columns].filter(([name, cells]) => !nested.has(name) || cells.some((c) => c !== null));
}

/** The first row holds names if it is all text. */
function fromRows(
  file: TextFile,
  rows: readonly unknown[],
  { header }: ReadTableOptions,
  notes: string[],
): Columns {
  const first = rows[0] as unknown[];
  for (const [i, row] of rows.entries()) {
    if (Array.isArray(row) && row.length === first.length) continue;
    throw badRow(file, i, `${describe(row)}, in place of ${count(first.length, "value")}`);
  }
  const hasHeader = header ?? first.every((cell) => typeof cell === "string");
  if (header === undefined) {
    notes.push(`The first row was read as ${hasHeader ? "names" : "data"} (option "header").`);
  }
  const body = rows.slice(hasHeader ? 1 : 0) as unknown[][];
  return first.map((
    name,
    j,
  ) => [hasHeader ? String(name) : defaultName(j), body.map((row) => row[j])]);
}

/** Columns such as { "0": 1.5, "1": 2 }, whose cells are matched by their labels. */
function fromLabelledColumns(
  file: TextFile,
  entries: [string, Record<string, unknown>][],
): Columns {
  const labels = [...new Set(entries.flatMap(([, cells]) => Object.keys(cells)))];
  checkCellCount(file, labels.length, entries.length);
  return entries.map(([name, cells]) => {
    return [name, labels.map((label) => Object.hasOwn(cells, label) ? cells[label] : null)];
  });
}

function badRow(file: TextFile, row: number, fault: string): RangeError {
  return new RangeError(`${file.subject}: row ${row} (counting from 0) is ${fault}`);
}

/**
 * Web services often quote their numbers, and write "NA" among them. Codes such as "00501", and
 * numbers whose decimal mark is in doubt, stay text.
 */
function spelledNumbers(
  cells: readonly unknown[],
  missing: MissingValues,
  decimal?: Mark,
): Float64Array | undefined {
  const column = new ColumnReader(decimal ?? ".", missing);
  for (const cell of cells) {
    if (column.hasWords) return undefined;
    column.add(String(cell ?? "").trim(), 0, typeof cell === "number" ? cell : NaN);
  }
  const [reading] = chooseReadings([column], { names: [""], delimiter: ",", decimal });
  const areBare = column.suffixes.size === 1 && column.suffixes.has("");
  return reading === column.reading && areBare ? column.values() as Float64Array : undefined;
}
