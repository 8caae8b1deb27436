import { count } from "../common/wording.ts";

/** What tables and plots say about a solution. */
interface Description {
  readonly label: string;
  readonly dimension: number;
  /** What an entry is called: "coefficient", "coordinate" or "weight". */
  readonly noun: string;
  /** What a share is a share of: "radius" or "total". */
  readonly whole: string;
  readonly radius?: number;
  readonly nameOf: (index: number) => string;
}

interface Entry {
  readonly value: number;
  /** 0 for a free column, which the radius does not bound. */
  readonly share: number;
}

/** A solution, reduced to its nonzeros. */
export interface Support extends Description {
  /** The number of nonzeros. */
  readonly size: number;
  readonly totalShare: number;
  /** By name, so that fits on different features can be compared. Built when first asked for. */
  readonly nonzeros: () => ReadonlyMap<string, Entry>;
  /** Only the first nonzeros in rank. It names none of the others, which may be a million. */
  readonly leading: (limit: number) => Support;
}

/** Free columns rank first, and the others by their share. */
function rankOf(share: number): number {
  return share || Number.MAX_VALUE;
}

export function sparseSupport(
  description: Description,
  { indices, values, shares }: Record<"indices" | "values" | "shares", readonly number[]>,
): Support {
  let byName: Map<string, Entry> | undefined;
  return {
    ...description,
    size: indices.length,
    totalShare: shares.reduce((sum, share) => sum + share, 0),
    nonzeros() {
      if (byName) return byName;
      byName = new Map();
      for (const [k, j] of indices.entries()) {
        const name = description.nameOf(j);
        byName.set(byName.has(name) ? `${name} [${j}]` : name, {
          value: values[k],
          share: shares[k],
        });
      }
      return byName;
    },
    leading(limit) {
      const cutoff = new Float64Array(shares).map(rankOf).sort().at(-limit) ?? -Infinity;
      const [above, tied]: number[][] = [[], []];
      shares.forEach((share, k) => {
        if (rankOf(share) > cutoff) above.push(k);
        else if (rankOf(share) === cutoff && tied.length < limit) tied.push(k);
      });
      const kept = above.concat(tied).slice(0, limit);
      const pick = (list: readonly number[]) => kept.map((k) => list[k]);
      return sparseSupport(description, {
        indices: pick(indices),
        values: pick(values),
        shares: pick(shares),
      });
    },
  };
}

/** The named entry of a solution. */
export function valueIn(fit: Support, name: string): number {
  return fit.nonzeros().get(name)?.value ?? 0;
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
