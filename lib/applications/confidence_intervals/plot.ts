import { horizontal, namedRows } from "../../display/axes.ts";
import { type Figure, figure } from "../../display/figure.ts";
import { extent, formatLevel } from "../../display/format.ts";
import { omissions } from "../../display/grid.ts";
import { COLORS } from "../../display/theme.ts";
import type { Findings } from "./findings.ts";
import { intervalTable } from "./table.ts";

const ROW_HEIGHT = 21;

/** Where the columns' spreads differ by this ratio, one axis in their own units would hide some. */
const UNEVEN = 5;

/** The first `most` estimates, each on its interval. Those that leave out 0 are coloured. */
export function intervalPlot(
  findings: Findings,
  { most, width }: { readonly most: number; readonly width: number },
): Figure {
  const { list, level } = findings;
  const shown = list.slice(0, most);
  const [narrowest, widest] = extent(shown.flatMap(({ fault, spread }) => fault ? [] : [spread]));
  const isScaled = widest > UNEVEN * narrowest;
  const bars = shown.flatMap(({ interval: { estimate, lower, upper }, fault, spread }, y) => {
    const unit = isScaled ? spread : 1;
    const color = lower > 0 ? COLORS.positive : upper < 0 ? COLORS.negative : COLORS.muted;
    return fault ? [] : [{ y, x: unit * estimate, x1: unit * lower, x2: unit * upper, color }];
  });
  const gaps = shown.flatMap(({ fault }, y) => fault ? [y] : []);
  const [low, high] = extent([0, ...bars.flatMap(({ x1, x2 }) => [x1, x2])]);
  const color = { value: "color", scale: null };
  const label = isScaled ? "effect of a standard deviation, or of a level" : "coefficient";
  return figure({
    text: () => intervalTable(findings, most).toString(),
    records: () => list.map(({ interval }) => interval),
    width,
    draw: (Plot) => ({
      title: `Estimates with ${formatLevel(level)} intervals`,
      subtitle: omissions([list.length - shown.length, "more coefficient"])[0],
      height: 56 + ROW_HEIGHT * shown.length,
      marginTop: 8,
      marginRight: 24,
      x: {
        ...horizontal(label, 5),
        domain: low < high ? [low, high] : [-1, 1],
        inset: 10,
        grid: true,
      },
      y: namedRows(shown.map(({ interval }) => interval.name)),
      marks: [
        Plot.ruleX([0], { stroke: COLORS.muted }),
        Plot.ruleY(bars, { y: "y", x1: "x1", x2: "x2", stroke: color, strokeWidth: 2 }),
        Plot.dot(bars, { x: "x", y: "y", r: 3.5, fill: color }),
        Plot.text(gaps, {
          y: (row: number) => row,
          frameAnchor: "middle",
          text: () => "no finite interval",
          fill: COLORS.muted,
          stroke: COLORS.paper,
          strokeWidth: 5,
        }),
      ],
    }),
  });
}
