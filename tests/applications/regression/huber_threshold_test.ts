import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { glm, glmCv } from "../../../mod.ts";

const family = "huber";

/** Three strong features, and noise of deviation 1. */
function sample(rows, columns, seed = 1) {
  const random = new Random(seed);
  const X = Array.from(
    { length: rows },
    () => Array.from({ length: columns }, () => random.normal()),
  );
  return { X, y: X.map(([a, b, c]) => 30 * (a - b + c) + random.normal()) };
}

Deno.test("the default threshold is near 1.345 deviations of the noise, on tall and on wide data", async () => {
  for (const [rows, columns, error] of [[2000, 5, 0.15], [150, 600, 0.5]]) {
    const { X, y } = sample(rows, columns);
    const { huber } = await glm(X, y, { family, radius: 1 });
    assertAlmostEquals(huber, 1.345, error);
  }
});

Deno.test("outliers that are small beside the target's spread do not move the fit", async () => {
  const { X, y } = sample(1000, 3);
  const fit = await glm(X, y.map((value, i) => i % 10 ? value : value + 20), { family, lambda: 0 });
  assertAlmostEquals(fit.intercept, 0, 0.3);
});

Deno.test("the threshold depends on neither the bound, the folds, the method nor the units", async () => {
  const { X, y } = sample(80, 6);
  const { best } = await glmCv(X, y, { family, folds: 3, seed: 9, lambdas: [0.3, 0.1] });
  const single = await glm(X, y, { family, lambda: best.lambda });
  assertEquals(single.huber, best.huber);
  assertAlmostEquals(single.objective, best.objective, 1e-6 * best.objective);
  assertEquals((await glm(X, y, { family, radius: 2, method: "fista" })).huber, best.huber);
  const inOtherUnits = X.map((row) => row.map((value, j) => value * 100 ** j));
  const rescaled = await glm(inOtherUnits, y.map((value) => 7 * value), { family, radius: 1 });
  assertAlmostEquals(rescaled.huber, 7 * best.huber, 1e-9);
});

Deno.test("an exact fit, and a target that is mostly 0, keep a threshold of some size", async () => {
  const { X, y } = sample(200, 3);
  const exact = await glm(X, X.map(([a]) => 2 * a), { family, lambda: 0 });
  assert(exact.status === "converged" && exact.huber > 1e-3);
  assert((await glm(X, y.map((value, i) => i % 10 ? 0 : value), { family, lambda: 0 })).huber > 10);
});
