// From the user's data and options to the assets' covariance, expected returns and bounds.
import { isList } from "../../common/options.ts";
import type { Task } from "../../common/task.ts";
import { countNonzero, gather, maxAbs, range, sum } from "../../common/vectors.ts";
import { count, describe, suggestion } from "../../common/wording.ts";
import type { Columns } from "../../matrix/columns.ts";
import { checkedRoots } from "../../objectives/semidefinite.ts";
import { Blocks } from "../../polytopes/blocks.ts";
import { type Bounds, boundsOf } from "../../polytopes/bounds.ts";
import { type Covariance, givenCovariance, ledoitWolf, SampleCovariance } from "./covariance.ts";
import type { MarketOptions } from "./options.ts";
import { returnsOf } from "./returns.ts";
import { type AssetTable, matrixFrom } from "./table.ts";

/** What a result keeps of its market. It holds no matrix. */
export interface Assets {
  /** The table's assets, and those that have data. All other fields are of the latter. */
  readonly allNames: readonly string[];
  readonly kept: Int32Array;
  readonly names: readonly string[];
  /** The expected returns, which a bare covariance lacks. */
  readonly means: Float64Array | undefined;
  readonly volatilities: Float64Array;
  readonly blocks: Blocks;
  readonly riskFree: number;
  readonly shrinkage: number;
  /** The number of periods, and of each asset's own returns. A covariance has neither. */
  readonly history?: { readonly periods: number; readonly lengths: readonly number[] };
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

/** The assets and their covariance. */
export interface Market {
  readonly assets: Assets;
  readonly covariance: Covariance;
}

type Estimate = Pick<Assets, "kept" | "means" | "shrinkage" | "history" | "warnings" | "notes"> & {
  readonly covariance: Covariance;
};

/** The largest covariance that is factored to prove it semidefinite, in about a second. */
const FACTORED = 2500;

/** With fewer, the sample understates the least variance by a fifth or more, and is shrunk. */
const PERIODS_PER_ASSET = 5;

/** Volatilities beyond these would overflow or underflow in a square of the variance. */
const VOLATILITY_RANGE = [1e-60, 1e60];

/** A return is the risk-free one to within this share of that, or of the greatest volatility. */
const SAME_RETURN = { ofRate: 1e-9, ofVolatility: 1e-12 };

/** Checks the options against the assets, and estimates their covariance. */
export function* marketOf(action: string, table: AssetTable, options: MarketOptions): Task<Market> {
  const { covariance, means: own, ...rest } = options.covariance
    ? fromCovariance(action, table, options)
    : yield* fromReturns(action, table, options);
  const { kept } = rest;
  const bounds = boundsFor(action, options, table, kept);
  const given = options.means ? meansOf(action, options.means, table, kept) : own;
  const { volatilities } = covariance;
  const greatest = maxAbs(volatilities);
  if (!(greatest === 0 || (greatest > VOLATILITY_RANGE[0] && greatest < VOLATILITY_RANGE[1]))) {
    throw new RangeError(
      `Cannot ${action}: the greatest volatility is ${greatest}, and must be from ` +
        `${VOLATILITY_RANGE.join(" to ")}. Give returns as fractions or percentages`,
    );
  }
  const { riskFree = 0 } = options;
  const assets = {
    ...rest,
    allNames: table.names,
    names: Array.from(kept, (j) => table.names[j]),
    means: given && withExactRate(given, volatilities, riskFree),
    volatilities,
    blocks: Blocks.of([{ size: kept.length, bounds }]),
    riskFree,
  };
  return { assets, covariance };
}

function* fromReturns(action: string, table: AssetTable, options: MarketOptions): Task<Estimate> {
  const { kept, matrix, lengths, warnings, notes } = yield* returnsOf(action, table, options);
  const { means, deviations } = matrix.moments();
  const periods = matrix.rows;
  const risky = countNonzero(deviations);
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
  return { kept, covariance, means, shrinkage, history: { periods, lengths }, warnings, notes };
}

/** The means, in which cash that misses the risk-free return only by rounding has it exactly. */
function withExactRate(
  means: Float64Array,
  volatilities: Float64Array,
  riskFree: number,
): Float64Array {
  const error = SAME_RETURN.ofRate * Math.abs(riskFree) +
    SAME_RETURN.ofVolatility * maxAbs(volatilities);
  return means.map((mean, j) =>
    volatilities[j] === 0 && Math.abs(mean - riskFree) <= error ? riskFree : mean
  );
}

/** The bounds of the assets that are kept. They may be given for all the table's assets. */
function boundsFor(
  action: string,
  options: MarketOptions,
  { names }: AssetTable,
  kept: Int32Array,
): Bounds | undefined {
  const keptNames = Array.from(kept, (j) => names[j]);
  const isKept = new Set(keptNames);
  const [lower, upper] = (["lower", "upper"] as const).map((option) => {
    const bound = options[option];
    if (typeof bound !== "object" || kept.length === names.length) return bound;
    if (isList(bound) && bound.length !== names.length) return bound;
    const entries = isList(bound)
      ? names.map((name, j) => [name, bound[j]] as const)
      : Object.entries(bound);
    return Object.fromEntries(entries.filter(([name, value]) => {
      if (isKept.has(name) || !names.includes(name)) return true;
      if (option === "upper" || value === 0) return false;
      throw new RangeError(
        `Cannot ${action}: "lower" asks for ${describe(name)}, which has under two returns`,
      );
    }));
  });
  return boundsOf(action, { lower, upper }, kept.length, keptNames);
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
  const matrix = shrunk(squareOf(action, table), shrinkage);
  const volatilities = checkedRoots(matrix, {
    action,
    name: "covariance",
    remedy: 'Pass the returns, which may have gaps, or raise "shrinkage" until it is',
    factored: FACTORED,
  });
  const warnings = matrix.rows <= FACTORED ? [] : [
    `The proof takes the covariance to be positive semidefinite, which is checked in full only up ` +
    `to ${count(FACTORED, "asset")}. A covariance made from returns needs no check.`,
  ];
  const covariance = givenCovariance(matrix, volatilities);
  return { kept: range(matrix.rows), covariance, means: undefined, shrinkage, warnings, notes: [] };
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

/** The option `means`. A list has one for each chosen asset, or for each column but the labels. */
function meansOf(
  action: string,
  means: NonNullable<MarketOptions["means"]>,
  { names, positions, width }: AssetTable,
  kept: Int32Array,
): Float64Array {
  const subject = `Cannot ${action}: "means"`;
  if (isList(means)) {
    const list = Float64Array.from(means as ArrayLike<number>);
    if (list.length === names.length) return gather(list, kept);
    if (list.length === width) return Float64Array.from(kept, (j) => list[positions[j]]);
    throw new TypeError(
      `${subject} has ${count(list.length, "value")} for ${count(names.length, "asset")}`,
    );
  }
  return Float64Array.from(kept, (j) => {
    const name = names[j];
    if (Object.hasOwn(means, name)) return (means as Record<string, number>)[name];
    const hint = suggestion(name, Object.keys(means));
    throw new RangeError(`${subject} has no value for ${describe(name)}. ${hint}`);
  });
}
