import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { glm, glmCv, lasso, lassoPath, loadModel } from "../../../mod.ts";
import { dot, randomRows } from "../../support/regression.ts";

const X = randomRows(60, 6, 3).map((row) => row.map((v, j) => (v + 2) * (1 + j)));
const [noise] = randomRows(1, 60, 4);
const y = X.map((row, i) => dot(row, [3, -2, 1, -1, 0.5, 0]) + noise[i]);
const lower = [-Infinity, -1, 0, 0, -Infinity, -5];
const upper = [1, Infinity, Infinity, 0.2, 0, 5];

/** Cyclic coordinate descent with clipping, on the mean squared error over 2 plus lambda × ‖β‖₁. */
function byCoordinates(lambda, factors = Array(6).fill(1)) {
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const centred = (values) => values.map((v) => v - mean(values));
  const columns = X[0].map((_, j) => centred(X.map((row) => row[j])));
  const residuals = centred(y), b = columns.map(() => 0);
  for (let sweep = 0; sweep < 500; sweep++) {
    columns.forEach((column, j) => {
      const square = dot(column, column), free = b[j] + dot(column, residuals) / square;
      const cut = lambda * y.length * factors[j] / mean(factors) / square;
      const shrunk = Math.sign(free) * Math.max(0, Math.abs(free) - cut);
      const next = Math.min(upper[j], Math.max(lower[j], shrunk));
      column.forEach((v, i) => residuals[i] -= (next - b[j]) * v);
      b[j] = next + 0;
    });
  }
  return b;
}

function assertMatches(fit, expected, tolerance = 1e-7) {
  assertEquals(fit.status, "converged");
  expected.forEach((value, j) => assertAlmostEquals(fit.coefficients[j], value, tolerance));
}

Deno.test("limits give what coordinate descent does, by lambda, by radius and without either", async () => {
  for (const lambda of [2, 0.1, 0]) {
    const expected = byCoordinates(lambda);
    const fit = await lasso(X, y, { lambda, lower, upper, tolerance: 1e-12 });
    assertMatches(fit, expected);
    assertEquals([fit.coefficients[0], fit.coefficients[1], fit.coefficients[4]], [1, -1, 0]);
    const same = await lasso(X, y, {
      radius: fit.radius + Number(!lambda),
      lower,
      upper,
      tolerance: 1e-12,
    });
    assertMatches(same, expected);
    assertAlmostEquals(same.lambda, lambda, 1e-6);
  }
});

Deno.test("limits hold on free columns, along a path, in a refit and under the paper's method", async () => {
  const penaltyFactors = [0, 1, 1, 0, 1, 2];
  assertMatches(
    await lasso(X, y, { lambda: 1, lower, upper, penaltyFactors }),
    byCoordinates(1, penaltyFactors),
    1e-5,
  );
  const lambdas = [20, 5, 1, 0.2];
  const path = await lassoPath(X, y, { lambdas, lower, upper, tolerance: 1e-12 });
  path.fits.forEach((fit, k) => assertMatches(fit, byCoordinates(lambdas[k])));
  assertMatches(await lasso(X, y, { lambda: 1e-4, lower, upper, refit: true }), byCoordinates(0));
  const { radius } = path.fits[2];
  assertMatches(
    await lasso(X, y, { radius, lower, upper, method: "polycdwa" }),
    byCoordinates(1),
    1e-4,
  );
});

Deno.test("limits by name are in the data's units, and the card names those that are reached", async () => {
  const median = y.toSorted((a, b) => a - b)[30];
  const sold = y.map((v) => Number(v > median));
  const table = { price: X.map(([a]) => 1000 * a), size: X.map(([, b]) => b), sold };
  const { best, status } = await glmCv(table, "sold", {
    family: "binomial",
    upper: { price: 1e-4 },
    folds: 3,
  });
  assertEquals([status, best.coefficients[0]], ["converged", 1e-4]);
  assert(best.coefficients[1] < 0);
  assertMatch(String(loadModel(JSON.stringify(best))), /Held at a limit: price\./);
});

Deno.test("limits that have no meaning are refused with the reason", async () => {
  const classes = y.map((_, i) => i % 3);
  for (
    const [options, message, target = y] of [
      [{ lower: 0.5 }, '"lower" must be <= 0, as 0 must stay possible'],
      [{ upper: { x2: -1 } }, '"upper" for "x2" must be >= 0'],
      [{ upper: [1, 2] }, '"upper" has 2 values, but X has 6 features'],
      [{ lower: { x9: 0 } }, '"lower" names "x9", which is not a feature'],
      [{ upper: 1, family: "multinomial" }, "only the differences between the classes", classes],
      [
        { upper: 1, penaltyFactors: { x1: 0 }, method: "polycd" },
        "both a penalty factor of 0 and a limit",
      ],
    ]
  ) await assertRejects(() => glm(X, target, { radius: 1, ...options }), Error, message);
});

Deno.test("limits and penalty factors name a term as the formula spells it", async () => {
  const rows = X.map(([a, b], i) => ({ a, b, k: i, y: y[i] }));
  const fit = (spline, levels) =>
    lasso(rows, "y ~ ns(a,2) + b + factor((k>19)+(k>39))", {
      radius: 3,
      upper: { [spline]: 0.5 },
      penaltyFactors: { [levels]: 0 },
    });
  const typed = await fit("ns(a,2)", "factor((k>19)+(k>39))");
  const shown = await fit("ns(a, 2)", "factor((k > 19) + (k > 39))");
  assertEquals([typed.names.length, typed.coefficients], [5, shown.coefficients]);
});

Deno.test("a start whose loss overflows only within the limits is passed over", async () => {
  const X = [[1, 1], [2, 2], [900, 900], [3, 4]];
  const options = { family: "poisson", lambda: 1e-3, lower: [-Infinity, 0], intercept: false };
  const start = { coefficients: [1, -1] };
  const fit = await glm(X, [1, 2, 3, 5], { ...options, start, method: "2cd", maxIterations: 3 });
  const best = await glm(X, [1, 2, 3, 5], options);
  assert(fit.objective < 100 && fit.objective - fit.gap <= best.objective + 1e-9);
});

Deno.test("a radius that the limits fill exactly does not hold a fit in the wrong corner", async () => {
  const rows = randomRows(40, 3, 2);
  const target = rows.map((row) => dot(row, [2, 5, 0]));
  const options = { lower: -1, upper: 1, radius: 1 };
  const start = await lasso(rows, rows.map(([first]) => 5 * first), options);
  assertEquals([...start.coefficients], [1, 0, 0]);
  assertMatches(await lasso(rows, target, { ...options, start }), [0, 1, 0]);
  const labels = target.map((value) => Number(value > 0));
  const fit = await glm(rows, labels, { family: "binomial", upper: 0.1, radius: 0.1, start });
  assertMatches(fit, [0, 0.1, 0]);
});

Deno.test("paths through radii that round limits fill exactly match those through radii just beside", async () => {
  const radii = [0.5, 1, 1.5, 2, 3, 4];
  for (let seed = 880; seed < 950; seed++) {
    const [truth, ...rows] = randomRows(9, 40, seed).map((row) => row.map(Math.round));
    const target = rows.map((row) => dot(row, truth));
    const options = { lower: -0.5, upper: 0.5 };
    const path = await lassoPath(rows, target, { ...options, radii });
    const beside = await lassoPath(rows, target, { ...options, radii: radii.map((r) => r + 1e-8) });
    assertEquals(path.status, "converged");
    path.fits.forEach(({ objective }, k) =>
      assertAlmostEquals(objective, beside.fits[k].objective, 1e-5 * (1 + objective))
    );
  }
});

Deno.test("under limits, Huber's fit to nearly exact data is proven, and is that of least squares", async () => {
  for (let seed = 1; seed <= 40; seed++) {
    const rows = randomRows(50, 4, seed);
    const X = rows.map((row) => row.slice(1));
    const target = rows.map((row) => dot(row, [1e-6, -1, 2, 0]));
    const options = { lower: -1, upper: 2, radius: 4 };
    const fit = await glm(X, target, { ...options, family: "huber", huber: 1e-3 });
    const due = await lasso(X, target, options);
    assertEquals(fit.status, "converged", `seed ${seed}`);
    assertAlmostEquals(fit.objective, due.objective, 1e-6 * due.objective);
  }
});

Deno.test("what the intercept may still gain stays in the gap under a lambda and limits", async () => {
  const model = { family: "huber", huber: 0.25, lambda: 1e-3, lower: -0.5, upper: 0.5 };
  for (const heavy of [1e11, 1e12, 1e13]) {
    // The heavy rows pull equally either way, so the light one decides the intercept.
    const options = { ...model, rowWeights: [heavy, heavy, 1e6], maxIterations: 5 };
    const solve = (method) => glm([[1], [-1], [0]], [5, -5, 1], { ...options, method });
    const [best, fit] = [await solve("auto"), await solve("2cd")];
    assertAlmostEquals(best.intercept, 1, 1e-5);
    assert(fit.objective - fit.gap <= best.objective * (1 + 1e-13), `at ${heavy}`);
  }
});
