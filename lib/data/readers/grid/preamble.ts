// What may stand above a table's data: titles, a size, names in several styles, and units.
import { isNumber } from "../cells.ts";
import { type Grid, isComment, type Row, usedWidth } from "./grid.ts";
import type { Profile } from "./header.ts";

const UNIT = new RegExp(
  "^(|-|\\(.+\\)|\\[.+\\]|[%$€£¥]|EUR|USD|GBP|°[CF]|[kmcµ]?[gms][²³]?(/[dm]?[hslL])?|" +
    "min|h|days|years|m[lL]|k?(Hz|Wh?|Pa))$",
);

/** In a table of two columns and fewer rows, a first row of data could pass for its size. */
const LEAST_ROWS_BELOW_SIZE = 100;

/**
 * The place of the table's first row. The search ends at the first full row of data, and takes the
 * row with the most names. A tie goes to the later row if an empty line stands above it, or if it
 * has a different word above each column of numbers.
 */
export function findTop(
  rows: readonly Row[],
  fits: (row: Row) => boolean,
  profile: Profile,
): number {
  const filled = ({ cells }: Row) => cells.filter((cell) => cell !== "").length;
  const typical = rows.map(filled).sort((a, b) => a - b)[rows.length >> 1];
  const names = (row: Row) =>
    row.cells.filter((cell, j) => cell === "" ? j === 0 : !isNumber(cell)).length;
  let top = -1;
  for (const [k, row] of rows.entries()) {
    if (!fits(row) || (usedWidth(row) === 1 && typical > 1 && !isNumber(row.cells[0]))) continue;
    const words = profile.words(row);
    const numbers = profile.numbers(row).length;
    if (top < 0) top = k;
    else if (words > numbers && !isUnits(row, profile)) {
      const isSetOff = row.line > rows[k - 1].line + 1;
      const namesAll = words > 1 && words === profile.numeric.length &&
        new Set(row.cells).size >= filled(row);
      if (names(row) + (isSetOff || namesAll ? 1 : 0) > names(rows[top])) top = k;
    }
    if ((words === 0 || words < numbers) && filled(row) >= typical) break;
  }
  return Math.max(0, top);
}

/** Whether a row gives units such as "kg" or "(m/s)", with "-" for none. */
export function isUnits(row: Row, profile: Profile): boolean {
  if (!row.cells.every((cell) => UNIT.test(cell)) || profile.numbers(row).length > 0) return false;
  return profile.words(row) > 0 || row.cells.every((cell) => cell === "-" || cell === "");
}

/**
 * Whether the header is one name short because, as R writes it, the row labels have none. A decimal
 * comma between commas, or a name with a space between spaces, also adds a cell to each row.
 */
export function lacksCorner(
  [header, ...rows]: readonly Row[],
  width: number,
  delimiter: string,
  profile: Profile,
): boolean {
  if (width < 3 || header.cells.length !== width - 1 || header.cells.some(isNumber)) return false;
  if (delimiter === "," || rows[0]?.line !== header.line + 1 || profile.words(rows[0]) > 0) {
    return false;
  }
  const labels = rows.map(({ cells }) => cells[0]);
  if (new Set(labels).size < labels.length) return false;
  if (labels.every((label) => /^\d+$/.test(label))) return true;
  return !profile.numeric.includes(0) && (delimiter !== " " || profile.numeric.includes(1));
}

/** NumPy writes the names as a comment, just above the data. */
export function commentedNames(
  all: readonly Row[],
  first: Row,
  width: number,
): string[] | undefined {
  const cells = all.find(({ line }) => line === first.line - 1)?.cells;
  if (!cells?.[0].startsWith("#")) return undefined;
  const opening = cells[0].replace(/^#\s*(?!\s|of )/, "");
  const names = opening === "" ? cells.slice(1) : [opening, ...cells.slice(1)];
  const areNames = names.every((name) => !isNumber(name) && !name.includes(":"));
  return width > 1 && names.length === width && areNames ? names : undefined;
}

/** Whether a row is "n d" above exactly n rows of d cells, as point sets are often published. */
export function isSizeLine({ cells, line }: Row, width: number, grid: Grid): boolean {
  const [rows, columns] = cells.map(Number);
  if (grid.delimiter !== " " || cells.length !== 2 || columns !== width) return false;
  if (width === 2 && rows < LEAST_ROWS_BELOW_SIZE) return false;
  let below = 0;
  for (const row of grid.rows()) if (row.line > line && !isComment(row, width, " ")) below++;
  return below === rows;
}
