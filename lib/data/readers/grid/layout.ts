// Where in a grid the table starts, and what the lines above it say.
import { isList } from "../../../common/options.ts";
import { count } from "../../../common/wording.ts";
import { isNumber, isYear, MissingValues } from "../cells.ts";
import { ambiguity, refusal } from "../refusals.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { type Grid, hasData, isComment, isLone, isRemark, misfit, type Row } from "./grid.ts";
import { sample, type TextRow, usedWidth, usualWidth, withoutRemarks } from "./grid.ts";
import { isUnits, namesOf, Profile } from "./header.ts";

export interface Layout {
  readonly width: number;
  /** One name for each column, if the file has them. */
  readonly names?: readonly string[];
  /** The rows above the data, with the `header` last. */
  readonly above: readonly TextRow[];
  readonly header: readonly TextRow[];
}

const MOST_COLUMNS = 1_000_000;
/** In a table of two columns and fewer rows, a first row of data could pass for its size. */
const LEAST_ROWS_BELOW_SIZE = 100;
/** Fewer rows of numbers than this may be a file's details, and not its first table. */
const LEAST_ROWS = 3;

export function findLayout(grid: Grid, options: ReadTableOptions): Layout {
  const { fillShortRows = false, missingValues: codes, skip } = options;
  const all = firstTable(
    sample(grid.rows()).map((row) => ({ ...row, cells: row.cells.map(String) })),
  );
  const usual = usualWidth(withoutRemarks(all));
  const regular = withoutRemarks(all).filter(({ cells }) =>
    fillShortRows || cells.length === usual
  );
  // A sheet states its width. Text may pad its lines with empty cells.
  const width = grid.delimiter ? Math.max(...regular.map(usedWidth)) : usual;
  if (width > MOST_COLUMNS) throw refusal(grid, `it has over ${count(MOST_COLUMNS, "column")}`);
  const rows = all.filter((row) => !isComment(row, width, grid));
  if (rows.length === 0) throw refusal(grid, "it has no rows");
  const fits = (row: Row) =>
    usedWidth(row) <= width && (row.cells.length >= width || fillShortRows);
  const upTo = (last: number) => all.filter(({ line }) => line <= last);
  const note = (sentence: string) => grid.notes.push(sentence);
  if (!options.header && isSizeLine(rows[0], width, grid)) {
    note(`Line ${rows[0].line} gives the table's size, and was left out.`);
    return { width, above: upTo(rows[0].line), header: [] };
  }

  // Codes that are given by column cannot be placed before the names are known.
  const missing = new MissingValues(isList(codes) ? codes as string[] : undefined);
  const profile = new Profile(rows.filter(fits), width, missing);
  const short = rows.findIndex(({ cells }) => cells.length >= width) - 1;
  if (options.header !== false && short >= 0 && lacksCorner(rows.slice(short), grid, profile)) {
    rows[short].cells.unshift("");
  }
  const top = skip === undefined ? findTop(rows, fits, profile) : 0;
  const main = rows[top];
  if (!fits(main)) throw misfit(grid, main, width);
  const headless = { width, above: upTo(main.line - 1), header: [] };
  const names = options.header !== false && commentedNames(headless.above.at(-1), main, profile);
  if (names) return { ...headless, names };
  const hasHeader = options.header ?? profile.isHeader(main);
  if (typeof hasHeader === "string") {
    const fault = `could be names or data, as ${hasHeader}`;
    throw ambiguity(grid, main.line, fault, { header: true }, { header: false });
  }

  for (const row of rows.slice(0, top)) {
    // A row of numbers is no title. Nor is one directly above a table without a plain header.
    const isData = row.cells.every((cell) => !cell || (isNumber(cell) && !isYear(cell)));
    const isApart = row.line < main.line - 1 || row.cells.length === 1;
    if (!isData && (isApart || (hasHeader && (profile.tests.some(Boolean) || isLone(row))))) {
      continue;
    }
    if (!fits(row)) throw misfit(grid, row, width);
    const fault = "could be a title or part of the table";
    throw ambiguity(grid, row.line, fault, { skip: main.line - 1 }, { skip: row.line - 1 });
  }

  // The header reaches up to the titles, and down to the first row that fits the columns.
  const isLevel = (row?: TextRow) =>
    row && fits(row) && !isLone(row) && !isDetail(row) && row.isSpaced === main.isSpaced;
  let start = top;
  while (hasHeader && !rows[start].isSetOff && isLevel(rows[start - 1])) start--;
  const header = rows.slice(start, (hasHeader === true ? top : start) + Number(hasHeader));
  for (const row of hasHeader === true ? rows.slice(top + 1) : []) {
    if (!fits(row) || !profile.continues(row, header)) break;
    header.push(row);
  }
  const [first, last] = [rows[start].line, header.at(-1)?.line];
  if (start > 0) note(`The table starts on line ${first}, below a title (option "skip").`);
  if (header.length > 1) note(`Lines ${first} to ${last} are the header (option "header").`);
  if (!last && options.header === undefined) note('The file has no header (option "header").');
  if (!last) return headless;
  return {
    width,
    above: upTo(last),
    header,
    names: namesOf(header, header[top - start] ?? header[0], width),
  };
}

/** The first rows, up to the text that ends a run of data. A second table may have another shape. */
function firstTable<R extends Row>(rows: R[]): R[] {
  // Pairs such as "Year,2024" are more likely details of the export.
  const isData = (row: Row) => hasData(row) && (usedWidth(row) > 2 || isNumber(row.cells[0]));
  const header = rows.findIndex((row) => usedWidth(row) > 1 && !hasData(row));
  const end = rows.findIndex((row, k) =>
    header >= 0 && k > header + LEAST_ROWS && (row.isSetOff || isLone(row)) && !isRemark(row) &&
    !hasData(row) && rows.slice(k - LEAST_ROWS, k).every(isData)
  );
  return end < 0 ? rows : rows.slice(0, end);
}

/** Whether a row is a detail of the export, such as "Year:,2024". */
function isDetail({ cells }: TextRow): boolean {
  return cells[0].endsWith(":");
}

/**
 * The place of the row with the most names, above the first full row of data. A tie goes to the
 * earlier row, unless an empty line follows that one, or it is a detail or a sentence with commas.
 */
function findTop(rows: readonly TextRow[], fits: (row: Row) => boolean, profile: Profile): number {
  const filled = ({ cells }: Row) => cells.filter(Boolean).length;
  const typical = rows.map(filled).sort((a, b) => a - b)[rows.length >> 1];
  const names = ({ cells }: Row) => new Set(cells.filter((c, j) => c ? !isNumber(c) : !j)).size;
  let top: TextRow | undefined;
  for (const row of rows.filter((row) => fits(row) && !(isLone(row) && typical > 1))) {
    const { values, words } = profile.split(row);
    top ??= row;
    const winsTies = row.isSetOff || isDetail(top) || (top.isSpaced && !row.isSpaced);
    const isNames = words.length > values.length && !isUnits(row);
    if (isNames && names(row) + (winsTies ? 1 : 0) > names(top)) top = row;
    if (words.length < Math.max(1, values.length) && filled(row) >= typical && !isDetail(row)) {
      break;
    }
  }
  return top ? rows.indexOf(top) : 0;
}

/**
 * Whether the header is one name short because, as R writes it, the row labels have none. A decimal
 * comma between commas, or a name with a space between spaces, also adds a cell to each row.
 */
function lacksCorner([header, ...rows]: TextRow[], { delimiter }: Grid, profile: Profile): boolean {
  const { tests } = profile;
  if (tests.length < 3 || header.cells.length !== tests.length - 1 || hasData(header)) return false;
  if (delimiter === "," || rows[0].isSetOff || profile.split(rows[0]).words[0]) return false;
  const labels = rows.map(({ cells }) => cells[0]);
  const areWords = tests[0] !== isNumber && (delimiter !== " " || tests[1] !== undefined);
  return new Set(labels).size === rows.length && (areWords || /^\d+$/.test(labels.join("")));
}

/** NumPy writes the names as a comment, just above the `first` row of data. */
function commentedNames(row: TextRow | undefined, first: TextRow, profile: Profile) {
  const { values, words } = profile.split(first);
  if (row?.line !== first.line - 1 || row.cells[0][0] !== "#" || words[0] || !values[0]) return;
  const names = [row.cells[0].replace(/^#\s*(?!\s|of )/, "") || [], row.cells.slice(1)].flat();
  const areNames = names.every((name) => !isNumber(name) && !name.includes(":"));
  return areNames && names.length > 1 && names.length === profile.tests.length ? names : undefined;
}

/** Whether a row is "n d" above exactly n rows of d cells, as point sets are often published. */
function isSizeLine({ cells, line }: Row, width: number, grid: Grid): boolean {
  let [rows, columns] = cells.map(Number);
  if (grid.delimiter !== " " || cells.length !== 2 || columns !== width) return false;
  if (width === 2 && rows < LEAST_ROWS_BELOW_SIZE) return false;
  for (const row of grid.rows()) if (row.line > line && !isComment(row, width, grid)) rows--;
  return rows === 0;
}
