import { finite, isList, kind, listOf, type Rule } from "../common/options.ts";
import { count, describe, suggestion } from "../common/wording.ts";
import { isObject, labelled } from "./inputs.ts";

/** A result with a vector to show: its `coefficients`, or else its `x`, or else its `weights`. */
export type Solution =
  | {
    readonly coefficients: ArrayLike<number>;
    readonly names?: readonly string[];
    readonly radius?: number;
    readonly shares?: ArrayLike<number>;
  }
  | { readonly x: ArrayLike<number> }
  | { readonly weights: ArrayLike<number> };

/** The solutions at a sequence of radii. */
export interface SolutionPath {
  /** The radii. */
  readonly radii: ArrayLike<number>;
  /** The solution at each radius. */
  readonly fits: readonly Solution[];
}

/** The true coefficients: all of them in order, or the nonzero ones by name. */
export type Truth = ArrayLike<number> | Readonly<Record<string, number>>;

export const truthRule: Rule = (value, subject) => {
  kind("an array of coefficients or { name: coefficient }", isObject)(value, subject);
  if (isList(value)) return listOf(finite)(value, subject);
  for (const [name, entry] of Object.entries(value as object)) {
    finite(entry, `${subject} for ${describe(name)}`);
  }
};

/** A solution, reduced to its nonzeros. */
export interface Support {
  readonly label: string;
  readonly dimension: number;
  readonly noun: "coefficient" | "coordinate" | "weight";
  /** What a share is a share of. */
  readonly whole: "radius" | "total";
  readonly nameOf: (index: number) => string;
  /** By name, so that fits on different features can be compared. */
  readonly nonzeros: ReadonlyMap<string, Entry>;
}

export interface Entry {
  readonly value: number;
  /** 0 for a free column, which the radius does not bound. */
  readonly share: number;
}

const FIELDS = ["coefficients", "x", "weights"] as const;

/** Looks at no vector, since reading one may build it. */
function isSolution(value: unknown): value is Solution {
  if (!isObject(value)) return false;
  return FIELDS.some((field) => {
    const own = Object.getOwnPropertyDescriptor(value, field);
    return own && !own.get ? isList(own.value) : field in value;
  });
}

export function isPath(value: unknown): value is SolutionPath {
  return isObject(value) && "radii" in value && Array.isArray(value.fits);
}

/** The nonzeros of one solution or of `{ label: solution }`. */
export function supportsOf(action: string, input: unknown): Support[] {
  const expected = 'a result with "coefficients", "x" or "weights"';
  return labelled(action, input, expected, isSolution)
    .map(({ label, value }) => supportOf(action, label, value));
}

/** One pass over the vector; memory for its nonzeros only. */
function supportOf(action: string, label: string, solution: Solution): Support {
  const field = FIELDS.find((field) => field in solution)!;
  const values: ArrayLike<number> = Reflect.get(solution, field);
  kind("an array", isList)(values, `Cannot ${action}: "${field}"`);
  const { names, radius, shares } = "coefficients" in solution ? solution : {} as never;
  for (const [name, list] of Object.entries({ names, shares })) {
    if (list === undefined || list.length === values.length) continue;
    throw new TypeError(
      `Cannot ${action}: "${name}" has length ${list.length} but "${field}" ${values.length}`,
    );
  }
  const indices: number[] = [];
  for (let j = 0; j < values.length; j++) {
    if (values[j] === 0) continue;
    if (!Number.isFinite(values[j])) {
      finite(values[j], `Cannot ${action}: "${field}" at index ${j}`);
    }
    indices.push(j);
  }
  const nameOf = (j: number) => String(names?.[j] ?? `${field}[${j}]`);
  const total = radius || indices.reduce((sum, j) => sum + Math.abs(values[j]), 0);
  const nonzeros = new Map<string, Entry>();
  for (const j of indices) {
    const name = nonzeros.has(nameOf(j)) ? `${nameOf(j)} [${j}]` : nameOf(j);
    nonzeros.set(name, { value: values[j], share: shares?.[j] ?? Math.abs(values[j]) / total });
  }
  const noun =
    ({ coefficients: "coefficient", x: "coordinate", weights: "weight" } as const)[field];
  const whole = radius === undefined ? "total" : "radius";
  return { label, dimension: values.length, noun, whole, nameOf, nonzeros };
}

/** The truth as one more solution, with the names of `fit`. */
export function truthSupport(action: string, truth: Truth, fit: Support): Support {
  const names = Array.from({ length: fit.dimension }, (_, j) => fit.nameOf(j));
  if (isList(truth)) {
    if (truth.length === fit.dimension) {
      return supportOf(action, "truth", { coefficients: truth, names });
    }
    throw new TypeError(
      `Cannot ${action}: "truth" has ${count(truth.length, "entry", "entries")} ` +
        `but the fit has ${count(fit.dimension, fit.noun)}`,
    );
  }
  const known = new Set(names);
  const unknown = Object.keys(truth).find((name) => !known.has(name));
  if (unknown !== undefined) {
    throw new RangeError(
      `Cannot ${action}: "truth" names ${describe(unknown)}, which the fit lacks. ` +
        suggestion(unknown, names),
    );
  }
  const named = { coefficients: Object.values(truth), names: Object.keys(truth) };
  return { ...supportOf(action, "truth", named), dimension: fit.dimension };
}

/** The named entry of a solution. */
export function valueIn(fit: Support, name: string): number {
  return fit.nonzeros.get(name)?.value ?? 0;
}

/**
 * The names that are nonzero in any solution: free columns first, then by their greatest share,
 * then those that are nonzero only in the truth.
 */
export function rankedNames(supports: readonly Support[], truth?: Support): string[] {
  const rank = new Map<string, number>();
  for (const { nonzeros } of supports) {
    for (const [name, { share }] of nonzeros) {
      rank.set(name, Math.max(rank.get(name) ?? 0, share || Number.MAX_VALUE));
    }
  }
  for (const name of truth?.nonzeros.keys() ?? []) if (!rank.has(name)) rank.set(name, 0);
  return [...rank].sort((a, b) => b[1] - a[1]).map(([name]) => name);
}

/** One radius of a path, with the nonzeros there. */
export interface Stage extends Support {
  readonly radius: number;
}

/** The stages of a path, by growing radius. */
export function stagesOf(action: string, { radii, fits }: SolutionPath): Stage[] {
  listOf(finite)(radii, `Cannot ${action}: "radii"`);
  if (fits.length === 0 || fits.length !== radii.length) {
    throw new RangeError(
      `Cannot ${action}: a path needs at least one fit and one radius for each, ` +
        `received ${count(fits.length, "fit")} and ${count(radii.length, "radius", "radii")}`,
    );
  }
  return fits.map((fit, k) => ({ ...supportsOf(action, fit)[0], radius: radii[k] }))
    .sort((a, b) => a.radius - b.radius);
}

/** "3 of 10 coefficients are nonzero". */
export function sparsityOf({ nonzeros, dimension, noun }: Support): string {
  const verb = nonzeros.size === 1 ? "is" : "are";
  return `${nonzeros.size.toLocaleString("en-US")} of ${count(dimension, noun)} ${verb} nonzero`;
}
