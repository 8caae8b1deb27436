import { describe } from "../../../common/wording.ts";
import type { Table } from "../../table.ts";
import { codesIn, missingByColumn, numeralOf } from "../cells.ts";
import { distinctNames, tableOf, textPlaces } from "../draft.ts";
import { ambiguity } from "../refusals.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { bodyOf } from "./body.ts";
import { chooseReadings, ColumnReader, type Doubt, hasFlags, type Reading } from "./column.ts";
import { type Grid, type Plan, type Row, sample } from "./grid.ts";
import { findLayout } from "./layout.ts";

const TOTAL = /^((grand |sub)?totale?s?|sum(me|a)?|gesamt(summe)?|totaal|somme):?$/i;
/** How far a printed total may lie from the sum of the printed numbers, relative to it. */
const ROUNDING = 1e-3;

/**
 * Finds the table in a grid, and reads each column as numbers or as text. The first rows nearly
 * always show which. If a later cell proves them wrong, the rows are read again.
 */
export async function readGrid(grid: Grid, options: ReadTableOptions): Promise<Table> {
  const [{ delimiter, notes }, { decimal, fillShortRows }] = [grid, options];
  const layout = findLayout(grid, options);
  const names = distinctNames(layout.names ?? Array(layout.width).fill(""));
  const asText = textPlaces(names, options);
  const titles = layout.above.filter((row) => !layout.header.includes(row));
  const declared = titles.flatMap(({ cells }) => codesIn(cells.join(" "), notes));
  const missing = missingByColumn(names, options, declared);
  const layoutNotes = notes.length;

  /** Reads the first rows, or with a `capacity` all, and gives the readings that they call for. */
  const pass = async (presumed: readonly (Reading | Doubt)[], capacity = 0, plan?: Plan) => {
    const columns = presumed.map((reading, j) =>
      new ColumnReader(
        typeof reading === "string" ? reading : ".",
        missing[j],
        !delimiter,
        capacity,
      )
    );
    const rows = bodyOf(grid, grid.rows(plan), layout, fillShortRows);
    notes.length = layoutNotes;
    await gather(grid, capacity > 0 ? rows : sample(rows), columns);
    const choices = chooseReadings(columns, hasFlags(columns, names), { delimiter, decimal });
    return { columns, choices: choices.map((choice, j) => asText.has(j) ? "text" : choice) };
  };
  let { columns, choices } = await pass(names.map(() => "."));
  const proven = ([".", ","] as const)
    .filter((mark) => columns.some(({ proves }, j) => proves[mark] && choices[j] === mark));
  const firstNames = layout.header.map(({ cells }) => cells[0]);
  ({ columns, choices } = await pass(choices, grid.capacity, {
    mark: decimal ??
      (proven.length > 1 ? undefined : proven[0] ?? (delimiter === "," ? "." : undefined)),
    width: layout.width,
    textColumns: [...names.keys()].filter((j) => choices[j] === "text"),
    hasUsualGaps: options.missingValues === undefined,
    isSpecial: (label) => firstNames.includes(label) || /^[#/`]/.test(label) || TOTAL.test(label),
    lastAbove: layout.above.at(-1)?.line ?? 0,
  }));
  // Numbers that were parsed in bulk have left no evidence, so further passes do without a plan.
  while (columns.some(({ reading }, j) => reading !== choices[j])) {
    ({ columns, choices } = await pass(choices, grid.capacity));
    for (const [j, doubt] of choices.entries()) {
      if (typeof doubt === "string") continue;
      const { ".": point, ",": comma } = numeralOf(doubt.cell)!;
      const cell = `${describe(doubt.cell)} in column ${describe(names[j])}`;
      const fault = `has ${cell}, which could be ${point} or ${comma}`;
      throw ambiguity(grid, doubt.line, fault, { decimal: "." }, { decimal: "," });
    }
  }

  const isGuessed = (delimiter ?? ",") !== "," && proven.length === 0 &&
    columns.some(({ reading, doubts, proves }) => reading === "." && doubts["."] && !proves["."]);
  const marks = !decimal && (choices.includes(",") ? "Commas" : isGuessed && "Points");
  if (marks) notes.push(`${marks} in numbers were read as decimal marks (option "decimal").`);
  const dropsFlags = hasFlags(columns, names);
  const drafts = columns.map((column, j) => ({
    name: names[j],
    heading: layout.names?.[j],
    values: column.values(),
    isCategorical: asText.has(j),
    remarks: [...column.remarks(dropsFlags)],
  }));
  return tableOf(grid, drafts, notes, options);
}

/** One pass over the rows. Each is held until the next, since the last may hold totals. */
async function gather(
  { notes, pause }: Grid,
  rows: Iterable<Row>,
  columns: readonly ColumnReader[],
): Promise<void> {
  const add = ({ cells, block, line }: Row) => {
    for (let j = 0; j < columns.length; j++) {
      if (block) columns[j].addAll(block, j, columns.length + 1, line);
      else columns[j].add(cells[j] ?? "", line);
    }
  };
  let last: Row | undefined;
  for (const row of rows) {
    if (last) add(last);
    last = row;
    await pause();
  }
  if (!last) return;
  const { cells, line } = last;
  const isSum = (column: ColumnReader, j: number) => {
    const [values, total] = [column.values(), numeralOf(String(cells[j] ?? ""))];
    if (!(values instanceof Float64Array) || !total || values.length < 2) return false;
    const sum = values.reduce((sum, value) => sum + (value || 0), 0);
    return [total["."], total[","]].some((x) => Math.abs(x / sum - 1) < ROUNDING);
  };
  if (!TOTAL.test(String(cells.find((cell) => cell !== ""))) || !columns.some(isSum)) add(last);
  else notes.push(`Line ${line} holds totals, and was left out.`);
}
