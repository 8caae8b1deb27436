import { checkOptions, isObject, type Rules, text } from "../common/options.ts";
import { KEPT_ITERATIONS, type Run } from "../common/run.ts";
import { countNonzero } from "../common/vectors.ts";
import { count } from "../common/wording.ts";
import { horizontal } from "./axes.ts";
import { dataTable } from "./data_table.ts";
import { type Figure, figure } from "./figure.ts";
import { type Labelled, labelled } from "./inputs.ts";
import { COLORS } from "./theme.ts";
import { shortfallNotes } from "./verdict.ts";

/** The options of {@linkcode weightsPlot}. */
export interface WeightsPlotOptions {
  /** A heading above the plot. */
  readonly title?: string;
}

const ACTION = "plot the weights";
const RULES: Rules<WeightsPlotOptions> = { title: text };

/** The weights at which the shade changes. Even the least weight has a shade, so white is exactly 0. */
const THRESHOLDS = [1e-4, 1e-3, 1e-2, 1e-1];
const SHADES = ["#c9ddf2", "#93bbe5", "#5a93d3", COLORS.positive, "#0c2f5c"];

/** The most vertices with a row, and the pixels of a panel that they share. */
const MOST_ROWS = 120;
const PANEL_HEIGHT = 140;

/** The weights of the vertices after each iteration, from the start on. */
type Trace = readonly Float64Array[];

/**
 * Plots the weights of the vertices sweep by sweep, for one run or several labelled runs on the
 * same polytope. Each must have been solved with `keepWeights: true`. A vertex is a row, which is
 * white where its weight is exactly 0, so one sees away steps empty the support. Of the vertices
 * that ever have weight, up to 120 are drawn, evenly spaced from the heaviest to the lightest.
 *
 * @example
 * ```ts
 * import { lasso, leastSquaresData, weightsPlot } from "@polycd/polycd";
 * import { assertStringIncludes } from "@std/assert";
 *
 * const { X, y } = leastSquaresData({ rows: 50, columns: 30, nonzeros: 3 });
 * const setup = { radius: 2, maxIterations: 10, keepWeights: true };
 * const plot = weightsPlot({
 *   PolyCD: await lasso(X, y, { ...setup, method: "polycd" }),
 *   PolyCDwA: await lasso(X, y, { ...setup, method: "polycdwa" }),
 * });
 * assertStringIncludes(await plot.toSvg(), "PolyCDwA");
 * ```
 */
export function weightsPlot(
  runs: Run | Readonly<Record<string, Run>>,
  options: WeightsPlotOptions = {},
): Figure {
  const isRun = (value: unknown): value is Run => isObject(value) && Array.isArray(value.history);
  const list = labelled(ACTION, runs, "the result of a solve", isRun);
  checkOptions(ACTION, options, RULES);
  const traces = tracesOf(list);
  const warnings = shortfallNotes(list.map(({ label, value: { status } }) => ({ label, status })));
  const ends = traces.map((trace, k) => ({
    ...list[k].label && { run: list[k].label },
    "iterations": trace.length - 1,
    "vertices with weight at first": countNonzero(trace[0]),
    "at most": Math.max(...trace.map((weights) => countNonzero(weights))),
    "at last": countNonzero(trace.at(-1)!),
  }));
  const caption = options.title ?? "The weights of the vertices";
  return figure({
    warnings,
    text: () => [dataTable(ends, { caption }), ...warnings].join("\n"),
    records: () =>
      list.flatMap(({ label }, k) =>
        traces[k].flatMap((weights, iteration) =>
          Array.from(weights, (weight, vertex) => (
            { ...label && { run: label }, iteration, vertex, weight }
          )).filter(({ weight }) => weight > 0)
        )
      ),
    draw(Plot) {
      const used = rankedVertices(traces);
      const rows = Math.min(used.length, MOST_ROWS);
      const shown = Array.from(
        { length: rows },
        (_, k) => used[Math.floor(k * used.length / rows)],
      );
      const last = Math.max(...traces.map((trace) => trace.length - 1));
      const stripes = traces.flatMap((trace, panel) =>
        shown.flatMap((vertex, row) => stripesOf(trace, vertex).map((s) => ({ ...s, panel, row })))
      );
      const headings = ends.map(({ iterations, "at last": size }, k) =>
        `${list[k].label && `${list[k].label}: `}${count(size, "vertex", "vertices")} with ` +
        `weight after ${count(iterations, "iteration")}`
      );
      const panels = [...traces.keys()];
      const isCut = list.some(({ value }, k) => value.history.length > traces[k].length);
      return {
        title: options.title,
        subtitle: `${rows < used.length ? `${rows} of the` : "The"} ` +
          `${count(used.length, "vertex", "vertices")} ever in use, heaviest first. White is 0.` +
          (isCut ? ` Only the first ${KEPT_ITERATIONS} iterations were kept.` : ""),
        height: 60 + PANEL_HEIGHT * traces.length,
        ...{ marginTop: 22, marginLeft: 6, marginRight: 6 },
        x: {
          ...horizontal("iteration", Math.min(6, last || 1)),
          domain: [-0.5, last + 0.5],
          inset: 0,
        },
        y: { domain: [rows, 0], axis: null },
        fy: { axis: null, paddingInner: 0.16, paddingOuter: 0 },
        color: {
          ...{ type: "threshold", domain: THRESHOLDS, range: SHADES, legend: true },
          tickFormat: (weight: number) => weight.toExponential(0),
        },
        marks: [
          Plot.rect(stripes, {
            ...{ fy: "panel", x1: "from", x2: "to", y1: "row", fill: "weight" },
            y2: ({ row }) => row + 1,
            shapeRendering: "crispEdges",
          }),
          // A run that ended early leaves the rest of its panel outside the frame.
          Plot.rect(panels, {
            ...{ fy: panels, x1: -0.5, x2: (k) => traces[k].length - 0.5, y1: 0, y2: rows },
            stroke: COLORS.muted,
          }),
          Plot.text(headings, { fy: panels, frameAnchor: "top-left", dy: -15, fontWeight: "bold" }),
        ],
      };
    },
  });
}

function tracesOf(runs: readonly Labelled<Run>[]): Trace[] {
  const traces = runs.map(({ label, value: { history } }) => {
    const trace = history.flatMap(({ weights }) => weights ? [weights] : []);
    if (trace.length > 0) return trace;
    throw new RangeError(
      `Cannot ${ACTION}: ${label || "the run"} has kept none. Solve with { keepWeights: true, ` +
        'method: "polycdwa" }, or another of the paper\'s methods. Only a polytope with listed ' +
        "vertices has such weights, so a box, bounds, linear constraints and portfolios have none",
    );
  });
  if (traces.every(([first]) => first.length === traces[0][0].length)) return traces;
  const counts = traces.map(([first]) => first.length).join(", ");
  throw new RangeError(`Cannot ${ACTION}: the runs have ${counts} vertices. Plot each on its own`);
}

/** The vertices that ever have weight. Those that keep it longest in every run lead, the heaviest first. */
function rankedVertices(traces: readonly Trace[]): number[] {
  return Array.from(traces[0][0], (_, vertex) => {
    let [life, weight] = [0, 0];
    for (const trace of traces) {
      life += (1 + trace.findLastIndex((weights) => weights[vertex] > 0)) / trace.length;
      weight += trace.at(-1)![vertex];
    }
    return { vertex, life, weight };
  }).filter(({ life }) => life > 0).sort((a, b) => b.life - a.life || b.weight - a.weight)
    .map(({ vertex }) => vertex);
}

/** The stretches of iterations in which a vertex has weight of one shade. */
function stripesOf(trace: Trace, vertex: number): { from: number; to: number; weight: number }[] {
  const shadeOf = (weight: number) => THRESHOLDS.findIndex((threshold) => weight < threshold);
  const stripes: ReturnType<typeof stripesOf> = [];
  trace.forEach(({ [vertex]: weight }, iteration) => {
    if (!(weight > 0)) return;
    const [from, to, last] = [iteration - 0.5, iteration + 0.5, stripes.at(-1)];
    if (last?.to === from && shadeOf(last.weight) === shadeOf(weight)) last.to = to;
    else stripes.push({ from, to, weight });
  });
  return stripes;
}
