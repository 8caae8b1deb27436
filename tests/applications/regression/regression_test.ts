import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import fc from "fast-check";
import {
  lasso,
  leastSquaresData,
  logistic,
  logisticData,
  Matrix,
  simplexRegression,
  SparseMatrix,
} from "../../../mod.ts";
import { assertClose, assertOptimal, dot, randomRows, sum } from "../../support/regression.ts";
import { sparseOf } from "./reference.ts";

const X = randomRows(40, 5, 1), [noise] = randomRows(1, 40, 2);
const y = X.map((row, i) => 1 + 2 * row[0] - row[2] + noise[i]),
  signs = y.map((v, i) => v + 2 * noise[i] > 1 ? 1 : -1);
const MODELS = [[2, lasso, y], ["logistic", logistic, signs]];
const exact = { tolerance: 1e-12 };

Deno.test("on orthogonal columns the lasso is soft thresholding at lambda", async () => {
  const A = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]];
  const fit = await lasso(A, A.map((row) => 7 + dot(row, [3, -2, 0.5])), { radius: 3 });
  assertClose([...fit.coefficients, fit.intercept, fit.lambda], [2, -1, 0, 7, 1], 1e-12);
  assertEquals(fit.coefficients[2], 0);
  assertClose(fit.toRecords().map(({ share }) => share), [2 / 3, 1 / 3, 0], 1e-12);
});

Deno.test("lambda is the mean gradient of a column in the support, as glmnet scales it", async () => {
  const fit = await logistic(X, signs, { radius: 1, penaltyFactors: [2, 1, 1, 3, 3], ...exact });
  const residual = fit.predictProbability(X).map((p, i) => (signs[i] + 1) / 2 - p);
  // The factors average 2, so glmnet sees the first as 1.
  assertAlmostEquals(fit.lambda, dot(X.map((row) => row[0]), residual) / 40, 1e-9);
});

Deno.test("every mix of options is optimal, from dense and from sparse columns", async () => {
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const list = (length, ...values) =>
    fc.array(fc.constantFrom(...values), { minLength: length, maxLength: length });
  const options = fc.record({
    radius: fc.constantFrom(0, 0.3, 2, 50),
    intercept: fc.boolean(),
    standardize: fc.boolean(),
    positive: fc.boolean(),
    rowWeights: maybe(list(40, 0, 0.5, 1, 3)),
    penaltyFactors: maybe(list(5, 0, 0.5, 1, 1, 4, Infinity)),
    method: fc.constantFrom("auto", "auto", "polycdwa"),
  });
  const rows = X.map((row) => row.map((a, j) => j === 4 ? a + 5 : Math.max(a, 0)));
  const property = fc.asyncProperty(
    options,
    fc.constantFrom(...MODELS),
    async (options, [kind, model, target]) => {
      for (const data of [rows, sparseOf(rows)]) {
        assertOptimal(kind, rows, target, await model(data, target, options), options);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 120 });
});

Deno.test("regression on the simplex is optimal for any power", async () => {
  for (const p of [1.3, 2, 3, 8]) {
    for (
      const options of [{}, { intercept: true }, { rowWeights: y.map(Math.abs) }]
    ) {
      const fit = await simplexRegression(X, noise, { p, ...options });
      assertOptimal(p, X, noise, fit, options);
    }
  }
});

Deno.test("a power near 1 converges, to the minimum that a search on values finds", async () => {
  const rows = X.map((row) => row.slice(0, 2)),
    target = rows.map(([a, b], i) => (a + b + noise[i]) / 2);
  const loss = (t) =>
    sum(rows.map(([a, b], i) => Math.abs(t * a + (1 - t) * b - target[i]) ** 1.03));
  let [low, high] = [0, 1];
  while (high - low > 1e-14) {
    const third = (high - low) / 3;
    if (loss(low + third) < loss(high - third)) high -= third;
    else low += third;
  }
  const fit = await simplexRegression(rows, target, { p: 1.03 });
  assertEquals(fit.status, "converged");
  assertAlmostEquals(fit.objective, loss(low), fit.gap + 1e-13);
});

Deno.test("a change of units or origin changes nothing", async () => {
  const ball = await lasso(X, y, { radius: 2 }), mixture = await simplexRegression(X, noise);
  const classifier = await logistic(X, signs, { radius: 2, standardize: true });
  for (const [scale, offset] of [[1e-100, 0], [1e100, 0], [1, 2 ** 30]]) {
    const move = (v) => v * scale + offset, moved = X.map((row) => row.map(move));
    assertClose(
      (await lasso(moved, y.map(move), { radius: 2 })).coefficients,
      ball.coefficients,
      1e-6,
    );
    assertClose(
      (await simplexRegression(moved, noise.map(move))).coefficients,
      mixture.coefficients,
      1e-6,
    );
    const { coefficients } = await logistic(moved, signs, { radius: 2, standardize: true });
    assertClose(coefficients.map((c) => c * scale), classifier.coefficients, 1e-6);
  }
});

Deno.test("columns in very different units reach the unconstrained fit, and say so", async () => {
  const units = [1e-6, 1, 1e6, 1e-3, 1e3], scaled = X.map((row) => row.map((a, j) => a * units[j]));
  for (const [, model, target] of MODELS) {
    const plain = await model(X, target, { radius: 100, ...exact });
    const fit = await model(scaled, target, { radius: 1e30 });
    assertEquals([fit.status, fit.lambda], ["converged", 0]);
    assertClose(fit.coefficients.map((c, j) => c * units[j]), plain.coefficients, 1e-6);
    assertStringIncludes(`${fit}`, "does not bind");
    assertStringIncludes(`${fit}`, "standardize");
  }
});

Deno.test("wide, correlated and duplicated columns converge, up to a perfect fit", async () => {
  const wide = randomRows(40, 400, 3).map((row) => row.map((a) => row[0] + 0.05 * a));
  const rows = wide.map((row) => [...row, ...row.slice(0, 50)]);
  for (const [kind, model, target] of MODELS) {
    for (const radius of [1, 30, 200, 1e5]) {
      const fit = await model(rows, target, { radius });
      if (radius < 1e5) assertOptimal(kind, rows, target, fit, { radius });
      else assert(fit.status === "converged" && fit.objective < 1e-11, `${fit}`);
    }
  }
});

Deno.test("noise-free data give back their sparse truth, with exact zeros", async () => {
  const rows = randomRows(60, 100, 4),
    fit = await lasso(rows, rows.map((row) => row[3] - 2 * row[70]), { radius: 3 });
  assertEquals(fit.names.filter((_, j) => fit.coefficients[j] !== 0), ["x4", "x71"]);
});

Deno.test("large problems, which are guessed, screened and swept, pass a plain audit", async () => {
  const size = { rows: 1000, columns: 1000, nonzeros: 100 };
  for (
    const [kind, model, make, radii] of [[2, lasso, leastSquaresData, [40, 110]], [
      "logistic",
      logistic,
      logisticData,
      [8],
    ]]
  ) {
    const { X, y } = make(size), rows = X.toRows(), rowWeights = rows.map((_, i) => i % 3);
    for (const radius of radii) {
      for (const options of [{ radius }, { radius, rowWeights, positive: true }]) {
        assertOptimal(kind, rows, y, await model(X, y, options), options);
      }
    }
  }
});

Deno.test("a support too large for a Hessian is finished by conjugate gradients", async () => {
  // The columns eⱼ − 0.97eⱼ₊₁ are so ill-conditioned that sweeps alone would need thousands.
  const d = 3000, index = [...Array(d).keys()], truth = index.map((j) => 2 + Math.sin(j / 40));
  const A = SparseMatrix.fromTriplets({
    rows: d + 1,
    columns: d,
    rowIndices: index.flatMap((j) => [j, j + 1]),
    columnIndices: index.flatMap((j) => [j, j]),
    values: index.flatMap(() => [1, -0.97]),
  });
  const target = [...truth, 0].map((value, i) => value - 0.97 * (truth[i - 1] ?? 0));
  const fit = await lasso(A, target, {
    radius: 0.9 * sum(truth),
    intercept: false,
    maxIterations: 60,
  });
  const r = fit.predict(A).map((z, i) => z - target[i]),
    gradient = index.map((j) => 2 * (r[j] - 0.97 * r[j + 1]));
  assertEquals(fit.status, "converged");
  assert(
    dot(gradient, fit.coefficients) + fit.radius * Math.max(...gradient.map(Math.abs)) <=
      2e-7 * dot(r, r),
  );
});

Deno.test("labels of any kind come back, and the later one is the positive class", async () => {
  const labels = signs.map((sign) => sign > 0 ? "yes" : "no"),
    fit = await logistic(Matrix.from(X), labels, { radius: 3 });
  assertEquals(fit.classes, ["no", "yes"]);
  assertEquals(fit.coefficients, (await logistic(X, signs, { radius: 3 })).coefficients);
  assertEquals(
    fit.predict(X),
    Array.from(fit.predictProbability(X), (p) => p > 0.5 ? "yes" : "no"),
  );
});

Deno.test("a factor named for a text feature covers all its indicators", async () => {
  const data = { size: X.map((row) => row[0]), town: X.map((_, i) => "abc"[i % 3]), y };
  const fit = await lasso(data, "y", { radius: 0, penaltyFactors: { town: 0 } });
  const mean = (k) => sum(y.filter((_, i) => i % 3 === k)) / y.filter((_, i) => i % 3 === k).length;
  assertClose(fit.coefficients, [0, mean(1) - mean(0), mean(2) - mean(0)], 1e-12);
});

Deno.test("bad input is refused with its cause", async () => {
  const scaled = (unit) => X.map((row) => row.map((a) => a * unit));
  const cases = [
    [() => lasso(X, y), TypeError, "call lassoCv"],
    [() => lasso(X, y, {}), TypeError, '"radius" is required'],
    [() => lasso(X, y, { radius: -1 }), RangeError, ">= 0, received -1"],
    [() => lasso(X, y, { radius: 1, standardise: true }), TypeError, '"standardize"'],
    [() => lasso(X, y, { radius: 1, penaltyFactors: [1] }), TypeError, "5 features"],
    [() => lasso(X, y, { radius: 1, penaltyFactors: { x9: 1 } }), RangeError, '"x9"'],
    [() => lasso(X, y, { radius: 1, start: { coefficients: [1] } }), TypeError, "5 columns"],
    [() => lasso(scaled(1e200), y, { radius: 1 }), RangeError, "overflow"],
    [() => lasso(scaled(1e-200), y, { radius: 1 }), RangeError, "underflows"],
    [() => lasso(X, y.map((v) => v * 1e-200), { radius: 1 }), RangeError, "underflows"],
    [() => logistic(X, y.map(() => 1), { radius: 1 }), RangeError, "1 class"],
    [() => logistic(X, y.map((_, i) => i % 3), { radius: 1 }), RangeError, "3 classes"],
    [() => simplexRegression(X, y, { p: 1 }), RangeError, "above 1"],
  ];
  for (const [call, type, message] of cases) await assertRejects(call, type, message);
});

Deno.test("a fit survives a spread, and starts another by the names of its columns", async () => {
  const [a, b] = [0, 2].map((j) => X.map((row) => row[j]));
  const fit = await lasso({ a, b, y }, "y", { radius: 2 }), copy = { ...fit };
  assertEquals([copy.names, copy.coefficients], [["a", "b"], fit.coefficients]);
  assertEquals((await lasso({ b, a, y }, "y", { radius: 2, start: copy })).iterations, 0);
});

Deno.test("a constrained twin of a free column does not slow a logistic fit", async () => {
  const rows = randomRows(60, 30, 5).map((row) => row.map((a) => row[1] + 0.03 * a));
  const twins = rows.map((row) => [...row, row[0]]),
    labels = rows.map((row, i) => Math.sign(row[0] + noise[i % 40]));
  const options = {
    radius: 100,
    intercept: false,
    penaltyFactors: twins[0].map((_, j) => Number(j > 2)),
  };
  assertOptimal(
    "logistic",
    twins,
    labels,
    await logistic(twins, labels, { ...options, maxIterations: 20 }),
    options,
  );
});

Deno.test("a cubic in calendar years converges to the cubic in centred years", async () => {
  const powers = (origin) => y.map((_, i) => [1, 2, 3].map((power) => (origin + 2 * i) ** power));
  const [raw, centred] = await Promise.all(
    [1940, -39].map((origin) => lasso(powers(origin), y, { radius: 1e9 })),
  );
  assertEquals(raw.status, "converged");
  assertAlmostEquals(raw.objective, centred.objective, 1e-9 * centred.objective);
});

Deno.test("a power below 2 converges where a residual of 0 sets the intercept", async () => {
  // Less their intercept, the residuals at the weights 5/6 and 1/6 are 0 and ±size / 2.
  for (const size of [1e3, 1e5, 1e7]) {
    for (const [seed, y] of randomRows(30, 3, 1).entries()) {
      const X = [[0, -1], [0, 2], [-1, 1]].map((row) => row.map((value) => size * value));
      const fit = await simplexRegression(X, y, { p: 1.5, intercept: true });
      assertEquals(fit.status, "converged", `${size}, ${seed}`);
      assertAlmostEquals(fit.objective / (2 * (size / 2) ** 1.5), 1, 0.02);
    }
  }
});
