import { coefficientColumn, dataColumn } from "../../display/data_table.ts";
import { listingView } from "../../display/listing.ts";
import type { View } from "../../display/view.ts";
import type { Bounds } from "../../polytopes/bounds.ts";
import { limitText } from "../../polytopes/card.ts";

/** Where each coordinate lies between its bounds. */
export function placesIn({ lower, upper }: Bounds, x: Float64Array): string[] {
  return Array.from(
    x,
    (value, j) => value === lower[j] ? "at lower" : value === upper[j] ? "at upper" : "inside",
  );
}

/** Every coordinate in its order, with its bounds if it is in a box. */
export function coordinateTable(x: Float64Array, names?: readonly string[], box?: Bounds): View {
  const records = Array.from(x, (value, j) => ({ name: names?.[j] ?? `x[${j}]`, value }));
  return listingView({
    total: x.length,
    noun: "more coordinate",
    columns(rows) {
      const shown = records.slice(0, rows);
      const ofBox = box && [
        dataColumn(
          "bounds",
          shown.map((_, j) => limitText({ lower: box.lower[j], upper: box.upper[j] })),
        ),
        dataColumn("status", placesIn(box, x.subarray(0, rows))),
      ];
      return [
        dataColumn("name", shown.map(({ name }) => name)),
        coefficientColumn("value", shown.map(({ value }) => value)),
        ...ofBox ?? [],
      ];
    },
    records,
  });
}
