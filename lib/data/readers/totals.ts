import { readings } from "./cells.ts";
import type { ColumnReader } from "./column.ts";
import type { Row } from "./rows.ts";

const LABEL = /^((grand |sub)?totale?s?|sum(me|a)?|gesamt(summe)?|totaal|somme):?$/i;

/** Whether a row is labelled like a row of totals. */
export function hasTotalLabel({ cells }: Row): boolean {
  return LABEL.test(cells[0] || (cells.find((cell) => cell !== "") ?? ""));
}

/** Whether one of a row's numbers is the sum of the column above it, up to rounding for print. */
export function sumsUp({ cells }: Row, columns: readonly ColumnReader[]): boolean {
  return columns.some((column, j) => {
    const values = column.values(), total = readings(cells[j] ?? "");
    if (!(values instanceof Float64Array) || total === undefined || values.length < 2) return false;
    const sum = values.reduce((sum, value) => sum + (value || 0), 0);
    return sum !== 0 && [total["."], total[","]].some((x) => Math.abs(x / sum - 1) < 1e-3);
  });
}
