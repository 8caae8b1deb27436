import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { glm, glmCv, lasso, loadModel, logistic, simplexRegression } from "../../../mod.ts";
import { audit, FAMILY_NAMES, sample } from "./reference.ts";

const counts = sample("poisson");
const kinds = sample("multinomial");
const numbers = sample("gaussian");
const cardOf = (fit) => String(fit).replace(/\s+/g, " ");

function assertAllNear(actual, expected, tolerance) {
  assertEquals(actual.length, expected.length);
  Array.from(expected).forEach((value, j) => assertAlmostEquals(actual[j], value, tolerance));
}

Deno.test("bad targets and options are refused with their cause", async () => {
  const { X, y } = counts;
  const poisson = { family: "poisson", lambda: 1 };
  const multinomial = { family: "multinomial", lambda: 1 };
  const many = sample("gaussian", { rows: 300 });
  const cases = [
    [() => glm(X, y.with(7, -1), poisson), RangeError, "-1 in row 7"],
    [() => glm(X, y.map(() => 0), poisson), RangeError, "0 in every row"],
    [() => glm(X, y, { ...poisson, offset: [1] }), TypeError, '"offset" has 1 value'],
    [() => glm(X, y, { ...poisson, huber: 1 }), TypeError, 'no meaning for the family "poisson"'],
    [() => glm(X, y, { ...poisson, radius: 1 }), TypeError, "both given"],
    [() => glm(X, y, { family: "poisson" }), TypeError, "call glmCv"],
    [() => glm(X, y, { lambda: 1, ridge: -1 }), RangeError, '"ridge"'],
    [() => glm(X, y, { lambda: 1, ridge: 1e308 }), RangeError, "overflows"],
    [() => lasso(X, y, poisson), TypeError, "call glm"],
    [() => logistic(X, kinds.y, { lambda: 1 }), RangeError, 'the family "multinomial"'],
    [() => glm(X, y.map(() => "a"), multinomial), RangeError, 'the one class "a"'],
    [() => glm(many.X, many.y, multinomial), RangeError, "300 classes, and the limit is 100"],
    [() => glm(X, kinds.y, { ...multinomial, offset: y }), TypeError, "cancel"],
    [
      () => glm(X, kinds.y, { ...multinomial, start: { coefficients: X[0] } }),
      TypeError,
      "3 classes",
    ],
  ];
  for (const [call, Kind, message] of cases) await assertRejects(call, Kind, message);
});

Deno.test("an offset is read again by predict, and its absence is an error", async () => {
  const claims = { zone: [0, 0, 1, 1], years: [1, 3, 2, 2].map(Math.log), claims: [3, 5, 9, 15] };
  const options = { family: "poisson", lambda: 0 };
  const named = await glm(claims, "claims", { ...options, offset: "years" });
  assertEquals([named.names, named.offset], [["zone"], "years"]);
  for (const fit of [named, loadModel(JSON.stringify(named))]) {
    assertAllNear(fit.predict(claims), [2, 6, 12, 12], 1e-9);
    assertAllNear(fit.predict({ zone: [0, 1] }, { offset: [0, 0] }), [2, 6], 1e-9);
    assertThrows(() => fit.predict({ zone: [0] }), RangeError, 'the offset "years"');
  }
  const zones = { zone: claims.zone };
  const unnamed = await glm(zones, claims.claims, { ...options, offset: claims.years });
  assertThrows(() => unnamed.predict(zones), TypeError, "Pass { offset }");
  const plain = await glm(zones, claims.claims, options);
  assertThrows(
    () => plain.predict(zones, { offset: claims.years }),
    TypeError,
    "without an offset",
  );
  const exposures = await glm(zones, claims.claims, { ...options, offset: [1, 300, 200, 200] });
  assertStringIncludes(cardOf(exposures), "pass their logarithms");
});

Deno.test("counts in the billions move only the intercept", async () => {
  const { X, y } = counts;
  const options = { family: "poisson", radius: 0.5, tolerance: 1e-12 };
  const small = await glm(X, y, options);
  const large = await glm(X, y.map((count) => 4e9 * count), options);
  assertEquals(large.status, "converged");
  assertAllNear(large.coefficients, small.coefficients, 1e-7);
  assertAlmostEquals(large.intercept, small.intercept + Math.log(4e9), 1e-7);
});

Deno.test("how far off an outlier lies changes nothing in Huber's fit", async () => {
  const { X, y } = numbers;
  for (
    const fitOf of [
      (y) => glm(X, y, { family: "huber", radius: 0.7 }),
      (y) => glm(X, y, { family: "huber", lambda: 0.05 }),
      async (y) => (await glmCv(X, y, { family: "huber", radii: [0.7], folds: 2 })).best,
    ]
  ) {
    const [near, far] = [await fitOf(y.with(4, 50)), await fitOf(y.with(4, 999_999_999))];
    assertEquals([far.status, far.huber], ["converged", near.huber]);
    assertAllNear(far.coefficients, near.coefficients, 1e-3);
  }
});

Deno.test("two classes as a multinomial are logistic regression at the same lambda", async () => {
  const { X, y } = sample("binomial");
  const options = { lambda: 0.02, tolerance: 1e-12 };
  const both = await glm(X, y, { family: "multinomial", ...options });
  const second = both.predictProbability(X).map((row) => row[1]);
  assertAllNear(second, (await logistic(X, y, options)).predictProbability(X), 1e-7);
});

Deno.test("separable classes and a class of one row get a warning", async () => {
  const { X, y } = kinds;
  const bands = X.map(([x]) => Number(x > -0.5) + Number(x > 0.5));
  for (const bound of [{ lambda: 0 }, { radius: 1e9 }, { radius: 3, refit: true }]) {
    const fit = await glm(X, bands, { family: "multinomial", ...bound });
    assertEquals([fit.status, fit.predict(X)], ["converged", bands]);
    assertStringIncludes(cardOf(fit), "separate the classes");
  }
  const bounded = await glm(X, bands, { family: "multinomial", lambda: 1e-4 });
  assert(!cardOf(bounded).includes("⚠"));
  const options = { family: "multinomial", lambda: 0.01, tolerance: 1e-10 };
  const rare = await glm(X, y.with(9, 3), options);
  assert(audit(rare, X, y.with(9, 3), options).violation < 1e-6);
  assertStringIncludes(cardOf(rare), "1 class (3)");
});

Deno.test("a ball binds if its multiplier is positive, however little it gains", async () => {
  const { X, y } = numbers;
  const steepest = (await lasso(X, y, { radius: 0 })).lambda;
  for (const method of ["auto", "polycdwa"]) {
    const fit = await lasso(X, y.map((value) => 1e8 * value), { radius: 1, method });
    assertAlmostEquals(fit.lambda / 1e8, steepest, 1e-6);
    assert(!cardOf(fit).includes("does not bind"));
    const slack = await lasso(X, y, { radius: 5, method });
    assertEquals(slack.lambda, 0);
    assertStringIncludes(cardOf(slack), "does not bind");
  }
});

Deno.test("sorting what a fit hands out does not change the fit", async () => {
  for (const family of FAMILY_NAMES) {
    const { X, y } = sample(family);
    const fit = await glm(X, y, { family, lambda: 0.01 });
    const state = () =>
      structuredClone([fit.toRecords(), fit.coefficients, fit.shares, fit.predict(X)]);
    const before = state();
    for (const vector of [fit.coefficients, fit.shares].flat()) vector.sort();
    assertEquals(state(), before);
  }
});

Deno.test("every family imputes or drops new rows as it is told", async () => {
  for (const family of FAMILY_NAMES) {
    const { X, y } = sample(family, { rows: 61, columns: 2 });
    const table = { a: X.map(([a]) => a), b: X.map(([, b]) => b) };
    const fit = await glm(table, y, { family, lambda: 0.001 });
    const gappy = { a: [null, 1], b: [2, 2] };
    const filled = fit.predict({ a: [table.a.toSorted((a, b) => a - b)[30], 1], b: [2, 2] });
    assertEquals(fit.predict(gappy, { missing: "impute" }), filled);
    assertEquals([...fit.predict(gappy, { missing: "drop" })], [
      fit.classes ? null : NaN,
      filled[1],
    ]);
    assertThrows(() => fit.predict(gappy), Error, '"a"');
  }
});

Deno.test("simplex weights sum to 1 whatever the scales, and a ridge evens them out", async () => {
  const table = { a: [1, 0, 0], b: [0, 50, 0], y: [0.3, 35, 0] };
  assertAllNear((await simplexRegression(table, "y")).coefficients, [0.3, 0.7], 1e-9);
  // (w − 1)² + (1 − w)² + 2 × ridge × (w² + (1 − w)²) is least at w = (1 + ridge) / (1 + 2 × ridge).
  for (const options of [{}, { method: "fista" }, { upper: 0.9 }]) {
    const fit = await simplexRegression([[1, 0], [0, 1]], [1, 0], {
      ridge: 2,
      tolerance: 1e-13,
      ...options,
    });
    assertAllNear(fit.coefficients, [0.6, 0.4], 1e-6);
  }
});

Deno.test("the explained deviance counts what free columns explain", async () => {
  const table = { a: [1, -1, 1, -1], b: [1, 1, -1, -1], y: [4, -2, 2, -4] };
  const fit = await lasso(table, "y", { radius: 0, penaltyFactors: { a: 0 } });
  assertStringIncludes(cardOf(fit), "deviance explained: 90.0%");
});

Deno.test("scores that dwarf the intercept's Newton step get no false proof", async () => {
  // An intercept of −2.5e100 would separate the classes, so the optimum is 0.
  const offset = [1e100, 2e100, 3e100, 4e100, 50e100];
  const fit = await logistic([[0], [1], [0], [1], [0]], [0, 0, 1, 1, 1], { radius: 0, offset });
  assert(fit.gap >= 0.999 * fit.objective, `${fit.objective} is not within ${fit.gap} of 0`);
});

Deno.test("a warm start at which the counts overflow gives way to a cold one", async () => {
  const { X, y } = counts;
  const options = { family: "poisson", radius: 1e4, tolerance: 1e-12 };
  const warm = await glm(X, y, { ...options, start: { coefficients: [5000, 0, 0, 0, 0, 0] } });
  assertAllNear(warm.coefficients, (await glm(X, y, options)).coefficients, 1e-6);
});
