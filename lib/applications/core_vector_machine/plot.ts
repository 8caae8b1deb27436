import type { Markish } from "npm:@observablehq/plot@^0.6.17";
import { count } from "../../common/wording.ts";
import { horizontal, numberAxis } from "../../display/axes.ts";
import { type Figure, figure, type PlotLibrary } from "../../display/figure.ts";
import { extent, formatNumber } from "../../display/format.ts";
import { shorten } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";

/** A row of the data, at its place in the picture. */
export interface BoundaryRow {
  readonly x: number;
  readonly y: number;
  readonly class: string;
  readonly core: boolean;
}

/** What the picture of a kernel classifier needs. */
export interface BoundaryScene {
  /** The names of the two classes: that of the negative scores first. */
  readonly classes: readonly string[];
  /** The size of the core set in each class. */
  readonly coreSizes: readonly number[];
  readonly axes: readonly string[];
  readonly rows: readonly BoundaryRow[];
  /** The number of rows, of which `rows` may be a sample. */
  readonly total: number;
  /** The scores at places [x, y], if the axes are the only two features. Otherwise y is the score. */
  readonly scoresAt?: (places: number[][]) => Float64Array;
}

/** The samples of the score along each axis. */
const GRID = 90;

/** With more rows than this, the dots are smaller. */
const CROWDED = 700;

/** The room around the rows, as a share of their range. */
const PADDING = 0.06;

const CLASS_COLORS = [COLORS.negative, COLORS.positive];

/** The decision boundary, the margins and the core set. */
export function boundaryPlot(scene: BoundaryScene): Figure {
  const { classes, coreSizes, axes, rows, total, scoresAt } = scene;
  const parts = classes.map((name, k) => `${count(coreSizes[k], "row")} of ${shorten(name, 24)}`);
  const remarks = [
    "Solid: boundary. Dashed: margins. Filled dots: core set.",
    rows.length < total && `${formatNumber(rows.length)} of ${count(total, "row")} are drawn.`,
  ];
  return figure({
    text: `The core set has ${parts.join(" and ")}.`,
    records: rows,
    width: 460,
    height: 310,
    draw(Plot) {
      const xRange = padded(rows.map(({ x }) => x));
      const yRange = padded([...rows.map(({ y }) => y), ...scoresAt ? [] : [-1, 1]]);
      const place = { x: "x", y: "y" };
      return {
        subtitle: remarks.filter(Boolean).join(" "),
        x: { ...horizontal(shorten(axes[0], 50)), domain: xRange, inset: 0 },
        y: { ...numberAxis(shorten(axes[1], 50)), domain: yRange },
        color: { type: "categorical", domain: classes, range: CLASS_COLORS, legend: true },
        marks: [
          Plot.dot(rows.filter(({ core }) => !core), {
            ...{ ...place, r: 2.2, stroke: "class", strokeWidth: 0.8, strokeOpacity: 0.55 },
          }),
          Plot.dot(rows.filter(({ core }) => core), {
            ...{ ...place, r: rows.length > CROWDED ? 2.2 : 3.2, fill: "class", fillOpacity: 0.85 },
          }),
          scoresAt ? contours(Plot, scoresAt, xRange, yRange) : [
            Plot.ruleY([-1, 1], MARGIN),
            Plot.ruleY([0], BOUNDARY),
          ],
          Plot.frame({ stroke: COLORS.faint }),
        ],
      };
    },
  });
}

const BOUNDARY = { stroke: COLORS.ink, strokeWidth: 1.6 };
const MARGIN = { stroke: COLORS.muted, strokeWidth: 1, strokeDasharray: "4,3" };

/** The grid reaches past the frame, so that the edge along which a contour closes is clipped. */
function contours(
  Plot: PlotLibrary,
  scoresAt: NonNullable<BoundaryScene["scoresAt"]>,
  ...ranges: (readonly number[])[]
): Markish {
  const [[x1, x2], [y1, y2]] = ranges.map(padded);
  const along = (from: number, to: number, k: number) => from + (to - from) * (k + 0.5) / GRID;
  const scores = scoresAt(Array.from(
    { length: GRID * GRID },
    (_, k) => [along(x1, x2, k % GRID), along(y1, y2, Math.floor(k / GRID))],
  ));
  const grid = { width: GRID, height: GRID, x1, x2, y1, y2, clip: true };
  const side = (sign: number) => Array.from(scores, (score) => sign * score);
  return [
    [-1, 1].map((sign, k) =>
      Plot.contour(side(sign), {
        ...grid,
        thresholds: [0],
        fill: CLASS_COLORS[k],
        fillOpacity: 0.07,
      })
    ),
    Plot.contour(side(1), { ...grid, thresholds: [-1, 1], ...MARGIN }),
    Plot.contour(side(1), { ...grid, thresholds: [0], ...BOUNDARY }),
  ];
}

function padded(values: readonly number[]): [number, number] {
  const [least, most] = extent(values);
  const room = PADDING * (most - least || Math.abs(most) || 1);
  return [least - room, most + room];
}
