import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { Random } from "../../lib/common/random.ts";
import {
  adaBoost,
  assess,
  coreVectorMachine,
  glm,
  lasso,
  loadModel,
  logistic,
  logisticCv,
} from "../../mod.ts";

const random = new Random(2);
const rows = Array.from({ length: 400 }, (_, i) => {
  const isFraud = i % 20 === 0;
  return { x: Math.round(4 * random.normal() + 7 * +isFraud), state: isFraud ? "fraud" : "ok" };
});
const positiveClass = "fraud";
const textOf = (result) => String(result).replace(/\s+/g, " ");
const fit = await logistic(rows, "state", { lambda: 0, positiveClass });

Deno.test("the positive class mirrors the scores of every model, and is saved", async () => {
  for (
    const [model, own] of [[logistic, { lambda: 0 }], [adaBoost, { radius: 2 }], [
      coreVectorMachine,
      {},
    ]]
  ) {
    const usual = await model(rows, "state", { ...own, tolerance: 1e-12 });
    const mirrored = loadModel(
      JSON.stringify(await model(rows, "state", { ...own, tolerance: 1e-12, positiveClass })),
    );
    assertEquals(mirrored.classes, ["ok", "fraud"]);
    const scores = mirrored.score(rows);
    usual.score(rows).forEach((score, i) => assertAlmostEquals(scores[i], -score, 1e-4));
  }
  const coded = rows.map(({ state }) => +(state === "ok"));
  assertEquals(
    (await logistic(rows.map(({ x }) => x), coded, { lambda: 1, positiveClass: "0" })).classes,
    [1, 0],
  );
});

Deno.test("precision, recall and their curve are those of the rows that predict flags", async () => {
  for (const model of [fit, await adaBoost(rows, "state", { radius: 4, positiveClass })]) {
    const chances = model.predictProbability(rows);
    const at = (threshold) => {
      const labels = model.predict(rows, { threshold });
      assertEquals(labels, Array.from(chances, (chance) => chance >= threshold ? "fraud" : "ok"));
      const flagged = rows.filter((_, i) => labels[i] === "fraud");
      const found = flagged.filter(({ state }) => state === "fraud").length;
      return { precision: found / flagged.length, recall: found / 20 };
    };
    const report = assess(model, rows, "state", { threshold: 0.1 });
    assertEquals({ precision: report.precision, recall: report.recall }, at(0.1));
    for (const { threshold, precision, recall } of report.plot("precision").toRecords()) {
      assertAlmostEquals(precision, at(threshold).precision, 1e-12);
      assertAlmostEquals(recall, at(threshold).recall, 1e-12);
    }
    const each = rows.flatMap(({ state }, i) => state === "fraud" ? at(chances[i]).precision : []);
    assertAlmostEquals(report.averagePrecision, each.reduce((a, b) => a + b) / 20, 1e-12);
    assertAlmostEquals(report.baseline.averagePrecision, 0.05, 1e-12);
  }
});

Deno.test("nothing flagged has no precision, and the card says what is missed", () => {
  const report = assess(fit, rows, "state", { threshold: 1 });
  assertEquals([report.precision, report.recall], [undefined, 0]);
  assert(!/NaN|undefined/.test(String(report)));
  assertStringIncludes(
    textOf(assess(fit, rows, "state")),
    'of the rows of "fraud". A "threshold" below 0.5',
  );
});

Deno.test("the base rate stands beside every accuracy", async () => {
  const cv = await logisticCv(rows, "state");
  const results = [
    cv,
    assess(cv, rows, "state"),
    await adaBoost(rows, "state", { radius: 1 }),
    await coreVectorMachine(rows, "state", { folds: 2 }),
  ];
  for (const result of results) {
    assertStringIncludes(textOf(result), '95.0% for "ok", 5.0% for "fraud"');
  }
  const found = cv.heldOut().filter((row) => row.observed === "fraud" && row.predicted === "fraud");
  assertStringIncludes(textOf(cv), `recall of "fraud": ${5 * found.length}`);
  assertStringIncludes(textOf(results[1]), 'positiveClass: "fraud"');
});

Deno.test("a class or a threshold that has no meaning is refused", async () => {
  await assertRejects(
    () => logistic(rows, "state", { lambda: 1, positiveClass: "Fraud" }),
    RangeError,
    '"fraud", "ok"',
  );
  await assertRejects(
    () => lasso(rows, "x", { lambda: 1, positiveClass }),
    TypeError,
    "positiveClass",
  );
  assertThrows(() => fit.predict(rows, { threshold: 10 }), RangeError, "from 0 to 1");
  const machine = await coreVectorMachine(rows, "state");
  assertThrows(() => machine.predict(rows, { threshold: 0.1 }), TypeError, "no probabilities");
  for (const model of [machine, await glm(rows, "x", { lambda: 1 })]) {
    assertThrows(
      () => assess(model, rows, "state", { threshold: 0.1 }),
      TypeError,
      "two classes with probabilities",
    );
  }
});
