import { count } from "../../common/wording.ts";
import { dataColumn } from "../../display/data_table.ts";
import { type Figure, figure } from "../../display/figure.ts";
import { extent, formatPercent } from "../../display/format.ts";
import { gridView, rightAligned } from "../../display/grid.ts";
import { listingOf } from "../../display/listing.ts";
import { printable } from "../../display/text.ts";
import { COLORS, PALETTE } from "../../display/theme.ts";
import type { View } from "../../display/view.ts";

/** What the pictures need of a fit. */
export interface Composition {
  readonly names: readonly string[];
  /** The place of each component in the reference, with those that were left out counted too. */
  readonly places: readonly number[];
  readonly weights: readonly Float64Array[];
  readonly rmse: Float64Array;
  sampleName(k: number): string;
}

/** Up to this many samples are drawn by name, and up to this many at all. */
const MOST_NAMED = 16;
const MOST_BARS = 150;
const WORST_LISTED = 5;

/** Each component's weights over the samples, with the largest mean first. */
function summaries({ names, weights }: Composition) {
  return names.map((name, j) => {
    const shares = weights.map((row) => row[j]);
    const [least, most] = extent(shares);
    const mean = shares.reduce((total, share) => total + share, 0) / shares.length;
    const present = shares.filter((share) => share > 0).length / shares.length;
    return { j, name, mean, least, most, present };
  }).sort((a, b) => b.mean - a.mean);
}

/** The mean and the range of each component's weight, and the share of samples that have it. */
export function componentTable(composition: Composition): View {
  const all = summaries(composition).map(({ j: _place, ...summary }) => summary);
  const listing = { caption: "Components", noun: "smaller component" };
  return listingOf(all, listing, (shown) => {
    const percents = (header: string, field: "mean" | "least" | "most" | "present") =>
      rightAligned(header, shown.map((row) => formatPercent(row[field])));
    return [
      dataColumn("name", shown.map(({ name }) => name)),
      percents("mean", "mean"),
      percents("least", "least"),
      percents("most", "most"),
      percents("found in", "present"),
    ];
  });
}

/** The samples that the reference explains least. They may hold something that it lacks. */
export function worstTable({ rmse, sampleName }: Composition): View {
  const records = [...rmse.keys()].sort((a, b) => rmse[b] - rmse[a]).slice(0, WORST_LISTED)
    .map((k) => ({ sample: sampleName(k), rmse: rmse[k] }));
  return gridView({
    caption: "Worst fitted",
    columns: [
      dataColumn("sample", records.map(({ sample }) => sample)),
      dataColumn("RMSE", records.map(({ rmse }) => rmse)),
    ],
    records,
  });
}

/** A stacked bar for each sample. Many samples are sorted, and then thinned evenly. */
export function compositionPlot(composition: Composition, records: () => object[]): Figure {
  const { weights, sampleName } = composition;
  const isNamed = weights.length <= MOST_NAMED;
  return figure({
    text: () => {
      const means = summaries(composition).slice(0, 3)
        .map(({ name, mean }) => `${printable(name)} ${formatPercent(mean)}`);
      return `The composition of ${count(weights.length, "sample")}: on average ${
        means.join(", ")
      }.`;
    },
    records,
    width: 480,
    height: isNamed ? 44 + 20 * weights.length : 240,
    draw: (Plot) => {
      const ranked = summaries(composition);
      const own = ranked.length <= PALETTE.length ? ranked : ranked.slice(0, PALETTE.length - 1);
      const colors = colorsOf(own.map(({ j }) => composition.places[j]));
      const rest = own.length < ranked.length ? [count(ranked.length - own.length, "other")] : [];
      const shown = isNamed ? [...weights.keys()] : thinned(weights, ranked.map(({ j }) => j));
      const parts = shown.flatMap((k, place) => {
        const parts = own.map(({ j, name }) => ({ place, name, weight: weights[k][j] }));
        const weight = 1 - parts.reduce((total, part) => total + part.weight, 0);
        return [...parts, ...rest.map((name) => ({ place, name, weight }))];
      }).filter(({ weight }) => weight > 0);
      const share = { domain: [0, 1], ticks: 5, tickFormat: "%", label: null };
      const common = {
        title: "Composition",
        color: {
          domain: [...own.map(({ name }) => name), ...rest],
          range: [...colors, COLORS.faint],
          legend: true,
        },
        marginTop: 10,
      };
      if (isNamed) {
        const y = { tickFormat: sampleName, tickSize: 0, label: null, type: "band" as const };
        const bars = Plot.barX(parts, { x: "weight", y: "place", fill: "name" });
        return { ...common, marginBottom: 24, x: share, y, marks: [bars] };
      }
      const samples = count(weights.length, "sample");
      const label = shown.length < weights.length ? `${shown.length} of ${samples}` : samples;
      return {
        ...common,
        x: {
          ticks: [],
          label: `${label}, by main component`,
          labelAnchor: "center",
          labelArrow: "none",
          labelOffset: 20,
        },
        marginBottom: 24,
        y: share,
        marks: [Plot.rectY(parts, {
          x1: "place",
          x2: ({ place }) => place + 1,
          y: "weight",
          fill: "name",
          // A thin outline closes the seams between neighbours.
          stroke: "name",
          strokeWidth: 0.6,
        })],
      };
    },
  });
}

/**
 * A colour for each place in the reference, so that a component keeps its own from fit to fit. A
 * place beyond the palette takes a colour that is not in use.
 */
function colorsOf(places: readonly number[]): string[] {
  const spare = PALETTE.filter((_, place) => !places.includes(place));
  return places.map((place) => PALETTE[place] ?? spare.shift()!);
}

/** At most MOST_BARS samples, by their main component in this `order`, and then by its weight. */
function thinned(weights: readonly Float64Array[], order: readonly number[]): number[] {
  const keys = weights.map((row) => {
    const main = order.reduce((best, j, rank) => row[j] > row[order[best]] ? rank : best, 0);
    return main - row[order[main]];
  });
  const sorted = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  const bars = Math.min(MOST_BARS, sorted.length);
  return Array.from(
    { length: bars },
    (_, k) => sorted[Math.floor((k + 0.5) * sorted.length / bars)],
  );
}
