// The covariance and the means of a table, from its returns or as it gives them.
import type { Task } from "../../common/task.ts";
import { addScaled, countNonzero, gather, range, select, sum } from "../../common/vectors.ts";
import { count, describe } from "../../common/wording.ts";
import type { Columns } from "../../matrix/columns.ts";
import { checkedRoots } from "../../objectives/semidefinite.ts";
import { type Covariance, givenCovariance, ledoitWolf, SampleCovariance } from "./covariance.ts";
import type { MarketOptions } from "./options.ts";
import { returnsOf, withExactCash } from "./returns.ts";
import { checkUnits } from "./suspects.ts";
import { type AssetTable, matrixFrom } from "./table.ts";

/** What the data say of one period. */
export interface Estimate {
  /** The table's columns that are assets with data. */
  readonly columns: Int32Array;
  /** The covariance of their returns less the benchmark's, and of their own. These may be the same. */
  readonly covariance: Covariance;
  readonly ownCovariance: Covariance;
  /** Their mean returns and the benchmark's, which a bare covariance lacks. */
  readonly means?: Float64Array;
  readonly benchmarkMean?: number;
  readonly shrinkage: number;
  /** The number of periods, and of each asset's own returns. A covariance has neither. */
  readonly history?: { readonly periods: number; readonly lengths: readonly number[] };
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

/** The largest covariance that is factored to prove it semidefinite, in about a second. */
const FACTORED = 2500;

/** With fewer, the sample understates the least variance by a fifth or more, and is shrunk. */
const PERIODS_PER_ASSET = 5;

/** Estimates the covariance, or checks one that is given. */
export function* estimateOf(
  action: string,
  table: AssetTable,
  options: MarketOptions,
): Task<Estimate> {
  return options.covariance
    ? fromCovariance(action, table, options)
    : yield* fromReturns(action, table, options);
}

function* fromReturns(action: string, table: AssetTable, options: MarketOptions): Task<Estimate> {
  const { kept, matrix: all, lengths, warnings, notes } = yield* returnsOf(action, table, options);
  const index = kept.indexOf(table.benchmark ?? -1);
  const assets = select(range(kept.length), (k) => k !== index);
  if (table.benchmark !== undefined && (index < 0 || assets.length === 0)) {
    const name = `the benchmark ${describe(table.names[table.benchmark])}`;
    throw new RangeError(
      `Cannot ${action}: ${
        index < 0 ? `${name} has under` : `only ${name} has`
      } two returns, and ` +
        "a variance needs 2",
    );
  }
  if (!options.prices) {
    warnings.push(...checkUnits(Array.from(kept, (j) => table.names[j]), all, index));
  }
  const [own, matrix] = index < 0 ? [all, all] : apart(all, assets, index);
  const periods = matrix.rows;
  const risky = countNonzero(matrix.moments().deviations);
  const sizes = `${count(periods, "period")} for ${count(matrix.columns, "asset")}`;
  const isDefault = options.shrinkage === undefined;
  const isShort = risky > 1 && periods < PERIODS_PER_ASSET * risky;
  const chosen = options.shrinkage ?? (isShort ? "ledoit-wolf" : 0);
  const shrinkage = chosen === "ledoit-wolf" ? yield* ledoitWolf(matrix, isDefault) : chosen;
  if (isDefault && shrinkage > 0) {
    notes.push(
      `With ${sizes} the sample understates the risk, so the covariance is shrunk by the ` +
        "Ledoit-Wolf estimate. For the sample's own, use shrinkage: 0.",
    );
  }
  if (periods <= risky && shrinkage === 0) {
    warnings.push(
      `With ${sizes}, the sample understates the risk, and other weights may do as well. ` +
        (chosen === 0 ? 'Try shrinkage: "ledoit-wolf".' : "Use more periods."),
    );
  }
  const covariance = new SampleCovariance(matrix, shrinkage, isDefault);
  const { means } = all.moments();
  return {
    ...{ columns: assets.map((k) => kept[k]), covariance, shrinkage, warnings, notes },
    ownCovariance: index < 0 ? covariance : new SampleCovariance(own, shrinkage, isDefault),
    means: gather(means, assets),
    benchmarkMean: means[index],
    history: { periods, lengths: Array.from(assets, (k) => lengths[k]) },
  };
}

/** The returns of the assets, and those less the benchmark's, which is column `index`. */
function apart(all: Columns, assets: Int32Array, index: number): [Columns, Columns] {
  const benchmark = all.read(index, new Float64Array(all.rows));
  const less = (factor: number) =>
    matrixFrom(all.rows, assets.length, (out, k) => {
      addScaled(all.read(assets[k], out), -factor, benchmark);
    });
  return [less(0), withExactCash(less(1))];
}

function fromCovariance(action: string, table: AssetTable, options: MarketOptions): Estimate {
  const { shrinkage = 0 } = options;
  if (options.prices) {
    throw new TypeError(`Cannot ${action}: the data cannot be both "prices" and a "covariance"`);
  }
  if (shrinkage === "ledoit-wolf") {
    throw new TypeError(
      `Cannot ${action}: "ledoit-wolf" is estimated from returns, which a covariance lacks. ` +
        'Pass the returns, or a number as "shrinkage"',
    );
  }
  const checked = (matrix: Columns) =>
    givenCovariance(
      matrix,
      checkedRoots(matrix, {
        action,
        name: "covariance",
        remedy: 'Pass the returns, which may have gaps, or raise "shrinkage" until it is',
        factored: FACTORED,
      }),
    );
  const matrix = squareOf(action, table);
  const whole = checked(shrunk(matrix, shrinkage));
  const { benchmark } = table;
  const columns = select(range(matrix.rows), (j) => j !== benchmark);
  const warnings = matrix.rows <= FACTORED ? [] : [
    `The proof takes the covariance to be positive semidefinite, which is checked in full only up ` +
    `to ${count(FACTORED, "asset")}. A covariance made from returns needs no check.`,
  ];
  const rest = { columns, shrinkage, warnings, notes: [] };
  if (benchmark === undefined) return { ...rest, covariance: whole, ownCovariance: whole };

  const shared = matrix.read(benchmark, new Float64Array(matrix.rows));
  const column = new Float64Array(matrix.rows);
  const [ownCovariance, covariance] = [0, 1].map((factor) => {
    const part = matrixFrom(columns.length, columns.length, (out, k) => {
      addScaled(matrix.read(columns[k], column), -factor, shared);
      columns.forEach((i, l) => out[l] = column[i] - factor * column[benchmark]);
    });
    if (shrinkage > 0) return checked(shrunk(part, shrinkage));
    // The whole is semidefinite, so a part can fail to be only by rounding.
    const entries = new Float64Array(columns.length);
    return givenCovariance(
      part,
      entries.map((_, k) => Math.sqrt(Math.max(0, part.read(k, entries)[k]))),
    );
  });
  return { ...rest, covariance, ownCovariance };
}

/** The chosen assets' own rows: by their labels where these are their names, or else by position. */
function squareOf(
  action: string,
  { names, matrix, positions, width, labels }: AssetTable,
): Columns {
  const labelled = new Map(labels?.cells.map((label, row) => [label, row]));
  const isLabelled = names.every((name) => labelled.has(name));
  if (!isLabelled && matrix.rows === names.length && width > names.length) return matrix;
  if (!isLabelled && matrix.rows !== width) {
    throw new TypeError(
      `Cannot ${action}: a covariance must be square, but is ${matrix.rows} × ${width}. ` +
        'If these are returns, leave out "covariance"',
    );
  }
  const rows = isLabelled ? names.map((name) => labelled.get(name)!) : positions;
  if (rows.length === matrix.rows && rows.every((row, k) => row === k)) return matrix;
  const column = new Float64Array(matrix.rows);
  return matrixFrom(rows.length, rows.length, (out, j) => {
    matrix.read(j, column);
    out.set(rows.map((row) => column[row]));
  });
}

/** (1 − s)Σ + s × the mean variance × I. */
function shrunk(matrix: Columns, shrinkage: number): Columns {
  if (shrinkage === 0) return matrix;
  const column = new Float64Array(matrix.rows);
  const target = sum(column.map((_, j) => matrix.read(j, column)[j])) / matrix.rows;
  return matrixFrom(matrix.rows, matrix.rows, (out, j) => {
    out.set(matrix.read(j, column).map((entry) => (1 - shrinkage) * entry));
    out[j] += shrinkage * target;
  });
}
