import { checkOptions, numberThat, type Rules } from "../common/options.ts";
import { count } from "../common/wording.ts";
import {
  type CoefficientPath,
  type CoefficientSource,
  isPath,
  type Stage,
  stagesOf,
  supportsOf,
  type TrueCoefficients,
  truthRule,
  truthSupport,
} from "./coefficients.ts";
import { dataColumn } from "./data_table.ts";
import { columnFormat, extent, formatNumber, formatPercent } from "./format.ts";
import { bar, type GridColumn, gridView } from "./grid.ts";
import { rankedNames, sparsityOf, type Support, valueIn } from "./support.ts";
import { shorten } from "./text.ts";
import { COLORS } from "./theme.ts";
import type { View } from "./view.ts";

/** The options of {@linkcode sparsityTable}. */
export interface SparsityTableOptions {
  /** The true coefficients, to show beside the fitted ones. */
  readonly truth?: TrueCoefficients;
  /** The most rows to show: 12 by default, `Infinity` for all. */
  readonly maxRows?: number;
}

const ACTION = "tabulate sparsity";

const RULES: Rules<SparsityTableOptions> = {
  truth: truthRule,
  maxRows: numberThat("a whole number >= 1, or Infinity", (n) => n >= 1 && Math.floor(n) === n),
};

/**
 * A table of the nonzeros of a fit, by their share of the radius. Several labelled fits are set
 * side by side. For a path, it tells when each feature enters.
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
  fits: CoefficientSource | Readonly<Record<string, CoefficientSource>> | CoefficientPath,
  options: SparsityTableOptions = {},
): View {
  checkOptions(ACTION, options, RULES);
  const { maxRows = 12 } = options;
  const stages = isPath(fits) ? stagesOf(ACTION, fits) : undefined;
  const supports = stages ?? supportsOf(ACTION, fits);
  const truth = options.truth && truthSupport(ACTION, options.truth, supports[0]);
  return stages ? entryTable(stages, truth, maxRows) : supportTable(supports, truth, maxRows);
}

/** The table of `sparsityTable` for one fit, or for several side by side. */
export function supportTable(fits: Support[], truth: Support | undefined, maxRows: number): View {
  const alone = fits[0].label === "";
  const visible = alone && !truth ? [fits[0].leading(maxRows)] : fits;
  const names = rankedNames(visible, truth);
  const shown = names.slice(0, maxRows);
  const omitted = Math.max(names.length, fits[0].size) - shown.length;
  const footnotes = truth ? fits.map((fit) => recovery(fit, truth)) : [];
  if (omitted > 0) {
    const seen = shown.reduce(
      (sum, name) => sum + (visible[0].nonzeros().get(name)?.share ?? 0),
      0,
    );
    const rest = formatPercent(Math.max(0, fits[0].totalShare - seen));
    const holding = alone ? `, with ${rest} of the ${fits[0].whole}` : "";
    footnotes.unshift(`Not shown: ${count(omitted, "more row")}${holding}.`);
  }
  const counts = fits.map((fit) => `${fractionOf(fit)} (${shorten(fit.label, 40)})`);
  return gridView({
    caption: alone ? sparsityOf(fits[0]) : `Nonzero ${fits[0].noun}s: ${counts.join(", ")}`,
    columns: [
      { header: "name", align: "left", cells: shown },
      ...alone
        ? shareColumns(visible[0], shown)
        : fits.map((fit) => valueColumn(fit.label, fit, shown)),
      ...truth ? [valueColumn("truth", truth, shown)] : [],
    ],
    footnotes,
    records: () =>
      rankedNames(fits, truth).flatMap((name) =>
        fits.map((fit) => ({
          ...!alone && { fit: fit.label },
          name,
          ...fit.nonzeros().get(name) ?? { value: 0, share: 0 },
          ...truth && { truth: valueIn(truth, name) },
        }))
      ),
  });
}

function fractionOf({ size, dimension }: Support): string {
  return `${size.toLocaleString("en-US")} of ${dimension.toLocaleString("en-US")}`;
}

function valueColumn(header: string, fit: Support, names: readonly string[]): GridColumn {
  return dataColumn(header, names.map((name) => valueIn(fit, name)));
}

function shareColumns(fit: Support, names: readonly string[]): GridColumn[] {
  const entries = names.map((name) => fit.nonzeros().get(name) ?? { value: 0, share: 0 });
  const [, greatest] = extent(entries.map(({ share }) => share));
  const format = columnFormat(entries.map(({ value }) => value));
  const values = entries.map(({ value }) => (value > 0 ? "+" : "") + format(value));
  const bars = entries.map(({ value, share }) =>
    share > 0 ? bar(share / greatest, value > 0 ? COLORS.positive : COLORS.negative) : ""
  );
  const shares = entries.map(({ value, share }) => value && !share ? "free" : formatPercent(share));
  return [
    { header: "value", align: "right", cells: values },
    { header: "", align: "left", cells: bars },
    { header: `of ${fit.whole}`, align: "right", cells: shares },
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
export function entryTable(stages: Stage[], truth: Support | undefined, maxRows: number): View {
  const last = stages.at(-1)!;
  const entries = new Map<string, number>();
  for (const stage of stages) {
    for (const name of rankedNames([stage])) {
      if (!entries.has(name)) entries.set(name, stage.radius);
    }
  }
  const names = [...entries.keys()];
  const shown = names.slice(0, maxRows);
  const footnotes = [
    names.length > maxRows && `Not shown: ${count(names.length - maxRows, "later feature")}.`,
    truth && recovery(last, truth, "The last fit"),
  ].filter((note) => typeof note === "string");
  return gridView({
    caption: `${names.length.toLocaleString("en-US")} of ${count(last.dimension, "feature")} ` +
      `${names.length === 1 ? "enters" : "enter"} by radius ${formatNumber(last.radius)}`,
    columns: [
      { header: "name", align: "left", cells: shown },
      dataColumn("enters by radius", shown.map((name) => entries.get(name))),
      valueColumn("last value", last, shown),
      ...truth ? [valueColumn("truth", truth, shown)] : [],
    ],
    footnotes,
    records: () =>
      names.map((name) => ({
        name,
        entersBy: entries.get(name),
        lastValue: valueIn(last, name),
        ...truth && { truth: valueIn(truth, name) },
      })),
  });
}
