// Parquet, Arrow and JSON say what each cell is, so there is no layout to find and little to infer.
import { isErrorCell } from "../../cell_text.ts";
import type { Table } from "../../table.ts";
import {
  type Mark,
  missingByColumn,
  type MissingValues,
  MOST_SHARED,
  plainWord,
} from "../cells.ts";
import { distinctNames, type Draft, tableOf, textPlaces } from "../draft.ts";
import { chooseReadings, ColumnReader } from "../grid/column.ts";
import type { Stoppable } from "../refusals.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { dateText } from "./times.ts";

/** A column as a file's library gives it. */
export interface TypedColumn extends Partial<Pick<Draft, "isCategorical" | "isIndex" | "remarks">> {
  readonly name: string;
  /** Undefined if it has a type that a table cannot hold. */
  readonly cells: ArrayLike<unknown> | undefined;
  /** Whether its text may spell numbers, as web services write them. */
  readonly maySpell?: boolean;
}

/** Numbers and booleans become numbers, and text and dates become text. The rest is left out. */
export async function typedTable(
  file: Stoppable,
  given: readonly TypedColumn[],
  options: ReadTableOptions,
  notes: string[] = [],
): Promise<Table> {
  const columns = given.toSorted((a, b) => Number(b.isIndex ?? false) - Number(a.isIndex ?? false));
  const names = distinctNames(columns.map(({ name }) => name));
  const asText = textPlaces(names, options);
  const missing = missingByColumn(names, options);
  const draftOf = (
    { name, cells, isIndex, maySpell, ...column }: TypedColumn,
    j: number,
  ): Draft => {
    const isCategorical = asText.has(j) || column.isCategorical === true;
    const remarks = [...column.remarks ?? []];
    const draft = { name: names[j], heading: name, isCategorical, isIndex, remarks };
    const has = (test: (cell: unknown) => boolean) =>
      !ArrayBuffer.isView(cells) && Array.prototype.some.call(cells, test);
    if (!cells || has((cell) => cell instanceof Object && !(cell instanceof Date))) {
      return { ...draft, values: undefined };
    }
    if (!isCategorical && !has((cell) => typeof cell === "string" || cell instanceof Date)) {
      return { ...draft, values: numbersOf(cells, missing[j]) };
    }
    if (has((cell) => typeof cell === "string" && isErrorCell(cell))) {
      remarks.push("spreadsheet errors are missing");
    }
    const spelled = maySpell && !isCategorical &&
      spelledNumbers(cells, missing[j], options.decimal);
    if (spelled) remarks.push('text was read as numbers (option "textColumns")');
    return { ...draft, values: spelled || wordsOf(cells, missing[j]) };
  };
  const drafts: Draft[] = [];
  for (const [j, column] of columns.entries()) {
    await file.pause();
    drafts.push(draftOf(column, j));
  }
  return tableOf(file, drafts, notes, options);
}

function numbersOf(cells: ArrayLike<unknown>, { values: codes }: MissingValues): Float64Array {
  const numbers = new Float64Array(cells.length);
  for (let i = 0; i < cells.length; i++) numbers[i] = Number(cells[i] ?? NaN);
  return codes.length > 0 ? numbers.map((value) => codes.includes(value) ? NaN : value) : numbers;
}

/** These formats have a null of their own, so "NA" is a word unless the user lists it. */
function wordsOf(cells: ArrayLike<unknown>, { listed }: MissingValues): (string | null)[] {
  const shared = new Map<unknown, string>();
  return Array.from(cells, (cell) => {
    if (cell === null || cell === undefined || Number.isNaN(cell)) return null;
    const word = shared.get(cell) ??
      (cell instanceof Date ? dateText(+cell) : plainWord(String(cell).trim()));
    if (shared.size < MOST_SHARED) shared.set(cell, word);
    return word === "" || listed?.has(word) || isErrorCell(word) ? null : word;
  });
}

/** Codes such as "00501", amounts, and numbers whose decimal mark is in doubt stay text. */
function spelledNumbers(cells: ArrayLike<unknown>, missing: MissingValues, decimal?: Mark) {
  const column = new ColumnReader(decimal ?? ".", missing, true);
  for (const cell of Array.from(cells)) {
    column.add(typeof cell === "number" ? cell : String(cell ?? "").trim(), 0);
  }
  const [reading] = chooseReadings([column], false, { decimal });
  return reading === column.reading && column.units.has("") && column.values();
}
