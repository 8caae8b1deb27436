import type { PlotOptions } from "npm:@observablehq/plot@^0.6.17";
import { count } from "../../common/wording.ts";
import { horizontal, numberAxis } from "../../display/axes.ts";
import { dataTable } from "../../display/data_table.ts";
import { type Figure, figure, type PlotLibrary } from "../../display/figure.ts";
import { extent, formatNumber, formatPercent } from "../../display/format.ts";
import { pixelWidth, printable, shorten } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";
import type { View } from "../../display/view.ts";

/** A vote of stumps, the heaviest first, and evenly spaced quantiles of its training margins. */
export interface BoostPicture {
  readonly stumps: readonly { feature: string; threshold: number; weight: number }[];
  readonly margins: readonly number[];
  readonly error: number;
}

const MOST_STUMPS = 12;

/** The share of the rows at or below each margin. */
export function marginPlot({ margins, error }: BoostPicture): Figure {
  const curve = margins.map((margin, k) => ({
    margin,
    share: k / Math.max(1, margins.length - 1),
  }));
  const [least, most] = extent([0, ...margins]);
  const summary = `${formatPercent(error)} of the rows are on the wrong side`;
  return figure({
    text: `Training margins from ${formatNumber(margins[0])} to ` +
      `${formatNumber(margins.at(-1)!)}: ${summary}.`,
    records: curve,
    width: 360,
    height: 260,
    draw: (Plot) => ({
      title: "Training margins",
      subtitle: `${summary}.`,
      x: { ...horizontal("margin y F(x)", 5), domain: least < most ? [least, most] : [-1, 1] },
      y: {
        ...numberAxis("rows at or below", 5),
        domain: [0, 1],
        tickFormat: (share: number) => `${Math.round(100 * share)}%`,
        grid: true,
      },
      marks: [
        Plot.ruleX([0], { stroke: COLORS.muted }),
        Plot.line(curve, { x: "margin", y: "share", stroke: COLORS.positive, strokeWidth: 2 }),
        Plot.line(curve.filter(({ margin }) => margin <= 0), {
          x: "margin",
          y: "share",
          stroke: COLORS.negative,
          strokeWidth: 2.4,
        }),
      ],
    }),
  });
}

/** A bar for each of the heaviest stumps. */
export function stumpPlot({ stumps }: BoostPicture): Figure {
  const shown = stumps.slice(0, MOST_STUMPS);
  return figure({
    text: () => dataTable(stumps, { caption: "The heaviest stumps" }).toString(),
    records: stumps,
    width: 410,
    draw: (Plot) => ({
      title: "Chosen stumps",
      subtitle: shown.length < stumps.length
        ? `The ${shown.length} heaviest of ${count(stumps.length, "stump")}.`
        : `${count(stumps.length, "stump")} in all.`,
      ...bars(Plot, shown),
    }),
  });
}

/** A table of all the stumps, if the plot has no room for some. */
export function stumpTables({ stumps }: BoostPicture): View[] {
  return stumps.length > MOST_STUMPS ? [dataTable(stumps, { caption: "All stumps" })] : [];
}

function bars(Plot: PlotLibrary, shown: BoostPicture["stumps"]): PlotOptions {
  const rules = shown.map(({ feature, threshold }) =>
    `${shorten(printable(feature), 22)} > ${formatNumber(threshold, 5)}`
  );
  const [least, most] = extent([0, ...shown.map(({ weight }) => weight)]);
  return {
    height: 50 + 17.5 * Math.max(2, shown.length),
    marginTop: 12,
    marginLeft: 12 + Math.max(0, ...rules.map((rule) => pixelWidth(rule))),
    x: { ...horizontal("weight", 4), domain: least < most ? [least, most] : [-1, 1], grid: true },
    y: { type: "band", domain: [...shown.keys()], axis: null },
    marks: [
      Plot.barX(shown, {
        x: "weight",
        y: (_, k) => k,
        fill: {
          value: ({ weight }) => weight < 0 ? COLORS.negative : COLORS.positive,
          scale: null,
        },
      }),
      Plot.text(rules, { y: (_, k) => k, frameAnchor: "left", textAnchor: "end", dx: -4 }),
      Plot.ruleX([0], { stroke: COLORS.muted }),
    ],
  };
}
