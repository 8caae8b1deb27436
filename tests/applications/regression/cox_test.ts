import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { CoxLoss } from "../../../lib/objectives/linear/cox/cox_loss.ts";
import { riskSetsOf } from "../../../lib/objectives/linear/cox/risk_sets.ts";
import { assess, glm, glmCv, loadModel, SparseMatrix, stabilitySelection } from "../../../mod.ts";
import { partialLoss } from "../../support/cox.ts";
import { randomRows } from "../../support/regression.ts";

const tight = { tolerance: 1e-13 };
const random = new Random(7);
const drawn = (length, draw) => Float64Array.from({ length }, (_, i) => draw(i));
const total = (values) => values.reduce((a, b) => a + b, 0);
const dot = (a, b) => total(a.map((entry, i) => entry * b[i]));
const plus = (a, t, b) => a.map((entry, i) => entry + t * b[i]);

/** Few different times give many ties. */
function sample(rows, different) {
  const times = drawn(rows, () => random.below(different));
  const events = drawn(rows, () => Number(random.uniform() < 0.7));
  const weights = drawn(rows, (i) => i % 5 === 1 ? 0 : 0.2 + random.uniform());
  return { times, events, weights };
}

function evaluate(loss, scores, weights) {
  const [derivatives, curvatures] = [scores.map(() => NaN), scores.map(() => NaN)];
  const value = loss.evaluate(scores, weights, derivatives, curvatures);
  return { value, derivatives, curvatures, hessian: loss.couplingOf(curvatures) };
}

for (const ties of ["efron", "breslow"]) {
  Deno.test(`${ties}: the loss, its gradient and its Hessian are those of the definition`, () => {
    for (const [rows, different] of [[1, 1], [6, 1], [25, 4], [25, 20], [40, 1e6]]) {
      const data = sample(rows, different), { weights } = data;
      const [offset, scores, v] = [0, 1, 2].map(() => drawn(rows, () => random.normal()));
      const loss = new CoxLoss(riskSetsOf(data.times, data.events), ties === "efron", offset);
      const plain = (t) => partialLoss({ ...data, ties }, plus(plus(scores, 1, offset), t, v));
      const { value, derivatives, curvatures, hessian } = evaluate(loss, scores, weights);
      const h = 1e-5;
      assertAlmostEquals(value, plain(0), 1e-12);
      assertAlmostEquals(dot(derivatives, v), (plain(h) - plain(-h)) / (2 * h), 1e-7);
      const product = hessian.weigh(v.slice());
      const [up, down] = [h, -h].map((t) => evaluate(loss, plus(scores, t, v), weights));
      product.forEach((entry, i) =>
        assertAlmostEquals(entry, (up.derivatives[i] - down.derivatives[i]) / (2 * h), 1e-7)
      );
      assert(dot(product, v) <= dot(curvatures, v.map((entry) => entry * entry)) + 1e-14);
      assert(hessian.weigh(v.map(() => 0.1)).every((entry) => Math.abs(entry) < 1e-16));
    }
  });

  Deno.test(`${ties}: the slack of a dual point is a true bound, and a close one`, () => {
    for (const different of [3, 15, 1e6]) {
      const { times, events, weights } = sample(30, different);
      const loss = new CoxLoss(riskSetsOf(times, events), ties === "efron");
      const scores = drawn(30, () => random.normal());
      const here = evaluate(loss, scores, weights);
      for (const size of [1e-3, 0.05, 0.15]) {
        // The derivative at another point is a dual point, whose slack is a Bregman divergence.
        const step = drawn(30, () => size * (2 * random.uniform() - 1));
        const there = evaluate(loss, plus(scores, 1, step), weights);
        const exact = here.value - there.value + dot(there.derivatives, step);
        const bound = here.hessian.slack(plus(there.derivatives, -1, here.derivatives));
        assert(bound >= exact && bound <= exact * (1 + 6 * size), `${bound} for ${exact}`);
      }
      assertEquals(here.hessian.slack(here.hessian.weigh(scores.slice())), Infinity);
    }
  });
}

Deno.test("scores that are far apart neither overflow nor lose a small loss", () => {
  const loss = new CoxLoss(riskSetsOf(Float64Array.of(1, 2, 3), Float64Array.of(1, 1, 1)), true);
  const right = evaluate(loss, Float64Array.of(5050, 5000, 0));
  assertAlmostEquals(right.value / Math.exp(-50), 1, 1e-14);
  assertAlmostEquals(right.derivatives[0] / Math.exp(-50), -1, 1e-14);
  const wrong = evaluate(loss, Float64Array.of(0, 1000, 3000));
  assertAlmostEquals(wrong.value, 5000, 1e-11);
  assertEquals([...wrong.derivatives], [-1, -1, 2]);
  const tie = new CoxLoss(riskSetsOf(Float64Array.of(1, 1), Float64Array.of(1, 1)), true);
  assertAlmostEquals(tie.evaluate(Float64Array.of(0, 2e-9), undefined) / 1e-18, 1, 1e-12);
});

Deno.test("a dual point that overdraws a certain first event is refused, however slightly", () => {
  const times = Float64Array.of(1, 2, 3, 4);
  const loss = new CoxLoss(riskSetsOf(times, times.map(() => 1)), true);
  const { hessian } = evaluate(loss, Float64Array.of(50, 0, 1, 0));
  assertEquals(hessian.slack(Float64Array.of(1e-17, -1e-17, 0, 0)), Infinity);
});

const patients = Array.from({ length: 90 }, (_, i) => {
  const [a, b, c] = [random.normal(), Number(random.uniform() < 0.3), random.normal()];
  const time = Math.ceil(-20 * Math.log(random.uniform()) * Math.exp(-0.8 * a + b));
  return { a, b, c, time: Math.min(time, 60), died: time < 60 && i % 4 > 0, w: 1 + i % 3 };
});
const FEATURES = ["a", "b", "c"];
const cox = { family: "cox", event: "died", rowWeights: "w", standardize: false };

function lossOf(rows, coefficients, ties = "efron") {
  const [times, events, weights] = ["time", "died", "w"].map((name) => rows.map((r) => +r[name]));
  const scores = rows.map((row) => dot(FEATURES.map((name) => row[name]), coefficients));
  return partialLoss({ times, events, weights, ties }, scores);
}

Deno.test("a penalised fit meets the optimality conditions, with a free column too", async () => {
  for (const [ties, factors] of [["efron", [1, 1, 1]], ["breslow", [0, 1, 2]]]) {
    const options = { ...cox, ties, penaltyFactors: factors, lambda: 0.04, ...tight };
    const fit = await glm(patients, "time", options);
    assertEquals([fit.status, fit.names, fit.intercept], ["converged", FEATURES, 0]);
    assertAlmostEquals(fit.deviance, 2 * lossOf(patients, fit.coefficients, ties), 1e-10);
    fit.coefficients.forEach((value, j) => {
      const at = (h) => lossOf(patients, fit.coefficients.with(j, value + h), ties);
      const slope = (at(1e-5) - at(-1e-5)) / 2e-5 / (0.04 * 180);
      if (value === 0) assert(Math.abs(slope) < factors[j]);
      else assertAlmostEquals(slope, -Math.sign(value) * factors[j], 1e-7);
    });
  }
});

Deno.test("every method has a true gap, on dense and on sparse data", async () => {
  const rows = patients.map((row) => FEATURES.map((name) => row[name]));
  const entries = rows.flatMap((row, i) => row.map((value, j) => [i, j, value]));
  const [rowIndices, columnIndices, values] = [0, 1, 2].map((k) => entries.map((own) => own[k]));
  const sparse = SparseMatrix.fromTriplets({
    rows: 90,
    columns: 3,
    rowIndices,
    columnIndices,
    values,
  });
  const [times, event] = ["time", "died"].map((name) => patients.map((row) => row[name]));
  for (const extra of [{ radius: 1 }, { lambda: 0.02, ridge: 0.1, penaltyFactors: [0, 1, 1] }]) {
    const options = { family: "cox", event, ...extra };
    const best = await glm(rows, times, { ...options, ...tight });
    for (const method of ["auto", "polycd", "polycdwa", "fw", "afw", "fista", "2cd"]) {
      for (const [X, maxIterations] of [[rows, 1], [sparse, 3], [sparse, 300]]) {
        const fit = await glm(X, times, { ...options, method, maxIterations });
        assert(fit.objective - best.objective <= fit.gap + 1e-13 * best.objective, method);
        assert(maxIterations < 300 || fit.objective < 1.01 * best.objective, method);
      }
    }
  }
});

Deno.test("a fold is scored by what it adds to the deviance of the other rows", async () => {
  // The last fold has no event.
  const folds = patients.map(({ died }, i) => !died && i < 30 ? 2 : i % 2);
  const cv = await glmCv(patients, "time", { ...cox, folds, lambdas: [0.1, 0.02], ...tight });
  let deviance = 0;
  for (const fold of [0, 1, 2]) {
    const kept = patients.filter((_, i) => folds[i] !== fold);
    const { coefficients } = await glm(kept, "time", { ...cox, lambda: 0.02, ...tight });
    deviance += 2 * (lossOf(patients, coefficients) - lossOf(kept, coefficients));
  }
  assertEquals(cv.status, "converged");
  assertAlmostEquals(cv.curve[1].mean, deviance / 180, 1e-6);
  assertEquals(cv.survival(patients, [9]), cv.best.survival(patients, [9]));
  assertMatch(String(cv), /hazard ratio/);
});

Deno.test("the held-out concordance is that of each fold's own model", async () => {
  const folds = patients.map((_, i) => i % 2);
  const options = { ...cox, folds, lambdas: [5, 0.02], measure: "concordance" };
  const cv = await glmCv(patients, "time", options);
  const halves = [0, 1].map((fold) => patients.filter((_, i) => folds[i] === fold));
  const found = await Promise.all(halves.map(async (rows, fold) => {
    const fit = await glm(halves[1 - fold], "time", { ...cox, lambda: 0.02 });
    return assess(fit, rows, "time", { rowWeights: "w" }).concordance;
  }));
  assertEquals([cv.curve[0].mean, cv.best.lambda], [0.5, 0.02]);
  assertAlmostEquals(cv.curve[1].mean, total(found) / 2, 1e-12);
  const shown = Number(cv.view().toRecords()[0]["held-out concordance"]);
  assert(shown >= Math.min(...found) && shown <= Math.max(...found));
  await assertRejects(() => glmCv(patients, "time", { ...options, folds: 60 }), Error, "no event");
});

Deno.test("survival curves follow the baseline hazard, also far from the origin", async () => {
  const fit = await glm(patients, "time", { ...cox, ties: "breslow", lambda: 0, ...tight });
  const risks = fit.score(patients).map(Math.exp);
  const atRisk = (time) => total(patients.map((row, i) => row.time >= time ? row.w * risks[i] : 0));
  const times = [0, 1, 7.5, 20, 1000];
  const hazards = times.map((time) =>
    total(patients.map((row) => row.died && row.time <= time ? row.w / atRisk(row.time) : 0))
  );
  const later = patients.map((row) => ({ ...row, a: row.a + 1e4 }));
  const far = await glm(later, "time", { ...cox, ties: "breslow", lambda: 0, ...tight });
  for (const [model, rows] of [[fit, patients], [loadModel(JSON.stringify(far)), later]]) {
    const [curve] = model.survival(rows, times);
    curve.forEach((share, k) => assertAlmostEquals(share, Math.exp(-hazards[k] * risks[0]), 1e-9));
    assertAlmostEquals(model.predict(rows)[0], fit.predict(patients)[0], 1e-9);
  }
  assertThrows(() => fit.survival(patients, [-1]), RangeError, "below 0");
  assertEquals(fit.survivalPlot(patients.slice(0, 2)).toRecords().at(-1).time, 60);
  assertThrows(() => fit.survivalPlot(patients), RangeError, "at most 10");
});

Deno.test("the concordance counts the pairs that are in order", async () => {
  const fit = await glm(patients, "time", { ...cox, features: ["b"], lambda: 0 });
  const scores = fit.score(patients);
  let [pairs, agreeing] = [0, 0];
  patients.forEach((first, i) =>
    patients.forEach((second, j) => {
      if (!first.died || second.time < first.time + Number(second.died)) return;
      pairs += first.w * second.w;
      agreeing += first.w * second.w * (1 + Math.sign(scores[i] - scores[j])) / 2;
    })
  );
  const report = assess(fit, patients, "time", { rowWeights: "w" });
  assertAlmostEquals(report.concordance, agreeing / pairs, 1e-14);

  const few = { b: [0, 0, 0, 0], time: [1, 2, 2, 3], died: [1, 1, 0, 0] };
  const steps = assess(fit, few, "time").plot().toRecords();
  assertEquals(steps.map(({ survival }) => survival), [1, 0.75, 0.5, 0.5]);
  assertThrows(() => assess(fit, few, "time", { event: [0, 0, 0, 0] }), RangeError, "no order");
});

Deno.test("times and events that say nothing are refused, with the cause", async () => {
  const fit = (times, event) => () => glm([1, 3, 2], times, { family: "cox", event, lambda: 0.1 });
  await assertRejects(fit([1, -2, 3], [1, 1, 0]), RangeError, "-2 in row 1");
  await assertRejects(fit([1, 2, 3], [0, 0, 0]), RangeError, "no event");
  await assertRejects(fit([1, 2, 3], [1, 2, 1]), RangeError, "2 in row 1");
  await assertRejects(fit([1, 2, 3], ["dead", "alive", "dead"]), RangeError, "Recode it");
  await assertRejects(fit([5, 5, 5], [1, 1, 1]), RangeError, "tied");
  await assertRejects(fit([1, 2, 3], undefined), TypeError, '"event" is required');
  assertMatch(String(await fit([5, 5, 5], ["Yes", "no", "yes"])()), /All times are tied/);
  const lonely = { family: "cox", event: [1, 0, 0, 0], folds: 2 };
  await assertRejects(() => glmCv([1, 3, 2, 4], [1, 2, 3, 4], lonely), RangeError, "every event");
});

Deno.test("coefficients that are infinite draw a warning", async () => {
  const options = { family: "cox", event: "died", lambda: 0 };
  const safe = patients.map((row, i) => ({ ...row, arm: !row.died && i % 3 === 0 ? "new" : "a" }));
  assertMatch(String(await glm(safe, "time", options)), /Only censored times[^⚠]*arm=new/);
  const doomed = patients.map((row) => ({ ...row, early: row.time < 5 }));
  assertMatch(String(await glm(doomed, "time", options)), /predicted with certainty/);
  assert(!String(await glm(patients, "time", options)).includes("⚠"));
});

Deno.test("stability selection finds the feature that matters most", async () => {
  const { frequencies } = await stabilitySelection(patients, "time", { ...cox, size: 1 });
  assert(frequencies[0] > 0.9 && frequencies[2] < 0.1);
});

Deno.test("a formula may not predict the time from its own event", async () => {
  const pumps = { load: [1, 2, 3, 4], days: [9, 3, 5, 2], failed: [0, 1, 1, 1] };
  const fit = (formula) => glm(pumps, formula, { family: "cox", event: "failed", lambda: 0.1 });
  for (const terms of ["load + failed", "load:Failed", "I(load * failed)"]) {
    await assertRejects(() => fit(`days ~ ${terms}`), TypeError, "part of the outcome");
  }
  for (const terms of [".", ". - failed"]) {
    assertEquals((await fit(`days ~ ${terms}`)).names, ["load"]);
  }
});

Deno.test("a level without events, free of any penalty, gives the optimum without its rows", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const rows = randomRows(160, 3, seed).map(([a, b, e], i) => {
      const site = i % 8;
      const event = Number(site !== 1 && i % 5 > 0);
      return { a, b, site: `s${site}`, region: `r${site >> 1}`, time: Math.exp(a + e), event };
    });
    for (const bound of [{ lambda: 0 }, { lambda: 0, penaltyFactors: { site: 0, region: 0 } }]) {
      const options = { family: "cox", event: "event", ...bound };
      const fit = await glm(rows, "time", options);
      const due = await glm(rows.filter(({ site }) => site !== "s1"), "time", options);
      assertEquals(fit.status, "converged");
      assertAlmostEquals(fit.objective, due.objective, 2e-7 * due.objective);
    }
  }
});

Deno.test("a first event that a huge entry predicts with certainty changes no optimum", async () => {
  const rows = randomRows(40, 3, 2).map(([a, b, e]) => ({ a, b, time: Math.exp(e - a), event: 1 }));
  const options = { family: "cox", event: "event", standardize: false, radius: 0.7 };
  const due = await glm(rows, "time", options);
  const fit = await glm([...rows, { a: 1e11, b: 0, time: 1e-9, event: 1 }], "time", options);
  assertEquals(fit.status, "converged");
  assertAlmostEquals(fit.objective, due.objective, 2e-7 * due.objective);
  assert(fit.gap < 1e-5 * fit.objective);
});

Deno.test("a nearly perfect fit with tied times is proven, and bounds those at radii beside it", async () => {
  for (let seed = 1; seed <= 100; seed++) {
    const X = randomRows(10, 5, seed);
    const times = X.map(([a, b]) => Math.round(4 * Math.exp(b / 2 - a)));
    const options = { family: "cox", event: times.map((_, i) => i % 4 !== 1) };
    const [fit, narrower] = [
      await glm(X, times, { ...options, radius: 200 }),
      await glm(X, times, { ...options, radius: 199 }),
    ];
    assertEquals([fit.status, narrower.status], ["converged", "converged"], `seed ${seed}`);
    assert(fit.objective - fit.gap <= narrower.objective * (1 + 1e-12), `seed ${seed}`);
  }
});

Deno.test("a free coefficient comes back from far out, where only a light row still slopes", async () => {
  const X = [[1, 0], [-1, 1], [0, 0], [0, 1]];
  const model = { family: "cox", event: [1, 1, 1, 0], penaltyFactors: [0, 1], radius: 0 };
  for (const heavy of [1e11, 1e12, 1e13]) {
    for (const method of ["auto", "polycdwa"]) {
      const fit = await glm(X, [1, 3, 5, 6], {
        ...model,
        rowWeights: [1e6, 1, heavy, heavy],
        method,
      });
      // The loss is 1e6 × log(1 + 2 × heavy × e⁻ᵇ / 1e6) + b, and a constant.
      assertEquals(fit.status, "converged");
      assertAlmostEquals(fit.coefficients[0], Math.log(2 * heavy), 1e-3);
    }
  }
});
