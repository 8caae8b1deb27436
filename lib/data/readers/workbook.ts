// An .xlsx workbook's sheet as a grid. read-excel-file parses it. We unpack it first, to bound
// its size and to keep the error cells, which that library would turn into empty ones unnoticed.
import { describe, suggestion } from "../../common/wording.ts";
import { inWords } from "./draft.ts";
import { type Grid, type Row, usedWidth } from "./grid/grid.ts";
import { checkCellCount, checkExpansion, MOST_STRING_BYTES } from "./limits.ts";
import { decoding } from "./refusals.ts";
import { contentOf, type Source } from "./source.ts";
import type { ReadTableOptions } from "./table_options.ts";
import { dateText } from "./typed/columns.ts";

/** The XML files of a workbook, by their paths. */
type Parts = Record<string, Uint8Array>;

/** What we use of read-excel-file. It reads every sheet, unless `sheets` lists some. */
type SheetReader = (
  archive: ArrayBuffer,
  options: { sheets: (string | number)[] },
) => Promise<{ data: unknown[][] }[]>;

/** A sheet of words alone is a table if it has more rows of several cells than this. */
const MOST_COVER_ROWS = 10;
/** The parts that name the sheets. */
const INDEX = ["xl/workbook.xml", "xl/_rels/workbook.xml.rels"];
const FILLED_CELL = /<(?:\w+:)?c\s(?:[^<>]*\s)?r=["']([A-Z]+)(\d+)["'][^<>]*(?<!\/)>/g;
const ROW = /<(?:\w+:)?row\s(?:[^<>]*\s)?r=["']([^"']*)/g;
const ERROR_TYPE = /(<(?:\w+:)?c\s[^<>]*\bt=)["']e["']/g;
const FORMULA_WITHOUT_VALUE = /(?<!t="str")><f>[^<]*<\/f>(<v><\/v>|<v ?\/>)?<\/c>/;

/** The sheet that the options name, or else the first that holds a table. */
export async function sheetGrid(source: Source, options: ReadTableOptions): Promise<Grid> {
  const notes = new Set<string>();
  const { sheet, sheets, rows } = await decoding(source, "a workbook", async () => {
    const parts = await unpack(source, notes);
    const sheets = await sheetNames(parts);
    const archive = await pack(parts);
    const candidates = options.sheet === undefined ? sheets : [find(source, sheets, options.sheet)];
    let fallback;
    for (const sheet of candidates) {
      const [{ data }] = await (await sheetReader())(archive, { sheets: [sheet] });
      const read = { sheet, sheets, rows: rowsOf(data, options.skip ?? 0) };
      if (holdsTable(read.rows)) return read;
      if (!fallback?.rows.length) fallback = read;
    }
    if (fallback) return fallback;
    throw new RangeError(`${source.subject}: it has no sheets`);
  });
  if (options.sheet === undefined && sheets.length > 1) {
    const others = inWords(sheets.filter((name) => name !== sheet));
    notes.add(`The sheet ${describe(sheet)} was read, and not ${others} (option "sheet").`);
  }
  return {
    subject: `${source.subject}, sheet ${describe(sheet)}`,
    notes: [...notes],
    delimiter: ",",
    width: rows[0]?.cells.length,
    rows: () => rows,
  };
}

/** Whether rows are more than the few words of a cover sheet. */
function holdsTable(rows: readonly Row[]): boolean {
  const withNumbers = rows.filter(({ numbers }) => numbers?.some(Number.isFinite)).length;
  const wide = rows.filter((row) => usedWidth(row) > 1).length;
  // One number may be a version or a year, unless it is all that stands below a header.
  return withNumbers >= (rows.length > 2 ? 2 : 1) || wide > MOST_COVER_ROWS;
}

async function sheetReader(): Promise<SheetReader> {
  return (await import("npm:read-excel-file@9/universal")).default as unknown as SheetReader;
}

async function unpack(source: Source, notes: Set<string>): Promise<Parts> {
  const { unzipSync } = await import("npm:fflate@0.8");
  const bytes = await contentOf(source);
  const isXml = (name: string) => /\.xml(\.rels)?$/.test(name);
  // The first pass only reads the archive's directory.
  let size = 0;
  unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (isXml(name)) size += originalSize;
      return false;
    },
  });
  checkExpansion(source, size, MOST_STRING_BYTES, "Save the sheet as CSV");
  const parts = unzipSync(bytes, { filter: ({ name }) => isXml(name) });
  if (!INDEX.every((path) => path in parts)) {
    throw new TypeError(
      `${source.subject}: it is an Office file, but no .xlsx workbook. Save it as .xlsx or as CSV`,
    );
  }
  for (const path of Object.keys(parts)) {
    const xml = new TextDecoder().decode(parts[path]);
    if (!xml.includes("sheetData")) continue;
    checkExtent(source, xml);
    if (FORMULA_WITHOUT_VALUE.test(xml)) {
      notes.add("Some formulas have no saved value, and are missing. A spreadsheet can save them.");
    }
    parts[path] = new TextEncoder().encode(xml.replace(ERROR_TYPE, '$1"str"'));
  }
  return parts;
}

/** The library fills the rectangle from A1 to the furthest cell, however empty it is. */
function checkExtent(source: Source, xml: string): void {
  let rows = 0;
  let lastColumn = "A";
  for (const [, row] of xml.matchAll(ROW)) checkCellCount(source, Number(row), 1);
  for (const [, column, row] of xml.matchAll(FILLED_CELL)) {
    rows = Math.max(rows, Number(row));
    const longer = column.length - lastColumn.length;
    if (longer > 0 || (longer === 0 && column > lastColumn)) lastColumn = column;
  }
  // In base 36 the letters are 10 to 35, where a column's name counts them from 1 to 26.
  const columns = [...lastColumn].reduce((sum, letter) => 26 * sum + parseInt(letter, 36) - 9, 0);
  checkCellCount(source, rows, columns);
}

/** An archive without compression, which the library opens at no cost and with no workers. */
async function pack(parts: Parts): Promise<ArrayBuffer> {
  const { zipSync } = await import("npm:fflate@0.8");
  return zipSync(parts, { level: 0 }).buffer as ArrayBuffer;
}

/** The library lists the sheets only when it is asked for one that is not there. */
async function sheetNames(parts: Parts): Promise<string[]> {
  const index = await pack(Object.fromEntries(INDEX.map((path) => [path, parts[path]])));
  const read = await sheetReader();
  const refusal = await read(index, { sheets: [Infinity] }).catch((error) => error);
  if (Array.isArray(refusal.sheets)) return refusal.sheets;
  throw refusal;
}

function find(source: Source, sheets: readonly string[], wanted: string | number): string {
  const fold = (name: string) => name.trim().toLowerCase();
  const named = sheets.find((name) => fold(name) === fold(String(wanted)));
  const placed = sheets[Number(wanted) - 1];
  // A year given as a number is a name, and a place typed as text is a place.
  const sheet = typeof wanted === "number" ? placed ?? named : named ?? placed;
  if (sheet !== undefined) return sheet;
  const hint = Number.isNaN(Number(wanted))
    ? suggestion(String(wanted), sheets)
    : `They count from 1: ${sheets.map(describe).join(", ")}.`;
  throw new RangeError(`${source.subject}: it has no sheet ${describe(wanted)}. ${hint}`);
}

/** The rows that are not blank, cut to the columns that they use. */
function rowsOf(data: readonly unknown[][], skip: number): Row[] {
  const isFilled = (value: unknown) => value !== null;
  const filled = data.map((values, i) => ({ values, line: i + 1 }))
    .filter(({ values, line }) => line > skip && values.some(isFilled));
  let left = Infinity;
  let right = 0;
  for (const { values } of filled) {
    left = Math.min(left, values.findIndex(isFilled));
    right = Math.max(right, values.findLastIndex(isFilled));
  }
  return filled.map(({ values, line }) => {
    const used = values.slice(left, right + 1).map((value) =>
      typeof value === "boolean" ? Number(value) : value
    );
    const numbers = used.map((value) => typeof value === "number" ? value : NaN);
    return { cells: used.map(textOf), numbers, line };
  });
}

function textOf(value: unknown): string {
  if (!(value instanceof Date)) return String(value ?? "");
  // A workbook counts days in a double, so a time can be a millisecond short.
  return dateText(new Date(Math.round(value.getTime() / 1000) * 1000));
}
