import { columnFormat, formatNumber } from "./format.ts";
import { type GridColumn, gridView, omissions } from "./grid.ts";
import type { View } from "./view.ts";

/** More columns would not fit a screen. */
const MAX_COLUMNS = 16;

/** A table of the first `maxRows` records. It says how many rows and columns it leaves out. */
export function dataTable(
  records: readonly object[],
  { caption, maxRows = 12 }: { readonly caption?: string; readonly maxRows?: number } = {},
): View {
  const shown = records.slice(0, maxRows);
  const names = [...new Set(shown.flatMap(Object.keys))];
  const columns = names.slice(0, MAX_COLUMNS).map((name) =>
    dataColumn(name, shown.map((row) => Object.hasOwn(row, name) ? Reflect.get(row, name) : null))
  );
  const footnotes = records.length === 0 ? ["No rows."] : omissions(
    [records.length - shown.length, "more row"],
    [names.length - columns.length, "more column"],
  );
  return gridView({ caption, columns, footnotes, records });
}

/** A column of any values: numbers to the right with their points in line, the rest to the left. */
export function dataColumn(header: string, values: readonly unknown[]): GridColumn {
  const numbers = values.filter((value) => typeof value === "number");
  const format = columnFormat(numbers);
  const cells = values.map((value) => typeof value === "number" ? format(value) : cellText(value));
  return { header, align: numbers.length > 0 ? "right" : "left", cells };
}

function cellText(value: unknown): string {
  if (value === null || value === undefined) return "–";
  if (typeof value === "number") return formatNumber(value);
  if (value instanceof Date) return value.toJSON()?.replace("T00:00:00.000Z", "") ?? "–";
  if (Array.isArray(value) || value instanceof Float64Array) {
    const entries = Array.from(value.slice(0, 4), cellText);
    return `[${entries.join(", ")}${value.length > 4 ? ", …" : ""}]`;
  }
  return String(value);
}
