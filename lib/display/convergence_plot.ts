import { checkOptions, finite, isObject, oneOf, type Rules, text } from "../common/options.ts";
import type { HistoryEntry, Run } from "../common/run.ts";
import { type Axis, axisFromZero, logAxis, tightLogAxis } from "./axes.ts";
import { type Figure, figure, WIDEST } from "./figure.ts";
import { extent, formatNumber, formatSeconds } from "./format.ts";
import { gridView, leftAligned, rightAligned } from "./grid.ts";
import { type Labelled, labelled } from "./inputs.ts";
import { directLabels, LABEL_HEIGHT, labelMargin } from "./labels.ts";
import { seriesColor } from "./theme.ts";
import { shortfallNotes } from "./verdict.ts";

/** The options of {@linkcode convergencePlot}. */
export interface ConvergencePlotOptions {
  /**
   * The horizontal axis. The default is `"iterations"`. It turns logarithmic when one run is over
   * 40 times as long as another, and past 200 iterations.
   */
  readonly x?: "iterations" | "seconds";
  /**
   * The vertical axis: the certified `"gap"` (the default), or `"optimality"`, the paper's
   * relative optimality gap (f − f*) / max(|f*|, 1).
   */
  readonly y?: "gap" | "optimality";
  /** f*, for `y: "optimality"`. The default is the least objective in any of the runs. */
  readonly optimum?: number;
  /** A heading above the plot. */
  readonly title?: string;
}

const ACTION = "plot convergence";

const RULES: Rules<ConvergencePlotOptions> = {
  x: oneOf("iterations", "seconds"),
  y: oneOf("gap", "optimality"),
  optimum: finite,
  title: text,
};

/**
 * Plots how one run, or several labelled runs, approached the optimum, on a log scale. A value of
 * zero or less is drawn at a tick of its own, marked 0. A history of over 300 entries is thinned,
 * keeping its peaks and troughs. Runs that did not converge are named above the plot.
 *
 * @example
 * ```ts
 * import { convergencePlot, lasso } from "@polycd/polycd";
 * import { assertStringIncludes } from "@std/assert";
 *
 * const [X, y] = [[[1, 0], [0, 1], [1, 1], [2, 1]], [1, 2, 4, 4]];
 * const plot = convergencePlot({
 *   PolyCD: await lasso(X, y, { radius: 2, method: "polycd", maxIterations: 50 }),
 *   PolyCDwA: await lasso(X, y, { radius: 2, method: "polycdwa" }),
 * });
 * assertStringIncludes(await plot.toSvg(), "PolyCDwA");
 * ```
 */
export function convergencePlot(
  runs: Run | Readonly<Record<string, Run>>,
  options: ConvergencePlotOptions = {},
): Figure {
  const list = labelled(ACTION, runs, "the result of a solve", hasHistory);
  checkOptions(ACTION, options, RULES);
  if (options.optimum !== undefined && options.y !== "optimality") {
    throw new TypeError(`Cannot ${ACTION}: "optimum" is used only with { y: "optimality" }`);
  }
  const empty = list.find(({ value }) => value.history.length === 0);
  if (empty) throw new RangeError(`Cannot ${ACTION}: ${empty.label || "the run"} has no history`);
  const height = Math.max(270, 80 + LABEL_HEIGHT * list.length);
  return convergenceFigure(list, options, { width: Infinity, height });
}

function hasHistory(value: unknown): value is Run {
  const fields = ["iteration", "seconds", "objective", "gap"];
  return isObject(value) && Array.isArray(value.history) &&
    value.history.every((row) => fields.every((field) => typeof row?.[field] === "number"));
}

/** A start that breaks the constraints may lie below the optimum, and would be drawn as a proof. */
function withoutFalseStart(run: Run): Run {
  const [start, ...rest] = run.history;
  return start.gap === 0 && rest.some(({ gap }) => gap > 0) ? { ...run, history: rest } : run;
}

interface Point {
  readonly x: number;
  readonly y: number;
}

/** The plot of `convergencePlot` at a given size. Under a card's own verdict it `warns` of nothing. */
export function convergenceFigure(
  given: readonly Labelled<Run>[],
  { x = "iterations", y = "gap", optimum, title }: ConvergencePlotOptions,
  { width, height, warns = true }: {
    readonly width: number;
    readonly height: number;
    readonly warns?: boolean;
  },
): Figure {
  const runs = given.map(({ label, value }) => ({ label, value: withoutFalseStart(value) }));
  const objectives = runs.flatMap(({ value }) => value.history.map((entry) => entry.objective));
  const best = optimum ?? extent(objectives)[0];
  const measure = (entry: HistoryEntry) =>
    y === "gap" ? entry.gap : (entry.objective - best) / Math.max(Math.abs(best), 1);
  const name = y === "gap" ? "certified gap" : "relative optimality gap";
  const pointsOf = ({ history }: Run) =>
    history.map((entry) => ({
      x: x === "seconds" ? entry.seconds : entry.iteration,
      y: measure(entry),
    })).filter((point) => Number.isFinite(point.y));
  const warnings = warns
    ? shortfallNotes(runs.map(({ label, value: { status } }) => ({ label, status })))
    : [];
  return figure({
    width,
    height,
    warnings,
    text: () =>
      [summary(title ?? `Convergence of the ${name}`, runs, measure), ...warnings].join("\n"),
    records: () =>
      given.flatMap(({ label, value }) =>
        value.history.map((entry) => ({
          ...label && { run: label },
          ...entry,
          ...y === "optimality" && { optimality: measure(entry) },
        }))
      ),
    draw(Plot) {
      const series = runs.map(({ value }) => pointsOf(value));
      const across = horizontalAxis(x, series, Math.floor(Math.min(width, WIDEST) / 80));
      const up = logAxis(name, series.flat().map((point) => point.y), Math.floor(height / 30));
      const lines = series.map((points) =>
        thin(points.map((point) => ({ x: across.place(point.x), y: up.place(point.y) })))
      );
      const labels = runs.flatMap(({ label }, k) =>
        label && lines[k].length
          ? [{ ...lines[k].at(-1)!, text: label, color: seriesColor(k) }]
          : []
      );
      return {
        title,
        marginRight: labelMargin(labels.map((label) => label.text)),
        x: across.scale,
        y: { ...up.scale, grid: true, insetBottom: 6 },
        marks: [
          lines.map((line, k) => [
            Plot.line(line, { x: "x", y: "y", stroke: seriesColor(k), strokeWidth: 1.75 }),
            Plot.dot(line.length <= 25 && lines.length <= 6 ? line : line.slice(-1), {
              ...{ x: "x", y: "y", r: 2.5 },
              fill: seriesColor(k),
            }),
          ]),
          directLabels(Plot, labels),
        ],
      };
    },
  });
}

/** A linear axis may be this many times as long as the shortest run, or as a few iterations. */
const MOST_SQUEEZE = 40;
const FEW_ITERATIONS = 5;

/** Linear, unless that would squeeze the shortest run out of sight. */
function horizontalAxis(unit: string, series: readonly Point[][], ticks: number): Axis {
  const ends = series.map((points) => points.at(-1)?.x ?? 0);
  const [shortest, longest] = extent(ends.filter((end) => end > 0));
  return longest > MOST_SQUEEZE * Math.max(shortest, unit === "iterations" ? FEW_ITERATIONS : 0)
    ? tightLogAxis(unit, series.flat().map((point) => point.x), ticks)
    : axisFromZero(unit, longest, ticks, unit === "iterations");
}

/** A long line is cut into this many strips, each about four pixels wide. */
const STRIPS = 150;

/** Keeps the ends of a long line, and the lowest and the highest point of each strip. */
function thin(line: readonly Point[]): readonly Point[] {
  if (line.length <= 2 * STRIPS) return line;
  const span = line.at(-1)!.x - line[0].x || 1;
  const strips = new Map<number, { low: number; high: number }>();
  line.forEach(({ x, y }, i) => {
    const key = Math.floor(STRIPS * (x - line[0].x) / span);
    const strip = strips.get(key);
    if (!strip) strips.set(key, { low: i, high: i });
    else if (y < line[strip.low].y) strip.low = i;
    else if (y > line[strip.high].y) strip.high = i;
  });
  const extremes = [...strips.values()].flatMap(({ low, high }) => [low, high]);
  return [...new Set([0, ...extremes, line.length - 1])].sort((i, j) => i - j).map((i) => line[i]);
}

function summary(
  caption: string,
  runs: readonly Labelled<Run>[],
  measure: (entry: HistoryEntry) => number,
): string {
  const histories = runs.map(({ value }) => value.history);
  const samples = histories.map((history) => {
    const length = Math.min(history.length, 20);
    const stride = (history.length - 1) / Math.max(1, length - 1);
    return Array.from({ length }, (_, k) => measure(history[Math.round(k * stride)]));
  });
  const [low, high] = extent(samples.flat().map(Math.log10).filter(Number.isFinite));
  const glyph = (value: number) =>
    "▁▂▃▄▅▆▇█"[Math.round(7 * (Math.log10(value) - low) / (high - low || 1))] ??
      (value <= 0 ? "_" : "?");
  const right = (header: string, cell: (history: readonly HistoryEntry[]) => string) =>
    rightAligned(header, histories.map(cell));
  const columns = [
    leftAligned("run", runs.map(({ label }) => label)),
    right("iterations", (history) => formatNumber(history.at(-1)!.iteration)),
    right("time", (history) => formatSeconds(history.at(-1)!.seconds)),
    right("first", (history) => formatNumber(measure(history[0]), 2)),
    right("last", (history) => formatNumber(measure(history.at(-1)!), 2)),
    leftAligned("log scale", samples.map((s) => s.map(glyph).join(""))),
  ].slice(runs[0].label ? 0 : 1);
  return gridView({ caption, columns, records: [] }).toString();
}
