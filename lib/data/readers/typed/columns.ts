// Parquet, Arrow and JSON say what each cell is, so there is no layout to find and little to infer.
import { isErrorCell } from "../../cell_text.ts";
import type { Table } from "../../table.ts";
import { MOST_SHARED, plainWord } from "../cells.ts";
import { distinctNames, type Draft, inWords, tableOf, textPlaces } from "../draft.ts";
import { missingByColumn, type MissingValues } from "../missing_values.ts";
import type { Subject } from "../refusals.ts";
import type { ReadTableOptions } from "../table_options.ts";

/** A column as a file's library gives it. */
export interface TypedColumn {
  readonly name: string;
  /** Whether the file declares it to be categories. */
  readonly isCategorical?: boolean;
  /** Its cells, or undefined if it has a type that a table cannot hold. */
  cells(): ArrayLike<unknown> | undefined | Promise<ArrayLike<unknown> | undefined>;
  /** Its cells as numbers, if they are text that spells some. */
  spelledNumbers?(missing: MissingValues): Float64Array | undefined;
}

/** The name under which pandas stores the labels of the rows. */
const PANDAS_INDEX = "__index_level_0__";

/** Numbers and booleans become numbers, and text and dates become text. The rest is left out. */
export async function typedTable(
  file: Subject,
  columns: readonly TypedColumn[],
  options: ReadTableOptions,
  earlierNotes: readonly string[] = [],
): Promise<Table> {
  const names = distinctNames(columns.map(({ name }) => name));
  const asText = textPlaces(names, options);
  const missing = missingByColumn(names, options);
  const drafts: Draft[] = [];
  const nested: string[] = [];
  const spelled: string[] = [];
  const withErrors: string[] = [];
  for (const [j, column] of columns.entries()) {
    const name = names[j];
    const cells = await column.cells();
    const kind = cells && kindOf(cells);
    if (!cells || kind === "nested") {
      nested.push(name);
      continue;
    }
    const isCategorical = asText.has(j) || column.isCategorical === true;
    const numbers = isCategorical
      ? undefined
      : kind === "numbers"
      ? numbersOf(cells, missing[j])
      : column.spelledNumbers?.(missing[j]);
    if (numbers && kind === "text") spelled.push(name);
    if (kind === "text" && Array.prototype.some.call(cells, isError)) withErrors.push(name);
    const values = numbers ?? wordsOf(cells, missing[j]);
    const draft = { name, heading: column.name, values, isCategorical };
    if (name === PANDAS_INDEX) drafts.unshift({ ...draft, heading: "" });
    else drafts.push(draft);
  }
  if (drafts.length === 0) {
    throw new RangeError(`${file.subject}: it has no column of numbers or text`);
  }
  const note = (names: string[], sentence: string) => names.length > 0 ? [sentence] : [];
  return tableOf(drafts, [
    ...earlierNotes,
    ...note(nested, `Left out, as the cells are not numbers, text or dates: ${inWords(nested)}.`),
    ...note(spelled, `Text in ${inWords(spelled)} was read as numbers (option "textColumns").`),
    ...note(withErrors, `Spreadsheet errors in ${inWords(withErrors)} are missing values.`),
  ], options);
}

/** A date as ISO 8601 writes it, in UTC, without the parts that are zero. */
export function dateText(date: Date): string {
  return date.toJSON()?.replace(/(T00:00:00)?(\.000)?Z$/, "") ?? "";
}

function isError(cell: unknown): boolean {
  return typeof cell === "string" && isErrorCell(cell);
}

function kindOf(cells: ArrayLike<unknown>): "numbers" | "text" | "nested" {
  if (ArrayBuffer.isView(cells)) return "numbers";
  let hasText = false;
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (typeof cell === "string" || cell instanceof Date) hasText = true;
    else if (typeof cell === "object" && cell !== null) return "nested";
  }
  return hasText ? "text" : "numbers";
}

function numbersOf(cells: ArrayLike<unknown>, { values: codes }: MissingValues): Float64Array {
  const numbers = new Float64Array(cells.length);
  for (let i = 0; i < cells.length; i++) {
    const value = Number(cells[i] ?? NaN);
    numbers[i] = codes.length > 0 && codes.includes(value) ? NaN : value;
  }
  return numbers;
}

/** These formats have a null of their own, so "NA" is a word unless the user lists it. */
function wordsOf(cells: ArrayLike<unknown>, missing: MissingValues): (string | null)[] {
  const wordOf = (cell: unknown) => {
    if (cell === null || cell === undefined || Number.isNaN(cell)) return null;
    const word = cell instanceof Date ? dateText(cell) : plainWord(String(cell).trim());
    return word === "" || missing.isListed(word) || isErrorCell(word) ? null : word;
  };
  const shared = new Map<unknown, string | null>();
  return Array.from(cells, (cell) => {
    const word = shared.get(cell) ?? wordOf(cell);
    if (shared.size < MOST_SHARED) shared.set(cell, word);
    return word;
  });
}
