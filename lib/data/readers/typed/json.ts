// JSON and JSON Lines, in the shapes that pandas, polars, R and web services write.
import { isRecord } from "../../../common/options.ts";
import { count, describe } from "../../../common/wording.ts";
import { defaultName } from "../../names.ts";
import type { Table } from "../../table.ts";
import { isYear } from "../cells.ts";
import { badLine, checkCellCount, checkSize, MOST_STRING_BYTES, refusal } from "../refusals.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { LINE_END, type TextFile } from "../text_file.ts";
import { type TypedColumn, typedTable } from "./columns.ts";

type Json = Record<string, unknown>;
/** What pandas writes with orient="table". */
type Schema = { primaryKey?: string[]; pandas_version?: string; fields?: Json[] };

/** Objects within a record become columns such as "size.width", down to this depth. */
const DEEPEST = 8;
/** A comment or a code fence on a line of its own, which no line of JSON looks like. */
const REMARK = /(?<=^|[\r\n])[ \t]*(```|\/\/|#)[^\r\n]*/g;
/** A key of digits, any other string, or one of the numbers that Python writes and JSON lacks. */
const TOKEN = /"(\d+)"(?=\s*:)|"[^"\\]*(?:\\.[^"\\]*)*"|\bNaN\b|\bInfinity\b/g;
const NON_FINITE: Record<string, string> = { NaN: "null", Infinity: "1e999" };

export async function readJson(file: TextFile, options: ReadTableOptions): Promise<Table> {
  const notes: string[] = [];
  const columns = await columnsOf(file, await parse(file), options.header, notes);
  return typedTable(file, columns.map((column) => ({ ...column, maySpell: true })), options, notes);
}

/** The file's one value, or for JSON Lines the array of its lines' values. */
async function parse(file: TextFile): Promise<unknown> {
  checkSize(file, file.size, MOST_STRING_BYTES, "Save the table as Parquet or as CSV");
  let text = [...file.pieces()].join("").replace(REMARK, "");
  // JavaScript sorts keys of digits. A space before them keeps their order, and is trimmed later.
  if (/"\d+"\s*:|NaN|Infinity/.test(text)) {
    text = text.replace(
      TOKEN,
      (token, digits) => digits ? `" ${digits}"` : NON_FINITE[token] ?? token,
    );
  }
  try {
    return JSON.parse(text);
  } catch (whole) {
    const values: unknown[] = [];
    for (const [k, content] of text.split(LINE_END).entries()) {
      await file.pause();
      try {
        if (content.trim() !== "") values.push(JSON.parse(content));
      } catch (error) {
        if (values.length > 0) throw badLine(file, k + 1, `is not JSON (${error})`);
        throw refusal(
          file,
          `it starts as JSON, but is not (${String(whole).replace(/\s+/g, " ")})`,
        );
      }
    }
    return values;
  }
}

async function columnsOf(
  file: TextFile,
  value: unknown,
  header: ReadTableOptions["header"],
  notes: string[],
): Promise<TypedColumn[]> {
  if (Array.isArray(value)) {
    if (value.length === 0) throw refusal(file, "it has no rows");
    if (!Array.isArray(value[0])) return fromRecords(file, value);
    const hasHeader = Boolean(header ?? value[0].every((cell) => typeof cell === "string"));
    if (header === undefined) {
      notes.push(`The first row was read as ${hasHeader ? "names" : "data"} (option "header").`);
    }
    return fromRows(
      file,
      hasHeader ? value[0] : value[0].map((_, j) => defaultName(j)),
      value,
      Number(hasHeader),
    );
  }
  const { columns, index, data, schema } = value as Json & { schema?: Schema };
  const labelled = (cells: unknown) =>
    Array.isArray(cells) ? [{ name: "", cells, isIndex: true }] : [];
  // pandas' forms "split" and "table".
  if (Array.isArray(columns) && Array.isArray(data) && Array.isArray(data[0])) {
    const names = columns.map((name) => [name].flat().join(" ").trim());
    return [
      ...labelled((index as unknown[])?.length === data.length && index),
      ...fromRows(file, names, data, 0),
    ];
  }
  if (schema?.pandas_version && Array.isArray(schema.fields) && Array.isArray(data)) {
    const categories = schema.fields.filter((field) => field?.constraints).map(({ name }) => name);
    return (await fromRecords(file, data)).map((column) => ({
      ...column,
      isIndex: [schema.primaryKey].flat().includes(column.name),
      isCategorical: categories.includes(column.name),
    }));
  }

  const entries = Object.entries(value as Json);
  const lists = entries.filter((entry): entry is [string, unknown[]] => Array.isArray(entry[1]));
  const tables = lists.filter(([, [first]]) => first instanceof Object);
  const odd = lists.find(([, cells]) => cells.length !== lists[0][1].length);
  if (
    lists.length === entries.length && lists.length > tables.length && (!odd || tables.length === 0)
  ) {
    if (!odd) return lists.map(([name, cells]) => ({ name, cells }));
    const [name, { length }] = lists[0];
    throw refusal(
      file,
      `column ${describe(odd[0])} has ${count(odd[1].length, "value")}, but column ${
        describe(name)
      } has ${length}`,
    );
  }
  if (tables.length > 0) {
    const [[key, rows]] = tables.sort(([, a], [, b]) => b.length - a.length);
    if (entries.length > 1) notes.push(`The rows are those under ${describe(key)}.`);
    return columnsOf(file, rows, header, notes);
  }
  const inner = entries.map(([, entry]) => entry);
  if (entries.length === 0 || !inner.every(isRecord)) return fromRecords(file, [value]);

  // pandas' forms "columns" and "index". Rows are numbered or dated, or have cells of several types.
  const outerKeys = entries.map(([key]) => key);
  const innerKeys = [...new Set(inner.flatMap(Object.keys))];
  const areLabels = (keys: string[]) =>
    keys.every((key) => /^\s?\d/.test(key) && !isYear(key.trim()));
  const isMixed = (object: Json) =>
    new Set(Object.values(object).flatMap((cell) => cell === null ? [] : typeof cell)).size > 1;
  const byRows = !areLabels(innerKeys) && (areLabels(outerKeys) || inner.every(isMixed));
  notes.push(`The outer keys were read as ${byRows ? "rows" : "columns"}, as pandas writes them.`);
  if (byRows) return [...labelled(outerKeys), ...await fromRecords(file, inner)];
  checkCellCount(file, innerKeys.length, inner.length);
  const cellsOf = (object: Json) =>
    innerKeys.map((key) => Object.hasOwn(object, key) ? object[key] : null);
  return [
    ...labelled(innerKeys),
    ...inner.map((object, j) => ({ name: outerKeys[j], cells: cellsOf(object) })),
  ];
}

/** The columns are the keys of all the records, in order of appearance. */
async function fromRecords(file: TextFile, records: readonly unknown[]): Promise<TypedColumn[]> {
  const columns = new Map<string, unknown[]>();
  const nested = new Set<string>();
  const add = (record: Json, row: number, prefix: string, depth: number) => {
    for (const [key, cell] of Object.entries(record)) {
      const name = prefix + key.trim();
      if (isRecord(cell) && depth < DEEPEST) {
        nested.add(name);
        add(cell, row, `${name}.`, depth + 1);
      } else (columns.get(name) ?? columns.set(name, []).get(name)!)[row] = cell;
    }
  };
  for (const [row, record] of records.entries()) {
    if (!isRecord(record)) throw badRow(file, row, record, "a record");
    add(record, row, "", 0);
    await file.pause();
  }
  checkCellCount(file, records.length, columns.size);
  // A null in the place of an object is no column of its own.
  return [...columns].filter(([name, cells]) =>
    !nested.has(name) || cells.some((cell) => cell !== null)
  )
    .map(([name, cells]) => ({ name, cells: Object.assign(cells, { length: records.length }) }));
}

function fromRows(
  file: TextFile,
  names: unknown[],
  rows: unknown[][],
  first: number,
): TypedColumn[] {
  const odd = rows.findIndex((row) => !Array.isArray(row) || row.length !== names.length);
  if (odd >= 0) throw badRow(file, odd, rows[odd], count(names.length, "value"));
  return names.map((name, j) => ({
    name: String(name),
    cells: rows.slice(first).map((row) => row[j]),
  }));
}

function badRow(file: TextFile, row: number, found: unknown, expected: string): Error {
  return refusal(
    file,
    `row ${row} (counting from 0) is ${describe(found)}, in place of ${expected}`,
  );
}
