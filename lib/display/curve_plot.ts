import { count } from "../common/wording.ts";
import { type Axis, axisFromZero, numberAxis, tightLogAxis } from "./axes.ts";
import { dataTable } from "./data_table.ts";
import { type Figure, figure, type PlotLibrary, WIDEST } from "./figure.ts";
import { formatNumber } from "./format.ts";
import { COLORS, seriesColor } from "./theme.ts";

/** The score of one candidate model. */
export interface CandidatePoint {
  /** The value of the parameter on the horizontal axis. */
  readonly x: number;
  readonly mean: number;
  /** The half-length of the error bar, if there is one. */
  readonly standardError?: number;
  /** The size of the model, for the numbers along the top. */
  readonly size?: number;
  /** The curve that the point lies on, if there are several: "ridge 0.1". */
  readonly series?: string;
}

export interface CurveSummary {
  readonly points: readonly CandidatePoint[];
  /** The name of `x`: "radius". */
  readonly parameter: string;
  /** What `mean` measures: "mean squared error". */
  readonly measure: string;
  /** What `size` counts. By default "nonzeros". */
  readonly size?: string;
  /** The place of the best in `points`. */
  readonly best: number;
  /** The place of the simplest within one standard error of the best. */
  readonly oneStandardError?: number;
  /** What `toRecords()` gives. By default the points. */
  readonly records?: readonly object[];
  /** In pixels. By default 520. */
  readonly width?: number;
}

/** The pixels of width for each size along the top, so that they do not touch. */
const SIZE_ROOM = 47;

/**
 * A score against a parameter, with the chosen candidates marked. Of several curves, only the one
 * with the best point has error bars and sizes.
 */
export function curvePlot(summary: CurveSummary): Figure {
  const { points, parameter, measure, size = "nonzeros", best, oneStandardError } = summary;
  const { width = 520 } = summary;
  const hasErrors = points[best].standardError !== undefined;
  const choices = [{ choice: "best", ...points[best] }];
  if (oneStandardError !== undefined) {
    choices.push({ choice: "1 s.e.", ...points[oneStandardError] });
  }
  return figure({
    width,
    height: 270,
    records: summary.records ?? points,
    text() {
      const caption = `${hasErrors ? "Cross-validated" : "The"} ${measure} of ` +
        count(points.length, "candidate");
      const rows = choices.map((point) => ({
        choice: point.choice,
        ...point.series !== undefined && { curve: point.series },
        [parameter]: point.x,
        [measure]: point.mean,
        ...hasErrors && { "standard error": point.standardError },
        ...point.size !== undefined && { [size]: point.size },
      }));
      return dataTable(rows, { caption }).toString();
    },
    draw(Plot) {
      const axis = parameterAxis(parameter, points.map(({ x }) => x));
      const x = (point: CandidatePoint) => axis.place(point.x);
      const drawn = points.filter(({ mean }) => Number.isFinite(mean));
      const leading = drawn.filter(({ series }) => series === points[best].series);
      const names = [...new Set(points.flatMap(({ series }) => series ?? []))];
      const several = names.length > 1;
      const keys = choices.map(({ choice, x }) => `${choice} ${parameter} ${formatNumber(x)}`);
      const key = (_: CandidatePoint, k: number) => keys[k];
      // Beside several curves the choices are grey, which leaves the colours to the curves.
      const choiceColors = several
        ? [COLORS.ink, COLORS.muted]
        : [COLORS.positive, COLORS.negative];
      const hasSizes = points[best].size !== undefined;
      return {
        subtitle: hasErrors
          ? `Held-out ${measure}, ± one standard error (s.e.)`
          : `The ${measure} at each ${parameter}`,
        marginTop: hasSizes ? 42 : 12,
        marginRight: 24,
        x: axis.scale,
        y: { ...numberAxis(null), grid: true, inset: 8 },
        color: {
          domain: [...keys, ...several ? names : []],
          range: [...choiceColors.slice(0, keys.length), ...names.map((_, k) => seriesColor(k))],
          legend: true,
        },
        marks: [
          hasSizes ? sizeMarks(Plot, size, leading, choices, choiceColors, axis, width) : null,
          Plot.ruleX(leading.filter(({ standardError }) => Number.isFinite(standardError)), {
            x,
            y1: ({ mean, standardError = 0 }: CandidatePoint) => mean - standardError,
            y2: ({ mean, standardError = 0 }: CandidatePoint) => mean + standardError,
            stroke: COLORS.faint,
            strokeWidth: 1.5,
          }),
          Plot.line(drawn, {
            x,
            y: "mean",
            sort: x,
            z: several ? "series" : null,
            stroke: several ? "series" : COLORS.muted,
            strokeWidth: several ? 1.5 : 1,
          }),
          Plot.dot(drawn, { x, y: "mean", r: 2, fill: several ? "series" : COLORS.ink }),
          Plot.ruleX(choices, { x, stroke: key, strokeDasharray: "4,3" }),
          // The second dot is smaller, so that both show when the choices coincide.
          Plot.dot(choices, { x, y: "mean", fill: key, r: { value: [5.5, 3.5], scale: null } }),
        ],
      };
    },
  });
}

/** Linear, unless half of the values would then crowd into the first fifth of the axis. */
function parameterAxis(label: string, values: readonly number[]): Axis {
  const sorted = [...new Set(values)].filter((value) => value > 0).sort((a, b) => a - b);
  const most = sorted.at(-1) ?? 0;
  const geometric = sorted[(sorted.length - 1) >> 1] < most / 5 && sorted[0] <= most / 10;
  return geometric ? tightLogAxis(label, values, 7) : axisFromZero(label, most, 6);
}

/**
 * The sizes of the models along the top. The `choices` have theirs above their lines, in bold and
 * in their `colors`. Other points have one where they are far enough from those and from each
 * other.
 */
function sizeMarks(
  Plot: PlotLibrary,
  label: string,
  points: readonly CandidatePoint[],
  choices: readonly CandidatePoint[],
  colors: readonly string[],
  { scale, place }: Axis,
  width: number,
) {
  const [from, to] = scale.domain as number[];
  const room = (to - from) * SIZE_ROOM / Math.min(width, WIDEST);
  const areNear = (a: CandidatePoint, b: CandidatePoint, share = 1) =>
    Math.abs(place(a.x) - place(b.x)) < share * room;
  const chosen = choices.filter((point, k) => k === 0 || point.x !== choices[0].x);
  // Two choices that are close together lean apart, and so need more room.
  const leans = chosen.length > 1 && areNear(chosen[0], chosen[1], 0.7);
  const others: CandidatePoint[] = [];
  for (const point of points.toSorted((a, b) => b.x - a.x)) {
    const isCrowded = chosen.some((choice) => areNear(choice, point, leans ? 1.3 : 1)) ||
      others.some((other) => areNear(other, point));
    if (!isCrowded) others.push(point);
  }
  const style = {
    frameAnchor: "top",
    dy: -16,
    x: ({ x }: CandidatePoint) => place(x),
    text: ({ size = 0 }: CandidatePoint) => formatNumber(size),
  } as const;
  return [
    Plot.text([label], { frameAnchor: "top", fill: COLORS.muted, dy: -32 }),
    Plot.text(others, { ...style, fill: COLORS.muted }),
    chosen.map((point, k) => {
      const side = leans ? Math.sign(point.x - chosen[1 - k].x) : 0;
      const textAnchor = (["end", "middle", "start"] as const)[side + 1];
      return Plot.text([point], {
        ...style,
        fill: colors[k],
        fontWeight: "bold",
        textAnchor,
        dx: 2 * side,
      });
    }),
  ];
}
