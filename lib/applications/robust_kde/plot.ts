import type { Markish, ScaleOptions } from "npm:@observablehq/plot@^0.6.17";
import { clamp, range } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { horizontal, numberAxis } from "../../display/axes.ts";
import { type Figure, figure, type PlotLibrary } from "../../display/figure.ts";
import { extent, formatNumber, formatPercent } from "../../display/format.ts";
import { shorten } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";

/** One coordinate of the points. */
interface Coordinate {
  readonly name: string;
  readonly values: Float64Array;
  /** The range that holds the points, far outliers apart. */
  readonly bulk: readonly [number, number];
  readonly bandwidth: number;
}

/** A weighted sum of Gaussians in one or two dimensions. */
export interface DensitySummary {
  readonly axes: readonly Coordinate[];
  /** The share of a full weight that each point keeps. */
  readonly shares: Float64Array;
  /** Each point's row in the data, if that is not its own number. */
  readonly rows?: ArrayLike<number>;
  /** Whether the points have further coordinates. */
  readonly isMarginal: boolean;
  /** The sum at some places, given by their coordinates, for Gaussians of peak 1, widened by a factor. */
  heights(places: readonly Float64Array[], widening: number): Float64Array;
}

/** The stretch of a coordinate that the picture shows. */
interface Frame {
  /** The evenly spaced values at which the density is drawn. */
  readonly nodes: Float64Array;
  /** The position of a value. One beyond the frame is put on its edge. */
  place(value: number): number;
  readonly scale: ScaleOptions;
}

/** The nodes along an axis, in one and in two dimensions. */
const NODES = [400, 72];

/** The most points drawn: of those that lost most weight, and of the others. */
const MARKED = 150;
const SAMPLED = 450;

/** The least room around the points: for the faintest contour, for the eye, and for rounding. */
const MARGIN = { bandwidths: 2.7, range: 1 / 30, offset: 1e-13 };

/** Tick labels have six digits, so an offset of this many frames goes into the axis' name. */
const FAR = 1e4;

/** The widening of the Gaussians from which the picture mentions it. */
const NOTICEABLE = 1.5;

/** A point counts as down-weighted from a loss that rounding cannot cause. */
const FULL = 1 - 1e-6;

/** The density as a curve or as contours, with the down-weighted points marked. */
export function densityPlot(summary: DensitySummary): Figure {
  const { axes, shares, rows, isMarginal } = summary;
  const order = range(shares.length).sort((a, b) => shares[a] - shares[b] || a - b);
  const lighter = order.filter((i) => shares[i] < FULL);
  const least = shares[order[0]];
  const record = (i: number) => ({
    ...Object.fromEntries(axes.map(({ name, values }) => [name, values[i]])),
    "row of the data": rows?.[i] ?? i,
    "share of full weight": shares[i],
  });
  const verdict = lighter.length === 0
    ? "No point is down-weighted"
    : `${count(lighter.length, "point")} down-weighted, to ${formatPercent(least)} at the lowest`;
  return figure({
    width: 480,
    height: axes.length === 1 ? 240 : 310,
    records: () => Array.from(shares, (_, i) => record(i)),
    text: `${verdict}.`,
    draw(Plot) {
      const frames = axes.map((axis) => frameOf(axis, NODES[axes.length - 1]));
      // Gaussians narrower than the nodes' spacing would fall between them.
      const widening = Math.max(
        1,
        ...frames.map(({ nodes }, j) => (nodes[1] - nodes[0]) / axes[j].bandwidth),
      );
      const drawn = drawnPoints(order);
      const [x, y] = frames;
      const isOutside = (i: number) =>
        frames.some(({ nodes }, j) =>
          axes[j].values[i] < nodes[0] || axes[j].values[i] > nodes.at(-1)!
        );
      const outside = order.filter(isOutside).length;
      const remarks = [
        isMarginal && "Marginal density of the first two columns.",
        widening > NOTICEABLE && "Smoothed to the picture's resolution.",
        drawn.length < shares.length && `Drawn: the ${MARKED} lightest and a sample.`,
        outside > 0 && `×: ${formatNumber(outside)} off the frame.`,
      ];
      const dots = (which: number[], style: object) =>
        Plot.dot(which, {
          x: (i: number) => x.place(axes[0].values[i]),
          ...y
            ? { y: (i: number) => y.place(axes[1].values[i]) }
            : { frameAnchor: "bottom", dy: -7 },
          ...style,
        });
      const percent = (i: number) => 100 * shares[i];
      const inside = drawn.filter((i) => !isOutside(i));
      const isMarked = lighter.length > 0;
      return {
        subtitle: verdict,
        caption: remarks.filter(Boolean).join(" "),
        x: x.scale,
        y: y
          ? { ...y.scale, labelAnchor: "top" }
          : { ...numberAxis("density", 5), zero: true, insetBottom: 16 },
        color: {
          type: "linear",
          domain: [100 * Math.min(least, FULL), 100],
          range: [COLORS.negative, COLORS.faint],
          interpolate: "rgb",
          label: "weight kept, %",
          legend: isMarked,
        },
        marks: [
          y ? contours(Plot, summary, x, y, widening) : curve(Plot, summary, x, widening),
          dots(inside.filter((i) => shares[i] >= FULL), {
            r: 1.3,
            fill: COLORS.ink,
            fillOpacity: 0.5,
          }),
          dots(inside.filter((i) => shares[i] < FULL), { r: 2.6, fill: percent }),
          dots(drawn.filter(isOutside), { symbol: "times", r: 3.5, stroke: percent }),
        ],
      };
    },
  });
}

/** The lightest points and an even sample of the others, the lightest last, so that they are on top. */
function drawnPoints(order: Int32Array): number[] {
  const stride = Math.ceil((order.length - MARKED) / SAMPLED);
  return [...order.filter((_, rank) => rank < MARKED || rank % stride === 0)].reverse();
}

function frameOf({ name, bulk: [low, high], bandwidth }: Coordinate, size: number): Frame {
  const margin = Math.max(
    MARGIN.bandwidths * bandwidth,
    MARGIN.range * (high - low),
    MARGIN.offset * Math.abs(low),
  );
  const first = low - margin;
  const last = high + margin;
  const span = last - first;
  const unit = 10 ** Math.ceil(Math.log10(span));
  const origin = Math.abs(first) > FAR * span
    ? Number((Math.round(first / unit) * unit).toPrecision(15))
    : 0;
  const label = shorten(name, 40) +
    (origin ? ` ${origin > 0 ? "−" : "+"} ${Math.abs(origin).toExponential()}` : "");
  return {
    nodes: Float64Array.from({ length: size }, (_, k) => first + span * (k / (size - 1))),
    place: (value) => clamp(value, first, last) - origin,
    scale: { ...horizontal(label), domain: [first - origin, last - origin] },
  };
}

function curve(
  Plot: PlotLibrary,
  summary: DensitySummary,
  frame: Frame,
  widening: number,
): Markish {
  const x = Array.from(frame.nodes, frame.place);
  const area = Math.sqrt(2 * Math.PI) * widening * summary.axes[0].bandwidth;
  const y = summary.heights([frame.nodes], widening).map((height) => height / area);
  return [
    Plot.areaY(x, { x, y, fill: COLORS.positive, fillOpacity: 0.12 }),
    Plot.line(x, { x, y, stroke: COLORS.positive }),
  ];
}

/** Contours at even steps of the density, and a faint one around its outskirts. */
function contours(
  Plot: PlotLibrary,
  summary: DensitySummary,
  x: Frame,
  y: Frame,
  widening: number,
): Markish {
  const size = x.nodes.length;
  const cells = range(size * size);
  const heights = summary.heights([
    Float64Array.from(cells, (cell) => x.nodes[cell % size]),
    Float64Array.from(cells, (cell) => y.nodes[Math.floor(cell / size)]),
  ], widening);
  // Plot takes the values to lie at the centres of cells.
  const [[x1, x2], [y1, y2]] = [x, y].map(({ nodes, place }) => {
    const half = (nodes[1] - nodes[0]) / 2;
    return [place(nodes[0]) - half, place(nodes[size - 1]) + half];
  });
  const [, top] = extent(heights);
  return Plot.contour(heights.map((height) => height / top), {
    ...{ width: size, height: size, x1, x2, y1, y2 },
    thresholds: [0.03, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9],
    ...{ fill: COLORS.positive, fillOpacity: 0.08 },
    ...{ stroke: COLORS.positive, strokeOpacity: 0.6, strokeWidth: 0.8 },
  });
}
