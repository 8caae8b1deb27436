import { withRemedy } from "../../../common/remedy.ts";
import { describe } from "../../../common/wording.ts";
import type { Table } from "../../table.ts";
import { isNumber, readings } from "../cells.ts";
import { distinctNames, tableOf, textPlaces } from "../draft.ts";
import { missingByColumn } from "../missing_values.ts";
import { badLine } from "../refusals.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { bodyOf } from "./body.ts";
import { ColumnReader, type Doubt, type Reading } from "./column.ts";
import {
  type Block,
  type BlockPlan,
  type Grid,
  isBlock,
  isRemark,
  type Row,
  sample,
} from "./grid.ts";
import { findLayout, type Layout } from "./layout.ts";
import { chooseReadings, readingNotes } from "./readings.ts";
import { suffixed } from "./suffixes.ts";
import { holdsTotals, isTotalLabel } from "./totals.ts";

/**
 * Finds the table in a grid, and reads each column as numbers or as text. The first rows nearly
 * always show which. If a later cell proves them wrong, the rows are read again.
 */
export function readGrid(grid: Grid, options: ReadTableOptions): Table {
  const layoutNotes = [...grid.notes];
  const layout = findLayout(grid, options, layoutNotes);
  const names = distinctNames(layout.header ?? Array(layout.width).fill(""));
  const context = { names, delimiter: grid.delimiter, decimal: options.decimal };
  const asText = textPlaces(names, options);
  const missing = missingByColumn(names, options);
  const choose = (columns: readonly ColumnReader[]) =>
    chooseReadings(columns, context).map((choice, j) => asText.has(j) ? "text" : choice);

  const trial = names.map((_, j) => new ColumnReader(".", missing[j]));
  gather(sample(bodyOf(grid, grid.rows(), layout, [])), trial, []);
  let choices = choose(trial);
  while (true) {
    const presumed = choices.map((choice) => typeof choice === "string" ? choice : ".");
    const columns = presumed.map((reading, j) => new ColumnReader(reading, missing[j]));
    const items = grid.blocks?.(blockPlan(layout, presumed)) ?? grid.rows();
    const notes = [...layoutNotes];
    gather(bodyOf(grid, items, layout, notes), columns, notes);
    choices = choose(columns);
    for (const [j, choice] of choices.entries()) {
      if (typeof choice !== "string") throw ambiguity(grid, choice, names[j]);
    }
    if (choices.some((choice, j) => choice !== presumed[j])) continue;
    const drafts = columns.map((column, j) => ({
      name: names[j],
      heading: layout.header?.[j],
      values: column.values(),
      isCategorical: asText.has(j),
    }));
    return tableOf(drafts, [...notes, ...readingNotes(columns, context)], options);
  }
}

/** Keeps comments, totals and a repeated header out of the blocks. */
function blockPlan({ header }: Layout, presumed: readonly Reading[]): BlockPlan {
  const firstName = header?.find((name) => name !== "");
  return {
    marks: presumed.map((reading) => reading === "text" ? undefined : reading),
    isSpecial: (label) => label === firstName || isRemark(label) || isTotalLabel(label),
    hasSpecialNumbers: firstName !== undefined && isNumber(firstName),
  };
}

/** One pass over the rows. Each is held until the next, since the last may hold totals. */
function gather(
  items: Iterable<Row | Block>,
  columns: readonly ColumnReader[],
  notes: string[],
): void {
  const width = columns.length;
  const add = ({ cells, line, numbers }: Row) => {
    for (let j = 0; j < width; j++) columns[j].add(cells[j] ?? "", line, numbers?.[j]);
  };
  let held: Row | undefined;
  for (const item of items) {
    if (held) add(held);
    if (isBlock(item)) columns.forEach((column, j) => column.addBlock(item, j, width));
    held = isBlock(item) ? undefined : item;
  }
  if (!held) return;
  if (holdsTotals(held, columns)) notes.push(`Line ${held.line} holds totals, and was left out.`);
  else add(held);
}

function ambiguity(grid: Grid, { cell, line }: Doubt, name: string): RangeError {
  const values = (readings(cell) ?? suffixed(cell))!;
  const error = badLine(
    grid,
    line,
    `has ${describe(cell)} in column ${describe(name)}, which could be ${values["."]} or ` +
      values[","],
    'Pass { decimal: "." } for the first, or { decimal: "," } for the second',
  );
  return withRemedy(error, { settings: [{ decimal: "." }, { decimal: "," }] });
}
