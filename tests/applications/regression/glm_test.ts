import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { glm, loadModel } from "../../../mod.ts";
import { audit, FAMILY_NAMES, sample, sparseOf } from "./reference.ts";

const TIGHT = { tolerance: 1e-12 };

function assertNear(actual, expected, share, label) {
  assertAlmostEquals(
    actual,
    expected,
    share * (Math.abs(expected) + 1e-3),
    `${label}: ${actual} is not ${expected}`,
  );
}

function assertOptimal(fit, X, y, options) {
  const { violation, objective, deviance, norm } = audit(fit, X, y, options);
  const label = JSON.stringify(options).slice(0, 200);
  assertEquals(fit.status, "converged", label);
  assert(violation < 1e-6, `KKT violation of ${violation} for ${label}`);
  assertNear(fit.objective, objective, 1e-9, label);
  assertNear(fit.deviance, deviance, 1e-9, label);
  if (fit.lambda > 0) assertNear(fit.radius, norm, 1e-9, label);
}

function variants(family, rows) {
  const perRow = (value) => Array.from({ length: rows }, (_, i) => value(i));
  return [
    {},
    { ridge: 0.3 },
    { intercept: false, standardize: true },
    { positive: true, penaltyFactors: [1, 0, 0, 2, 1, 1] },
    { standardize: true, ridge: 0.05, penaltyFactors: [0.5, 0, 1, 3, Infinity, 1] },
    { rowWeights: perRow((i) => i % 7 === 5 ? 0 : 1 + i % 3), standardize: true },
    ...family === "multinomial" ? [] : [{ offset: perRow((i) => Math.sin(i)) }],
  ];
}

for (const family of FAMILY_NAMES) {
  Deno.test(`${family}: every option meets the KKT conditions, by lambda and by radius`, async () => {
    const { X, y } = sample(family, { zeros: 0.5 });
    for (const variant of variants(family, y.length)) {
      for (const bound of [{ lambda: 0.03 }, { lambda: 0 }, { radius: 0.4 }, { radius: 1e4 }]) {
        const options = { family, ...bound, ...variant, ...TIGHT };
        assertOptimal(await glm(X, y, options), X, y, options);
        assertOptimal(await glm(sparseOf(X), y, options), X, y, options);
      }
    }
  });

  Deno.test(`${family}: a fit by lambda is the fit at its radius, also on wide data`, async () => {
    const { X, y } = sample(family, { rows: 40, columns: 300, classes: 4 });
    for (const ridge of [0, 0.1]) {
      const options = { family, lambda: 0.02, ridge, ...TIGHT };
      const penalized = await glm(X, y, options);
      assertOptimal(penalized, X, y, options);
      assertEquals(penalized.lambda, 0.02);
      const constrained = await glm(X, y, { family, radius: penalized.radius, ridge, ...TIGHT });
      assertNear(constrained.lambda, 0.02, 1e-6, family);
    }
    assertEquals((await glm(X, y, { family, lambda: 1e300 })).radius, 0);
  });

  Deno.test(`${family}: every method's gap is a true bound at every iteration`, async () => {
    const { X, y } = sample(family, { rows: 30, columns: 4 });
    const methods = ["auto", "polycd", "polycdwa", "fw", "afw", "fista", "2cd"]
      .map((method) => ({ method }));
    if (family !== "poisson") methods.push({ method: "polycdwa", step: "gradient" });
    for (
      const bound of [{ lambda: 0.1 }, { lambda: 0.05, ridge: 0.2 }, { radius: 0.3, ridge: 1 }]
    ) {
      const best = await glm(X, y, { family, ...bound, ...TIGHT });
      for (const method of methods) {
        const options = { family, ...bound, ...method, maxIterations: 150 };
        const fit = await glm(X, y, options);
        const label = JSON.stringify(options);
        for (const { objective, gap } of [...fit.history, fit]) {
          assert(objective - gap <= best.objective * (1 + 1e-11), label);
        }
        assertNear(fit.objective, audit(fit, X, y, options).objective, 1e-9, label);
        const excess = ({ objective }) => objective - best.objective;
        assert(excess(fit) <= 0.1 * excess(fit.history[0]) + 1e-9, `No progress for ${label}`);
      }
    }
  });

  Deno.test(`${family}: a refit is the free fit on the chosen features`, async () => {
    const { X, y } = sample(family, { rows: 120, columns: 12 });
    const options = { family, radius: 0.3, ridge: 0.01, standardize: true, ...TIGHT };
    const [chosen, fit] = [await glm(X, y, options), await glm(X, y, { ...options, refit: true })];
    const used = new Set(chosen.sparseCoefficients().indices.map((place) => place % 12));
    assert(used.size > 0 && used.size < 12);
    const penaltyFactors = X[0].map((_, j) => used.has(j) ? 0 : Infinity);
    assert(audit(fit, X, y, { penaltyFactors }).violation < 1e-7);
    assertEquals([fit.status, fit.radius, fit.lambda], ["converged", 0.3, chosen.lambda]);
    const empty = await glm(X, y, { family, radius: 0, refit: true });
    assertNear(empty.deviance, (await glm(X, y, { family, radius: 0 })).deviance, 1e-12, family);
  });

  Deno.test(`${family}: a saved fit predicts the same, and starts a fit at its optimum`, async () => {
    const { X, y } = sample(family);
    const fit = await glm(X, y, { family, lambda: 0.02, ridge: 0.01, ...TIGHT });
    const loaded = loadModel(JSON.stringify(fit));
    assertEquals([loaded.predict(X), loaded.score(X)], [fit.predict(X), fit.score(X)]);
    assertEquals([String(loaded), loaded.deviance, loaded.ridge], [
      String(fit),
      fit.deviance,
      0.01,
    ]);
    assertEquals(
      (await glm(X, y, { family, lambda: 0.02, ridge: 0.01, start: loaded })).iterations,
      0,
    );
  });
}
