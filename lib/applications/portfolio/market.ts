// From the user's data and options to the assets' covariance, expected returns and constraints.
import { isList } from "../../common/options.ts";
import type { Task } from "../../common/task.ts";
import { maxAbs } from "../../common/vectors.ts";
import { count, describe, suggestion } from "../../common/wording.ts";
import { type Constraint, constraintsOf } from "./constraints.ts";
import { type Covariance, overPeriods } from "./covariance.ts";
import { type Estimate, estimateOf } from "./estimate.ts";
import { type Mandate, mandateOf, type Universe } from "./mandate.ts";
import type { MarketOptions } from "./options.ts";
import { Pieces } from "./pieces.ts";
import type { AssetTable } from "./table.ts";

/** What a result keeps of its market, for the assets that have data. It holds no matrix. */
export interface Assets
  extends Universe, Pick<Estimate, "shrinkage" | "history" | "warnings" | "notes"> {
  /** The expected returns, which a bare covariance lacks. */
  readonly means: Float64Array | undefined;
  /** Those of the assets' own returns, and of those returns less any benchmark's. */
  readonly volatilities: Float64Array;
  readonly risks: Float64Array;
  readonly mandate: Mandate;
  readonly riskFree: number;
  readonly benchmark?: { readonly name: string; readonly mean?: number };
  /** If it is given, all figures here are annual. */
  readonly periodsPerYear?: number;
}

/** The assets, their covariance, and the portfolios that are allowed. */
export interface Market extends Pick<Estimate, "covariance" | "ownCovariance"> {
  readonly assets: Assets;
  readonly pieces: Pieces;
  readonly constraints: readonly Constraint[];
}

/** Volatilities beyond these would overflow or underflow in a square of the variance. */
const VOLATILITY_RANGE = [1e-60, 1e60];

/**
 * A return is the risk-free one to within this share of that, which allows for single precision, or
 * of the greatest volatility.
 */
const SAME_RETURN = { ofRate: 2e-7, ofVolatility: 1e-12 };

/** Checks the options against the assets, and estimates their covariance. */
export function* marketOf(action: string, table: AssetTable, options: MarketOptions): Task<Market> {
  const estimate = yield* estimateOf(action, table, options);
  const { columns, shrinkage, history, warnings, notes } = estimate;
  const { riskFree = 0, periodsPerYear } = options;
  const index = table.benchmark ?? Infinity;
  const universe = {
    allNames: table.names.filter((_, j) => j !== index),
    kept: columns.map((j) => j - Number(j > index)),
    names: Array.from(columns, (j) => table.names[j]),
  };
  const mandate = mandateOf(action, options, universe);
  const periods = periodsPerYear ?? 1;
  const [covariance, ownCovariance] = [estimate.covariance, estimate.ownCovariance]
    .map((own) => inRange(action, overPeriods(own, periods)));

  const given = options.means && meansOf(action, options.means, table, columns);
  const means = given
    ? Float64Array.from(columns, (j) => given[j]!)
    : estimate.means?.map((mean) => periods * mean);
  const benchmark = index === Infinity ? undefined : {
    name: table.names[index],
    mean: given?.[index] ?? (estimate.benchmarkMean && periods * estimate.benchmarkMean),
  };
  const risks = covariance.volatilities;
  const assets = {
    ...{ ...universe, shrinkage, history, warnings, notes },
    ...{ mandate, riskFree, benchmark, periodsPerYear, risks },
    means: means && withExactRate(means, risks, benchmark?.mean ?? riskFree),
    volatilities: ownCovariance.volatilities,
  };
  const pieces = new Pieces(mandate);
  return { assets, covariance, ownCovariance, pieces, constraints: constraintsOf(pieces) };
}

function inRange(action: string, covariance: Covariance): Covariance {
  const greatest = maxAbs(covariance.volatilities);
  if (greatest === 0 || (greatest > VOLATILITY_RANGE[0] && greatest < VOLATILITY_RANGE[1])) {
    return covariance;
  }
  throw new RangeError(
    `Cannot ${action}: the greatest volatility is ${greatest}, and must be from ` +
      `${VOLATILITY_RANGE.join(" to ")}. Give returns as fractions or percentages`,
  );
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

/**
 * The option `means`, for each column of the table. A list has one for each chosen asset, with or
 * without the benchmark, or for each column but the labels.
 */
function meansOf(
  action: string,
  means: NonNullable<MarketOptions["means"]>,
  { names, positions, width, benchmark }: AssetTable,
  needed: Int32Array,
): (number | undefined)[] {
  const subject = `Cannot ${action}: "means"`;
  if (isList(means)) {
    const list: (number | undefined)[] = Array.from(means as ArrayLike<number>);
    const assets = names.length - Number(benchmark !== undefined);
    if (list.length === names.length) return list;
    if (list.length === assets) return list.toSpliced(benchmark!, 0, undefined);
    if (list.length === width) return positions.map((position) => list[position]);
    throw new TypeError(
      `${subject} has ${count(list.length, "value")} for ${count(assets, "asset")}`,
    );
  }
  const byName = new Map(Object.entries(means));
  const lacking = needed.find((j) => !byName.has(names[j]));
  if (lacking === undefined) return names.map((name) => byName.get(name));
  const hint = suggestion(names[lacking], Object.keys(means));
  throw new RangeError(`${subject} has no value for ${describe(names[lacking])}. ${hint}`);
}
