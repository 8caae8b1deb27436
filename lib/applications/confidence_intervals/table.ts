import { clamp } from "../../common/vectors.ts";
import { dataColumn } from "../../display/data_table.ts";
import { formatLevel, formatNumber } from "../../display/format.ts";
import type { GridColumn } from "../../display/grid.ts";
import { listingView } from "../../display/listing.ts";
import type { View } from "../../display/view.ts";

import type { EffectInterval, Findings } from "./findings.ts";

/** The approximations behind a smaller p-value do not hold so far out. */
const LEAST_P_VALUE = 1e-4;

/** The intervals in the order of their columns. */
export function intervalTable({ list, level, blank }: Findings, rowsInView: number): View {
  const records = list.map(({ interval }) => interval);
  const { ratio } = blank.sparseCoefficients();
  return listingView({
    caption: `Coefficients with ${formatLevel(level)} intervals`,
    total: records.length,
    noun: "more coefficient",
    rowsInView,
    columns: (rows) => columnsOf(records.slice(0, rows), ratio),
    footnotes: [],
    records,
  });
}

/** `ratio` is what the family calls the exponential of a coefficient. */
function columnsOf(shown: readonly EffectInterval[], ratio: string | undefined): GridColumn[] {
  const numbers = (header: string, field: Exclude<keyof EffectInterval, "name">) => ({
    ...dataColumn(header, shown.map((own) => Number.isNaN(own[field]) ? null : own[field])),
    align: "right" as const,
  });
  const texts = (header: string, text: (interval: EffectInterval) => string): GridColumn => (
    {
      header,
      align: "right",
      cells: shown.map((own) => Number.isNaN(own.pValue) ? "–" : text(own)),
    }
  );
  const pValueText = ({ pValue }: EffectInterval) =>
    pValue < LEAST_P_VALUE ? `<${LEAST_P_VALUE}` : pValue.toFixed(4);
  const ratioText = ({ estimate, lower, upper }: EffectInterval) => {
    const values = [estimate, lower, upper].map(Math.exp);
    const [, least, most] = values;
    // A ratio near 1 needs the decimals that tell its ends apart.
    const decimals = clamp(1 - Math.floor(Math.log10(most - least)), 2, 8);
    const isModerate = least >= 0.1 && most < 100;
    const [middle, low, high] = values.map((x) =>
      isModerate ? x.toFixed(decimals) : formatNumber(x, 3)
    );
    return `${middle} (${low} to ${high})`;
  };
  return [
    { header: "name", align: "left", cells: shown.map(({ name }) => name) },
    numbers("estimate", "estimate"),
    numbers("std. error", "standardError"),
    numbers("lower", "lower"),
    numbers("upper", "upper"),
    texts("p-value", pValueText),
    ...ratio ? [texts(ratio, ratioText)] : [],
  ];
}
