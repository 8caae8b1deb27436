import { checkOptions, numberThat, type Rules } from "../common/options.ts";
import { clamp } from "../common/vectors.ts";
import { count } from "../common/wording.ts";
import {
  type CoefficientPath,
  type CoefficientSource,
  isPath,
  type Stages,
  stagesOf,
  supportsOf,
  type TrueCoefficients,
  truthRule,
  truthSupport,
} from "./coefficients.ts";
import { coefficientColumn } from "./data_table.ts";
import { extent, formatNumber, formatPercent } from "./format.ts";
import { bar, type GridColumn, leftAligned, omittedColumns, rightAligned } from "./grid.ts";
import { listingView } from "./listing.ts";
import { frequencyTable, isSelection, type SelectionFrequencies } from "./frequency_table.ts";
import {
  entryOf,
  MAX_CLASSES,
  rankedNames,
  seriesOf,
  shownSeriesOf,
  sparsityOf,
  type Support,
  valueIn,
} from "./support.ts";
import { shorten } from "./text.ts";
import { COLORS } from "./theme.ts";
import { shortfallNotes } from "./verdict.ts";
import type { View } from "./view.ts";

/** The options of {@linkcode sparsityTable}. */
export interface SparsityTableOptions {
  /**
   * The true coefficients, to show beside the fitted ones. The table counts those found and the
   * false ones.
   */
  readonly truth?: TrueCoefficients;
  /**
   * The most rows to show, or `Infinity` for all. By default 12 are in view, and in HTML the others
   * follow by scrolling, in a table of up to 12,000 cells.
   */
  readonly maxRows?: number;
}

const ACTION = "tabulate sparsity";

const WAY_OUT = "To see them, call sparsityTable with { maxRows: Infinity }.";

const RULES: Rules<SparsityTableOptions> = {
  truth: truthRule,
  maxRows: numberThat("a whole number >= 1, or Infinity", (n) => n >= 1 && Math.floor(n) === n),
};

/**
 * A table of the nonzeros of a fit, by their share of the radius. Several labelled fits are set
 * side by side, and so are the classes of a multinomial fit. For a path, it tells when each feature
 * enters. For a stability selection, it tells how often each is selected.
 *
 * The shares allow for `standardize` and `penaltyFactors`. Columns that the radius does not bound
 * come first, marked "free". Several fits are matched by name. A multinomial fit, which may be any
 * `{ coefficients, classes }` with a vector for each class, takes no `truth`. With over 10 classes
 * it has a row for each feature and class.
 *
 * @example
 * ```ts
 * import { sparsityTable } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const table = sparsityTable({ coefficients: [1, 0, -3], names: ["a", "b", "c"], radius: 4 });
 * assertEquals(table.toRecords()[0], { name: "c", value: -3, share: 0.75 });
 * ```
 */
export function sparsityTable(
  fits:
    | CoefficientSource
    | Readonly<Record<string, CoefficientSource>>
    | CoefficientPath
    | SelectionFrequencies,
  options: SparsityTableOptions = {},
): View {
  checkOptions(ACTION, options, RULES);
  const { maxRows } = options;
  if (isSelection(fits)) {
    if (!options.truth) return frequencyTable(ACTION, fits, maxRows);
    throw new TypeError(`Cannot ${ACTION}: selection frequencies have no "truth". Leave it out`);
  }
  const path = isPath(fits) ? stagesOf(ACTION, fits) : undefined;
  const supports = path?.stages ?? supportsOf(ACTION, fits);
  const truth = options.truth && truthSupport(ACTION, options.truth, supports[0]);
  return path ? entryTable(path, truth, maxRows) : supportTable(supports, truth, maxRows);
}

/** The table of `sparsityTable` for one fit, or for several side by side. */
export function supportTable(fits: readonly Support[], truth?: Support, maxRows?: number): View {
  const isPlain = shownSeriesOf(fits)[0].label === "";
  return isPlain ? shareTable(fits[0], truth, maxRows) : sideBySide(fits, truth, maxRows);
}

/** One vector of coefficients, with a bar for the share of each. */
function shareTable(fit: Support, truth?: Support, maxRows?: number): View {
  const leading = (rows: number) => {
    const visible = truth ? fit : fit.leading(rows);
    return { visible, names: rankedNames([visible], truth).slice(0, rows) };
  };
  return listingView({
    caption: sparsityOf(fit),
    total: truth ? rankedNames([fit], truth).length : fit.size,
    noun: "more row",
    maxRows,
    wayOut: WAY_OUT,
    columns(rows) {
      const { visible, names } = leading(rows);
      return [
        leftAligned("name", names),
        ...shareColumns(visible, names),
        ...truthColumns(truth, names),
      ];
    },
    remainder(rows) {
      const { visible, names } = leading(rows);
      const seen = names.reduce((sum, name) => sum + entryOf(visible, name).share, 0);
      return `${formatPercent(Math.max(0, fit.totalShare - seen))} of the ${wholeOf(fit)}`;
    },
    footnotes: [...truth ? [recovery(fit, truth)] : [], ...shortfallNotes([fit])],
    records: () => recordsOf([fit], truth),
  });
}

/** A column for each fit, or for each class of each fit. */
function sideBySide(fits: readonly Support[], truth?: Support, maxRows?: number): View {
  const series = shownSeriesOf(fits);
  const names = rankedNames(series, truth);
  const counts = fits.map((fit) => `${fractionOf(fit)} (${shorten(fit.label, 40)})`);
  return listingView({
    caption: fits[0].label ? `Nonzero ${fits[0].noun}s: ${counts.join(", ")}` : sparsityOf(fits[0]),
    total: names.length,
    noun: "more row",
    maxRows,
    wayOut: WAY_OUT,
    columns: (rows) => valueColumns(series, truth, names.slice(0, rows)),
    footnotes: [
      ...truth ? fits.map((fit) => recovery(fit, truth)) : [],
      ...shortfallNotes(fits),
    ],
    records: () => recordsOf(fits, truth),
  });
}

/** The names, and their values in each fit and in the truth. */
function valueColumns(
  fits: readonly Support[],
  truth: Support | undefined,
  names: readonly string[],
): GridColumn[] {
  const columns = fits.map((fit) => valueColumn(fit.label, fit, names));
  return [
    leftAligned("name", names),
    ...columns,
    ...ratioColumns(fits[0], names),
    ...truthColumns(truth, names),
  ];
}

/** One record for each name, fit and class. */
function recordsOf(fits: readonly Support[], truth: Support | undefined): object[] {
  const series = seriesOf(fits);
  const keys = fits.flatMap(({ label, classes }) =>
    (classes ?? [undefined]).map((name) => ({
      ...label && { fit: label },
      ...classes && { class: name },
    }))
  );
  return rankedNames(series, truth).flatMap((name) =>
    series.map((fit, k) => ({
      ...keys[k],
      name,
      ...entryOf(fit, name),
      ...truth && { truth: valueIn(truth, name) },
    }))
  );
}

function wholeOf({ radius }: Support): string {
  return radius === undefined ? "total" : "radius";
}

function truthColumns(truth: Support | undefined, names: readonly string[]): GridColumn[] {
  return truth ? [valueColumn("truth", truth, names)] : [];
}

function fractionOf({ size, dimension }: Support): string {
  return `${size.toLocaleString("en-US")} of ${dimension.toLocaleString("en-US")}`;
}

function valueColumn(header: string, fit: Support, names: readonly string[]): GridColumn {
  return coefficientColumn(header, names.map((name) => valueIn(fit, name)));
}

/** exp(coefficient), with the decimals to tell a ratio near 1 from 1. */
function ratioColumns(fit: Support, names: readonly string[]): GridColumn[] {
  if (!fit.ratio) return [];
  const cells = names.map((name) => {
    const value = valueIn(fit, name);
    if (Math.abs(value) > 4) return formatNumber(Math.exp(value), 3);
    const decimals = value ? 1 - Math.floor(Math.log10(Math.abs(value))) : 0;
    return Math.exp(value).toFixed(clamp(decimals, 3, 10));
  });
  return [rightAligned(fit.label ? `${fit.ratio} (${fit.label})` : fit.ratio, cells)];
}

function shareColumns(fit: Support, names: readonly string[]): GridColumn[] {
  const entries = names.map((name) => entryOf(fit, name));
  const [, greatest] = extent(entries.map(({ share }) => share));
  const bars = entries.map(({ value, share }) =>
    share > 0 ? bar(share / greatest, value > 0 ? COLORS.positive : COLORS.negative) : ""
  );
  const shares = entries.map(({ value, share }) => value && !share ? "free" : formatPercent(share));
  return [
    coefficientColumn("value", entries.map(({ value }) => value), "+"),
    ...ratioColumns(fit, names),
    leftAligned("", bars),
    rightAligned(`of ${wholeOf(fit)}`, shares),
  ];
}

function subjectOf({ label }: Support): string {
  return label ? `"${shorten(label, 40)}"` : "The fit";
}

/** How the support of a fit compares with the true one. */
function recovery(fit: Support, truth: Support, subject = subjectOf(fit)): string {
  const found = [...truth.nonzeros().keys()].filter((name) => fit.nonzeros().has(name));
  const flipped = found.filter((name) => valueIn(fit, name) > 0 !== valueIn(truth, name) > 0);
  return `${subject} finds ${found.length.toLocaleString("en-US")} ` +
    `of ${count(truth.size, "true nonzero")}` +
    (flipped.length > 0 ? ` (${count(flipped.length, "wrong sign")})` : "") +
    ` and has ${count(fit.size - found.length, "false one")}.`;
}

/** The features of a path in order of entry; those that enter together, by their share. */
export function entryTable(path: Stages, truth?: Support, maxRows?: number): View {
  const { stages, marks: [chosen], status } = path;
  const last = stages.at(-1)!;
  const entries = new Map<string, number>();
  for (const stage of stages) {
    for (const name of rankedNames(seriesOf([stage]))) {
      if (!entries.has(name)) entries.set(name, stage.radius);
    }
  }
  const names = [...entries.keys()];
  const series = seriesOf([last]);
  const valued = chosen ?? last;
  const where = chosen ? `value at ${chosen.label}` : "last value";
  const labels = last.classes?.map(String) ?? [where];
  const visible = seriesOf([valued]).slice(0, MAX_CLASSES)
    .map((fit, k) => ({ ...fit, label: labels[k], ratio: undefined }));
  const features = count(series[0].dimension, "feature");
  return listingView({
    caption: `${names.length.toLocaleString("en-US")} of ${features} ` +
      `${names.length === 1 ? "enters" : "enter"} by radius ${formatNumber(last.radius)}`,
    total: names.length,
    noun: "later feature",
    maxRows,
    wayOut: WAY_OUT,
    columns(rows) {
      const shown = names.slice(0, rows);
      const radii = coefficientColumn("enters by radius", shown.map((name) => entries.get(name)!));
      return valueColumns(visible, truth, shown).toSpliced(1, 0, radii);
    },
    footnotes: [
      ...last.classes ? [`Under each class is its ${where}.`] : [],
      ...omittedColumns(labels.slice(MAX_CLASSES)),
      ...truth ? [recovery(valued, truth, `The ${chosen?.label ?? "last"} fit`)] : [],
      ...shortfallNotes([{ status }]),
    ],
    records: () =>
      names.flatMap((name) =>
        series.map((fit, k) => ({
          name,
          entersBy: entries.get(name),
          ...last.classes && { class: last.classes[k] },
          lastValue: valueIn(fit, name),
          ...truth && { truth: valueIn(truth, name) },
        }))
      ),
  });
}
