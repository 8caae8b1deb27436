import type { Markish, RenderFunction } from "npm:@observablehq/plot@^0.6.17";
import type { PlotLibrary } from "./figure.ts";
import { pixelWidth, shortenToFit } from "./text.ts";

/** A name for the point (x, y), in the units of the data: usually the end of a line. */
export interface Label {
  readonly x: number;
  readonly y: number;
  readonly text: string;
  readonly color: string;
}

/** The height that each label needs. */
export const LABEL_HEIGHT = 15;

const WIDEST_LABEL = 170;
const OFFSET = 12;

/** The `marginRight` that `directLabels` needs for these texts. */
export function labelMargin(texts: readonly string[]): number {
  const widths = texts.map((text) => pixelWidth(shortenToFit(text, WIDEST_LABEL)));
  return OFFSET + 4 + Math.max(0, ...widths);
}

/**
 * Marks that set labels in the right margin, each as near to the height of its point as the others
 * allow and joined to it by a dotted line.
 */
export function directLabels(Plot: PlotLibrary, labels: readonly Label[]): Markish {
  const moved = (x: string, y: string, offset: number): RenderFunction => {
    return (index, scales, values, dimensions, context, next) => {
      const { width, height, marginRight, marginTop, marginBottom } = dimensions;
      const wanted = Array.from<number>(values[y]!);
      const places = {
        [x]: wanted.map(() => width - marginRight + offset),
        [y]: spread(wanted, LABEL_HEIGHT, marginTop, height - marginBottom),
      };
      return next!(index, scales, Object.assign({}, values, places), dimensions, context);
    };
  };
  const color = { value: "color", scale: null };
  return [
    Plot.link(labels, {
      ...{ x1: "x", y1: "y", x2: (label: Label) => label.x, y2: (label: Label) => label.y },
      stroke: color,
      strokeWidth: 0.8,
      strokeDasharray: "1,3",
      render: moved("x2", "y2", OFFSET - 3),
    }),
    Plot.text(labels, {
      x: "x",
      y: "y",
      text: (label: Label) => shortenToFit(label.text, WIDEST_LABEL),
      fill: color,
      textAnchor: "start",
      render: moved("x", "y", OFFSET),
    }),
  ];
}

/**
 * The positions in [low, high], at least `gap` apart, that are nearest to the wanted ones in least
 * squares. Subtracting k × gap from the k-th makes this an isotonic regression, which pooling
 * adjacent violators solves.
 */
export function spread(
  wanted: readonly number[],
  gap: number,
  low: number,
  high: number,
): number[] {
  const order = wanted.map((_, i) => i).sort((i, j) => wanted[i] - wanted[j]);
  const pools: { sum: number; size: number }[] = [];
  order.forEach((i, k) => {
    const pool = { sum: wanted[i] - k * gap, size: 1 };
    while (pools.length > 0 && pools.at(-1)!.sum / pools.at(-1)!.size > pool.sum / pool.size) {
      const { sum, size } = pools.pop()!;
      pool.sum += sum;
      pool.size += size;
    }
    pools.push(pool);
  });
  const highest = high - (wanted.length - 1) * gap;
  const levels = pools.flatMap(({ sum, size }) =>
    Array<number>(size).fill(Math.max(low, Math.min(highest, sum / size)))
  );
  const places = Array<number>(wanted.length);
  order.forEach((i, k) => places[i] = levels[k] + k * gap);
  return places;
}
