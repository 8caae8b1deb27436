import { columnFormat, extent, formatNumber } from "./format.ts";
import { type GridColumn, omittedColumns } from "./grid.ts";
import { listingView } from "./listing.ts";
import type { View } from "./view.ts";

/** More columns would not fit a screen. */
const MAX_COLUMNS = 16;

/** A table of records with the first `maxRows` in view. It names the columns that it leaves out. */
export function dataTable(
  records: readonly object[],
  { caption, maxRows = 12 }: { readonly caption?: string; readonly maxRows?: number } = {},
): View {
  const names = [...new Set(records.slice(0, maxRows).flatMap(Object.keys))];
  const column = (name: string, shown: readonly object[]) =>
    dataColumn(name, shown.map((row) => Object.hasOwn(row, name) ? Reflect.get(row, name) : null));
  return listingView({
    caption,
    total: records.length,
    noun: "more row",
    rowsInView: maxRows,
    columns: (rows) =>
      names.slice(0, MAX_COLUMNS).map((name) => column(name, records.slice(0, rows))),
    footnotes: records.length === 0 ? ["No rows."] : omittedColumns(names.slice(MAX_COLUMNS)),
    records,
  });
}

/**
 * A column of coefficients. Each has its own four digits, so that it reads the same in every table.
 * Their points are in line, unless sizes differ so much that this would widen the column.
 */
export function coefficientColumn(
  header: string,
  values: readonly number[],
  plus = "",
): GridColumn {
  const texts = values.map((value) => (value > 0 ? plus : "") + formatNumber(value));
  const fractions = texts.map((text) => /\.\d+$/.exec(text)?.[0].length ?? 0);
  const [, longest] = extent(fractions);
  const [, widest] = extent(texts.map(({ length }) => length));
  const inLine = texts.every((text, k) =>
    !text.includes("e") && text.length - fractions[k] + longest <= widest + 1
  );
  const cells = texts.map((text, k) => {
    const room = inLine ? longest - fractions[k] : 0;
    // These two spaces are as wide as a point and as a digit.
    const padding = room === 0 ? "" : (fractions[k] ? "\u2007" : "\u2008").padEnd(room, "\u2007");
    return { text: text + " ".repeat(room), html: text + padding };
  });
  return { header, align: "right", cells };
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
