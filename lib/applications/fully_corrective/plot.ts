import { count } from "../../common/wording.ts";
import { horizontal, numberAxis } from "../../display/axes.ts";
import { type Figure, figure } from "../../display/figure.ts";
import { formatPercent } from "../../display/format.ts";
import { COLORS } from "../../display/theme.ts";

/** The share of the weight that the summary accounts for. */
const BULK = 0.9;

/** Bars for the weights of the vertices, which are in falling order. */
export function correctivePlot(weights: Float64Array): Figure {
  let total = 0;
  const rows = Array.from(weights, (weight, k) => {
    total += weight;
    return { rank: k + 1, weight, total };
  });
  const bulk = rows.find(({ total }) => total >= BULK)!;
  const summary = `${bulk.rank} of ${count(rows.length, "vertex", "vertices")} ` +
    `${bulk.rank === 1 ? "holds" : "hold"} ${formatPercent(bulk.total)} of the weight.`;
  const half = rows.length <= 60 ? 0.4 : 0.5;
  return figure({
    text: summary,
    records: rows,
    width: 300,
    height: 180,
    draw: (Plot) => ({
      subtitle: summary,
      x: horizontal("vertex, heaviest first", Math.min(5, rows.length - 1) || 1),
      y: { ...numberAxis("weight", 4), grid: true },
      marks: [Plot.rectY(rows, {
        x1: ({ rank }: typeof bulk) => rank - half,
        x2: ({ rank }: typeof bulk) => rank + half,
        y: "weight",
        fill: ({ rank }: typeof bulk) => rank <= bulk.rank ? COLORS.positive : COLORS.faint,
        shapeRendering: "crispEdges",
      })],
    }),
  });
}
