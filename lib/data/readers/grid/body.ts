import { count } from "../../../common/wording.ts";
import { isNumber } from "../cells.ts";
import { badLine } from "../refusals.ts";
import { type Block, type Grid, isBlock, isComment, type Row, usedWidth } from "./grid.ts";
import { type Layout, misfit } from "./layout.ts";
import { repeats, upToSecondTable } from "./second_table.ts";

/** A short file must not grow into a huge table by being filled. */
const MOST_FILLED = 2 ** 24;
/** A footnote is known by its first characters. */
const FOOTNOTE_HEAD = 200;

/**
 * The rows of data among a grid's `items`, checked for width. Comments, repeated headers,
 * footnotes and a second table are left out, each with a note.
 */
export function bodyOf<Item extends Row | Block>(
  grid: Grid,
  items: Iterable<Item>,
  layout: Layout,
  notes: string[],
): Iterable<Item> {
  const uncommented = withoutComments(items, grid.delimiter, layout, notes);
  const oneTable = layout.width > 1 ? firstTable(uncommented, layout, notes) : uncommented;
  return checkedRows(grid, withoutFootnotes(oneTable, layout, notes), layout, notes);
}

function lastLineOf(item: Row | Block): number {
  return isBlock(item) ? item.line + item.lineCount - 1 : item.line;
}

function* withoutComments<Item extends Row | Block>(
  items: Iterable<Item>,
  delimiter: string,
  { width, firstLine }: Layout,
  notes: string[],
): Generator<Item> {
  let lastLine = Infinity;
  let comments = 0;
  let emptyLines = 0;
  try {
    for (const item of items) {
      if (item.line < firstLine) continue;
      emptyLines += Math.max(0, item.line - lastLine - 1);
      lastLine = lastLineOf(item);
      if (!isBlock(item) && isComment(item, width, delimiter)) comments++;
      else yield item;
    }
  } finally {
    // This also runs when a second table ends the reading early.
    if (comments > 0) notes.push(`Left out among the rows: ${count(comments, "comment")}.`);
    // In a single column, an empty line may have been a missing value.
    if (width === 1 && emptyLines > 0) {
      notes.push(`Left out among the rows: ${count(emptyLines, "empty line")}.`);
    }
  }
}

function* firstTable<Item extends Row | Block>(
  items: Iterable<Item>,
  { header, width, fillsShortRows }: Layout,
  notes: string[],
): Generator<Item> {
  const accepts = (row: Row) => fillsShortRows || row.cells.length >= width;
  const line = yield* upToSecondTable(items, { header, accepts });
  if (line === undefined) return;
  notes.push(
    `A second table starts on line ${line}, and was left out. To read it, pass ` +
      `{ skip: ${line - 1} }.`,
  );
}

function* withoutFootnotes<Item extends Row | Block>(
  items: Iterable<Item>,
  { header, width }: Layout,
  notes: string[],
): Generator<Item> {
  let lastLine = Infinity;
  let repeatedHeaders = 0;
  /** Lone words below an empty line, which are footnotes if nothing else follows. */
  const held: Item[] = [];
  for (const item of items) {
    const isSetOff = held.length > 0 || item.line > lastLine + 1;
    lastLine = lastLineOf(item);
    if (!isBlock(item) && repeats(item, header)) repeatedHeaders++;
    else if (!isBlock(item) && isSetOff && isFootnote(item, width)) held.push(item);
    else {
      if (held.length > 0) yield* held.splice(0);
      yield item;
    }
  }
  if (repeatedHeaders > 0) {
    const times = count(repeatedHeaders, "time");
    notes.push(`The header recurs ${times}, and the rows below it were read as the same table.`);
  }
  if (held.length > 0) notes.push(`The text from line ${held[0].line} on was left out.`);
}

/** Words alone on a line. Where a spreadsheet padded the line, they must read like a note. */
function isFootnote(row: Row, width: number): boolean {
  const { cells } = row;
  if (width === 1 || isNumber(cells[0])) return false;
  if (cells.length >= width && usedWidth(row) === 1) {
    return /^\*|:|(\S+ ){3}/.test(cells[0].slice(0, FOOTNOTE_HEAD));
  }
  return cells.length === 1 || (cells.length !== width && /^\*|:/.test(cells[0]));
}

function* checkedRows<Item extends Row | Block>(
  grid: Grid,
  items: Iterable<Item>,
  { width, fillsShortRows }: Layout,
  notes: string[],
): Generator<Item> {
  let firstShortLine: number | undefined;
  let filledCells = 0;
  for (const item of items) {
    if (!isBlock(item) && item.cells.length !== width) {
      const isShort = item.cells.length < width;
      if (isShort ? !fillsShortRows : usedWidth(item) > width) throw misfit(grid, item, width);
      if (isShort) firstShortLine ??= item.line;
      if (isShort) filledCells += width - item.cells.length;
      if (filledCells > MOST_FILLED) {
        const fault = `brings the cells to fill past ${count(MOST_FILLED, "cell")}`;
        throw badLine(grid, item.line, fault);
      }
    }
    yield item;
  }
  if (firstShortLine === undefined) return;
  const filled = count(filledCells, "missing value");
  notes.push(`Short rows were filled with ${filled}, first on line ${firstShortLine}.`);
}
