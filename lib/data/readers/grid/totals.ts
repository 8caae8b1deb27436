import { readings } from "../cells.ts";
import type { ColumnReader } from "./column.ts";
import type { Row } from "./grid.ts";
import { suffixed } from "./suffixes.ts";

const LABEL = /^((grand |sub)?totale?s?|sum(me|a)?|gesamt(summe)?|totaal|somme):?$/i;

/** How far a printed total may lie from the sum of the printed numbers, relative to it. */
const ROUNDING = 1e-3;

export function isTotalLabel(cell: string): boolean {
  return LABEL.test(cell);
}

/** Whether a row is labelled as totals, and one of its numbers is the sum of the column above. */
export function holdsTotals({ cells }: Row, columns: readonly ColumnReader[]): boolean {
  if (!isTotalLabel(cells.find((cell) => cell !== "") ?? "")) return false;
  return columns.some((column, j) => {
    const values = column.values();
    const total = readings(cells[j] ?? "") ?? suffixed(cells[j] ?? "");
    if (!(values instanceof Float64Array) || total === undefined || values.length < 2) return false;
    const sum = values.reduce((sum, value) => sum + (value || 0), 0);
    return sum !== 0 && [total["."], total[","]].some((x) => Math.abs(x / sum - 1) < ROUNDING);
  });
}
