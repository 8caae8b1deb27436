import { dot } from "../../common/vectors.ts";
import { dataColumn } from "../../display/data_table.ts";
import { formatNumber, formatPercent } from "../../display/format.ts";
import { bar, type GridColumn, leftAligned, rightAligned } from "../../display/grid.ts";
import { listingOf } from "../../display/listing.ts";
import { COLORS } from "../../display/theme.ts";
import type { View } from "../../display/view.ts";
import { meanOf } from "./panel.ts";
import { statisticOf, type Trial } from "./placebo.ts";
import type { Predictors } from "./predictors.ts";
import type { Study } from "./study.ts";

export const MOST_ROWS = 10;
const MOST_PREDICTORS = 16;

/** The donors with weight, the heaviest first. */
export function weightTable({ panel, estimate: { weights } }: Study): View {
  const records = panel.donors.map((u) => ({ name: panel.units[u], weight: weights[u] }))
    .filter(({ weight }) => weight !== 0).sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
  const listing = { caption: "Donors", noun: "lighter donor", rowsInView: MOST_ROWS };
  return listingOf(records, listing, (shown) => [
    dataColumn("unit", shown.map(({ name }) => name)),
    rightAligned("weight", shown.map(({ weight }) => formatPercent(weight))),
    bars(
      shown.map(({ weight }) => Math.abs(weight)),
      (k) => shown[k].weight > 0 ? COLORS.positive : COLORS.negative,
    ),
  ]);
}

/** Each predictor of the treated units, of their control and of the average donor. */
export function balanceTable({ panel, estimate }: Study, { names, values }: Predictors): View {
  const treated = meanOf(values, panel.treated);
  const donorMean = meanOf(values, panel.donors);
  const records = names.map((name, k) => ({
    name,
    weight: estimate.predictorWeights![k],
    treated: treated[k],
    synthetic: dot(estimate.weights, Float64Array.from(values, (own) => own[k])),
    donorMean: donorMean[k],
  }));
  const listing = {
    caption: "Balance of the predictors",
    noun: "more predictor",
    rowsInView: MOST_PREDICTORS,
  };
  return listingOf(records, listing, (shown) => [
    dataColumn("predictor", shown.map(({ name }) => name)),
    rightAligned("weight", shown.map(({ weight }) => formatPercent(weight))),
    rightAligned("treated", shown.map(({ treated }) => formatNumber(treated))),
    rightAligned("synthetic", shown.map(({ synthetic }) => formatNumber(synthetic))),
    rightAligned("all donors", shown.map(({ donorMean }) => formatNumber(donorMean))),
  ]);
}

/** The fits, the most extreme first. That of the treated units is in view wherever it ranks. */
export function rankTable(trials: readonly Trial[], amongDonors: boolean): View {
  const leading = trials.filter(({ treated }, k) => treated || k < MOST_ROWS);
  const ordered = [...new Set([...leading, ...trials])];
  const listing = {
    caption: amongDonors
      ? "Ranks by the size of the effect"
      : "Ranks by RMSE after over RMSE before",
    noun: "more fit",
    rowsInView: leading.length,
    hasRanks: true,
    records: () => trials.map(({ effects: _effects, ...record }) => record),
  };
  return listingOf(ordered, listing, (shown) => {
    const numbers = (header: string, field: "effect" | "rmseBefore" | "ratio") =>
      rightAligned(header, shown.map((trial) => formatNumber(trial[field])));
    return [
      dataColumn("rank", shown.map(({ rank }) => rank)),
      dataColumn("unit", shown.map(({ name, treated }) => treated ? `${name} ◀` : name)),
      numbers("effect", "effect"),
      ...amongDonors ? [] : [numbers("RMSE before", "rmseBefore"), numbers("ratio", "ratio")],
      bars(
        shown.map((trial) => statisticOf(trial, amongDonors)),
        (k) => shown[k].treated ? COLORS.negative : COLORS.muted,
      ),
    ];
  });
}

/** Bars in proportion to the values. An infinite one is as long as the longest. */
function bars(values: readonly number[], colorOf: (k: number) => string): GridColumn {
  const longest = Math.max(0, ...values.filter(Number.isFinite)) || 1;
  const cells = values.map((value, k) => bar(Math.min(1, value / longest), colorOf(k)));
  return leftAligned("", cells);
}
