// A call shares no memory with its caller: neither the arguments, nor the vectors of the result.
import { assert, assertEquals } from "@std/assert";
import * as polycd from "../../mod.ts";
import { randomRows } from "../support/regression.ts";

const rows = () => randomRows(30, 3, 5).map((row) => row.map((value) => value + 4));
const records = () => rows().map(([a, b, c]) => ({ a, b, c }));
const columns = () =>
  Object.fromEntries(["a", "b", "c"].map((name, j) => [name, rows().map((row) => row[j])]));
const y = () => Float64Array.from(rows(), ([a, b], i) => 2 * a - b + Math.sin(i));
const labels = () => Array.from(y(), (value) => value > 4 ? "yes" : "no");
const counts = () => y().map((value) => Math.round(Math.abs(value)));
const dataOptions = () => ({ features: ["c", "a", "b"], rowWeights: y().map((_, i) => 1 + i % 3) });
const folds = () => Array.from(y(), (_, i) => i % 3);
const weights = () => ({ weights: [0.2, 0.3, 0.5] });
const prices = () => ({ date: rows().map((_, t) => new Date(2020, 0, 30 - t)), ...columns() });
const panel = () =>
  rows().flatMap((row, time) =>
    [...row, row[0] / 3 + row[1] / 2 + row[2] ** 2 / 9].map((y, unit) => ({ unit, time, y }))
  );
const study = () => ({ unit: "unit", time: "time", outcome: "y", treated: [3], from: 20 });
const bowl = polycd.leastSquares(rows(), y());
const cube = { dimension: 3, bestVertex: (gradient) => gradient.map((g) => g > 0 ? -1 : 1) };

/** Fresh arguments for each function that returns a promise. */
const CALLS = {
  lasso: () => [records(), y(), { radius: 1, ...dataOptions(), penaltyFactors: { a: 2 } }],
  logistic: () => [columns(), labels(), { radius: 1, refit: true }],
  glm: () => [rows(), counts(), { family: "poisson", lambda: 0.01, offset: y().map(Math.sin) }],
  lassoPath: () => [rows(), y(), { radii: [0.5, 2, 1] }],
  logisticPath: () => [rows(), labels(), { lambdas: [0.1, 0.01] }],
  glmPath: () => [rows(), folds(), { family: "multinomial", lambdas: [0.1, 0.01] }],
  lassoCv: () => [records(), y(), { ...dataOptions(), folds: folds(), ridge: [0, 0.1] }],
  logisticCv: () => [rows(), labels(), { folds: folds(), radii: [1, 2] }],
  glmCv: () => [rows(), y(), { family: "huber", folds: folds(), lambdas: [1, 0.1] }],
  simplexRegression: () => [rows(), y(), { upper: [0.6, 0.5, 0.7] }],
  stabilitySelection: () => [records(), y(), { samples: 6, size: 2, ...dataOptions() }],
  confidenceIntervals:
    () => [records(), y(), { of: ["b", "a"], select: true, cluster: folds(), ...dataOptions() }],
  adaBoost: () => [rows(), labels(), { radii: [0.5, 1, 2], folds: folds() }],
  coreVectorMachine: () => [rows(), labels(), { cost: [1, 5], folds: folds() }],
  enclosingBall: () => [records(), { features: ["c", "a"] }],
  graphicalModel: () => [rows().map(([a, b, c]) => [a, a + b, a + b + c]), { radii: [1, 9] }],
  mixtureWeights: () => [rows(), { grid: [1, 2, 4], start: weights() }],
  robustKde: () => [records(), { features: ["c", "a"] }],
  shapeDensity: () => [y(), { shape: "unimodal", degree: 5, support: [-9, 19] }],
  portfolio: () => [prices(), { prices: true, upper: { a: 0.3 }, start: weights() }],
  efficientFrontier: () => [prices(), { prices: true, points: 3, means: [0.1, 0.3, 0.2] }],
  syntheticControl: () => [panel(), { ...study(), predictors: [{ column: "y", to: 9 }, "y"] }],
  unmix: () => [rows(), rows().map(([a, b, c]) => [(a + 2 * b) / 3, (a + c * c) / 3])],
  minimize: () => [
    bowl,
    polycd.constrain(polycd.l1Ball(3, 2), { A: [[1, 1, 0], [0, 1, 2]], upper: 0.5 }),
    { start: { weights: [0, 0.5, 0.5, 0, 0, 0] }, names: ["a", "b", "c"] },
  ],
  fullyCorrectiveFrankWolfe: () => [bowl, cube, { start: { vertices: [[1, 1, 1]], weights: [1] } }],
  compareMethods: () => [
    (options) => polycd.minimize(bowl, polycd.simplex(3), options),
    { methods: ["auto", "polycdwa"] },
  ],
};

/** The functions that solve nothing. */
const OTHERS =
  /^read|Data$|Plot$|^(assess|loadModel|plot|sparsityTable|finiteSum|leastSquares|quadratic|convexHull|l1Ball|product|simplex|box|monotone|constrain|logDet|relativeEntropy|sumOf|[A-Z].*)$/;

const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);

/** Overwrites every list, date and plain record within a value. */
function spoil(value) {
  if (value instanceof Date) return value.setTime(0);
  if (value === cube || !(isList(value) || value?.constructor === Object)) return;
  for (const key of Object.keys(value)) {
    spoil(value[key]);
    Reflect.set(value, key, NaN);
  }
}

/** The names of an object's fields and getters. */
function fieldsOf(object) {
  if (!object || object === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(object))
    .filter(([, { get, enumerable }]) => get || enumerable).map(([name]) => name);
  return [...new Set([...own, ...fieldsOf(Object.getPrototypeOf(object))])];
}

/** Reverses, in place, every list that a result hands out and that can be reversed. */
function reorder(value, seen = new Set()) {
  if (typeof value !== "object" || value === null || seen.has(value)) return;
  seen.add(value);
  const parts = isList(value) ? value : fieldsOf(value).map((name) => value[name]);
  for (const part of parts) reorder(part, seen);
  if (isList(value) && !Object.isFrozen(value)) value.reverse();
}

/** All that a result says by its methods, but for the time that it took. */
function reportOf(result) {
  const plots = Object.getOwnPropertyNames(Object.getPrototypeOf(result))
    .filter((name) => /plot$/i.test(name));
  const report = [
    result.toRecords(),
    String(result).replace(/[\d.,]+ [mµ]?s\b/g, "").replace(/[ ─-]+/g, " "),
    result.toJSON?.(),
    ...plots.map((name) => result[name]().toRecords()),
  ];
  return JSON.stringify(report, (key, value) => key === "seconds" ? undefined : value);
}

Deno.test("every function that solves is tried here", () => {
  const solving = Object.keys(polycd).filter((name) => !OTHERS.test(name));
  assertEquals(solving.sort(), Object.keys(CALLS).sort());
});

for (const [name, argumentsOf] of Object.entries(CALLS)) {
  Deno.test(`${name} reads its arguments at once, and hands out vectors of its own`, async () => {
    const expected = reportOf(await polycd[name](...argumentsOf()));
    const given = argumentsOf();
    const pending = polycd[name](...given);
    given.forEach(spoil);
    const result = await pending;
    assertEquals(reportOf(result), expected);
    reorder(result);
    assertEquals(reportOf(result), expected);
  });
}

Deno.test("an earlier result is read at once when it is the start", async () => {
  const { adaBoost, ...others } = CALLS;
  const calls = { ...others, adaBoost: () => adaBoost().with(2, { radius: 1 }) };
  const names = ["adaBoost", "enclosingBall", "graphicalModel", "mixtureWeights", "robustKde"];
  for (const name of [...names, "portfolio", "shapeDensity", "minimize", "lasso"]) {
    const given = calls[name]();
    const start = await polycd[name](...given);
    const resume = () => polycd[name](...given.with(-1, { ...given.at(-1), start }));
    const expected = await resume();
    const pending = resume();
    Object.values(start).forEach(spoil);
    assert((await pending).history[0].objective === expected.history[0].objective, name);
  }
});

Deno.test("a reader takes its bytes and its options at once", async () => {
  const bytes = (text) => new TextEncoder().encode(text);
  const given = [bytes("a,b\n1,-9\n3,4\n"), { missingValues: ["-9"] }];
  const [matrix, sparse] = [
    bytes("%%MatrixMarket matrix array real general\n1 1\n7\n"),
    bytes("1 1:5\n"),
  ];
  const pending = [
    polycd.readTable(...given),
    polycd.readMatrix(matrix),
    polycd.readLibsvm(sparse),
  ];
  [...given, matrix, sparse].forEach(spoil);
  const [table, dense, { X }] = await Promise.all(pending);
  assertEquals(table.toRecords(), [{ a: 1, b: null }, { a: 3, b: 4 }]);
  assertEquals([dense.column(0)[0], X.column(0)[0]], [7, 5]);
});

Deno.test("an assessment hands out lists of its own", async () => {
  const fit = await polycd.logistic(rows(), labels(), { radius: 1 });
  const [expected, sorted] = [0, 1].map(() => polycd.assess(fit, rows(), labels()));
  reorder(sorted);
  assertEquals(await sorted.toHtml(), await expected.toHtml());
});
