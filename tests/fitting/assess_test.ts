import { assert, assertAlmostEquals, assertEquals, assertMatch, assertThrows } from "@std/assert";
import fc from "fast-check";
import { MEASURES } from "../../lib/fitting/measures.ts";
import {
  adaBoost,
  assess,
  coreVectorMachine,
  glm,
  lassoCv,
  lassoPath,
  leastSquaresData,
  loadModel,
  logistic,
  logisticData,
} from "../../mod.ts";
import { elementsOf, HOSTILE } from "../display/support.ts";

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** Models that predict the column "p", so that every measure can be worked out by hand. */
const regression = { predict: ({ p }) => Float64Array.from(p) };
const classifier = {
  classes: ["no", "yes"],
  score: ({ p }) => Float64Array.from(p, (value) => Math.log(value / (1 - value))),
  predictProbability: ({ p }) => Float64Array.from(p),
};

Deno.test("a regression's errors stand beside those of the mean, in any units", () => {
  for (const unit of [1, 1e200, 1e-200]) {
    const [p, y] = [[1, 2, 6, 7], [0, 2, 4, 10]].map((values) => values.map((v) => v * unit));
    const { rmse, mae, r2, baseline } = assess(regression, { p }, y);
    assertAlmostEquals(rmse / unit, Math.sqrt(14 / 4), 1e-14);
    assertAlmostEquals(mae / unit, 1.5, 1e-14);
    assertAlmostEquals(r2, 1 - 14 / 56, 1e-14);
    assertAlmostEquals(baseline.rmse / unit, Math.sqrt(14), 1e-14);
    assertEquals(baseline.r2, 0);
  }
  const constant = assess(regression, { p: [1, 2, 3] }, [0.1, 0.1, 0.1]);
  assertEquals(constant.r2, undefined);
  assertMatch(String(constant), /constant here, so there is no R²/);
  assertMatch(String(assess(regression, { p: [5, 0] }, [0, 1])), /no better than the baseline/);
});

Deno.test("counts are judged by their deviance, against one rate for all exposures", () => {
  const counts = { ...regression, power: 1, offset: "logYears" };
  const data = { p: [1, 2, 8], logYears: [1, 2, 5].map(Math.log), claims: [0, 4, 12] };
  const deviance = (means) =>
    2 * mean(data.claims.map((y, i) => (y && y * Math.log(y / means[i])) - y + means[i]));
  const { meanDeviance, baseline } = assess(counts, data, "claims");
  assertAlmostEquals(meanDeviance, deviance(data.p), 1e-13);
  assertAlmostEquals(baseline.meanDeviance, deviance([2, 4, 10]), 1e-13);
  assertThrows(() => assess(counts, data, [1, -9, 2]), RangeError, "-9 in row 1");
});

Deno.test("rows without a target or a prediction are left out and counted", () => {
  const data = { p: [1, NaN, 3, 4, 9], y: [2, 5, null, 4, 0], w: [3, 1, 1, 1, 0] };
  const report = assess(regression, data, "y", { rowWeights: "w" });
  assertEquals([report.rows, report.dropped, report.mae], [2, 3, 0.75]);
  assertMatch(
    String(report),
    /1 row without a target, 1 row without a prediction, 1 row of weight/,
  );
  const rowWeights = data.p.map(() => 1e308);
  assertThrows(() => assess(regression, data, "y", { rowWeights }), RangeError, "overflows");
  assertThrows(() => assess(regression, { p: [NaN] }, [1]), RangeError, 'missing: "impute"');
  assertThrows(() => assess(regression, { p: [1, 2] }, [1, "x"]), TypeError, '"x" in row 1');
  assertThrows(() => assess(regression, { p: [1, 2] }, [1]), TypeError, "X has 2 rows");
});

Deno.test("two classes: each measure, the confusion table and the baseline", () => {
  const data = { p: [0.1, 0.4, 0.4, 0.8, 0.9], y: ["no", "no", "yes", "no", "yes"] };
  const report = assess(classifier, data, "y");
  assertEquals([report.accuracy, report.confusion], [0.6, [[2, 1], [1, 1]]]);
  assertAlmostEquals(report.auc, 4.5 / 6, 1e-15);
  assertAlmostEquals(report.logLoss, -mean([0.9, 0.6, 0.4, 0.2, 0.9].map(Math.log)), 1e-14);
  assertAlmostEquals(report.baseline.logLoss, -0.6 * Math.log(0.6) - 0.4 * Math.log(0.4), 1e-14);
  assertEquals(report.toRecords()[0], { measure: "accuracy", model: 0.6, baseline: 0.6 });
  const curve = report.plot("roc").toRecords();
  assertEquals(curve.map((point) => point.truePositiveRate), [0, 0.5, 0.5, 1, 1]);
  assertThrows(() => report.plot("residuals"), RangeError, '"roc", "precision", "calibration"');
});

Deno.test("an unknown label is an error of the model, and one class has no AUC", () => {
  const p = [0.2, 0.7, 0.9];
  const report = assess(classifier, { p }, ["no", "yes", "maybe"]);
  assertEquals([report.accuracy, report.auc], [2 / 3, 1]);
  assertEquals(report.confusion, [[1, 0], [0, 1], [0, 1]]);
  assertAlmostEquals(report.logLoss, -mean([0.8, 0.7].map(Math.log)), 1e-14);
  assertMatch(String(report), /does not know the label of 1 row: "maybe"/);
  const alike = assess(classifier, { p }, ["yes", "yes", "yes"]);
  assertEquals([alike.accuracy, alike.auc], [2 / 3, undefined]);
  assertMatch(String(alike), /only "yes" occurs/);
  assertThrows(() => assess(classifier, { p }, [0, 1, 1]), RangeError, 'classes are "no", "yes"');
  assertEquals(assess({ ...classifier, classes: [0, 1] }, { p }, ["0", "1", true]).accuracy, 1);
});

Deno.test("several classes, whose names stay text", async () => {
  const p = [[0.7, 0.2, 0.1], [0.1, 0.6, 0.3], [0.3, 0.5, 0.2], [0.4, 0.1, 0.5]];
  const classes = HOSTILE.slice(0, 3);
  const score = () => p.map((row, i) => Float64Array.from(row, (v) => Math.log(v) + 900 * i));
  const y = [0, 1, 2, 2].map((k) => classes[k]);
  const report = assess({ ...classifier, classes, score }, p, y);
  assertEquals(report.confusion, [[1, 0, 0], [0, 1, 0], [0, 1, 1]]);
  assertAlmostEquals(report.logLoss, -mean([0.7, 0.6, 0.2, 0.5].map(Math.log)), 1e-12);
  assertAlmostEquals(report.auc, (1 + 1 + 3 / 4) / 3, 1e-15);
  assert(!/<script|<img src=x/.test(await report.toHtml()));
  await elementsOf(report.plot("roc"));
  await elementsOf(report.plot("calibration"));
});

Deno.test("the AUC is the weighted share of pairs in the right order", () => {
  const row = fc.tuple(fc.integer({ min: -3, max: 3 }), fc.nat(1), fc.nat(4));
  const agrees = (some) => {
    const rows = [[-0, 0, 1], [0, 1, 1], ...some];
    const pairs = rows.flatMap(([a, isPositive, v]) =>
      rows.map(([b, other, w]) => [isPositive > other ? v * w : 0, (1 + Math.sign(a - b)) / 2])
    );
    const expected = mean(pairs.map(([w, win]) => w * win)) / mean(pairs.map(([w]) => w));
    const [scores, target, weights] = [0, 1, 2].map((k) => Float64Array.from(rows, (r) => r[k]));
    assertAlmostEquals(MEASURES.auc.of({ scores, target, weights }), expected, 1e-13);
  };
  fc.assert(fc.property(fc.array(row), agrees), { seed: 5, numRuns: 200 });
});

Deno.test("every classifier is judged by its own predictions, also when loaded", async () => {
  const { X, y } = logisticData({ rows: 80, columns: 4, nonzeros: 2 });
  const fits = [
    await logistic(X, y, { radius: 2 }),
    await adaBoost(X, y, { radius: 1 }),
    await coreVectorMachine(X, y),
  ];
  for (const fit of fits) {
    const report = assess(fit, X, y);
    assertAlmostEquals(report.accuracy, mean(fit.predict(X).map((v, i) => Number(v === y[i]))));
    const p = fit.predictProbability?.(X);
    const logLoss = p && -mean(p.map((value, i) => Math.log(y[i] > 0 ? value : 1 - value)));
    assertEquals(report.logLoss?.toFixed(10), logLoss?.toFixed(10));
    assertEquals(assess(loadModel(JSON.stringify(fit)), X, y).toRecords(), report.toRecords());
  }
});

Deno.test("a confident mistake has a finite log loss, whichever the class", async () => {
  const fit = await adaBoost([1, 2], ["a", "b"], { radius: 30 });
  for (const [x, label] of [[1, "b"], [2, "a"]]) {
    assertAlmostEquals(assess(fit, [x], [label]).logLoss, 2 * Math.abs(fit.score([x])[0]), 1e-9);
  }
});

Deno.test("a cross-validation is judged as its best fit, and a path is refused", async () => {
  const { X, y } = leastSquaresData({ rows: 40, columns: 4, nonzeros: 2, snr: 5 });
  const cv = await lassoCv(X, y, { folds: 3 });
  assertEquals(assess(cv, X, y).rmse, assess(cv.best, X, y).rmse);
  const path = await lassoPath(X, y);
  assertThrows(() => assess(path, X, y), TypeError, 'one of the path\'s "fits"');
  assertThrows(() => assess(Promise.resolve(cv), X, y), TypeError, "await");
});

Deno.test("a family's own deviance is the one that is assessed, offset included", async () => {
  const data = { x: [0, 1, 2, 3, 4, 5], time: [0, 1, 0, 2, 1, 0], y: [1, 2, 0, 2, 1, 0] };
  const counts = await glm(data, "y", { family: "poisson", offset: "time", radius: 0 });
  const { meanDeviance, baseline } = assess(counts, data, "y");
  assertAlmostEquals(6 * meanDeviance, counts.deviance, 1e-9);
  assertAlmostEquals(meanDeviance, baseline.meanDeviance, 1e-9);
  const classes = await glm(data, "y", { family: "multinomial", radius: 2 });
  assertAlmostEquals(12 * assess(classes, data, "y").logLoss, classes.deviance, 1e-9);
});

Deno.test("the card of many rows is no larger than that of a thousand", async () => {
  const sizes = [];
  for (const length of [1000, 100_000]) {
    const p = Float64Array.from({ length }, (_, i) => (i * 0.618 % 1 + 0.01) / 1.02);
    const y = p.map((value, i) => Number(i * 0.4142 % 1 < value));
    const reports = [
      assess(regression, { p }, y),
      assess({ ...classifier, classes: [0, 1] }, { p }, y),
    ];
    sizes.push(await Promise.all(reports.map(async (report) => (await report.toHtml()).length)));
  }
  sizes[1].forEach((size, k) => assert(size < 1.5 * sizes[0][k] && size < 150_000, `${sizes}`));
});
