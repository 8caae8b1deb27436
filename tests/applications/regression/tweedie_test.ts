import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { tweedieLoss } from "../../../lib/objectives/linear/tweedie_loss.ts";
import { assess, glm, glmCv, lasso, loadModel, logistic, logisticCv } from "../../../mod.ts";

const tight = { tolerance: 1e-13 };
const total = (values) => values.reduce((a, b) => a + b, 0);

/** Half the unit deviance, as the textbooks write it. */
function halfDeviance(y, mean, p) {
  if (p === 1) return (y && y * Math.log(y / mean)) - y + mean;
  if (p === 2) return y / mean - 1 - Math.log(y / mean);
  return y ** (2 - p) / (1 - p) / (2 - p) - y * mean ** (1 - p) / (1 - p) +
    mean ** (2 - p) / (2 - p);
}

function policies(rows, zeros) {
  const random = new Random(5);
  return Array.from({ length: rows }, () => {
    const [a, b, c] = [random.normal(), random.normal(), random.normal()];
    const years = 0.5 + random.uniform();
    const size = -years * Math.exp(6 + 0.5 * a - 0.3 * b) * Math.log(random.uniform());
    return { a, b, c, years, w: 1 + random.below(3), cost: random.uniform() < zeros ? 0 : size };
  });
}

for (const p of [1, 1.1, 1.5, 1.9, 2]) {
  Deno.test(`the loss of power ${p} and its derivatives are the textbook's`, () => {
    for (const y of p < 2 ? [0, 0.2, 3, 5000] : [0.2, 3, 5000]) {
      for (const z of [-9, -1, 0.3, 2, 12]) {
        const [slope, bend] = [new Float64Array(1), new Float64Array(1)];
        const loss = tweedieLoss(Float64Array.of(y), p, Float64Array.of(0.5));
        const value = loss.evaluate(Float64Array.of(z - 0.5), undefined, slope, bend);
        const [rising, falling] = [Math.exp((2 - p) * z), y * Math.exp((1 - p) * z)];
        assertAlmostEquals(value / halfDeviance(y, Math.exp(z), p), 1, 1e-11);
        assertAlmostEquals(slope[0] / (rising - falling), 1, 1e-13);
        assertAlmostEquals(bend[0] / ((2 - p) * rising + (p - 1) * falling), 1, 1e-13);
      }
    }
    // Near a perfect fit it is t² / 2, of which the textbook's form keeps no digit.
    const near = tweedieLoss(Float64Array.of(1), p).evaluate(Float64Array.of(1e-9), undefined);
    assertAlmostEquals(near / 5e-19, 1, 1e-8);
  });
}

for (const [family, power] of [["gamma"], ["tweedie", 1.3], ["tweedie", 1.8]]) {
  const p = power ?? 2;
  const data = policies(200, p < 2 ? 0.6 : 0);
  const options = { family, power, exposure: "years", rowWeights: "w", standardize: false };

  Deno.test(`${family} of power ${p} meets the optimality conditions`, async () => {
    const lambda = 0.1 * 400 ** (2 - p);
    const fit = await glm(data, "cost", { ...options, lambda, ...tight });
    assertEquals([fit.status, fit.names], ["converged", ["a", "b", "c"]]);
    const means = fit.predict(data), weight = total(data.map(({ w }) => w));
    const slope = (x) =>
      total(data.map((row, i) => row.w * x(row) * (means[i] - row.cost) * means[i] ** (1 - p))) /
      weight / lambda;
    assertAlmostEquals(slope(() => 1), 0, 1e-8);
    fit.names.forEach((name, j) => {
      const [own, sign] = [slope((row) => row[name]), Math.sign(fit.coefficients[j])];
      assert(sign ? Math.abs(own + sign) < 1e-8 : Math.abs(own) < 1);
    });
    const deviance = 2 * total(data.map((row, i) => row.w * halfDeviance(row.cost, means[i], p)));
    assertAlmostEquals(fit.deviance / deviance, 1, 1e-12);
    const report = assess(fit, data, "cost", { rowWeights: "w" });
    assertAlmostEquals(report.meanDeviance * weight / deviance, 1, 1e-12);
    const none = await glm(data, "cost", { ...options, radius: 0 });
    assertAlmostEquals(report.baseline.meanDeviance * weight / none.deviance, 1, 1e-12);
    assertMatch(String(fit), /rate ratio/);
  });

  Deno.test(`${family} of power ${p} has a true gap by every method`, async () => {
    const best = await glm(data, "cost", { ...options, radius: 0.5, ...tight });
    for (const method of ["auto", "polycd", "polycdwa", "fw", "afw", "fista", "2cd"]) {
      for (const maxIterations of [1, 20]) {
        const fit = await glm(data, "cost", { ...options, radius: 0.5, method, maxIterations });
        assert(fit.objective - best.objective <= fit.gap + 1e-13 * best.objective, method);
      }
    }
  });

  Deno.test(`${family} of power ${p} is cross-validated by its held-out deviance`, async () => {
    const folds = data.map((_, i) => i % 3), lambda = 0.05 * 400 ** (2 - p);
    const cv = await glmCv(data, "cost", { ...options, folds, lambdas: [2 * lambda, lambda] });
    let deviance = 0;
    for (const fold of [0, 1, 2]) {
      const [out, kept] = [true, false].map((is) => data.filter((_, i) => (i % 3 === fold) === is));
      const means = (await glm(kept, "cost", { ...options, lambda })).predict(out);
      deviance += 2 * total(out.map((row, i) => row.w * halfDeviance(row.cost, means[i], p)));
    }
    assertAlmostEquals(cv.curve[1].mean * total(data.map(({ w }) => w)) / deviance, 1, 1e-4);
  });
}

Deno.test("amounts that a family cannot have are refused, with the row and the fix", async () => {
  const fit = (y, options) => () => glm([1, 2, 3], y, { lambda: 0.1, ...options });
  await assertRejects(fit([1, 0, 2], { family: "gamma" }), RangeError, '"tweedie"');
  await assertRejects(fit([1, 0, 2], { family: "tweedie", power: 2 }), RangeError, "0 in row 1");
  await assertRejects(fit([1, 2, -2], { family: "tweedie" }), RangeError, "-2 in row 2");
  await assertRejects(fit([0, 0, 0], { family: "tweedie" }), RangeError, "0 in every row");
  for (const power of [0, 0.99, 2.5, NaN]) {
    await assertRejects(fit([1, 2, 3], { family: "tweedie", power }), RangeError, "from 1");
  }
  await assertRejects(fit([1, 2, 3], { family: "gamma", power: 2 }), TypeError, '"tweedie"');
  await assertRejects(fit([1, 2, 3], { exposure: [1, 1, 1] }), TypeError, '"poisson" or "gamma"');
  const gamma = await fit([1, 2, 3], { family: "gamma" })();
  assertThrows(() => assess(gamma, [1, 2], [1, 0]), RangeError, "above 0");
});

Deno.test("an exposure multiplies the mean, beside any offset, also after saving", async () => {
  const fleets = { urban: [0, 0, 1, 1, 1], years: [1, 3, 2, 2, 0], claims: [3, 5, 9, 15, 0] };
  const options = { family: "poisson", exposure: "years", lambda: 0, ...tight };
  const fit = loadModel(JSON.stringify(await glm(fleets, "claims", options)));
  assertAlmostEquals(fit.predict({ urban: [1], years: [10] })[0], 60, 1e-9);
  assertAlmostEquals(fit.predict({ urban: [0] }, { exposure: [2] })[0], 4, 1e-9);
  assertEquals([assess(fit, fleets, "claims").rows, fit.predict(fleets)[4]], [4, 0]);
  assertThrows(() => fit.predict({ urban: [1], years: [-1] }), RangeError, "-1 in row 0");
  const both = await glm(fleets, "claims", { ...options, offset: [1, 1, 1, 1, 1] });
  assertAlmostEquals(both.intercept, fit.intercept - 1, 1e-9);
  const unexposed = { ...fleets, claims: fleets.claims.with(4, 1) };
  await assertRejects(() => glm(unexposed, "claims", options), RangeError, "received 0 in row 4");
  const byVector = await glm(fleets.urban, fleets.claims, { ...options, exposure: fleets.years });
  assertThrows(() => byVector.predict([1]), TypeError, "Pass { exposure }");
});

const cells = [[0, 1, 9], [1, 0, 4], [2, 5, 12], [3, 7, 7], [4, 0, 0], [null, 2, 5], [6, 30, 31]]
  .map(([dose, cured, treated]) => ({ dose, cured, treated }));
const patients = cells.flatMap(({ dose, cured, treated }, cell) =>
  Array.from({ length: treated }, (_, i) => ({ dose, cured: Number(i < cured), fold: cell % 2 }))
);

Deno.test("successes out of trials are the rows that they stand for", async () => {
  for (const bound of [{ lambda: 0 }, { lambda: 0.02 }, { radius: 0.4, method: "polycdwa" }]) {
    const options = { ...bound, missing: "impute", features: ["dose"], ...tight };
    const fit = await logistic(cells, "cured", { ...options, trials: "treated" });
    const plain = await logistic(patients, "cured", options);
    const chances = fit.predictProbability(cells);
    plain.predictProbability(cells).forEach((p, i) => assertAlmostEquals(chances[i], p, 1e-7));
    const term = (count, expected) => count && 2 * count * Math.log(count / expected);
    const deviances = cells.map(({ cured, treated }, i) =>
      term(cured, treated * chances[i]) + term(treated - cured, treated * (1 - chances[i]))
    );
    assertAlmostEquals(fit.deviance, total(deviances), 1e-10);
  }
});

Deno.test("folds of trials are scored as the rows that they stand for", async () => {
  for (const measure of ["auc", "error-rate"]) {
    const options = { lambdas: [0.1, 0.01], missing: "drop", measure };
    const folds = cells.map((_, i) => i % 2);
    const cv = await logisticCv(cells, "cured", { ...options, trials: "treated", folds });
    const plain = await logisticCv(patients, "cured", { ...options, folds: "fold" });
    cv.curve.forEach(({ mean }, k) => assertAlmostEquals(mean, plain.curve[k].mean, 1e-12));
  }
});

Deno.test("trials are assessed as the rows that they stand for", async () => {
  const options = { lambda: 0.01, missing: "impute" };
  const fit = await logistic(cells, "cured", { ...options, trials: "treated" });
  const report = assess(loadModel(JSON.stringify(fit)), cells, "cured");
  const plain = assess(fit, patients, "cured", { trials: patients.map(() => 1) });
  const right = patients.filter((row, i) => row.cured === fit.predict(patients)[i]).length;
  assertAlmostEquals(report.accuracy, right / patients.length, 1e-14);
  assertEquals(report.confusion, plain.confusion);
  for (const name of ["auc", "logLoss"]) assertAlmostEquals(report[name], plain[name], 1e-14);
  assertThrows(() => assess(fit, cells, "treated", { trials: "cured" }), RangeError, "9 successes");
  const byVector = await logistic([1, 2], [1, 3], { lambda: 0.01, trials: [4, 4] });
  assertThrows(() => assess(byVector, [1, 2], [1, 1]), TypeError, "Pass { trials }");
});

Deno.test("impossible trials are refused", async () => {
  const fit = (y, trials) => () => logistic([1, 2, 3], y, { trials, lambda: 0.1 });
  await assertRejects(fit([1, 5, 2], [3, 4, 3]), RangeError, "5 successes in 4 trials in row 1");
  await assertRejects(fit([1, -1, 2], [3, 4, 3]), RangeError, "-1 successes");
  await assertRejects(fit([1, 1, 2], [3, 0, 3]), RangeError, "received 0 in row 1");
  await assertRejects(fit([3, 4, 3], [3, 4, 3]), RangeError, "every trial succeeded");
  const options = { trials: [2, 2], lambda: 1 };
  await assertRejects(() => lasso([1, 2], [1, 2], options), TypeError, '"binomial"');
});
