import { once } from "../common/once.ts";
import { gather } from "../common/vectors.ts";
import { numericVector } from "../data/dataset.ts";
import type { CompositePoint } from "./composite.ts";
import { UNIT } from "./composite_problem.ts";
import type { ObjectiveFunction } from "./custom/objective.ts";
import { sumOfTerms } from "./linear/row_loss.ts";
import { structured } from "./structure.ts";

const ACTION = "make a relative entropy";

/** Roughly the nanoseconds for a coordinate in a product with the Hessian, and for a pair. */
const COST = { entry: 5, pair: 1 };

/**
 * The objective Σⱼ xⱼ log(xⱼ / `prior`ⱼ), for x ≥ 0 and a `prior` above 0. On the simplex, with a
 * prior that sums to 1, it is the Kullback-Leibler divergence. With a prior of ones it is the
 * negative entropy.
 *
 * @example
 * ```ts
 * import { minimize, relativeEntropy, simplex } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const { x } = await minimize(relativeEntropy([1, 1, 8]), simplex(3, { upper: 0.5 }));
 * assertAlmostEquals(x[0], 0.25);
 * ```
 */
export function relativeEntropy(prior: ArrayLike<number>): ObjectiveFunction {
  const given = numericVector(ACTION, "the prior", prior);
  const place = given.findIndex((value) => value <= 0);
  if (place >= 0 || given.length === 0) {
    const cause = place < 0 ? "it is empty" : `at index ${place} it is ${given[place]}`;
    throw new RangeError(
      `Cannot ${ACTION}: the prior must be above 0, but ${cause}. A prior of 0 would hold its ` +
        "coordinate at 0, so leave that coordinate out",
    );
  }
  const logs = given.map(Math.log);
  return structured({
    dimension: logs.length,
    isQuadratic: false,
    isDefinedEverywhere: false,
    needsNonnegative: true,
    lowerBound: -Infinity,
    absoluteTolerance: 0,
    image: (x) => x,
    at: (x) => entropyAt(x, logs),
    separable: () => ({
      curvatures: new Float64Array(logs.length),
      slopes: logs.map((log) => -log),
      entropy: 1,
    }),
  });
}

function entropyAt(x: Float64Array, priorLogs: Float64Array): CompositePoint {
  const logs = once(() => x.map((value, j) => Math.log(value) - priorLogs[j]));
  const value = once(() => {
    const ratios = logs();
    const total = sumOfTerms(x, undefined, (value, j) => value && value * ratios[j]);
    return Number.isNaN(total) ? Infinity : total;
  });
  const diagonal = (which: Int32Array) => gather(x, which).map((value) => 1 / value);
  return {
    get value() {
      return value();
    },
    gradient: () => logs().map((log, j) => x[j] < 0 ? -Infinity : 1 + log),
    slope(change) {
      const ratios = logs();
      let slope = 0;
      for (let j = 0; j < x.length; j++) if (change[j] !== 0) slope += change[j] * (1 + ratios[j]);
      return Number.isNaN(slope) ? Infinity : slope;
    },
    hessian: () => ({
      // deno-lint-ignore require-yield
      *gram(which, first) {
        return Array.from(which.subarray(first), (j, index) => {
          const row = new Float64Array(first + index + 1);
          for (let l = 0; l < row.length; l++) if (which[l] === j) row[l] = 1 / x[j];
          return row;
        });
      },
      operator: {
        costs: ({ length }) => ({ product: COST.entry * x.length, gram: COST.pair * length ** 2 }),
        diagonal,
        times(which, direction) {
          const change = new Float64Array(x.length);
          which.forEach((j, k) => change[j] += direction[k]);
          return gather(change, which).map((value, k) => value && value / x[which[k]]);
        },
      },
    }),
    errors(sizes) {
      const ratios = logs();
      const gradient = x.map((value, j) =>
        UNIT * (1 + sizes[j] / value + Math.abs(ratios[j]) + Math.abs(priorLogs[j]))
      );
      return {
        objective: sumOfTerms(x, undefined, (value, j) => value && value * gradient[j]),
        gradient,
      };
    },
  };
}
