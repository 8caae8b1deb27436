import { horizontal, numberAxis } from "../../display/axes.ts";
import { dataTable } from "../../display/data_table.ts";
import { type Figure, figure } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import { printable } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";

/** A density and its sample. */
export interface ShapePicture {
  readonly shape: string;
  readonly name?: string;
  readonly support: readonly [number, number];
  /** The share of the sample in each of some equal bins of the support. */
  readonly histogram: readonly number[];
  /** The density once the support is mapped to [0, 1]. */
  readonly density: (u: number) => number;
}

/** The steps of the curve in the picture, and in its text form. */
const CURVE_STEPS = 300;
const TEXT_STEPS = 10;

/** The density over a histogram of the sample. */
export function shapePlot({ shape, name, support, histogram, density }: ShapePicture): Figure {
  const [low, high] = support;
  const length = high - low;
  const curve = (steps: number) =>
    Array.from({ length: steps + 1 }, (_, k) => ({
      value: low + length * (k / steps),
      density: density(k / steps) / length,
    }));
  const bins = histogram.map((share, k, { length: bins }) => ({
    from: low + length * (k / bins),
    to: low + length * ((k + 1) / bins),
    height: share * bins / length,
  }));
  const title = `The most likely ${shape.replace("-", ", ")} density`;
  // Far from zero, the ticks need more digits to differ.
  const digits = 6 + Math.max(0, Math.ceil(Math.log10(Math.abs(low) / length)) - 3);
  return figure({
    text: () => dataTable(curve(TEXT_STEPS), { caption: title }).toString(),
    records: () => curve(CURVE_STEPS),
    width: 500,
    height: 260,
    draw: (Plot) => ({
      title,
      subtitle: "Grey: a histogram of the sample.",
      marginRight: 30,
      x: {
        ...horizontal(printable(name ?? "value"), digits > 8 ? 3 : 6),
        tickFormat: (x: number) => formatNumber(x, Math.min(digits, 17)),
      },
      y: { ...numberAxis("density", 5), zero: true, grid: true },
      marks: [
        Plot.rectY(bins, {
          x1: "from",
          x2: "to",
          y: "height",
          fill: COLORS.faint,
          insetRight: 0.6,
        }),
        Plot.ruleY([0], { stroke: COLORS.muted }),
        Plot.line(curve(CURVE_STEPS), {
          x: "value",
          y: "density",
          stroke: COLORS.positive,
          strokeWidth: 2.2,
        }),
      ],
    }),
  });
}
