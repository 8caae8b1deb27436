import { clamp } from "../../common/vectors.ts";
import { dataColumn } from "../../display/data_table.ts";
import { formatLevel, formatNumber } from "../../display/format.ts";
import { type GridColumn, leftAligned, rightAligned } from "../../display/grid.ts";
import { listingOf } from "../../display/listing.ts";
import type { View } from "../../display/view.ts";
import type { EffectInterval, Findings } from "./findings.ts";

/** The approximations behind a smaller p-value do not hold so far out. */
const LEAST_P_VALUE = 1e-4;

/** The intervals in the order of their columns. */
export function intervalTable({ list, level, blank }: Findings, rowsInView: number): View {
  const records = list.map(({ interval }) => interval);
  const { ratio } = blank.sparseCoefficients();
  const caption = `Coefficients with ${formatLevel(level)} intervals`;
  const listing = { caption, noun: "more coefficient", rowsInView };
  return listingOf(records, listing, (shown) => columnsOf(shown, ratio));
}

/** `ratio` is what the family calls the exponential of a coefficient. */
function columnsOf(shown: readonly EffectInterval[], ratio: string | undefined): GridColumn[] {
  const numbers = (header: string, field: Exclude<keyof EffectInterval, "name">) =>
    rightAligned(
      header,
      dataColumn(header, shown.map((own) => Number.isNaN(own[field]) ? null : own[field])).cells,
    );
  const texts = (header: string, text: (interval: EffectInterval) => string) =>
    rightAligned(header, shown.map((own) => Number.isNaN(own.pValue) ? "–" : text(own)));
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
    leftAligned("name", shown.map(({ name }) => name)),
    numbers("estimate", "estimate"),
    numbers("std. error", "standardError"),
    numbers("lower", "lower"),
    numbers("upper", "upper"),
    texts("p-value", pValueText),
    ...ratio ? [texts(ratio, ratioText)] : [],
  ];
}
