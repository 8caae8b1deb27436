import { count } from "../common/wording.ts";
import { axisFromZero, numberAxis } from "./axes.ts";
import type { Stage, Stages } from "./coefficients.ts";
import { type Figure, figure, type PlotLibrary } from "./figure.ts";
import { formatNumber } from "./format.ts";
import { directLabels, LABEL_HEIGHT, labelMargin } from "./labels.ts";
import { entryTable } from "./sparsity_table.ts";
import { entryOf, freeOmission, rankedNames, scalingOf, type Support, valueIn } from "./support.ts";
import { COLORS, seriesColor } from "./theme.ts";
import { shortfallNotes } from "./verdict.ts";

/** The most lines. More would only add to the grey. */
const MAX_LINES = 400;

/** The lines that are named for their height, for their share along the way, and on request. */
const NAMED = { largest: 10, lasting: 3, picked: 30 };

/** A path is drawn up to this multiple of its chosen radius. Beyond it, the model only overfits. */
const OVERSHOOT = 1.25;

interface PathOptions {
  readonly truth?: Support;
  /** Which lines to name, in place of those that stand out. */
  readonly isPicked?: (name: string) => boolean;
  readonly title?: string;
}

/** Each coefficient against the radius. Those that stand out are named, or else the true ones. */
export function pathFigure(path: Stages, { truth, isPicked, title }: PathOptions): Figure {
  const { stages, marks, status } = path;
  const end = stages.at(-1)!;
  return figure({
    text: () => entryTable(path, truth).toString(),
    // Every feature that is ever nonzero, led by those that matter at the end.
    records: () =>
      [...new Set([...rankedNames([end]), ...rankedNames(stages)])].flatMap((name) =>
        stages.map((stage) => ({ radius: stage.radius, name, value: valueIn(stage, name) }))
      ),
    warnings: shortfallNotes([{ status }]),
    draw(Plot) {
      const drawn = stagesInView(path);
      const last = drawn.at(-1)!;
      const scaling = scalingOf(drawn);
      const size = (stage: Stage, name: string) => Math.abs(scaling.valueIn(stage, name)) || 0;
      const all = namesBy(drawn, Math.max, size);
      const names = all.filter(scaling.has);
      const lasting = namesBy(drawn, (a, b) => a + b, (stage, name) => entryOf(stage, name).share)
        .filter(scaling.has);
      const isWanted = isPicked ?? (truth && ((name: string) => truth.nonzeros().has(name)));
      const named = isWanted
        ? names.filter(isWanted).slice(0, isPicked ? NAMED.picked : NAMED.largest)
        : [...new Set([...names.slice(0, NAMED.largest), ...lasting.slice(0, NAMED.lasting)])];
      const lines = [...new Set([...named, ...names])].slice(0, MAX_LINES).map((text, k) => ({
        text,
        color: k < named.length ? seriesColor(k) : COLORS.faint,
        points: fromEntry(drawn.map((stage) => [stage.radius, scaling.valueIn(stage, text)])),
      }));
      const labels = lines.slice(0, named.length)
        .map(({ text, color }) => ({
          x: last.radius,
          y: scaling.valueIn(last, text),
          text,
          color,
        }));
      const rings = truth
        ? labels.map((label) => ({ ...label, y: scaling.valueIn(truth, label.text) }))
        : [];
      const color = { value: "color", scale: null };
      const noun = last.classes ? "other coefficient" : "other feature";
      const remarks = [
        scaling.remark,
        freeOmission(all.length - names.length),
        names.length === 0 && "Every coefficient is zero.",
        names.length > 0 && named.length === 0 && "The features to name are zero throughout.",
        lines.length > labels.length && `Grey: ${count(lines.length - labels.length, noun)}.`,
        names.length > lines.length &&
        `Not shown: ${count(names.length - lines.length, "more", "more")}.`,
        last !== end && `The path goes on to radius ${formatNumber(end.radius)}.`,
        truth && `${isPicked ? "Rings" : "The named features are true ones, and rings"} ` +
          "mark their true values.",
      ];
      return {
        title,
        subtitle: remarks.filter(Boolean).join(" "),
        height: names.length > 0 ? Math.max(290, 70 + LABEL_HEIGHT * labels.length) : 120,
        marginTop: marks.length > 0 ? 44 : 28,
        marginRight: labelMargin(labels.map(({ text }) => text)),
        x: { ...axisFromZero("radius", last.radius, 4).scale, tickFormat },
        y: { ...numberAxis(scaling.label), tickFormat, grid: true, inset: 8 },
        marks: [
          Plot.ruleY([0], { stroke: COLORS.muted }),
          lines.toReversed().map(({ points, color, text }) =>
            Plot.line(points, {
              stroke: color,
              strokeWidth: color === COLORS.faint ? 1 : 1.75,
              title: () => text,
            })
          ),
          choiceMarks(Plot, marks),
          Plot.dot(labels, { x: "x", y: "y", r: 2, fill: color }),
          Plot.dot(rings, { x: "x", y: "y", r: 5, stroke: color, strokeWidth: 1 }),
          directLabels(Plot, labels),
        ],
      };
    },
  });
}

/** "40k" and "1.2M", since the names leave little room. */
function tickFormat(value: number): string {
  const isLong = Math.abs(value) >= 1e4 && Math.abs(value) < 1e12;
  const compact = { notation: "compact", maximumSignificantDigits: 4 } as const;
  return isLong ? value.toLocaleString("en-US", compact).replace("K", "k") : formatNumber(value, 6);
}

function stagesInView({ stages, marks }: Stages): readonly Stage[] {
  const limit = OVERSHOOT * Math.max(0, ...marks.map(({ radius }) => radius)) || Infinity;
  const beyond = stages.findIndex(({ radius }) => radius >= limit);
  return beyond < 0 ? stages : stages.slice(0, beyond + 1);
}

/** Every feature that is ever nonzero, led by the highest of their measures `combine`d over the stages. */
function namesBy(
  stages: readonly Stage[],
  combine: (a: number, b: number) => number,
  measure: (stage: Stage, name: string) => number,
): string[] {
  const scores = new Map<string, number>();
  for (const stage of stages) {
    for (const name of stage.nonzeros().keys()) {
      scores.set(name, combine(scores.get(name) ?? 0, measure(stage, name)));
    }
  }
  return [...scores].sort((a, b) => b[1] - a[1]).map(([name]) => name);
}

/** A line from where it leaves the axis, on which all lines would lie on top of each other. */
function fromEntry(points: number[][]): number[][] {
  return points.slice(Math.max(0, points.findIndex(([, value]) => value !== 0) - 1));
}

/** A dashed line at each marked radius. The name of the first stands to its right, and others to the left. */
function choiceMarks(Plot: PlotLibrary, marks: readonly Stage[]) {
  return marks.map(({ radius, label }, k) => {
    const stroke = k === 0 ? COLORS.ink : COLORS.muted;
    return [
      Plot.ruleX([radius], { stroke, strokeDasharray: "4,3", insetTop: -14 }),
      Plot.text([label], {
        ...{ x: radius, frameAnchor: "top", dy: -15, fill: stroke },
        ...k === 0 ? { textAnchor: "start", dx: 4 } : { textAnchor: "end", dx: -4 },
      }),
    ];
  });
}
