// Which portfolios are allowed: the options, checked against the assets.
import { isList } from "../../common/options.ts";
import { gather, sum } from "../../common/vectors.ts";
import { count, describe, suggestion } from "../../common/wording.ts";
import { type Bound, expanded, requireMet } from "../../polytopes/bounds.ts";
import type { MandateOptions, MarketOptions } from "./options.ts";

/** The largest short position. Beyond it, the weights would have lost too many digits to it. */
const LARGEST_SHORT = 1e4;

/** Some assets whose weights add up to within two limits, which may be infinite. */
export interface Group {
  readonly name: string;
  readonly members: ReadonlySet<number>;
  readonly lower: number;
  readonly upper: number;
}

/** The limits on the weights of the assets that have data. */
export interface Mandate {
  /** Finite. */
  readonly lower: Float64Array;
  /** The same as the user gave it, which may be −∞. */
  readonly givenLower: Float64Array;
  /** ∞ where there is no cap. */
  readonly upper: Float64Array;
  readonly groups: readonly Group[];
  readonly gross?: number;
  readonly turnover?: number;
  /** The holdings now, and the size of those in assets without data, which must be closed. */
  readonly current?: { readonly weights: Float64Array; readonly closed: number };
}

/** The assets of the table, and those of them that have data. */
export interface Universe {
  readonly allNames: readonly string[];
  readonly kept: Int32Array;
  readonly names: readonly string[];
}

/** Refuses what is wrong on its own. Limits that conflict are found by the solve. */
export function mandateOf(action: string, options: MarketOptions, universe: Universe): Mandate {
  refuseBenchmark(action, options);
  const { gross, turnover } = options;
  if (turnover !== undefined && !options.current) {
    throw new TypeError(
      `Cannot ${action}: "turnover" limits the trades from the holdings now. Give those as "current"`,
    );
  }
  const current = options.current && currentOf(action, options.current, universe);
  const [given, upper] = (["lower", "upper"] as const)
    .map((side) => boundFor(action, side, options[side], universe));
  requireMet(action, { lower: given, upper }, universe.names);

  // Where other limits already hold a short position, a bound well beyond them keeps the digits.
  const caps = sum(upper);
  const lower = given.map((bound, j) => {
    const traded = current && turnover !== undefined ? current.weights[j] - turnover : -Infinity;
    const funded = caps < Infinity ? 1 - caps + upper[j] : -Infinity;
    const implied = Math.max(-(gross ?? Infinity) / 2, traded, funded);
    return Math.max(bound, Math.min(0, upper[j], implied) - 1);
  });
  const endless = lower.findIndex((bound) => bound < -LARGEST_SHORT);
  if (endless >= 0) {
    throw new RangeError(
      `Cannot ${action}: "lower" is ${given[endless]} for ${describe(universe.names[endless])}, ` +
        `and a short position needs a limit of at most ${LARGEST_SHORT} times the capital. Give ` +
        'one such as lower: -1, or limit them all by "gross"',
    );
  }
  const groups = groupsOf(action, options.groups ?? {}, universe);
  return { lower, givenLower: given, upper, groups, gross, turnover, current };
}

/** ‖w − current‖₁, if the holdings now were given. */
export function turnoverOf({ current }: Mandate, weights: Float64Array): number | undefined {
  return current && current.closed + sum(weights.map((w, j) => Math.abs(w - current.weights[j])));
}

function refuseBenchmark(action: string, options: MarketOptions): void {
  const { benchmark, groups = {} } = options;
  if (benchmark === undefined) return;
  const option = (["lower", "upper", "current"] as const)
    .find((key) => !isList(options[key]) && Object.hasOwn(Object(options[key]), benchmark));
  const group = Object.keys(groups).find((name) =>
    Array.from(groups[name].assets).includes(benchmark)
  );
  if (!option && group === undefined) return;
  throw new RangeError(
    `Cannot ${action}: ${option ? `"${option}"` : `the group ${describe(group)}`} names ` +
      `${describe(benchmark)}, which is the benchmark and so no asset. Leave it out there, or to ` +
      "hold it too, add a copy of its column under another name",
  );
}

/** A bound may be given for all the table's assets, or for those that are kept. */
function boundFor(
  action: string,
  side: "lower" | "upper",
  bound: Bound | undefined,
  { allNames, kept }: Universe,
): Float64Array {
  const subject = `Cannot ${action}: "${side}"`;
  const usual = side === "lower" ? 0 : Infinity;
  if (typeof bound !== "object" || (isList(bound) && bound.length === kept.length)) {
    return expanded(subject, bound ?? usual, usual, kept.length);
  }
  const all = expanded(subject, bound, usual, allNames.length, allNames);
  const isKept = new Set(kept);
  const forced = all.findIndex((limit, j) =>
    !isKept.has(j) && (side === "lower" ? limit > 0 : limit < 0)
  );
  if (forced < 0) return gather(all, kept);
  throw new RangeError(
    `${subject} asks for ${describe(allNames[forced])}, which has under two returns`,
  );
}

function currentOf(
  action: string,
  current: NonNullable<MandateOptions["current"]>,
  { allNames, kept }: Universe,
): Mandate["current"] {
  const subject = `Cannot ${action}: "current"`;
  if (isList(current) && current.length !== allNames.length) {
    throw new TypeError(
      `${subject} has ${count(current.length, "weight")} for ${count(allNames.length, "asset")}`,
    );
  }
  const all = expanded(subject, current, 0, allNames.length, allNames);
  const weights = gather(all, kept);
  for (const j of kept) all[j] = 0;
  return { weights, closed: sum(all.map(Math.abs)) };
}

function groupsOf(
  action: string,
  groups: NonNullable<MandateOptions["groups"]>,
  { allNames, names }: Universe,
): Group[] {
  const known = new Set(allNames);
  const places = new Map(names.map((name, j) => [name, j]));
  return Object.entries(groups).map(([name, { assets, lower = -Infinity, upper = Infinity }]) => {
    const subject = `Cannot ${action}: the group ${describe(name)}`;
    if (lower > upper) {
      throw new RangeError(
        `${subject} has "lower" above "upper": they are ${lower} and ${upper}`,
      );
    }
    const members = Array.from(assets).flatMap((asset) => {
      const own = typeof asset === "number" ? allNames[asset] : asset;
      if (known.has(own)) return places.get(own) ?? [];
      const hint = typeof asset === "number"
        ? `Positions run from 0 to ${allNames.length - 1}.`
        : suggestion(asset, allNames);
      throw new RangeError(`${subject} has ${describe(asset)}, which is not an asset. ${hint}`);
    });
    return { name, members: new Set(members), lower, upper };
  });
}
