import { evenlySpaced } from "../../common/vectors.ts";
import { horizontal, numberAxis } from "../../display/axes.ts";
import { dataTable } from "../../display/data_table.ts";
import { type Figure, figure } from "../../display/figure.ts";
import { extent, formatPercent } from "../../display/format.ts";
import type { GridColumn } from "../../display/grid.ts";
import { listingView } from "../../display/listing.ts";
import { printable, shorten } from "../../display/text.ts";
import { COLORS, seriesColor } from "../../display/theme.ts";
import type { View } from "../../display/view.ts";
import { gainOf } from "../../fitting/minimum/constraints.ts";

/** A place in the plane of risk and return. */
export interface Spot {
  readonly mean?: number;
  readonly volatility: number;
  /** It is the risk that is shown, if there is a benchmark. */
  readonly trackingError?: number;
}

/** One asset in a portfolio. */
export interface Position extends Spot {
  readonly name: string;
  readonly weight: number;
  readonly riskShare: number;
  readonly trade?: number;
  /** The bound that the weight is at, and the slope of the goal's cost in that bound. */
  readonly bound?: "lower" | "upper";
  readonly gain?: number;
}

const MOST_ROWS = 10;
const MOST_BARS = 14;
const MOST_BANDS = 8;

/** More assets than these are thinned to keep a picture small, or left unnamed to keep it legible. */
const MOST_DOTS = 400;
const MOST_NAMED = 12;

const SIZE = { width: 430, height: 270 };

function heaviestFirst(positions: readonly Position[]): Position[] {
  return positions.filter(({ weight }) => weight !== 0)
    .sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
}

/** The holdings, the largest first. */
export function holdingsTable(positions: readonly Position[]): View {
  const held = heaviestFirst(positions);
  return listingView({
    total: held.length,
    noun: "more holding",
    rowsInView: MOST_ROWS,
    columns: (rows) => holdingColumns(held.slice(0, rows)),
    footnotes: [],
    records: held,
  });
}

function holdingColumns(shown: readonly Position[]): GridColumn[] {
  const percents = (header: string, field: "weight" | "trade" | "riskShare") =>
    ({ header, align: "right", cells: shown.map((row) => formatPercent(row[field]!)) }) as const;
  const gains = shown.map(({ gain }) => gain === undefined ? "" : gainOf(gain));
  const bounds = shown.map(({ bound }) => bound ?? "");
  return [
    { header: "asset", align: "left", cells: shown.map(({ name }) => name) },
    percents("weight", "weight"),
    ...shown[0].trade === undefined ? [] : [percents("trade", "trade")],
    percents("share of variance", "riskShare"),
    ...bounds.some(Boolean) ? [{ header: "at bound", align: "left", cells: bounds } as const] : [],
    ...shown.some(({ gain }) => gain)
      ? [{ header: "gain", align: "right", cells: gains } as const]
      : [],
  ];
}

/** A bar for each of the largest weights, and a dot for its share of the variance. */
export function weightsPlot(positions: readonly Position[]): Figure {
  const held = heaviestFirst(positions);
  const shown = held.slice(0, MOST_BARS);
  const rest = shown.length < held.length ? ` The ${shown.length} largest of ${held.length}.` : "";
  return figure({
    text: () => `Weights, largest first\n${holdingsTable(positions)}`,
    records: held,
    width: SIZE.width,
    height: 54 + 18 * shown.length,
    draw: (Plot) => ({
      title: "Weights",
      subtitle: `A dot marks the share of the variance.${rest}`,
      marginTop: 8,
      x: { ...horizontal("share", 5), tickFormat: "~%", inset: 0, insetRight: 8, grid: true },
      y: { domain: shown.map(({ name }) => name), tickFormat: printable, tickSize: 0, label: null },
      marks: [
        Plot.barX(shown, { x: "weight", y: "name", fill: COLORS.positive }),
        Plot.dot(shown, {
          x: "riskShare",
          y: "name",
          fill: COLORS.negative,
          stroke: COLORS.paper,
          r: 4,
        }),
      ],
    }),
  });
}

/** Expected return against risk: the assets, any frontier, and one marked portfolio. */
export function frontierPlot(
  assets: readonly (Spot & { readonly name: string })[],
  frontier: readonly Spot[],
  marked?: Spot & { readonly label: string },
): Figure {
  const title = frontier.length > 0 ? "Efficient frontier" : "The portfolio among its assets";
  const stride = Math.ceil(assets.length / MOST_DOTS);
  const dots = assets.filter((_, j) => j % stride === 0);
  const mark = marked ? [marked] : [];
  const riskOf = ({ trackingError, volatility }: Spot) => trackingError ?? volatility;
  const risk = dots[0].trackingError === undefined ? "volatility" : "tracking error";
  const [least, most] = extent([...dots, ...frontier, ...mark].map(riskOf));
  const at = { x: riskOf, y: "mean" };
  const halo = { stroke: COLORS.paper, strokeWidth: 3 };
  const records = frontier.length > 0 ? frontier : assets;
  return figure({
    text: () => `${title}\n${dataTable(evenlySpaced(records, MOST_ROWS))}`,
    records,
    ...SIZE,
    draw: (Plot) => ({
      title,
      subtitle: stride > 1 ? `Grey dots are one asset in ${stride}.` : "Grey dots are assets.",
      x: { ...horizontal(risk, 5), inset: 20, grid: true },
      y: { ...numberAxis("expected return", 5), inset: 16, grid: true },
      marks: [
        Plot.dot(dots, {
          ...at,
          r: dots.length > MOST_NAMED ? 2 : 3,
          fill: COLORS.muted,
          fillOpacity: 0.6,
        }),
        Plot.line(frontier, { ...at, stroke: COLORS.positive, strokeWidth: 2 }),
        Plot.text(dots.length > MOST_NAMED ? [] : dots, {
          ...at,
          ...halo,
          text: ({ name }) => shorten(name, 12),
          dy: 11,
          fill: COLORS.muted,
        }),
        Plot.dot(mark, { ...at, r: 5, fill: COLORS.negative }),
        Plot.text(mark, {
          ...at,
          ...halo,
          text: "label",
          dy: -12,
          textAnchor: marked && riskOf(marked) - least < (most - least) / 4 ? "start" : "end",
          fill: COLORS.negative,
        }),
      ],
    }),
  });
}

/** The weights along a frontier, stacked. The assets that matter least share one band. */
export function compositionPlot(
  names: readonly string[],
  means: readonly number[],
  portfolios: readonly Float64Array[],
): Figure {
  const totals = names.map((_, j) =>
    portfolios.reduce((total, weights) => total + Math.abs(weights[j]), 0)
  );
  const held = [...names.keys()].filter((j) => totals[j] > 0).sort((i, j) => totals[j] - totals[i]);
  const shown = held.slice(0, MOST_BANDS);
  const others = held.slice(MOST_BANDS);
  const bands = [
    ...shown.map((j, k) => ({ asset: printable(names[j]), members: [j], color: seriesColor(k) })),
    ...others.length > 0
      ? [{ asset: `${others.length} more`, members: others, color: COLORS.faint }]
      : [],
  ];
  const records = bands.flatMap(({ asset, members }) =>
    portfolios.map((weights, k) => (
      { asset, mean: means[k], weight: members.reduce((total, j) => total + weights[j], 0) }
    ))
  );
  // Long and short positions are stacked apart, so that a band can pass through 0.
  const sides = [Math.max, Math.min].map((side) =>
    bands.flatMap(({ asset, members }) =>
      portfolios.map((weights, k) => ({
        ...{ asset, mean: means[k] },
        weight: members.reduce((total, j) => total + side(0, weights[j]), 0),
      }))
    )
  ).filter((side) => side.some(({ weight }) => weight !== 0));
  const domain = bands.map(({ asset }) => asset);
  return figure({
    text: `Weights along the frontier, largest first: ${domain.join(", ")}`,
    records,
    ...SIZE,
    draw: (Plot) => ({
      title: "Weights along the frontier",
      x: { ...horizontal("expected return", 4), inset: 0 },
      y: { ...numberAxis("weight", 5), tickFormat: "%" },
      color: { domain, range: bands.map(({ color }) => color), legend: true },
      marks: sides.map((side, isShort) =>
        Plot.areaY(side, {
          ...{ x: "mean", y: "weight", z: "asset", fill: "asset", order: domain },
          // Plot would stack a short band's zeros on the long side.
          ...isShort > 0 && { y: ({ weight }: { weight: number }) => weight || -Number.MIN_VALUE },
        })
      ),
    }),
  });
}
