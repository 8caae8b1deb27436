// The rows of data, without the comments among them and whatever follows them.
import { count } from "../../../common/wording.ts";
import { isNumber, isYear, USUAL_MISSING } from "../cells.ts";
import { badLine } from "../refusals.ts";
import { type Grid, hasData, isComment, isLone, misfit, type Row, usedWidth } from "./grid.ts";
import type { Layout } from "./layout.ts";

/** A short file must not grow into a huge table by being filled. */
const MOST_FILLED = 2 ** 24;
/** The most lines of titles, names and units that are expected above a second table's data. */
const MOST_LINES_ABOVE = 12;

/**
 * The table's `rows`, checked for width. Text after an empty line or a title is held back: if data
 * follows, it may head a second table, and if nothing does, it may be footnotes.
 */
export function* bodyOf(grid: Grid, rows: Iterable<Row>, layout: Layout, fills = false) {
  const { width, header, above } = layout;
  const leftOut = { "comment": 0, "repeated header": 0, "empty line": 0 };
  const filled = { cells: 0, line: 0 };
  const checked = (row: Row) => {
    const lacking = width - row.cells.length;
    if (lacking > 0 ? !fills : lacking < 0 && usedWidth(row) > width) {
      throw misfit(grid, row, width);
    }
    if (lacking > 0) filled.line ||= row.line;
    if (lacking <= 0 || (filled.cells += lacking) <= MOST_FILLED) return row;
    throw badLine(grid, row.line, `brings the cells to fill past ${count(MOST_FILLED, "cell")}`);
  };
  const repeats = (row: Row) =>
    width > 1 && header.some(({ cells }) => cells.every((name, j) => name === row.cells[j]));

  const lastAbove = above.at(-1)?.line ?? 0;
  const held: Row[] = [];
  let previous: Row | undefined;
  let second: number | undefined;
  for (const row of rows) {
    if (row.line <= lastAbove) continue;
    // In a single column, an empty line may have been a missing value.
    if (width === 1 && previous && row.isSetOff) leftOut["empty line"]++;
    // In a file with an empty line after every row, one means nothing.
    const isAfter = held.length > 0 || isLone(row) || (row.isSetOff && !previous?.isSetOff);
    const isText = () =>
      isFootnote(row, width) || (held.length < MOST_LINES_ABOVE && !hasData(row));
    if (isComment(row, width, grid)) leftOut.comment++;
    else if (repeats(row) && !held.some(isTitle)) leftOut["repeated header"]++;
    else if (repeats(row)) second = row.line;
    else if (width > 1 && isAfter && !row.block && isText()) held.push(row);
    else if (!(second = startOfTable(previous, held, row, fills))) {
      if (held.length > 0) yield* held.splice(0).map(checked);
      yield previous = checked(row);
    }
    if (second) break;
  }

  const text = held.findLastIndex((row) => !isFootnote(row, width));
  const foot = held.find((row, k) => row.isSetOff && k > text)?.line;
  if (!second) yield* held.filter(({ line }) => !foot || line < foot).map(checked);
  const how = second && `To read it, pass { skip: ${second - 1} }`;
  if (how) grid.notes.push(`A second table starts on line ${second}, and was left out. ${how}.`);
  else if (foot) grid.notes.push(`The text from line ${foot} on was left out.`);
  for (const [kind, n] of Object.entries(leftOut)) {
    if (n > 0) grid.notes.push(`Left out among the rows: ${count(n, kind)}.`);
  }
  if (filled.line) grid.notes.push(`Short rows were filled, first on line ${filled.line}.`);
}

function isTitle(row: Row): boolean {
  return isLone(row) && !USUAL_MISSING.amongNumbers(String(row.cells[0]));
}

/** Words alone on a line. Where a spreadsheet padded the line, they must read like a note. */
function isFootnote(row: Row, width: number): boolean {
  const [first, { length }] = [String(row.cells[0]), row.cells];
  if (length >= width && isLone(row)) return /^\*|:|^(\S+ ){3}/.test(first);
  return !isNumber(first) && (length === 1 || (length !== width && /^\*|:/.test(first)));
}

/** The first line of a second table, if the `held` rows between two rows of data head one. */
function startOfTable(above: Row | undefined, held: Row[], below: Row, fills: boolean) {
  if (held.length === 0 || !above || !hasData(above)) return undefined;
  const title = held.find(isTitle);
  const numeric = [...below.cells.keys()].filter((j) => isNumber(below.cells[j]));
  const header = held.find((row) => {
    const names = numeric.map((j) => `${row.cells[j] ?? ""}`).filter((name) =>
      !USUAL_MISSING.amongNumbers(name)
    );
    if (names.some(isYear) && below.cells.slice(1).some(isYear)) return false;
    // Without a title or another width, one word may be a stray cell.
    const fewest = Math.max(
      title || usedWidth(row) !== usedWidth(above) ? 1 : 2,
      numeric.length / 2,
    );
    return usedWidth(row) > 1 && usedWidth(row) >= usedWidth(below) &&
      new Set(names).size >= fewest;
  });
  if (header || !title || !held[0].isSetOff) return header?.line;
  // A title in a column of numbers or dates cannot be a row of the table.
  const isCounted = ({ cells }: Row) => /^[-+]?\.?\d/.test(String(cells[0]));
  const standsOut = isCounted(above) && isCounted(below) && !isCounted(title);
  return standsOut && (fills || title.cells.length >= above.cells.length) ? below.line : undefined;
}
