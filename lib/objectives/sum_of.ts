import { kind } from "../common/options.ts";
import { addScaled, dot, rescale } from "../common/vectors.ts";
import { count } from "../common/wording.ts";
import { numericVector } from "../data/dataset.ts";
import type { Composite, CompositePoint } from "./composite.ts";
import { CheckedObjective, type ObjectiveFunction } from "./custom/objective.ts";
import { sumOfHessians } from "./hessian.ts";
import { structured, structureOf } from "./structure.ts";

const ACTION = "add objectives";

/**
 * The objective Σₖ `weights`[k] × `objectives`[k]. The weights must be ≥ 0, and are 1 by default.
 * A sum of built-in objectives keeps their second derivatives and their cheap steps. With one of
 * your own functions in it, the whole is treated as your own function.
 *
 * @example
 * ```ts
 * import { leastSquares, minimize, relativeEntropy, simplex, sumOf } from "@polycd/polycd";
 * import { assert } from "@std/assert";
 *
 * const fit = leastSquares([[1, 0], [0, 1]], [2, 0]);
 * const { x } = await minimize(sumOf([fit, relativeEntropy([1, 1])], [1, 0.5]), simplex(2));
 * assert(x[1] > 0);
 * ```
 */
export function sumOf(
  objectives: readonly ObjectiveFunction[],
  weights?: ArrayLike<number>,
): ObjectiveFunction {
  const isFilled = (value: unknown) => Array.isArray(value) && value.length > 0;
  kind("an array of one or more objectives", isFilled)(
    objectives,
    `Cannot ${ACTION}: the first argument`,
  );
  const checked = Array.from(objectives, (objective) => new CheckedObjective(ACTION, objective));
  const given = weights === undefined
    ? checked.map(() => 1)
    : checkedWeights(weights, checked.length);
  const structures = objectives.map(structureOf);
  const sizes = [...new Set(structures.flatMap((structure) => structure?.dimension ?? []))];
  if (sizes.length > 1) {
    throw new TypeError(
      `Cannot ${ACTION}: they must have the same variables, but one has ${sizes[0]} and another ${
        sizes[1]
      }`,
    );
  }
  // A term of weight 0 is left out, lest it be undefined somewhere.
  const used = [...given.keys()].filter((k) => given[k] > 0);
  const factors = used.map((k) => given[k]);
  const parts = used.flatMap((k) => structures[k] ?? []);
  if (parts.length === used.length) return structured(sumOfComposites(parts, factors));
  return Object.freeze(
    {
      value: (x) => used.reduce((total, k) => total + given[k] * checked[k].value(x), 0),
      gradient: (x) => combined(used.map((k) => checked[k].gradient(x)), factors),
    } satisfies ObjectiveFunction,
  );
}

function checkedWeights(weights: ArrayLike<number>, size: number): number[] {
  const values = [...numericVector(ACTION, "the weights", weights)];
  if (values.length !== size) {
    throw new TypeError(
      `Cannot ${ACTION}: there are ${count(values.length, "weight")} for ${
        count(size, "objective")
      }`,
    );
  }
  const place = values.findIndex((value) => value < 0);
  if (place < 0 && values.some((value) => value > 0)) return values;
  throw new RangeError(
    place < 0
      ? `Cannot ${ACTION}: all the weights are 0, so there is nothing to minimise`
      : `Cannot ${ACTION}: the weight at index ${place} is ${
        values[place]
      }, so the sum need not be ` +
        "convex. Use weights >= 0",
  );
}

/** Σₖ factors[k] × vectors[k], in the first of them. */
function combined(vectors: Float64Array[], factors: readonly number[]): Float64Array {
  return vectors.reduce(
    (total, vector, k) => k === 0 ? total : addScaled(total, factors[k], vector),
    rescale(vectors[0], factors[0]),
  );
}

/** Its image is those of its parts, one after another. */
function sumOfComposites(parts: readonly Composite[], factors: readonly number[]): Composite {
  const [{ dimension }] = parts;
  const ends = [0];
  parts.forEach((part, k) => ends.push(ends[k] + part.image(new Float64Array(dimension)).length));
  const partOf = (image: Float64Array, k: number) => image.subarray(ends[k], ends[k + 1]);
  const total = (values: number[]) => dot(Float64Array.from(values), Float64Array.from(factors));
  return {
    dimension,
    isQuadratic: parts.every(({ isQuadratic }) => isQuadratic),
    isDefinedEverywhere: parts.every(({ isDefinedEverywhere }) => isDefinedEverywhere),
    needsNonnegative: parts.some(({ needsNonnegative }) => needsNonnegative),
    needsAudit: parts.some(({ needsAudit }) => needsAudit),
    lowerBound: total(parts.map(({ lowerBound }) => lowerBound)),
    absoluteTolerance: total(parts.map(({ absoluteTolerance }) => absoluteTolerance)),
    firstSupport: parts.find(({ firstSupport }) => firstSupport)?.firstSupport,
    smoothness: parts.some(({ smoothness }) => !smoothness) ? undefined : function* () {
      const constants: number[] = [];
      for (const part of parts) constants.push(yield* part.smoothness!());
      return total(constants);
    },
    image(x) {
      const image = new Float64Array(ends.at(-1)!);
      parts.forEach((part, k) => image.set(part.image(x), ends[k]));
      return image;
    },
    at(image) {
      const points = parts.map((part, k) => part.at(partOf(image, k)));
      return {
        get value() {
          return total(points.map(({ value }) => value));
        },
        gradient: () => combined(points.map((point) => point.gradient()), factors),
        slope: (change) => total(points.map((point, k) => point.slope(partOf(change, k)))),
        hessian: () =>
          sumOfHessians(points.map((point) => point.hessian()), factors) as ReturnType<
            CompositePoint["hessian"]
          >,
        errors(sizes) {
          const errors = points.map((point) => point.errors(sizes));
          return {
            objective: total(errors.map(({ objective }) => objective)),
            gradient: combined(errors.map(({ gradient }) => gradient), factors),
          };
        },
      };
    },
    separable() {
      const terms = parts.flatMap((part) => part.separable?.() ?? []);
      if (terms.length < parts.length) return undefined;
      return {
        curvatures: combined(terms.map(({ curvatures }) => curvatures.slice()), factors),
        slopes: combined(terms.map(({ slopes }) => slopes.slice()), factors),
        entropy: total(terms.map(({ entropy }) => entropy)),
      };
    },
  };
}
