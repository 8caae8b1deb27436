import { count } from "../common/wording.ts";
import { numberAxis, radiusAxis } from "./axes.ts";
import { dataTable } from "./data_table.ts";
import { type Figure, figure } from "./figure.ts";
import { formatNumber } from "./format.ts";
import { COLORS } from "./theme.ts";

interface CurvePoint {
  readonly radius: number;
  readonly mean: number;
  readonly standardError: number;
  readonly nonzeros: number;
}

export interface CrossValidationSummary {
  readonly curve: readonly CurvePoint[];
  /** What `mean` measures, as in "mean squared error". */
  readonly measure: string;
  /** The radius with the best `mean`. */
  readonly best: number;
  /** The least radius within one standard error of the best. */
  readonly oneStandardError: number;
}

/** The held-out error against the radius, with error bars, the two choices and the model sizes. */
export function crossValidationPlot(summary: CrossValidationSummary): Figure {
  const { curve, measure } = summary;
  const at = (radius: number) =>
    curve.reduce((a, b) => Math.abs(b.radius - radius) < Math.abs(a.radius - radius) ? b : a);
  const choices = [
    { choice: "best", ...at(summary.best) },
    { choice: "1 s.e.", ...at(summary.oneStandardError) },
  ];
  return figure({
    width: 520,
    height: 310,
    records: curve,
    text() {
      const caption = `Cross-validated ${measure} at ${count(curve.length, "radius", "radii")}`;
      const rows = choices.map(({ choice, radius, mean, standardError, nonzeros }) => (
        { choice, radius, [measure]: mean, "standard error": standardError, nonzeros }
      ));
      return dataTable(rows, { caption }).toString();
    },
    draw(Plot) {
      const { scale, place } = radiusAxis(curve.map(({ radius }) => radius));
      const x = ({ radius }: CurvePoint) => place(radius);
      const keys = choices.map(({ choice, radius }) =>
        `${choice} radius ${formatNumber(radius, 3)}`
      );
      const key = (_: CurvePoint, k: number) => keys[k];
      const sizes = spaced(curve, x, scale.domain as number[]);
      return {
        subtitle: `Held-out ${measure}, ± one standard error (s.e.)`,
        marginTop: 42,
        marginRight: 24,
        x: scale,
        y: { ...numberAxis(null), grid: true, inset: 8 },
        color: { domain: keys, range: [COLORS.positive, COLORS.negative], legend: true },
        marks: [
          Plot.text(["nonzeros"], { frameAnchor: "top", dy: -32, fill: COLORS.muted }),
          Plot.text(sizes, {
            x,
            text: ({ nonzeros }: CurvePoint) => formatNumber(nonzeros),
            ...{ frameAnchor: "top", dy: -16, fill: COLORS.muted },
          }),
          Plot.ruleX(curve, {
            x,
            y1: ({ mean, standardError }: CurvePoint) => mean - standardError,
            y2: ({ mean, standardError }: CurvePoint) => mean + standardError,
            stroke: COLORS.faint,
            strokeWidth: 1.5,
          }),
          Plot.line(curve, { x, y: "mean", sort: x, stroke: COLORS.muted, strokeWidth: 1 }),
          Plot.dot(curve, { x, y: "mean", r: 2, fill: COLORS.ink }),
          Plot.ruleX(choices, { x, stroke: key, strokeDasharray: "4,3" }),
          // The second dot is smaller, so that both show when the choices coincide.
          Plot.dot(choices, { x, y: "mean", fill: key, r: { value: [5.5, 3.5], scale: null } }),
        ],
      };
    },
  });
}

/** Points far enough apart along an axis for each to carry a number. */
function spaced(
  curve: readonly CurvePoint[],
  x: (point: CurvePoint) => number,
  [from, to]: readonly number[],
): CurvePoint[] {
  const kept: CurvePoint[] = [];
  for (const point of curve.toSorted((a, b) => b.radius - a.radius)) {
    if (kept.length === 0 || x(kept.at(-1)!) - x(point) >= (to - from) / 11) kept.push(point);
  }
  return kept;
}
