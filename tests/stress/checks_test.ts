/** The stress test must be able to fail, and its exact arithmetic must be right. */
import { assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { stress } from "./checks.ts";
import { Exact } from "./exact.ts";
import { models } from "./models.ts";
import { axis, leastSquaresOptimum, sumsToOne } from "./reference.ts";
import { awkwardData, troubles } from "./troubles.ts";

const PLAIN = {
  ...fc.sample(troubles, { seed: 1, numRuns: 1 })[0],
  ...{ rows: 12, columns: 3, flaw: "none", noise: 1, scale: 1, targetScale: 1, offset: 0 },
  ...{ size: 1, weighting: "none", byLambda: false, refit: false, ridge: 0, factors: false },
};

Deno.test("each kind of wrong answer fails a plain case", async () => {
  const trial = models.gaussian(PLAIN, awkwardData(PLAIN));
  assertEquals(await stress(trial, PLAIN), "converged");
  const altered = (change, extra = {}) => async (options) => {
    const fit = await trial.solve({ ...options, ...extra });
    return { ...fit, ...change(fit, options) };
  };
  const faults = [
    [() => Promise.reject(new RangeError("Cannot fit lasso: no")), "must not refuse"],
    [altered(() => ({ status: "stalled", gap: 1 })), "must converge"],
    [altered(() => ({ gap: 0, status: "converged" }), { maxIterations: 0 }), "is feasible"],
    [altered((fit) => ({ objective: 0.999999 * fit.objective })), "its point gives"],
    [altered(() => ({ coefficients: [9, 9, 9] })), "infeasible"],
    [altered((_, { signal }) => signal && stopsEarly(signal) ? { gap: NaN } : {}), "stopped"],
  ];
  for (const [solve, message] of faults) {
    await assertRejects(() => stress({ ...trial, solve }, PLAIN), Error, message);
  }
});

function stopsEarly(signal) {
  return Array.from({ length: 100 }, () => signal.aborted).includes(true);
}

Deno.test("exact arithmetic keeps what doubles lose", () => {
  const [huge, tiny] = [1e300, 5e-324].map(Exact.of);
  assertEquals(huge.plus(tiny).plus(huge.negated()).over(), 5e-324);
  const [tenth, threeTenths] = [0.1, 0.3].map(Exact.of);
  assertEquals(tenth.times(Exact.of(3)).plus(threeTenths.negated()).over(), 2 ** -55);
  assertAlmostEquals(Exact.of(-1).over(Exact.of(3)), -1 / 3, 1e-16);
});

Deno.test("the exact optimum has the closed forms, with dependent columns too", () => {
  const simplex = (d) => ({
    generators: Array.from({ length: d }, (_, j) => axis(d, j)),
    inequalities: sumsToOne(Array(d).fill(true)),
  });
  const identity = { rows: simplex(3).generators, center: [1, 0.5, -2] };
  assertEquals(leastSquaresOptimum(identity, simplex(3)), { value: 4.125, x: [0.75, 0.25, 0] });
  const twins = { rows: [[1, 1, 0], [0, 0, 1]], center: [1, 1] };
  assertEquals(leastSquaresOptimum(twins, simplex(3)).value, 0.5);
  // The columns differ in their last bit, and the target lies along that difference.
  const valley = { rows: [[1, 1], [1, 1 + 2 ** -52]], center: [0, 1] };
  const plane = { generators: [[1, 0], [-1, 0], [0, 1], [0, -1]], inequalities: [] };
  assertEquals(leastSquaresOptimum(valley, plane), { value: 0, x: [-(2 ** 52), 2 ** 52] });
});
