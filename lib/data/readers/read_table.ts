import { checkOptions } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";
import { findColumn, Table } from "../table.ts";
import { bodyRows } from "./body.ts";
import { MissingValues, readings } from "./cells.ts";
import { ColumnReader, type Doubt, type Reading } from "./column.ts";
import { chooseReadings, decimalNotes } from "./decimal_mark.ts";
import { findDelimiter } from "./delimiter.ts";
import { recognize } from "./formats.ts";
import { distinctNames } from "./header.ts";
import { findLayout } from "./layout.ts";
import { withoutPadding } from "./padding.ts";
import { type Row, rowReader, sample } from "./rows.ts";
import { type FileSource, withSource } from "./source.ts";
import { type ReadTableOptions, TABLE_RULES } from "./table_options.ts";
import { TextFile } from "./text_file.ts";
import { hasTotalLabel, sumsUp } from "./totals.ts";

/**
 * Reads a table of delimited text, as people and spreadsheets save it. The encoding, delimiter,
 * header, decimal mark and missing values are detected. Where the file is ambiguous, the error
 * names the option that settles it; what was assumed or left out is in the table's `notes`.
 *
 * @example
 * ```ts
 * import { readTable } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const file = new TextEncoder().encode("Sales\n\ncity;revenue\nKöln;1.234,5\nBonn;n/a\n");
 * const table = await readTable(file); // or a path, or a URL
 * assertEquals(table.column("revenue"), Float64Array.of(1234.5, NaN));
 * ```
 */
export async function readTable(file: FileSource, options: ReadTableOptions = {}): Promise<Table> {
  checkOptions("read a table", options, TABLE_RULES);
  const text = await withSource(file, async (source) => {
    await recognize(source, options.delimiter === " " ? ["libsvm"] : []);
    return TextFile.read(source, options.encoding);
  });
  // Excel takes the delimiter from a first line such as "sep=;".
  const [start = ""] = text.pieces();
  const declared = /^"?sep=([^"\r\n])"?\1*[\r\n]/i.exec(start)?.[1];
  const read = await rowReader(text, Math.max(options.skip ?? 0, declared ? 1 : 0));
  const delimiter = options.delimiter ?? declared ?? findDelimiter(read);
  const layout = findLayout(text, read, delimiter, options);
  const names = distinctNames(layout.header ?? Array(layout.width).fill(""));
  const forced = new Set(
    options.textColumns?.map((name) => findColumn('keep "textColumns" as text', names, name)),
  );
  const missing = new MissingValues(options.missingValues);
  const rows = (notes: string[]) =>
    bodyRows(text, read, delimiter, layout, options.fillShortRows ?? false, notes);
  const choose = (columns: readonly ColumnReader[]) =>
    chooseReadings(columns, delimiter, options.decimal)
      .map((choice, j) => forced.has(j) ? "text" : choice);

  // The first rows nearly always show how to read each column, so one full pass is usually enough.
  let choices = choose(gather(sample(rows([])), names.map(() => "."), missing, []));
  while (true) {
    const notes = [...text.notes];
    const presumed = choices.map((choice) => typeof choice === "string" ? choice : ".");
    const columns = gather(rows(notes), presumed, missing, notes);
    choices = choose(columns);
    choices.forEach((choice, j) => {
      if (typeof choice !== "string") throw ambiguity(text, choice, names[j]);
    });
    if (choices.some((choice, j) => choice !== presumed[j])) continue;
    if (!options.decimal) notes.push(...decimalNotes(columns, delimiter));
    const drafts = columns.map((column, j) => {
      const heading = layout.header?.[j];
      notes.push(...remarks(column, names[j], heading));
      return { name: names[j], heading, values: column.values() };
    });
    const kept = withoutPadding(drafts, options.keepIndex ?? false, notes);
    return new Table(kept.map(({ name }) => name), kept.map(({ values }) => values), notes);
  }
}

/** One pass over the rows. A last row of totals is left out. */
function gather(
  rows: Iterable<Row>,
  presumed: readonly Reading[],
  missing: MissingValues,
  notes: string[],
): ColumnReader[] {
  const columns = presumed.map((reading) => new ColumnReader(reading, missing));
  const add = ({ cells, line }: Row) => {
    for (let j = 0; j < columns.length; j++) columns[j].add(cells[j] ?? "", line);
  };
  let last: Row | undefined;
  for (const row of rows) {
    if (last) add(last);
    last = row;
  }
  if (last && hasTotalLabel(last) && sumsUp(last, columns)) {
    notes.push(`Line ${last.line} holds totals, and was left out.`);
  } else if (last) add(last);
  return columns;
}

function ambiguity(file: TextFile, { cell, line }: Doubt, name: string): RangeError {
  const values = readings(cell)!;
  return file.refusal(
    line,
    `has ${describe(cell)} in column ${describe(name)}, which could be ${values["."]} or ` +
      values[","],
    'Pass { decimal: "." } for the first, or { decimal: "," } for the second',
  );
}

/** What a user should know about how a column was read. */
function* remarks(column: ColumnReader, name: string, heading?: string): Generator<string> {
  const { reading, unit, missingWord } = column;
  if (heading && heading !== name && name.startsWith(heading)) {
    yield `A repeat of the name ${describe(heading)} became ${describe(name)}.`;
  }
  if (unit && reading !== "text") yield `The numbers of ${describe(name)} are in ${unit}.`;
  if (missingWord) {
    yield `${describe(missingWord)} in ${describe(name)} is missing (option "missingValues").`;
  }
}
