import { count } from "../common/wording.ts";
import { dataColumn } from "../display/data_table.ts";
import { type GridColumn, gridView, omittedColumns } from "../display/grid.ts";
import type { View } from "../display/view.ts";

// More would push what follows a table off the screen.
const MOST_ROWS = 6;
const MOST_COLUMNS = 16;
const MOST_NOTES = 8;
const MOST_GAPS = 6;

/** What is shown of a table. */
interface Shown {
  readonly names: readonly string[];
  readonly rowCount: number;
  readonly notes: readonly string[];
  column(name: string): Float64Array | readonly (string | null)[];
  toRecords(): object[];
}

/** A table's first rows under the kinds of their columns, then what is missing or was assumed. */
export function tableView(table: Shown): View {
  const { names, rowCount, notes } = table;
  const columns = names.slice(0, MOST_COLUMNS).map((name): GridColumn => {
    const values = table.column(name);
    const isNumeric = values instanceof Float64Array;
    const first = Array.from<unknown>(values.slice(0, MOST_ROWS));
    const { cells } = dataColumn(name, first.map((value) => isMissing(value) ? null : value));
    const text = isNumeric ? "number" : "text";
    const kind = { text, html: `<i style="opacity:0.7">${text}</i>` };
    return { header: name, align: isNumeric ? "right" : "left", cells: [kind, ...cells] };
  });
  const omitted = [
    rowCount > MOST_ROWS && count(rowCount - MOST_ROWS, "more row"),
    notes.length > MOST_NOTES && count(notes.length - MOST_NOTES, "more note"),
  ].filter(Boolean);
  const gaps = names.flatMap((name) => {
    let missing = 0;
    for (const value of table.column(name)) if (isMissing(value)) missing++;
    return missing > 0 ? [`${missing.toLocaleString("en-US")} in ${name}`] : [];
  });
  const unlisted = gaps.length - MOST_GAPS;
  if (unlisted > 1) gaps.splice(MOST_GAPS, unlisted, `and some in ${unlisted} more columns`);
  return gridView({
    caption: `Table of ${count(rowCount, "row")} and ${count(names.length, "column")}`,
    columns,
    folds: true,
    footnotes: [
      ...omitted.length > 0 ? [`Not shown: ${omitted.join(", ")}.`] : [],
      ...omittedColumns(names.slice(MOST_COLUMNS)),
      ...gaps.length > 0 ? [`Missing values: ${gaps.join(", ")}.`] : [],
      ...notes.slice(0, MOST_NOTES),
    ],
    records: () => table.toRecords(),
  });
}

function isMissing(value: unknown): boolean {
  return value === null || Number.isNaN(value);
}
