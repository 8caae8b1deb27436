import type { Status } from "../common/run.ts";
import { sum } from "../common/vectors.ts";
import { count } from "../common/wording.ts";

/** Coefficients by their nonzeros, which are shown at a cost that does not grow with the zeros. */
export interface SparseCoefficients {
  /** The number of features. */
  readonly dimension: number;
  /** The bound on the coefficients, if they lie in a ball. */
  readonly radius?: number;
  /** The classes, if each has its own coefficients. */
  readonly classes?: readonly (number | string | boolean)[];
  /** What exp(coefficient) is called, if it means something: "odds ratio", say. */
  readonly ratio?: string;
  /** The feature j of each nonzero. For class k, the index is k × `dimension` + j. */
  readonly indices: ArrayLike<number>;
  /** The nonzeros. */
  readonly values: ArrayLike<number>;
  /** Each nonzero's share of the constraint; 0 if the constraint leaves it free. */
  readonly shares: ArrayLike<number>;
  /** The name of feature j. */
  nameOf(j: number): string;
}

interface Entry {
  readonly value: number;
  /** 0 for a free column, which the radius does not bound. */
  readonly share: number;
}

/** A solution, reduced to its nonzeros. */
export interface Support {
  readonly label: string;
  /** How its solve ended, if it comes from one. */
  readonly status?: Status;
  /** The number of entries, over all classes. */
  readonly dimension: number;
  /** What an entry is called: "coefficient", "coordinate" or "weight". */
  readonly noun: string;
  readonly radius?: number;
  readonly classes?: SparseCoefficients["classes"];
  readonly ratio?: string;
  readonly nameOf: (index: number) => string;
  /** The number of nonzeros. */
  readonly size: number;
  readonly totalShare: number;
  /** By name, so that fits on different features can be compared. Built when first asked for. */
  readonly nonzeros: () => ReadonlyMap<string, Entry>;
  /** Only the first nonzeros in rank. It names none of the others, which may be a million. */
  readonly leading: (limit: number) => Support;
  /** Each class as a solution of its own. In the whole, an entry is named "feature (class)". */
  readonly byClass?: () => Support[];
}

/** Free columns rank first, and the others by their share. */
function rankOf(share: number): number {
  return share || Number.MAX_VALUE;
}

export function sparseSupport(label: string, noun: string, source: SparseCoefficients): Support {
  const { dimension, radius, classes, indices, values } = source;
  const shares = Float64Array.from(source.shares);
  const classOf = (index: number) => Math.floor(index / dimension);
  const nameOf = (index: number) =>
    source.nameOf(index % dimension) + (classes ? ` (${classes[classOf(index)]})` : "");
  const entriesAt = (places: readonly number[]) => ({
    indices: places.map((k) => indices[k]),
    values: places.map((k) => values[k]),
    shares: places.map((k) => shares[k]),
  });
  const ofClass = (name: unknown, index: number) => {
    const part = entriesAt([...shares.keys()].filter((k) => classOf(indices[k]) === index));
    return sparseSupport(label ? `${label}: ${name}` : String(name), noun, {
      ...source,
      ...part,
      indices: part.indices.map((j) => j % dimension),
      classes: undefined,
    });
  };
  let byName: Map<string, Entry> | undefined;
  return {
    label,
    noun,
    radius,
    classes,
    ratio: source.ratio,
    nameOf,
    dimension: dimension * (classes?.length ?? 1),
    size: indices.length,
    totalShare: sum(shares),
    nonzeros() {
      if (byName) return byName;
      byName = new Map();
      for (let k = 0; k < indices.length; k++) {
        const name = nameOf(indices[k]);
        const unique = byName.has(name) ? `${name} [${indices[k]}]` : name;
        byName.set(unique, { value: values[k], share: shares[k] });
      }
      return byName;
    },
    leading: (limit) =>
      sparseSupport(label, noun, { ...source, ...entriesAt(leadingPlaces(shares, limit)) }),
    byClass: classes && (() => classes.map(ofClass)),
  };
}

/** The places of the `limit` first shares in rank. Of equal ones, the earlier are kept. */
function leadingPlaces(shares: Float64Array, limit: number): number[] {
  const cutoff = shares.map(rankOf).sort().at(-limit) ?? -Infinity;
  const above: number[] = [];
  const tied: number[] = [];
  shares.forEach((share, k) => {
    if (rankOf(share) > cutoff) above.push(k);
    else if (rankOf(share) === cutoff && tied.length < limit) tied.push(k);
  });
  return above.concat(tied).slice(0, limit);
}

/** The columns of a table, or the series of a plot: each fit, or each class of each fit. */
export function seriesOf(fits: readonly Support[]): Support[] {
  return fits.flatMap((fit) => fit.byClass?.() ?? [fit]);
}

/** The most classes that get a column or a colour each. */
export const MAX_CLASSES = 10;

/** The series that are shown. A fit of more classes stays whole, and its entries name their class. */
export function shownSeriesOf(fits: readonly Support[]): Support[] {
  return fits.flatMap((fit) => (fit.classes?.length ?? 0) > MAX_CLASSES ? [fit] : seriesOf([fit]));
}

/** The named entry of a solution. */
export function entryOf(fit: Support, name: string): Entry {
  return fit.nonzeros().get(name) ?? { value: 0, share: 0 };
}

/** The value of the named entry. */
export function valueIn(fit: Support, name: string): number {
  return entryOf(fit, name).value;
}

/**
 * The names that are nonzero in any solution: free columns first, then by their greatest share,
 * then those that are nonzero only in the truth.
 */
export function rankedNames(supports: readonly Support[], truth?: Support): string[] {
  const rank = new Map<string, number>();
  for (const { nonzeros } of supports) {
    for (const [name, { share }] of nonzeros()) {
      rank.set(name, Math.max(rank.get(name) ?? 0, rankOf(share)));
    }
  }
  for (const name of truth?.nonzeros().keys() ?? []) if (!rank.has(name)) rank.set(name, 0);
  return [...rank].sort((a, b) => b[1] - a[1]).map(([name]) => name);
}

/** The values that a plot of coefficients draws. */
export interface Scaling {
  /** The name of the axis. */
  readonly label: string;
  /** What the reader must know about the scale; empty for the units of the data. */
  readonly remark: string;
  /** Whether a feature has a place on the axis. */
  has(name: string): boolean;
  valueIn(fit: Support, name: string): number;
}

/**
 * Coefficients in different units cannot share an axis: one per pound would vanish beside one per
 * year. So where the radius weighs them, by `standardize` or `penaltyFactors`, they are drawn with
 * those weights. A feature that is free, or nonzero only in the truth, has no known weight.
 */
export function scalingOf(fits: readonly Support[]): Scaling {
  const weights = new Map<string, number>();
  for (const { radius, nonzeros } of fits) {
    for (const [name, { value, share }] of nonzeros()) {
      if (radius && share && !weights.has(name)) {
        weights.set(name, radius * share / Math.abs(value));
      }
    }
  }
  if ([...weights.values()].every((weight) => Math.abs(weight - 1) < 1e-9)) {
    return { label: fits[0].noun, remark: "", has: () => true, valueIn };
  }
  return {
    label: `scaled ${fits[0].noun}`,
    remark: "Each coefficient is scaled as the radius counts it, so their sizes compare.",
    has: (name) => weights.has(name),
    valueIn: (fit, name) => valueIn(fit, name) * weights.get(name)!,
  };
}

/** What a scaled plot says of the features that it cannot place. */
export function freeOmission(free: number): string {
  return free > 0 ? `Not shown: ${count(free, "free feature")}.` : "";
}

/** "3 of 10 coefficients are nonzero". */
export function sparsityOf({ size, dimension, noun }: Support): string {
  const verb = size === 1 ? "is" : "are";
  return `${size.toLocaleString("en-US")} of ${count(dimension, noun)} ${verb} nonzero`;
}
