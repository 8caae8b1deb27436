import type { Markish } from "npm:@observablehq/plot@^0.6.17";
import {
  callback,
  checkOptions,
  finite,
  isList,
  isObject,
  kind,
  listOf,
  type Rules,
  text,
} from "../common/options.ts";
import { count, describe } from "../common/wording.ts";
import { horizontal, numberAxis } from "./axes.ts";
import { dataTable } from "./data_table.ts";
import { type Figure, figure, type PlotLibrary, WIDEST } from "./figure.ts";
import { labelled } from "./inputs.ts";
import { hullOf, type Point, type Surface, surfaceOf, windowAround } from "./plane.ts";
import { COLORS, seriesColor } from "./theme.ts";

/** The options of {@linkcode iteratesPlot}. */
export interface IteratesPlotOptions {
  /** A heading above the plot. */
  readonly title?: string;
}

const ACTION = "plot iterates";
const RULES: Rules<IteratesPlotOptions> = { title: text };

/** The side of the square frame, in pixels. */
const SIDE = WIDEST - 96;

/** The most steps that are drawn, and the most steps and corners that get a dot. */
const MAX_STEPS = 500;
const MAX_DOTS = 60;

/**
 * Plots one sequence of iterates, or several labelled ones, in a two-dimensional polytope over the
 * contours of the objective. If the objective is undefined outside, the contours stop at the edge.
 * The first 500 steps and the last point are drawn. The `onStep` option of {@linkcode minimize}
 * supplies real steps.
 *
 * @example
 * ```ts
 * import { iteratesPlot, l1Ball } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const objective = { value: ([a, b]: Float64Array) => (a - 1) ** 2 + (b - 1) ** 2 };
 * const plot = iteratesPlot(objective, l1Ball(2, 1), [[-1, 0], [1, 0], [0.5, 0.5]]);
 * assertEquals(plot.toRecords()[2], { step: 2, x1: 0.5, x2: 0.5, objective: 0.5 });
 * ```
 */
export function iteratesPlot(
  objective: { value(x: Float64Array): number },
  polytope: {
    readonly dimension: number;
    readonly vertexCount: number;
    vertex(index: number): ArrayLike<number>;
  },
  points: readonly ArrayLike<number>[] | Readonly<Record<string, readonly ArrayLike<number>[]>>,
  options: IteratesPlotOptions = {},
): Figure {
  callback(objective?.value, `Cannot ${ACTION}: the objective's "value"`);
  kind("a polytope", (value) => isObject(value) && typeof value.vertex === "function")(
    polytope,
    `Cannot ${ACTION}: the second argument`,
  );
  if (polytope.dimension !== 2) {
    throw new RangeError(
      `Cannot ${ACTION}: the polytope must have dimension 2, received ${polytope.dimension}`,
    );
  }
  if (polytope.vertexCount === Infinity) {
    throw new RangeError(
      `Cannot ${ACTION}: the polytope's vertices are not listed. Use convexHull()`,
    );
  }
  const trails = labelled(ACTION, points, "an array of points", Array.isArray)
    .map(({ label, value }) => ({ label, points: checkedPoints(label, value) }));
  checkOptions(ACTION, options, RULES);
  const hull = hullOf(
    Array.from({ length: polytope.vertexCount }, (_, i) => pointOf(polytope.vertex(i))),
  );
  const valueAt = (point: Point) => objective.value(Float64Array.from(point));
  const row = (point: Point) => ({ x1: point[0], x2: point[1], objective: valueAt(point) });
  const labels = trails.map(({ label }) => label);
  const ends = trails.map(({ label, points }) => (
    { ...label && { run: label }, steps: points.length - 1, ...row(points.at(-1)!) }
  ));
  return figure({
    text: () => dataTable(ends, { caption: options.title ?? "Where the iterates end" }).toString(),
    records: () =>
      trails.flatMap(({ label, points }) =>
        points.map((point, step) => ({ ...label && { run: label }, step, ...row(point) }))
      ),
    draw(Plot) {
      const window = windowAround([...hull, ...trails.flatMap(({ points }) => points)]);
      const cut = trails.some(({ points }) => points.length > MAX_STEPS + 1);
      return {
        title: options.title,
        subtitle: "From the ring to the large dot. Lighter is lower." +
          (cut ? ` Only the first ${count(MAX_STEPS, "step")} and the end are drawn.` : ""),
        ...{ marginLeft: 72, marginRight: 24, height: SIDE + 66 },
        x: { ...horizontal("x₁", 5), domain: window.x, inset: 0 },
        y: { ...numberAxis("x₂", 5), domain: window.y, labelOffset: 24 },
        color: {
          type: "categorical",
          domain: labels,
          range: labels.map((_, k) => seriesColor(k)),
          legend: labels[0] !== "",
        },
        marks: [
          contours(Plot, surfaceOf(valueAt, window), hull),
          Plot.frame({ stroke: COLORS.faint }),
          Plot.line([...hull, hull[0]], { stroke: COLORS.ink, strokeWidth: 1.25 }),
          Plot.dot(hull.length <= MAX_DOTS ? hull : [], { r: 2.5, fill: COLORS.ink }),
          trails.map(({ points }, k) => trail(Plot, points, k, trails.length)),
        ],
      };
    },
  });
}

function pointOf(vector: ArrayLike<number>): Point {
  return [vector[0], vector[1]];
}

function checkedPoints(label: string, points: readonly unknown[]): Point[] {
  const owner = label ? ` of ${describe(label)}` : "";
  if (points.length === 0) throw new RangeError(`Cannot ${ACTION}: there are no points${owner}`);
  return Array.from(points, (point, k) => {
    const subject = `Cannot ${ACTION}: point ${k}${owner}`;
    kind("a pair of numbers", (value) => isList(value) && value.length === 2)(point, subject);
    listOf(finite)(point, subject);
    return pointOf(point as ArrayLike<number>);
  });
}

/** Each level adds a translucent layer over everything above it. */
function contours(Plot: PlotLibrary, surface: Surface, hull: readonly Point[]): Markish {
  const { samples, complete, levels } = surface;
  if (levels.length === 0 || (!complete && hull.length < 3)) return null;
  const ring = [...hull, hull[0]].map((point) => [...point]);
  return Plot.contour(samples, {
    ...{ x: "x", y: "y", value: "value", thresholds: levels },
    ...{ interpolate: "barycentric", pixelSize: 5 },
    ...{
      fill: COLORS.ink,
      fillOpacity: 0.016,
      stroke: COLORS.muted,
      strokeOpacity: 0.45,
      strokeWidth: 0.75,
    },
    clip: complete ? "frame" : { type: "Polygon", coordinates: [ring] },
  });
}

/** Later trails are thinner, so that one which retraces another does not hide it. */
function trail(Plot: PlotLibrary, points: readonly Point[], k: number, total: number): Markish {
  const color = seriesColor(k);
  const extra = (total > 1 ? 2 : 0) * (1 - k / Math.max(1, total - 1));
  const drawn = points.slice(0, MAX_STEPS + 1);
  return [
    Plot.line(drawn, { stroke: color, strokeWidth: 1.5 + 0.75 * extra }),
    Plot.dot(drawn.slice(1, MAX_DOTS), { r: 2 + extra / 2, fill: color }),
    Plot.dot([points[0]], { r: 5 + 1.5 * extra, stroke: color, fill: COLORS.paper }),
    Plot.dot([points.at(-1)], {
      r: 5 + 1.5 * extra,
      fill: color,
      stroke: COLORS.paper,
      strokeWidth: 1,
    }),
  ];
}
