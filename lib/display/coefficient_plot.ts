import type { PlotOptions } from "npm:@observablehq/plot@^0.6.17";
import { checkOptions, listOf, type Rules, text } from "../common/options.ts";
import { count } from "../common/wording.ts";
import { horizontal, namedRows, numberAxis } from "./axes.ts";
import {
  type CoefficientPath,
  type CoefficientSource,
  isPath,
  pickerOf,
  stagesOf,
  supportsOf,
  type TrueCoefficients,
  truthRule,
  truthSupport,
} from "./coefficients.ts";
import { type Figure, figure, type PlotLibrary, WIDEST } from "./figure.ts";
import { extent } from "./format.ts";
import { pathFigure } from "./path_plot.ts";
import { supportTable } from "./sparsity_table.ts";
import {
  freeOmission,
  rankedNames,
  scalingOf,
  shownSeriesOf,
  sparsityOf,
  type Support,
  valueIn,
} from "./support.ts";
import { COLORS, seriesColor } from "./theme.ts";
import { shortfallNotes } from "./verdict.ts";

/** The options of {@linkcode coefficientPlot}. */
export interface CoefficientPlotOptions {
  /** The true coefficients, drawn as rings. */
  readonly truth?: TrueCoefficients;
  /**
   * The features to show: of a fit the only rows, and of a path the lines with a colour and a name.
   * A text feature stands for all its levels.
   */
  readonly features?: readonly string[];
  /** A heading above the plot. */
  readonly title?: string;
}

const ACTION = "plot coefficients";
const RULES: Rules<CoefficientPlotOptions> = {
  truth: truthRule,
  features: listOf(text),
  title: text,
};

/** The most features with a row and a name, and the most dots in an overview without names. */
const MAX_NAMED = 30;
const MAX_DOTS = 1200;

/** With more features than this, an overview's dots are smaller. */
const CROWDED = 200;

/** The share of its row over which a feature's stems are spread. */
const STEMS_SHARE = 0.7;

/** The pixels of a row: at least a line of text, and enough for each stem. */
const ROW_HEIGHT = 19;
const STEM_HEIGHT = 8;

/**
 * Plots the nonzero coefficients of a fit, or of several labelled fits. A multinomial fit has a
 * colour for each of up to 10 classes. For a path, it plots each coefficient against the radius.
 *
 * Of fits it draws the 30 leading features, or with a `truth` and more features up to 1,200 dots
 * without names. Of a path it names the 10 largest lines and the 3 that carry most along the way,
 * or else the true features or the given ones. Up to 400 lines are drawn, and in a trusted notebook
 * each tells its name on hover. The path of a cross-validation ends soon after the chosen radius.
 * The plot says what it leaves out.
 *
 * Coefficients in different units cannot share an axis. So under `standardize` or `penaltyFactors`
 * each is multiplied by its weight in the constraint, and the free ones are left out. The records
 * keep the units of the data, and so does a plot of single fits against a truth.
 *
 * @example
 * ```ts
 * import { coefficientPlot } from "@polycd/polycd";
 * import { assertStringIncludes } from "@std/assert";
 *
 * const fit = { coefficients: [0.8, 0, -2.9], names: ["age", "height", "dose"] };
 * const plot = coefficientPlot(fit, { truth: [1, 0, -3] });
 * assertStringIncludes(await plot.toSvg(), "dose");
 * ```
 */
export function coefficientPlot(
  fits: CoefficientSource | Readonly<Record<string, CoefficientSource>> | CoefficientPath,
  options: CoefficientPlotOptions = {},
): Figure {
  checkOptions(ACTION, options, RULES);
  const { features, title } = options;
  const path = isPath(fits) ? stagesOf(ACTION, fits) : undefined;
  const supports = path?.stages ?? supportsOf(ACTION, fits);
  const truth = options.truth && truthSupport(ACTION, options.truth, supports[0]);
  const isPicked = features && pickerOf(ACTION, features, path ? [supports[0]] : supports);
  if (path) return pathFigure(path, { truth, isPicked, title });
  const table = () => supportTable(supports, truth, MAX_NAMED);
  return figure({
    text: () => table().toString(),
    records: () => table().toRecords(),
    width: WIDEST,
    warnings: shortfallNotes(supports),
    draw(Plot) {
      const series = shownSeriesOf(supports);
      const names = rankedNames(series, truth).filter((name) => isPicked?.(name) ?? true);
      const labels = series.map(({ label }) => label);
      const several = labels[0] !== "";
      return {
        title: title ?? (supports[0].label ? undefined : sparsityOf(supports[0])),
        color: {
          type: "categorical",
          domain: labels,
          range: labels.map((_, k) => seriesColor(k)),
          legend: several,
        },
        ...truth && names.length > MAX_NAMED
          ? overview(Plot, series, truth, names)
          : byName(Plot, series, truth, names),
      };
    },
  });
}

/** One row for each of the leading features, with a stem for each fit. */
function byName(
  Plot: PlotLibrary,
  fits: readonly Support[],
  truth: Support | undefined,
  names: readonly string[],
): PlotOptions {
  // Against a truth the values stay as they are, since a missed feature has no known scale.
  const scaling = scalingOf(truth ? [truth] : fits);
  const shown = names.filter(scaling.has).slice(0, MAX_NAMED);
  const free = names.filter((name) => !scaling.has(name)).length;
  const stems = fits.flatMap((fit, k) =>
    shown.map((name, row) => ({
      x: scaling.valueIn(fit, name),
      y: row + STEMS_SHARE * ((k + 0.5) / fits.length - 0.5),
      color: fit.label
        ? seriesColor(k)
        : valueIn(fit, name) < 0
        ? COLORS.negative
        : COLORS.positive,
    }))
  ).filter(({ x }) => x !== 0);
  const rings = truth ? shown.map((name, y) => ({ x: valueIn(truth, name), y })) : [];
  const [least, most] = extent([0, ...[...stems, ...rings].map(({ x }) => x)]);
  const color = { value: "color", scale: null };
  const rows = Math.max(1, shown.length);
  return {
    subtitle: [
      scaling.remark,
      truth && "Rings mark the truth.",
      freeOmission(free),
      omission(names.length - free - shown.length),
    ].filter(Boolean).join(" "),
    height: 50 + rows * Math.max(ROW_HEIGHT, STEM_HEIGHT * (fits.length + 1)),
    marginTop: 12,
    marginRight: 30,
    x: {
      ...horizontal(scaling.label, 5),
      domain: least < most ? [least, most] : [-1, 1],
      inset: 10,
      grid: true,
    },
    y: namedRows(shown),
    marks: [
      Plot.ruleY(fits.length > 1 ? shown.slice(1).map((_, row) => row + 0.5) : [], {
        stroke: COLORS.faint,
        strokeWidth: 0.5,
      }),
      Plot.ruleX([0], { stroke: COLORS.muted }),
      Plot.ruleY(stems, { y: "y", x1: 0, x2: "x", stroke: color, strokeWidth: 2 }),
      Plot.dot(stems, { x: "x", y: "y", r: 3.5, fill: color }),
      Plot.dot(rings, { x: "x", y: "y", r: 6, stroke: COLORS.ink, strokeWidth: 1 }),
    ],
  };
}

/** All nonzeros without names. The leading ones alone would hide what a fit missed or made up. */
function overview(
  Plot: PlotLibrary,
  fits: readonly Support[],
  truth: Support,
  names: readonly string[],
): PlotOptions {
  const isTrue = (name: string) => Number(truth.nonzeros().has(name));
  const shown = names
    .toSorted((a, b) => isTrue(b) - isTrue(a) || valueIn(truth, b) - valueIn(truth, a)).slice(
      0,
      Math.ceil(MAX_DOTS / fits.length),
    );
  const dotsOf = (fit: Support) =>
    shown.map((name, k) => ({ x: k + 1, y: valueIn(fit, name), label: fit.label }))
      .filter(({ y, x }) => y !== 0 || (fit !== truth && isTrue(shown[x - 1])));
  const r = shown.length > CROWDED ? 1.5 : 2.5;
  return {
    subtitle: `Rings mark the truth. ${omission(names.length - shown.length)}`,
    height: 280,
    x: horizontal("the true nonzeros, then the false ones by size"),
    y: { ...numberAxis(fits[0].noun), grid: true, inset: 8 },
    marks: [
      Plot.ruleY([0], { stroke: COLORS.muted }),
      Plot.dot(dotsOf(truth), { x: "x", y: "y", r: r + 1, stroke: COLORS.ink, strokeWidth: 0.7 }),
      Plot.dot(fits.flatMap(dotsOf), { x: "x", y: "y", r, fill: "label" }),
    ],
  };
}

function omission(omitted: number): string {
  return omitted > 0 ? `Not shown: ${count(omitted, "lesser nonzero")}.` : "";
}
