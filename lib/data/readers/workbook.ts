// A sheet of an .xlsx workbook as a grid, through SheetJS.
import type { CellObject, WorkBook, WorkSheet } from "npm:@e965/xlsx@0.20.3";
import { describe, quoteSome, suggestion } from "../../common/wording.ts";
import type { Cell } from "./cells.ts";
import { type Grid, type Row, usedWidth } from "./grid/grid.ts";
import { checkCellCount, checkSize, decoding, MOST_STRING_BYTES, refusal } from "./refusals.ts";
import type { Source } from "./source.ts";
import type { ReadTableOptions } from "./table_options.ts";
import { dateText, timeText } from "./typed/times.ts";

/** A sheet of words alone is a table if it has more rows of several cells than this. */
const MOST_COVER_ROWS = 10;
/** The other sheets that a note names. */
const MOST_NAMED = 6;
const FORMULA_WITHOUT_VALUE = /(?<!t="str")><f>[^<]*<\/f>(<v><\/v>|<v ?\/>)?<\/c>/;
const DAY = 86400e3;
/** More days than this under a format such as h:mm are a date that the format hides. */
const LONGEST_SPAN = 1000;
/** Day 0 of each date system. That of 1900 counts a 29 February, so it holds from day 61 on. */
const EPOCHS = { 1900: Date.UTC(1899, 11, 30), 1904: Date.UTC(1904, 0, 1) };

/** The sheet that the options name, or else the first visible one that holds a table. */
export function sheetGrid(source: Source, options: ReadTableOptions): Promise<Grid> {
  return decoding(source, "a workbook", async () => {
    const xlsx = await import("npm:@e965/xlsx@0.20.3");
    // `parse_zip` is `read` for an archive that is open already. The package's types omit it.
    const [{ CFB, SSF }, parse] = [xlsx, Reflect.get(xlsx, "parse_zip")];
    const notes = new Set<string>();
    const archive = CFB.utils.cfb_new();
    for (const [path, xml] of Object.entries(await unpack(source))) {
      CFB.utils.cfb_add(archive, path, xml, { unsafe: true });
      if (!FORMULA_WITHOUT_VALUE.test(new TextDecoder().decode(xml))) continue;
      notes.add("Some formulas have no saved value, and are missing. A spreadsheet can save them.");
    }
    const read = (...sheets: number[]): WorkBook =>
      parse(archive, { sheets, dense: true, cellNF: true, cellFormula: false, cellHTML: false });
    const { SheetNames: names, Workbook: book } = read();

    const cellOf = cellReader(SSF.is_date, book?.WBProps?.date1904 === true, notes);
    const visible = [...names.keys()].filter((k) => !book?.Sheets?.[k].Hidden);
    let best: { name: string; rows: Row[] } | undefined;
    for (const k of options.sheet === undefined ? visible : [find(source, names, options.sheet)]) {
      const sheet = read(k).Sheets[names[k]];
      if (!sheet) throw new Error(`the sheet ${describe(names[k])} does not open`);
      const rows = sheet["!type"] ? [] : rowsOf(source, sheet, cellOf, options.skip);
      if (!best?.rows.length || holdsTable(rows)) best = { name: names[k], rows };
      if (holdsTable(rows)) break;
    }
    if (!best) throw refusal(source, 'it has no visible sheet (option "sheet")');
    const { name, rows } = best;
    if (options.sheet === undefined && names.length > 1) {
      const others = quoteSome(names.filter((other) => other !== name), MOST_NAMED);
      notes.add(`The sheet ${describe(name)} was read, and not ${others} (option "sheet").`);
    }
    const subject = `${source.subject}, sheet ${describe(name)}`;
    return {
      subject,
      pause: source.pause,
      notes: [...notes],
      capacity: rows.length,
      rows: () => rows,
    };
  });
}

/** Reads cells. A number's format says whether it counts days, and as what. */
function cellReader(isDate: (format: string) => boolean, from1904: boolean, notes: Set<string>) {
  return ({ t: type, v: value, w: shown = "", z }: CellObject): Cell => {
    if (type === "e" || type === "s") return String(type === "e" ? shown : value).trim();
    // SheetJS names the built-in formats of East Asian dates only from their second use on.
    const format = String(z ?? (/^\d+\/\d+\/\d+$/.test(shown) ? "d" : ""));
    const days = Number(value);
    if (type === "b" || format === "General" || !isDate(format)) return days;
    const fields = format.replace(/"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]/gi, "");
    const hasDay = /[yd]|mmm|^m+$/i.test(fields);
    // Hours past a day are elapsed too, if the format shows no day.
    if (!hasDay && (/\[|^[^h]*$/i.test(fields) || (days >= 1 && days < LONGEST_SPAN))) {
      notes.add("Elapsed times were read as seconds.");
      return Math.round(days * DAY) / 1000;
    }
    const seconds = Math.round(days * DAY / 1000);
    if (!hasDay && days >= 0 && days < 1) return timeText(seconds);
    return dateText(
      (from1904 ? EPOCHS[1904] : EPOCHS[1900] + (days < 60 ? DAY : 0)) + 1000 * seconds,
    );
  };
}

/** The archive's XML. SheetJS could unpack it, but without a limit, and not safely if damaged. */
async function unpack(source: Source): Promise<Record<string, Uint8Array>> {
  const { unzipSync } = await import("npm:fflate@0.8");
  let size = 0;
  const parts = unzipSync(await source.bytes(), {
    filter({ name, originalSize }) {
      const isXml = /\.(xml|rels|vml)$/.test(name);
      size += isXml ? originalSize : 0;
      checkSize(source, size, MOST_STRING_BYTES, "Save the sheet as CSV");
      return isXml;
    },
  });
  if ("xl/workbook.xml" in parts) return parts;
  throw refusal(source, "it is an Office file, but no .xlsx workbook. Save it as .xlsx or as CSV");
}

/** Whether rows are more than the few words of a cover sheet. */
function holdsTable(rows: readonly Row[]): boolean {
  const withNumbers = rows.filter(({ cells }) => cells.some((cell) => typeof cell === "number"));
  // One number may be a version or a year, unless it is all that stands below a header.
  return withNumbers.length >= (rows.length > 2 ? 2 : 1) ||
    rows.filter((row) => usedWidth(row) > 1).length > MOST_COVER_ROWS;
}

function find(source: Source, names: readonly string[], wanted: string | number): number {
  const fold = (name: unknown) => String(name).trim().toLowerCase();
  const places = [names.map(fold).indexOf(fold(wanted)), Number(wanted) - 1];
  // A year given as a number is a name, and a place typed as text is a place.
  const place = (typeof wanted === "number" ? places.reverse() : places).find((k) => k in names);
  if (place !== undefined) return place;
  const hint = suggestion(String(wanted), names);
  throw refusal(source, `it has no sheet ${describe(wanted)}. ${hint}`);
}

/** The rows that are not blank, cut to the columns that they use. */
function rowsOf(source: Source, sheet: WorkSheet, cellOf: (cell: CellObject) => Cell, skip = 0) {
  const data: CellObject[][] = sheet["!data"] ?? [];
  const width = Object.values(data).reduce((most, { length }) => Math.max(most, length), 1);
  checkCellCount(source, data.length, width);
  const grid = data.map((cells) => cells.map(cellOf));
  let merged = 0;
  // Each cell of a merged range has its value, but a title that is alone on its row stays one cell.
  for (const { s: start, e: end } of sheet["!merges"] ?? []) {
    const value = grid[start.r]?.[start.c] ?? "";
    if (value === "" || grid[start.r].every((cell, j) => j === start.c || cell === "")) continue;
    const [bottom, right] = [Math.min(end.r + 1, grid.length), Math.min(end.c + 1, width)];
    checkCellCount(source, merged += (bottom - start.r) * (right - start.c), 1);
    for (let i = start.r; i < bottom; i++) {
      for (let j = start.c; j < right; j++) (grid[i] ??= [])[j] = value;
    }
  }
  const isFilled = (cell?: Cell) => cell !== undefined && cell !== "";
  const used = grid.flatMap((cells, i) => i >= skip && cells.some(isFilled) ? [i] : []);
  const left = used.reduce((least, i) => Math.min(least, grid[i].findIndex(isFilled)), width);
  const right = used.reduce((most, i) => Math.max(most, grid[i].findLastIndex(isFilled) + 1), 0);
  return used.map((i, k): Row => ({
    cells: Array.from({ length: right - left }, (_, j) => grid[i][left + j] ?? ""),
    line: i + 1,
    isSetOff: k > 0 && i > used[k - 1] + 1,
  }));
}
