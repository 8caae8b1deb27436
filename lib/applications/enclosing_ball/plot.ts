import { count } from "../../common/wording.ts";
import { horizontal, numberAxis } from "../../display/axes.ts";
import { type Figure, figure } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import { shorten } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";

/** A point, by its offset from the centre along the two drawn coordinates. */
export interface BallRow {
  readonly row: number;
  readonly offset: readonly [number, number];
  /** From the centre, over all coordinates. */
  readonly distance: number;
  readonly weight: number;
}

/** What the picture of a ball needs. */
export interface BallScene {
  readonly dimension: number;
  readonly radius: number;
  /** The one or two coordinates that are drawn, and the centre's place on them. */
  readonly axes: readonly { readonly name: string; readonly center: number }[];
  readonly rows: readonly BallRow[];
  /** The number of points, of which `rows` may be a sample. */
  readonly total: number;
}

/** The side of the square frame, in pixels. */
const SIDE = 270;

/** The half-width of the frame, in radii. */
const HALF_WIDTH = 1.08;

/** Beyond this many frames from the origin, the axes count from the centre, to keep ticks apart. */
const FAR = 1e3;

/**
 * The circle, the points and the support. Past two dimensions a point keeps its direction in the
 * plane of the two axes and its true distance from the centre, so the support lies on the circle.
 */
export function ballPlot({ dimension, radius, axes, rows, total }: BallScene): Figure {
  const halfWidth = HALF_WIDTH * (radius || 1);
  const isRelative = dimension > 2 || axes.some(({ center }) => Math.abs(center) > FAR * halfWidth);
  const [x0, y0] = [0, 1].map((k) => isRelative ? 0 : axes[k]?.center ?? 0);
  const [xLabel, yLabel] = axes.map(({ name }) =>
    dimension > 2
      ? `toward ${shorten(name, 36)}`
      : shorten(name, 36) + (isRelative ? ", from the centre" : "")
  );
  const around = (angle: number, distance: number) => (
    { x: x0 + distance * Math.cos(angle), y: y0 + distance * Math.sin(angle) }
  );
  const dots = rows.map(({ row, offset: [dx, dy], distance, weight }) => (
    { row, ...around(Math.atan2(dy, dx), distance), distance, weight }
  ));
  const remarks = [
    "Larger dots have more weight.",
    dimension > 2 && `Distances from the centre are true in all ${dimension} dimensions.`,
    rows.length < total && `${formatNumber(rows.length)} of ${count(total, "point")} are drawn.`,
  ];
  return figure({
    text: `A ball of radius ${formatNumber(radius)} around ${count(total, "point")}.`,
    records: dots,
    draw: (Plot) => ({
      subtitle: remarks.filter(Boolean).join(" "),
      ...{ width: SIDE + 84, marginLeft: 68, marginRight: 16, height: SIDE + 66 },
      x: { ...horizontal(xLabel, 5), domain: [x0 - halfWidth, x0 + halfWidth], inset: 0 },
      y: {
        ...yLabel === undefined ? { axis: null } : numberAxis(yLabel, 5),
        domain: [y0 - halfWidth, y0 + halfWidth],
      },
      r: { type: "identity" },
      color: {
        domain: ["support", "other points"],
        range: [COLORS.negative, COLORS.positive],
        legend: true,
      },
      marks: [
        Plot.frame({ stroke: COLORS.faint }),
        Plot.line(Array.from({ length: 181 }, (_, k) => around(k * Math.PI / 90, radius)), {
          ...{ x: "x", y: "y", stroke: COLORS.ink, strokeWidth: 1.25 },
          ...{ fill: COLORS.positive, fillOpacity: 0.05 },
        }),
        Plot.dot(dots.filter(({ weight }) => weight === 0), {
          ...{ x: "x", y: "y", r: 2, fill: COLORS.positive, fillOpacity: 0.5 },
        }),
        Plot.dot(dots.filter(({ weight }) => weight > 0), {
          ...{ x: "x", y: "y", fill: COLORS.negative, stroke: COLORS.paper, strokeWidth: 0.75 },
          r: ({ weight }: { weight: number }) => Math.sqrt(9 + 90 * weight),
        }),
        Plot.dot([[x0, y0]], { symbol: "plus", r: 5, stroke: COLORS.ink }),
      ],
    }),
  });
}
