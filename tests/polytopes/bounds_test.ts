import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import { finiteSum, leastSquares, loadModel, minimize, quadratic } from "../../mod.ts";
import { simplex, simplexRegression } from "../../mod.ts";
import { assertWithin, each, gapWithin, nearestWithin } from "../support/bounded.ts";
import { assertClose, dot, randomRows, sum } from "../support/regression.ts";

const columnsOf = (A) => A[0].map((_, j) => A.map((row) => row[j]));

/** ‖Ax − b‖², but for a constant, as each kind of objective. */
function squaresAs(A, b) {
  const columns = columnsOf(A);
  const residual = (x) => A.map((row, i) => dot(row, x) - b[i]);
  return {
    own: {
      value: (x) => dot(residual(x), residual(x)),
      gradient: (x) => columns.map((column) => 2 * dot(column, residual(x))),
    },
    leastSquares: leastSquares(A, b),
    quadratic: quadratic(
      columns.map((u) => columns.map((v) => 2 * dot(u, v))),
      columns.map((column) => -2 * dot(column, b)),
    ),
    finiteSum: finiteSum(A, {
      value: (z, i) => (z - b[i]) ** 2,
      derivative: (z, i) => 2 * (z - b[i]),
    }),
  };
}

Deno.test("every kind of objective is minimised within random bounds, with a true gap", async () => {
  const sizes = fc.tuple(fc.integer({ min: 1, max: 25 }), fc.integer({ min: 2, max: 20 }));
  await fc.assert(
    fc.asyncProperty(sizes, fc.nat(), fc.boolean(), async ([rows, size], seed, isEven) => {
      const [b, ...columns] = randomRows(size + 1, rows, seed);
      const [lows, highs] = randomRows(2, size, seed + 1);
      const bounds = isEven ? { upper: 1 / Math.ceil(size / 3 + 1) } : {
        lower: lows.map((z) => Math.min(1, Math.max(0, z)) / size / 2),
        upper: highs.map((z) => Math.min(1, (1 + Math.abs(z)) / size)),
      };
      const objectives = squaresAs(columnsOf(columns), b);
      for (const [name, objective] of Object.entries(objectives)) {
        const fit = await minimize(objective, simplex(size, bounds));
        const gap = gapWithin(fit.x, objectives.own.gradient(fit.x), bounds);
        assertEquals(fit.status, "converged", name);
        // A perfect fit has a whole face of optima, and some lie as near a bound as one likes.
        assertWithin(fit.x, bounds, objectives.own.value(fit.x) < 1e-12 ? 0 : 1e-12);
        assert(gap <= 1e-6 * (1 + dot(b, b)), `${name}: gap ${gap}`);

        const start = await minimize(objective, simplex(size, bounds), { maxIterations: 0 });
        assert(start.objective - fit.objective <= start.gap + 1e-12, `${name}: a false gap`);
      }
    }),
    { seed: 3, numRuns: 60 },
  );
});

Deno.test("the nearest point is found by each method that applies", async () => {
  const [y] = randomRows(1, 8, 5).map((row) => row.map((z) => z / 5));
  const bounds = { lower: 0.02, upper: 0.3 };
  const identity = y.map((_, i) => y.map((_, j) => Number(i === j)));
  for (const [method, error] of [["auto", 1e-12], ["2cd", 1e-3], ["fw", 2e-2]]) {
    const options = { method, tolerance: method === "fw" ? 1e-3 : 1e-7 };
    const fit = await minimize(leastSquares(identity, y), simplex(8, bounds), options);
    assertEquals(fit.status, "converged", method);
    assertClose(fit.x, nearestWithin(y, bounds), error, method);
  }
});

Deno.test("a function that is undefined outside the bounds is never evaluated there", async () => {
  const bounds = { lower: 0.05, upper: 0.4 };
  const costs = [-30, 0, 1, 2, 3, 25];
  const checked = (x) => {
    assertWithin(x, bounds, 0);
    return Array.from(x);
  };
  // The entropy of the excess over the lower bound, whose optimum is a softmax where no cap binds.
  const fit = await minimize({
    value: (x) => sum(checked(x).map((v, j) => (v - 0.05) * (Math.log(v - 0.05 || 1) + costs[j]))),
    gradient: (x) => checked(x).map((v, j) => Math.log(v - 0.05) + 1 + costs[j]),
  }, simplex(6, bounds));
  const shares = costs.slice(1).map((cost) => Math.exp(-cost));
  assertEquals([fit.status, fit.x[0]], ["converged", 0.4]);
  assertClose(fit.x.slice(1), shares.map((share) => 0.05 + 0.35 * share / sum(shares)), 1e-5);
});

Deno.test("a working set grows to hundreds of weights, on more columns than rows", async () => {
  const [b, ...columns] = randomRows(601, 150, 2);
  const objective = leastSquares(columnsOf(columns), b);
  const fit = await minimize(objective, simplex(600, { upper: 0.004 }));
  assertEquals(fit.status, "converged");
  assertWithin(fit.x, { upper: 0.004 });
  assert(gapWithin(fit.x, objective.gradient(fit.x), { upper: 0.004 }) <= 1e-7 * fit.objective);
});

Deno.test("a face too large for a Hessian is solved", async () => {
  const [y, logs] = randomRows(2, 6000, 7);
  const bounds = { upper: 5e-4 };
  const curvatures = logs.map(Math.exp);
  const gradient = (x) => x.map((v, j) => curvatures[j] * (v - 5e-5 * y[j]));
  const value = (x) => sum(gradient(x).map((slope, j) => slope ** 2 / curvatures[j] / 2));
  const fit = await minimize({ value, gradient }, simplex(6000, bounds));
  assertEquals(fit.status, "converged");
  assertWithin(fit.x, bounds);
  assert(fit.x.filter((v) => v > 0 && v < 5e-4).length > 2500);
  assert(gapWithin(fit.x, gradient(fit.x), bounds) <= 1.1e-7 * fit.objective);
});

Deno.test("bounds that leave one point give it exactly, and idle bounds change nothing", async () => {
  for (const size of [3, 7, 10, 49]) {
    const objective = leastSquares(randomRows(5, size, 1), [1, 2, 3, 4, 5]);
    for (const bounds of [{ upper: 1 / size }, { lower: 1 / size }]) {
      const { x, status } = await minimize(objective, simplex(size, bounds));
      assertEquals([status, [...x]], ["converged", each(1 / size, size)]);
    }
  }
  assertEquals(simplex(4, { lower: 0, upper: Infinity }).vertexCount, 4);
  assertEquals([2, 3].map(simplex).map(({ dimension }) => dimension), [2, 3]);
});

Deno.test("bounds that cannot be met, and what does not apply, are refused with the fix", async () => {
  for (
    const [bounds, message] of [
      [{ upper: 0.2 }, '"upper" sums to 0.8 over 4 weights. It must sum to at least 1'],
      [{ lower: 0.3 }, "at most 1/4 = 0.25"],
      [{ lower: Infinity }, '"lower" sums to Infinity'],
      [{ lower: [0, 0.5, 0, 0], upper: 0.4 }, "the weight at index 1 they are 0.5 and 0.4"],
      [{ lower: -0.1 }, "never negative"],
      [{ upper: [1, NaN, 1, 1] }, '"upper" at index 1'],
      [{ upper: [1, 1] }, "2 bounds for 4 weights"],
      [{ upper: { a: 1 } }, "there are no names"],
      [{ uper: 1 }, 'Did you mean "upper"'],
    ]
  ) assertThrows(() => simplex(4, bounds), Error, message);

  const capped = simplex(2, { upper: 0.6 });
  const solve = (options) => () => minimize(quadratic([[1, 0], [0, 3]]), capped, options);
  for (const method of ["afw", "fista"]) {
    await assertRejects(solve({ method }), RangeError, '"polycdwa", "fw" or "2cd"');
  }
  await assertRejects(solve({ step: "gradient" }), RangeError, 'step "gradient" does not apply');
  await assertRejects(solve({ onStep() {} }), RangeError, '"onProgress"');
  await assertRejects(solve({ start: { weights: [1, 0] } }), RangeError, "is 1, not 0 to 0.6");
  assertEquals((await solve({ start: await solve({})() })()).iterations, 0);
  assertThrows(() => capped.vertex(0), RangeError, "too many to list");
});

Deno.test("simplexRegression takes bounds by name, with an intercept, weights and powers", async () => {
  const [a, b, c, noise] = randomRows(4, 40, 9);
  const y = a.map((_, i) => 3 + 0.8 * a[i] + 0.2 * b[i] + 0.1 * noise[i]);
  const rowWeights = y.map((_, i) => 1 + i % 3);
  for (const p of [2, 1.5, 4]) {
    const options = { upper: { a: 0.5 }, lower: { c: 0.3 }, intercept: true, rowWeights, p };
    const fit = await simplexRegression({ a, b, c }, y, options);
    const slopes = Array.from(fit.predict({ a, b, c }), (fitted, i) => {
      const residual = fitted - y[i];
      return rowWeights[i] * p * Math.sign(residual) * Math.abs(residual) ** (p - 1);
    });
    const bounds = { lower: [0, 0, 0.3], upper: [0.5, 1, 1] };
    const gap = gapWithin(fit.coefficients, [a, b, c].map((x) => dot(x, slopes)), bounds);
    assertEquals([fit.status, fit.coefficients[0], fit.coefficients[2]], ["converged", 0.5, 0.3]);
    assert(gap + Math.abs(sum(slopes)) < 1e-5 * fit.objective, `gap ${gap}`);
    assertEquals(loadModel(JSON.stringify(fit)).coefficients, fit.coefficients);
  }
  const misnamed = () => simplexRegression({ alpha: a, b }, y, { upper: { alfa: 0.5 } });
  await assertRejects(misnamed, RangeError, 'Did you mean "alpha"');
});

Deno.test("a bounded regression that is large enough for screening still has a true gap", async () => {
  const [y, ...columns] = randomRows(1501, 700, 4);
  const X = columnsOf(columns);
  const fit = await simplexRegression(X, y, { upper: 0.002 });
  const residual = Array.from(fit.predict(X), (fitted, i) => fitted - y[i]);
  const gradient = columns.map((column) => 2 * dot(column, residual));
  assert(gapWithin(fit.coefficients, gradient, { upper: 0.002 }) <= 1e-7 * fit.objective);
});
