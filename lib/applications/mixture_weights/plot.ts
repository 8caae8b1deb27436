import type { PlotOptions } from "npm:@observablehq/plot@^0.6.17";
import { horizontal, numberAxis } from "../../display/axes.ts";
import { dataTable } from "../../display/data_table.ts";
import { type Figure, figure, type PlotLibrary } from "../../display/figure.ts";
import { extent } from "../../display/format.ts";
import { printable } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";
import type { View } from "../../display/view.ts";

/** One component of a mixture. */
export interface Component {
  readonly name: string;
  readonly grid?: number;
  readonly weight: number;
}

const CAPTION = "Mixing weights, largest first";

/** The most bars, stems and marks of the grid that stay legible. */
const MOST_BARS = 14;
const MOST_STEMS = 500;
const MOST_TICKS = 200;

/** The weights along their grid; without one, by name if `isNamed` and else by column. */
export function mixturePlot(components: readonly Component[], isNamed: boolean): Figure {
  const ranked = heaviestFirst(components);
  const byName = isNamed && components[0].grid === undefined;
  const shown = ranked.slice(0, byName ? MOST_BARS : MOST_STEMS);
  return figure({
    text: () => dataTable(ranked, { caption: CAPTION }).toString(),
    records: components,
    width: 500,
    draw: (Plot) => ({
      title: "Mixing distribution",
      subtitle: shown.length < ranked.length
        ? `The ${shown.length} largest of ${ranked.length} weights.`
        : undefined,
      ...byName ? bars(Plot, shown) : stems(Plot, components, new Set(shown)),
    }),
  });
}

/** A table of the components that have weight, if they are more than a plot can name. */
export function componentTables(components: readonly Component[]): View[] {
  const ranked = heaviestFirst(components);
  return ranked.length > MOST_BARS ? [dataTable(ranked, { caption: CAPTION })] : [];
}

function heaviestFirst(components: readonly Component[]): Component[] {
  return components.filter(({ weight }) => weight > 0).sort((a, b) => b.weight - a.weight);
}

function bars(Plot: PlotLibrary, shown: readonly Component[]): PlotOptions {
  return {
    height: 54 + 20 * shown.length,
    marginTop: 8,
    x: { ...horizontal("weight", 5), inset: 0, insetRight: 8, grid: true },
    y: { domain: shown.map(({ name }) => name), tickFormat: printable, tickSize: 0, label: null },
    marks: [Plot.barX(shown, { x: "weight", y: "name", fill: COLORS.positive })],
  };
}

function stems(Plot: PlotLibrary, all: readonly Component[], shown: Set<Component>): PlotOptions {
  const placed = all.map(({ grid, weight }, j) => ({ x: grid ?? j + 1, y: weight }));
  const used = placed.filter((_, j) => shown.has(all[j]));
  const axis = all[0].grid === undefined
    ? horizontal("component, from 1", Math.max(1, Math.min(6, all.length - 1)))
    : horizontal("grid");
  return {
    height: 240,
    x: { ...axis, domain: extent(placed.map(({ x }) => x)), inset: 10 },
    y: { ...numberAxis("weight", 5), zero: true, nice: true, grid: true },
    marks: [
      all.length <= MOST_TICKS
        ? Plot.dot(placed, { x: "x", y: () => 0, r: 1, fill: COLORS.muted })
        : null,
      Plot.ruleX(used, { x: "x", y1: 0, y2: "y", stroke: COLORS.positive, strokeWidth: 2 }),
      Plot.dot(used, { x: "x", y: "y", r: 3, fill: COLORS.positive }),
    ],
  };
}
