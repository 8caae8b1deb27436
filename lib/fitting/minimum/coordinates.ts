import { coefficientColumn } from "../../display/data_table.ts";
import { gridView } from "../../display/grid.ts";
import type { View } from "../../display/view.ts";
import type { Bounds } from "../../polytopes/bounds.ts";
import { limitText } from "../../polytopes/card.ts";

/** Which of its bounds each coordinate lies on, if any. */
export function boundsReached(
  x: Float64Array,
  { lower, upper }: Bounds,
): ("lower" | "upper" | undefined)[] {
  return Array.from(
    x,
    (value, j) => value === lower[j] ? "lower" : value === upper[j] ? "upper" : undefined,
  );
}

/** Every coordinate in its order, with its bounds if it is in a box. */
export function coordinateTable(x: Float64Array, names?: readonly string[], box?: Bounds): View {
  const records = Array.from(x, (value, j) => ({ name: names?.[j] ?? `x[${j}]`, value }));
  const limits = box &&
    records.map((_, j) => limitText({ lower: box.lower[j], upper: box.upper[j] }));
  const reached = box && boundsReached(x, box).map((side) => side ? `at ${side}` : "inside");
  return gridView({
    columns: [
      { header: "name", align: "left", cells: records.map(({ name }) => name) },
      coefficientColumn("value", [...x]),
      ...limits && reached
        ? [
          { header: "bounds", align: "left", cells: limits },
          { header: "status", align: "left", cells: reached },
        ] as const
        : [],
    ],
    footnotes: [],
    records,
  });
}
