import { count } from "../common/wording.ts";
import { axisFromZero, numberAxis } from "./axes.ts";
import type { Stage } from "./coefficients.ts";
import { type Figure, figure } from "./figure.ts";
import { directLabels, labelMargin } from "./labels.ts";
import { entryTable } from "./sparsity_table.ts";
import { rankedNames, type Support, valueIn } from "./support.ts";
import { COLORS, PALETTE } from "./theme.ts";

const MAX_LINES = 100;

/** Each coefficient against the radius. The leading ones are coloured and named. */
export function pathFigure(stages: Stage[], truth: Support | undefined, title?: string): Figure {
  const last = stages.at(-1)!;
  // Every feature that is ever nonzero, led by those that matter at the end.
  const ranked = () => [...new Set([...rankedNames([last]), ...rankedNames(stages)])];
  return figure({
    height: 360,
    text: () => entryTable(stages, truth, 12).toString(),
    records: () =>
      ranked().flatMap((name) =>
        stages.map((stage) => ({ radius: stage.radius, name, value: valueIn(stage, name) }))
      ),
    draw(Plot) {
      const names = ranked();

      const lines = names.slice(0, MAX_LINES).map((text, k) => ({
        text,
        color: PALETTE[k] ?? COLORS.faint,
        points: stages.map((stage) => [stage.radius, valueIn(stage, text)]),
      }));
      const x = last.radius;
      const labels = lines.slice(0, PALETTE.length)
        .map(({ text, color }) => ({ x, y: valueIn(last, text), text, color }));
      const rings = truth
        ? labels.map((label) => ({ ...label, y: valueIn(truth, label.text) }))
        : [];
      const color = { value: "color", scale: null };
      const remarks = [
        names.length === 0 && "Every coefficient is zero.",
        lines.length > labels.length &&
        `Grey: ${count(lines.length - labels.length, "lesser feature")}.`,
        names.length > lines.length &&
        `Not shown: ${count(names.length - lines.length, "more", "more")}.`,
        truth && "Rings mark the truth for the named features.",
      ];
      return {
        title,
        subtitle: remarks.filter(Boolean).join(" "),
        marginRight: labelMargin(labels.map(({ text }) => text)),
        x: axisFromZero("radius", last.radius, 6).scale,
        y: { ...numberAxis(last.noun), grid: true, inset: 8 },
        marks: [
          Plot.ruleY([0], { stroke: COLORS.muted }),
          lines.toReversed().map(({ points, color }) =>
            Plot.line(points, { stroke: color, strokeWidth: color === COLORS.faint ? 1 : 1.75 })
          ),
          Plot.dot(labels, { x: "x", y: "y", r: 2, fill: color }),
          Plot.dot(rings, { x: "x", y: "y", r: 5, stroke: color, strokeWidth: 1 }),
          directLabels(Plot, labels),
        ],
      };
    },
  });
}
