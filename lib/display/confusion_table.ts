import { extent, formatNumber } from "./format.ts";
import { type Cell, gridView, leftAligned, omissions, rightAligned } from "./grid.ts";
import { shorten } from "./text.ts";
import type { View } from "./view.ts";

/** The most classes with a row and a column. Of more, the commonest are shown. */
const MAX_CLASSES = 10;

/** The most characters of a class's name above a column, which the row of that class completes. */
const HEADER_LENGTH = 12;

/**
 * Observed classes down, predicted ones across, with the right predictions in bold. A last row of
 * `counts` beyond the classes holds the labels that the model does not know.
 */
export function confusionTable(
  classes: readonly string[],
  counts: readonly (readonly number[])[],
): View {
  const names = [...classes, "(unknown)"];
  const totals = counts.map((row) => row.reduce((a, b) => a + b));
  const columns = [...classes.keys()].sort((a, b) => totals[b] - totals[a])
    .slice(0, MAX_CLASSES).sort((a, b) => a - b);
  const rows = counts.length > classes.length ? [...columns, classes.length] : columns;
  const [, greatest] = extent(counts.flat());
  const cell = (i: number, j: number): Cell => {
    const text = formatNumber(counts[i][j], greatest < 1000 ? 3 : 1);
    return i === j ? { text, html: `<b>${text}</b>` } : text;
  };
  return gridView({
    caption: "Observed ↓, predicted →",
    columns: [
      leftAligned("", rows.map((i) => names[i])),
      ...columns.map((j) =>
        rightAligned(shorten(names[j], HEADER_LENGTH), rows.map((i) => cell(i, j)))
      ),
    ],
    footnotes: omissions([classes.length - columns.length, "rarer label"]),
    records: () =>
      counts.flatMap((row, i) =>
        row.map((rows, j) => ({ observed: names[i], predicted: names[j], rows }))
      ),
  });
}
