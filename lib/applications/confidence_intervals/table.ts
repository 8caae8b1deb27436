import { formatNumber } from "../../display/format.ts";
import { type GridColumn, gridView, omissions } from "../../display/grid.ts";
import type { View } from "../../display/view.ts";
import { dataColumn } from "../../display/data_table.ts";
import type { EffectInterval, Findings } from "./findings.ts";
import { traitsOf } from "./options.ts";

/** The approximations behind a smaller p-value do not hold so far out. */
const LEAST_P_VALUE = 1e-4;

/** "95%", "99.9%". */
export function percent(level: number): string {
  return `${Number((100 * level).toPrecision(12))}%`;
}

/** The first `most` intervals. */
export function intervalTable({ list, level, options }: Findings, most: number): View {
  const records = list.map(({ interval }) => interval);
  const shown = records.slice(0, most);
  const { ratio } = traitsOf(options);
  const numbers = (header: string, of: (interval: EffectInterval) => number) =>
    dataColumn(header, shown.map(of).map((value) => Number.isNaN(value) ? null : value));
  const pValues: GridColumn = {
    header: "p-value",
    align: "right",
    cells: shown.map(({ pValue }) =>
      pValue >= LEAST_P_VALUE ? pValue.toFixed(4) : pValue >= 0 ? `<${LEAST_P_VALUE}` : "–"
    ),
  };
  const ratios = (header: string): GridColumn => ({
    header,
    align: "right",
    cells: shown.map(({ estimate, lower, upper }) => {
      const [middle, low, high] = [estimate, lower, upper].map((x) => formatNumber(Math.exp(x), 3));
      return Number.isNaN(estimate) ? "–" : `${middle} (${low} to ${high})`;
    }),
  });
  return gridView({
    caption: `Coefficients with ${percent(level)} intervals`,
    columns: [
      { header: "name", align: "left", cells: shown.map(({ name }) => name) },
      numbers("estimate", ({ estimate }) => estimate),
      numbers("std. error", ({ standardError }) => standardError),
      numbers("lower", ({ lower }) => lower),
      numbers("upper", ({ upper }) => upper),
      pValues,
      ...ratio ? [ratios(ratio)] : [],
    ],
    footnotes: omissions([records.length - shown.length, "more coefficient"]),
    records,
  });
}
