import {
  finite,
  isList,
  isObject,
  kind,
  listOf,
  listOrRecordOf,
  type Rule,
} from "../common/options.ts";
import type { Status } from "../common/run.ts";
import { count, describe, suggestion } from "../common/wording.ts";
import { labelled } from "./inputs.ts";
import { type SparseCoefficients, sparseSupport, type Support } from "./support.ts";

export type { SparseCoefficients };

/**
 * A result with a vector to show: its `coefficients`, or else its `x`, or else its `weights`. A
 * cross-validation stands for its best fit.
 */
export type CoefficientSource =
  | { sparseCoefficients(): SparseCoefficients }
  | {
    readonly coefficients: ArrayLike<number>;
    readonly names?: readonly string[];
    readonly radius?: number;
    readonly shares?: ArrayLike<number>;
  }
  | {
    readonly coefficients: readonly ArrayLike<number>[];
    readonly classes: readonly (number | string | boolean)[];
    readonly names?: readonly string[];
    readonly radius?: number;
  }
  | { readonly x: ArrayLike<number>; readonly names?: readonly string[] }
  | { readonly weights: ArrayLike<number>; readonly weightNames?: readonly string[] };

/** The solutions at a sequence of radii. */
export interface CoefficientPath {
  /** The radii. */
  readonly radii: ArrayLike<number>;
  /** The solution at each radius. */
  readonly fits: readonly CoefficientSource[];
  /** Radii to mark, by name. The first is the one that was chosen. */
  readonly chosen?: Readonly<Record<string, number>>;
  /** How the path ended. Plots and tables warn of one that did not converge. */
  readonly status?: Status;
}

/** The true coefficients: all of them in order, or the nonzero ones by name. */
export type TrueCoefficients = ArrayLike<number> | Readonly<Record<string, number>>;

export const truthRule: Rule = listOrRecordOf(
  "an array of coefficients or { name: coefficient }",
  finite,
);

const FIELDS = ["coefficients", "x", "weights"] as const;
const NOUNS = { coefficients: "coefficient", x: "coordinate", weights: "weight" };

/** Looks at no vector, since reading one may build it. */
function isSolution(value: unknown): value is CoefficientSource {
  if (!isObject(value)) return false;
  if (typeof value.sparseCoefficients === "function") return true;
  return FIELDS.some((field) => {
    const own = Object.getOwnPropertyDescriptor(value, field);
    return own && !own.get ? isList(own.value) : field in value;
  });
}

export function isPath(value: unknown): value is CoefficientPath {
  return isObject(value) && "radii" in value && Array.isArray(value.fits);
}

/** The nonzeros of one solution or of `{ label: solution }`. */
export function supportsOf(action: string, input: unknown): Support[] {
  const expected = 'a result with "coefficients", "x" or "weights"';
  return labelled(action, input, expected, isSolution)
    .map(({ label, value }) => ({
      ...supportOf(action, label, value),
      status: Reflect.get(value, "status"),
    }));
}

function supportOf(action: string, label: string, solution: CoefficientSource): Support {
  if ("sparseCoefficients" in solution) {
    return sparseSupport(label, NOUNS.coefficients, solution.sparseCoefficients());
  }
  const field = FIELDS.find((field) => field in solution)!;
  return sparseSupport(label, NOUNS[field], compress(action, solution, field));
}

/** What a result may say about its dense coefficients. */
interface Annotations extends Pick<SparseCoefficients, "radius" | "classes"> {
  readonly names?: readonly string[];
  readonly shares?: ArrayLike<number>;
}

/** Finds the nonzeros of a dense vector, or of one vector for each class. */
function compress(action: string, solution: object, field: string): SparseCoefficients {
  const subject = `Cannot ${action}: "${field}"`;
  const given = Reflect.get(solution, field);
  kind("an array", isList)(given, subject);
  const known: Annotations = field === "coefficients"
    ? solution
    : { names: Reflect.get(solution, field === "x" ? "names" : "weightNames") };
  const byClass = isList(given[0]) && known.classes !== undefined;
  if (isList(given[0]) && !byClass) {
    throw new TypeError(
      `${subject} holds several vectors. Pass one, as { ${field}: fit.${field}[0] }`,
    );
  }
  const vectors: ArrayLike<number>[] = byClass ? given : [given];
  const { names, radius } = known;
  const classes = byClass ? known.classes : undefined;
  const shares = byClass ? undefined : known.shares;
  const dimension = vectors[0].length;
  const requireLength = (name: string, list: ArrayLike<unknown> | undefined, length: number) => {
    if (list === undefined || list.length === length) return;
    throw new TypeError(
      `Cannot ${action}: "${name}" has length ${list.length} but "${field}" ${length}`,
    );
  };
  requireLength("classes", classes, vectors.length);
  requireLength("names", names, dimension);
  requireLength("shares", shares, dimension);

  const indices: number[] = [];
  const values: number[] = [];
  vectors.forEach((vector, k) => {
    requireLength(`${field}[${k}]`, vector, dimension);
    for (let j = 0; j < dimension; j++) {
      if (vector[j] === 0) continue;
      if (!Number.isFinite(vector[j])) finite(vector[j], `${subject} at index ${j}`);
      indices.push(k * dimension + j);
      values.push(vector[j]);
    }
  });
  const total = radius || values.reduce((sum, value) => sum + Math.abs(value), 0);
  return {
    dimension,
    radius,
    classes,
    indices,
    values,
    shares: indices.map((j, k) => shares?.[j] ?? Math.abs(values[k]) / total),
    nameOf: nameBy(names, field),
  };
}

/** Made apart from `compress`, so that the function does not keep the dense vectors alive. */
function nameBy(names: readonly string[] | undefined, field: string): (index: number) => string {
  return (j) => String(names?.[j] ?? `${field}[${j}]`);
}

/** The truth as one more solution, with the names of `fit`. */
export function truthSupport(action: string, truth: TrueCoefficients, fit: Support): Support {
  if (fit.byClass) {
    throw new TypeError(
      `Cannot ${action}: "truth" is for a fit with one vector of coefficients, not one for each ` +
        "class. Pass one class as { coefficients, names }",
    );
  }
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

/** One radius of a path, with the nonzeros there. */
export interface Stage extends Support {
  readonly radius: number;
}

/** A path, reduced to its nonzeros. */
export interface Stages {
  /** By growing radius. */
  readonly stages: readonly Stage[];
  /** The stages to mark, each labelled by its name. The first is the one that was chosen. */
  readonly marks: readonly Stage[];
  readonly status?: Status;
}

export function stagesOf(action: string, path: CoefficientPath): Stages {
  const { radii, fits, chosen = {}, status } = path;
  listOf(finite)(radii, `Cannot ${action}: "radii"`);
  if (fits.length === 0 || fits.length !== radii.length) {
    throw new RangeError(
      `Cannot ${action}: a path needs at least one fit and one radius for each, ` +
        `received ${count(fits.length, "fit")} and ${count(radii.length, "radius", "radii")}`,
    );
  }
  const stages = fits.map((fit, k) => ({ ...supportsOf(action, fit)[0], radius: radii[k] }))
    .sort((a, b) => a.radius - b.radius);
  const marks = Object.entries(chosen).map(([label, radius]) => {
    const stage = stages.find((stage) => stage.radius === radius);
    if (stage) return { ...stage, label };
    throw new RangeError(`Cannot ${action}: the chosen radius ${radius} is not among the "radii"`);
  });
  return { stages, marks, status };
}

/**
 * Whether a name is that of one of the `features`, or of one of its levels, columns or classes. A feature
 * that the fit lacks is an error.
 */
export function pickerOf(
  action: string,
  features: readonly string[],
  fits: readonly Support[],
): (name: string) => boolean {
  const isOf = (name: string, feature: string) =>
    name === feature || name.startsWith(`${feature}=`) || name.startsWith(`${feature}[`) ||
    (fits[0].classes !== undefined && name.startsWith(`${feature} (`));
  const known = fits.flatMap((fit) => {
    const { dimension, nameOf } = fit.byClass?.()[0] ?? fit;
    return Array.from({ length: dimension }, (_, j) => nameOf(j));
  });
  const unknown = features.find((feature) => !known.some((name) => isOf(name, feature)));
  if (unknown === undefined) return (name) => features.some((feature) => isOf(name, feature));
  throw new RangeError(
    `Cannot ${action}: "features" names ${describe(unknown)}, which the fit lacks. ` +
      suggestion(unknown, known),
  );
}
