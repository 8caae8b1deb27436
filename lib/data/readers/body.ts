import { count } from "../../common/wording.ts";
import { isNumber } from "./cells.ts";
import { type Layout, misfit } from "./layout.ts";
import { isComment, reach, type Row, type RowReader } from "./rows.ts";
import type { TextFile } from "./text_file.ts";

/** A short file must not grow into a huge table by being filled. */
const MOST_FILLED = 2 ** 24;

/** The rows of data, checked for width, without comments, repeated headers and footnotes. */
export function* bodyRows(
  file: TextFile,
  read: RowReader,
  delimiter: string,
  { width, header, firstLine }: Layout,
  fillShortRows: boolean,
  notes: string[],
): Generator<Row> {
  let lastLine = 0, filled = 0, repeats = 0, comments = 0, gaps = 0;
  /** Lone words below an empty line: footnotes if nothing else follows. */
  const held: Row[] = [];
  const checked = (row: Row): Row => {
    const lacking = width - row.cells.length;
    if (lacking > 0 ? !fillShortRows : lacking < 0 && reach(row) > width) {
      throw misfit(file, row, width, delimiter);
    }
    if (lacking > 0 && (filled += lacking) > MOST_FILLED) {
      throw file.refusal(row.line, `brings the cells to fill past ${count(MOST_FILLED, "cell")}`);
    }
    return row;
  };
  for (const row of read(delimiter)) {
    const { cells, line } = row;
    if (line < firstLine) continue;
    const isSetOff = held.length > 0 || (lastLine > 0 && line > lastLine + 1);
    if (isSetOff && width === 1) gaps += line - lastLine - 1;
    lastLine = line;
    if (isComment(row, width, delimiter)) comments++;
    else if (header && width > 1 && header.every((name, j) => name === cells[j])) repeats++;
    else if (isSetOff && isFootnote(row, width)) held.push(row);
    else {
      if (held.length > 0) yield* held.splice(0).map(checked);
      yield checked(row);
    }
  }
  if (comments > 0) notes.push(`Left out among the rows: ${count(comments, "comment")}.`);
  // In a single column, an empty line may have been a missing value.
  if (gaps > 0) notes.push(`Left out among the rows: ${count(gaps, "empty line")}.`);
  if (repeats > 0) notes.push(`The header recurs ${count(repeats, "time")}, and was left out.`);
  if (held.length > 0) notes.push(`The text from line ${held[0].line} on was left out.`);
}

/** Words alone on a line. Where a spreadsheet padded the line, they must read like a note. */
function isFootnote(row: Row, width: number): boolean {
  const { cells } = row;
  if (width === 1 || isNumber(cells[0])) return false;
  if (cells.length >= width && reach(row) === 1) {
    return /^\*|:|(\S+ ){3}/.test(cells[0].slice(0, 200));
  }
  return cells.length === 1 || (cells.length !== width && /^\*|:/.test(cells[0]));
}
