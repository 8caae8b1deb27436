// The pictures by which predictions are judged. Each takes a summary of bounded size.
import type { Markish } from "npm:@observablehq/plot@^0.6.17";
import { count } from "../common/wording.ts";
import { horizontal, logAxis, numberAxis } from "./axes.ts";
import { type Figure, figure, type PlotLibrary } from "./figure.ts";
import { extent, formatNumber } from "./format.ts";
import { shorten } from "./text.ts";
import { COLORS, PALETTE } from "./theme.ts";

/** Some rows of a regression, out of `total`. */
export interface Scatter {
  readonly points: readonly { predicted: number; observed: number; residual: number }[];
  readonly total: number;
  /** Whether errors are relative, as for amounts above 0 that span decades. */
  readonly isRelative?: boolean;
}

/** The means of x and y over a group of rows. */
export interface Bin {
  readonly x: number;
  readonly y: number;
  readonly rows: number;
}

export interface RocCurve {
  /** The class that counts as positive. */
  readonly label: string;
  readonly auc: number;
  readonly points: readonly { x: number; y: number }[];
}

/** What is found if all rows from some threshold on count as positive. */
export interface PrecisionPoint {
  readonly threshold: number;
  readonly precision: number;
  readonly recall: number;
}

const SIZE = { width: 340, height: 280 };

const REFERENCE = { stroke: COLORS.muted, strokeWidth: 1, strokeDasharray: "4,3" };

/** Relative errors are drawn on logarithmic axes if the values span this factor. */
const LOG_FROM = 30;

/** With more points than this, the dots are smaller and fainter. */
const CROWDED = 150;

/** The normal quantile of a 95% interval. */
const Z = 1.96;

/** Observed against predicted values, on equal scales. */
export function predictionPlot(scatter: Scatter, title = "Observed against predicted"): Figure {
  const { points, total } = scatter;
  const drawn = points.length < total ? `${formatNumber(points.length)} of ` : "";
  const subtitle = `${drawn}${count(total, "row")}. Dashed: no error.`;
  return figure({
    ...SIZE,
    text: "Observed against predicted values",
    records: points,
    draw(Plot) {
      const values = points.flatMap(({ predicted, observed }) => [predicted, observed]);
      const [least, most] = extent(values);
      const axis = scatter.isRelative && most > LOG_FROM * least && logAxis("", values, 5);
      const { scale = { domain: [least, most] }, place = Number } = axis || {};
      const placed = points.map((point) => (
        { ...point, predicted: place(point.predicted), observed: place(point.observed) }
      ));
      const named = (label: string) => ({ ...scale, label: axis ? `${label} (log scale)` : label });
      return {
        title,
        subtitle,
        x: { ...horizontal("", 4), ...named("predicted"), inset: 8 },
        y: { ...numberAxis("", 5), ...named("observed"), inset: 8, grid: true },
        marginRight: 24,
        marks: [
          diagonal(Plot, scale.domain as number[]),
          dots(Plot, { ...scatter, points: placed }, "observed"),
        ],
      };
    },
  });
}

/** Residuals against predicted values, with their means over all rows. */
export function residualPlot(scatter: Scatter, means: readonly Bin[]): Figure {
  return figure({
    ...SIZE,
    text: "Residuals against predicted values",
    records: scatter.points,
    draw: (Plot) => ({
      title: "Residuals",
      subtitle: means.length > 1
        ? "The line is their local mean over all rows."
        : "One for each row.",
      x: { ...horizontal("predicted", 4), inset: 8 },
      y: { ...numberAxis("observed − predicted", 5), inset: 8, grid: true },
      marginRight: 24,
      marks: [
        Plot.ruleY([0], REFERENCE),
        dots(Plot, scatter, "residual"),
        Plot.line(means.length > 1 ? means : [], {
          x: "x",
          y: "y",
          stroke: COLORS.negative,
          strokeWidth: 2,
        }),
      ],
    }),
  });
}

/** One ROC curve, or those of the classes that are hardest to tell from the rest. */
export function rocPlot(curves: readonly RocCurve[], title = "ROC curve"): Figure {
  const hardest = curves.toSorted((a, b) => a.auc - b.auc).slice(0, PALETTE.length);
  const shown = curves.filter((curve) => hardest.includes(curve));
  const several = curves.length > 1;
  const which = shown.length < curves.length ? `The ${shown.length} hardest classes` : "Each class";
  return figure({
    ...SIZE,
    text: "ROC curve",
    records: () =>
      curves.flatMap(({ label, points }) =>
        points.map(({ x, y }) => ({ class: label, falsePositiveRate: x, truePositiveRate: y }))
      ),
    draw: (Plot) => ({
      title,
      subtitle: several
        ? `${which} against the rest.`
        : `The positive class is ${shorten(curves[0].label, 24)}.`,
      ...unitSquare("false positive rate", "true positive rate"),
      color: {
        type: "categorical",
        domain: shown.map(({ label }) => label),
        range: PALETTE,
        legend: several,
      },
      marks: [
        diagonal(Plot, [0, 1]),
        shown.map(({ points }, k) =>
          Plot.line(points, { x: "x", y: "y", stroke: PALETTE[k], strokeWidth: 1.75 })
        ),
      ],
    }),
  });
}

/** Precision against recall for the class `label`, with a dot where the model stands. */
export function precisionPlot(
  points: readonly PrecisionPoint[],
  label: string,
  baseRate: number,
  current: { readonly precision?: number; readonly recall?: number },
): Figure {
  const dots = current.precision === undefined ? [] : [current];
  const place = { x: "recall", y: "precision" };
  return figure({
    ...SIZE,
    text: "Precision against recall",
    records: points,
    draw: (Plot) => ({
      title: `Precision and recall of ${shorten(label, 20)}`,
      subtitle: `${dots.length > 0 ? "Dot: this threshold. " : ""}Dashed: the base rate.`,
      ...unitSquare("recall", "precision"),
      marks: [
        Plot.ruleY([baseRate], REFERENCE),
        Plot.line([{ ...points[0], recall: 0 }, ...points], {
          ...place,
          curve: "step-before",
          stroke: PALETTE[0],
          strokeWidth: 1.75,
        }),
        Plot.dot(dots, { ...place, r: 4, fill: COLORS.negative }),
      ],
    }),
  });
}

/** How often `event` came true, against the probability that it was given, or against a score. */
export function calibrationPlot(
  bins: readonly Bin[],
  event: string,
  against: "probability" | "score" = "probability",
): Figure {
  const records = bins.map(({ x, y, rows }) => ({
    [against]: x,
    observed: y,
    rows,
    ...wilsonInterval(y, rows),
  }));
  const place = { x: against, y: "observed" };
  const name = shorten(event, 24);
  const isScore = against === "score";
  return figure({
    ...SIZE,
    text: `Observed shares against the ${against}`,
    records,
    draw: (Plot) => ({
      title: isScore ? "What a score means" : "Calibration",
      subtitle: "Groups of rows, with 95% intervals.",
      ...unitSquare(
        `probability of ${name}`,
        isScore ? `observed share of ${name}` : "observed share",
      ),
      ...isScore && { x: horizontal("score", 5) },
      marks: [
        isScore ? Plot.ruleX([0], REFERENCE) : diagonal(Plot, [0, 1]),
        Plot.ruleX(records, {
          x: against,
          y1: "low",
          y2: "high",
          stroke: COLORS.faint,
          strokeWidth: 2,
        }),
        Plot.line(records, { ...place, stroke: COLORS.positive, strokeWidth: 1 }),
        Plot.dot(records, { ...place, r: 3, fill: COLORS.positive }),
      ],
    }),
  });
}

/** Wilson's interval for a share of some rows. */
function wilsonInterval(share: number, rows: number): { low: number; high: number } {
  const prior = Z * Z / rows;
  const center = (share + prior / 2) / (1 + prior);
  const half = Math.sqrt(prior * Math.max(0, share * (1 - share)) + prior * prior / 4) /
    (1 + prior);
  return { low: center - half, high: center + half };
}

function unitSquare(across: string, up: string) {
  return {
    x: { ...horizontal(across, 5), domain: [0, 1] },
    y: { ...numberAxis(up, 5), domain: [0, 1], inset: 6, grid: true },
  };
}

function diagonal(Plot: PlotLibrary, [from, to]: readonly number[]): Markish {
  return Plot.line([[from, from], [to, to]], REFERENCE);
}

function dots(Plot: PlotLibrary, { points }: Scatter, y: string): Markish {
  const style = points.length > CROWDED
    ? { r: 2, fillOpacity: 0.45 }
    : { r: 2.8, fillOpacity: 0.7 };
  return Plot.dot(points, { x: "predicted", y, fill: COLORS.positive, ...style });
}
