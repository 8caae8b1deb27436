import { count } from "../common/wording.ts";
import { axisFromZero, numberAxis } from "./axes.ts";
import type { Stage } from "./coefficients.ts";
import { type Figure, figure } from "./figure.ts";
import { directLabels, labelMargin } from "./labels.ts";
import { entryTable } from "./sparsity_table.ts";
import { freeOmission, rankedNames, scalingOf, type Support, valueIn } from "./support.ts";
import { COLORS, PALETTE } from "./theme.ts";

/** The most lines. More would only add to the grey. */
const MAX_LINES = 100;

/** Each coefficient against the radius. The leading ones, or the true ones, are named. */
export function pathFigure(stages: Stage[], truth: Support | undefined, title?: string): Figure {
  const last = stages.at(-1)!;
  // Every feature that is ever nonzero, led by those that matter at the end.
  const ranked = () => [...new Set([...rankedNames([last]), ...rankedNames(stages)])];
  return figure({
    width: 570,
    height: stages.some(({ size }) => size > 0) ? 320 : 120,
    text: () => entryTable(stages, truth, 12).toString(),
    records: () =>
      ranked().flatMap((name) =>
        stages.map((stage) => ({ radius: stage.radius, name, value: valueIn(stage, name) }))
      ),
    draw(Plot) {
      const scaling = scalingOf(stages);
      const all = ranked();
      const names = all.filter(scaling.has);
      const chosen = new Set(
        namesByTotalShare(stages).filter((name) =>
          scaling.has(name) && (truth?.nonzeros().has(name) ?? true)
        ).slice(0, PALETTE.length),
      );
      const named = names.filter((name) => chosen.has(name));
      const lines = [...new Set([...named, ...names])].slice(0, MAX_LINES).map((text, k) => ({
        text,
        color: k < named.length ? PALETTE[k] : COLORS.faint,
        points: stages.map((stage) => [stage.radius, scaling.valueIn(stage, text)]),
      }));
      const x = last.radius;
      const labels = lines.slice(0, named.length)
        .map(({ text, color }) => ({ x, y: scaling.valueIn(last, text), text, color }));
      const rings = truth
        ? labels.map((label) => ({ ...label, y: scaling.valueIn(truth, label.text) }))
        : [];
      const color = { value: "color", scale: null };
      const remarks = [
        scaling.remark,
        freeOmission(all.length - names.length),
        names.length === 0 && "Every coefficient is zero.",
        lines.length > labels.length &&
        `Grey: ${
          count(lines.length - labels.length, last.classes ? "other coefficient" : "other feature")
        }.`,
        names.length > lines.length &&
        `Not shown: ${count(names.length - lines.length, "more", "more")}.`,
        truth && "The named features are true ones, and rings mark their true values.",
      ];
      return {
        title,
        subtitle: remarks.filter(Boolean).join(" "),
        marginRight: labelMargin(labels.map(({ text }) => text)),
        x: axisFromZero("radius", last.radius, 6).scale,
        y: { ...numberAxis(scaling.label), grid: true, inset: 8 },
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

/**
 * Every feature that is ever nonzero, led by those that enter early and stay large. The largest at
 * the last radius alone are often those with which the model overfits.
 */
function namesByTotalShare(stages: readonly Stage[]): string[] {
  const totals = new Map<string, number>();
  for (const stage of stages) {
    for (const [name, { share }] of stage.nonzeros()) {
      totals.set(name, (totals.get(name) ?? 0) + share);
    }
  }
  return [...totals].sort((a, b) => b[1] - a[1]).map(([name]) => name);
}
