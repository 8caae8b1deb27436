// Every model that takes features reads a raw table in the same way. The reference is the same
// model on a table of plain numbers that is encoded here by hand.
import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects } from "@std/assert";
import * as polycd from "../../mod.ts";

const ROWS = 48;
const raw = Array.from({ length: ROWS }, (_, i) => {
  const size = (i * 7 % 16) / 4;
  const town = ["Lima", "Oslo", "OSLO"][i % 3];
  const zone = [10, 2][(i >> 2) % 2];
  const signal = size + (i % 3) + zone / 5 + Math.sin(i * i) / 2;
  return {
    id: `row ${i}`,
    size: i % 11 === 3 ? null : size,
    town: i % 13 === 5 ? null : town,
    zone,
    amount: signal,
    visits: Math.round(signal + 1),
    high: signal > 4,
    grade: signal < 3.4 ? "a" : signal < 5 ? "b" : "c",
  };
});
const isComplete = ({ size, town }) => size !== null && town !== null;

function medianOf(values) {
  const sorted = values.filter((value) => value !== null).sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const MEDIAN = medianOf(raw.map(({ size }) => size));
const byHand = (row) => ({
  "size": row.size ?? MEDIAN,
  "size missing": Number(row.size === null),
  ...Object.fromEntries(["Lima", "OSLO", "Oslo", null].map((town) => [town, +(row.town === town)])),
  "zone 2": Number(row.zone === 2),
  "zone 10": Number(row.zone === 10),
});

const tight = { tolerance: 1e-11 };
const folds = { folds: 3, radii: [1, 4] };
const supervised = (name, target, own) => ({
  target,
  fit: (X, y, options) => polycd[name](X, y, { ...tight, ...own, ...options }),
});
const unsupervised = (name, own) => ({
  fit: (X, _, options) => polycd[name](X, { ...tight, ...own, ...options }),
});

const MODELS = {
  lasso: supervised("lasso", "amount", { radius: 4 }),
  logistic: supervised("logistic", "high", { radius: 6 }),
  poisson: supervised("glm", "visits", { family: "poisson", radius: 0.8 }),
  multinomial: supervised("glm", "grade", { family: "multinomial", radius: 12, ridge: 0.01 }),
  huber: supervised("glm", "amount", { family: "huber", radius: 4 }),
  lassoPath: supervised("lassoPath", "amount", { radii: [1, 4] }),
  lassoCv: supervised("lassoCv", "amount", folds),
  logisticCv: supervised("logisticCv", "high", { ...folds, radii: [1, 6] }),
  glmCv: supervised("glmCv", "visits", { ...folds, family: "poisson", radii: [0.1, 0.8] }),
  simplexRegression: supervised("simplexRegression", "amount", { intercept: true }),
  adaBoost: supervised("adaBoost", "high", { radius: 6 }),
  coreVectorMachine: supervised("coreVectorMachine", "high", { cost: 5, bandwidth: 2 }),
  robustKde: unsupervised("robustKde", { bandwidth: 2 }),
  enclosingBall: unsupervised("enclosingBall", {}),
  graphicalModel: unsupervised("graphicalModel", { radius: 0.5 }),
};

const TARGETS = ["amount", "visits", "high", "grade"];
const QUESTIONS = ["predict", "predictProbability", "score", "density", "logDensity"];

/** The fit that predicts for a result: itself, or the last of a path. */
const predictorOf = (result) => result.fits?.at(-1) ?? result;
const questionsOf = (model) => QUESTIONS.filter((name) => name in (model.best ?? model));
const flat = (answers) =>
  Array.from(answers).flatMap((one) => ArrayBuffer.isView(one) ? [...one] : one);
const isBlank = (answer) => flat([answer]).every((value) => value === null || Number.isNaN(value));

function assertAlike(actual, expected) {
  assertEquals(flat(actual).length, flat(expected).length);
  flat(expected).forEach((value, i) => {
    if (typeof value === "number") assertAlmostEquals(flat(actual)[i], value, 1e-7);
    else assertEquals(flat(actual)[i], value);
  });
}

for (const [name, { fit, target }] of Object.entries(MODELS)) {
  const others = TARGETS.filter((column) => column !== target);
  const reading = { exclude: ["id", ...others], categorical: ["zone"] };

  Deno.test(`${name}: a raw table gives the fit of its encoding by hand`, async () => {
    const imputing = () => fit(raw, target, { ...reading, levels: "all", missing: "impute" });
    if (name === "graphicalModel") {
      return void await assertRejects(imputing, RangeError, 'Use missing: "drop"');
    }
    const result = await imputing();
    const plain = await fit(raw.map(byHand), raw.map((row) => row[target]));
    const [model, reference] = [result, plain].map(predictorOf);
    assertAlmostEquals(
      (model.best ?? model).objective,
      (reference.best ?? reference).objective,
      1e-7,
    );
    assertMatch(String(result), /"OSLO",\s+"Oslo"\s+differ[^]*became\s+the\s+median/);
    const later = [...raw.slice(0, 6), { ...raw[0], town: "Zug" }];
    const encoded = [...raw.slice(0, 6), { ...raw[0], town: null }].map(byHand);
    for (const question of questionsOf(model)) {
      const loaded = polycd.loadModel(JSON.stringify(model));
      assertAlike(model[question](later), reference[question](encoded));
      assertEquals(loaded[question](later), model[question](later));
    }
  });

  Deno.test(`${name}: the options of its one error work`, async () => {
    const { message } = await assertRejects(() => fit(raw, target, { exclude: others }), Error);
    assertMatch(message, /"id"[^]*"size"[^]*"town"/);
    await fit(raw, target, new Function(`return ${/\{.*\}$/.exec(message)}`)());
  });

  if (["enclosingBall", "graphicalModel"].includes(name)) continue;

  Deno.test(`${name}: after dropping rows it predicts its own table, and can impute`, async () => {
    const model = predictorOf(await fit(raw, target, { ...reading, missing: "drop" }));
    const complete = raw.filter(isComplete);
    const size = medianOf(complete.map(({ size }) => size));
    for (const question of questionsOf(model)) {
      const answers = Array.from(model[question](raw));
      assertAlike(answers.filter((_, i) => isComplete(raw[i])), model[question](complete));
      assert(answers.filter((_, i) => raw[i].size === null).every(isBlank));
      for (const each of [model, polycd.loadModel(JSON.stringify(model))]) {
        const imputed = each[question]([{ ...raw[0], size: null }], { missing: "impute" });
        assertAlike(imputed, model[question]([{ ...raw[0], size }]));
      }
    }
  });
}

Deno.test("the one error covers a target that the model cannot take", async () => {
  const cases = { lassoCv: "grade", poisson: "grade", logistic: "grade", adaBoost: "amount" };
  for (const [name, target] of Object.entries(cases)) {
    const { message } = await assertRejects(() => MODELS[name].fit(raw, target), Error);
    assertMatch(
      message,
      new RegExp(`- the target "${target}"[^]*"id"[^]*No option mends the target`),
    );
  }
  const offset = raw.map((_, i) => 1 / i);
  const { message } = await assertRejects(
    () => MODELS.poisson.fit(raw, "visits", { offset }),
    Error,
  );
  assertMatch(message, /- "offset" has Infinity in row 0[^]*"id"/);
});

Deno.test("a feature without weight is never looked at", async () => {
  const train = raw.filter(isComplete).map((row) => ({ ...row, flat: 1 }));
  const later = train.map((row) => ({ ...row, flat: "?" }));
  for (const name of ["lasso", "logistic", "poisson", "multinomial", "lassoCv", "adaBoost"]) {
    const { fit, target } = MODELS[name];
    const model = await fit(train, target, { features: ["size", "flat", "zone"] });
    assertEquals(model.predict(later), model.predict(train), name);
  }
});

Deno.test("a column of fold labels is no feature, in every cross-validation", async () => {
  const table = raw.map((row, i) => ({ size: row.size, fold: "pqr"[i % 3], y: row.high }));
  const calls = {
    lassoCv: { radii: [1, 4] },
    logisticCv: { radii: [1, 4] },
    adaBoost: {},
    coreVectorMachine: { cost: [1, 5] },
  };
  for (const [name, own] of Object.entries(calls)) {
    const options = { ...own, missing: "drop" };
    const named = await polycd[name](table, "y", { ...options, folds: "fold" });
    const folds = table.map(({ fold }) => fold);
    const listed = await polycd[name](table, "y", { ...options, folds, exclude: ["fold"] });
    assertEquals(named.predict(table), listed.predict(table), name);
  }
});

Deno.test("models of plain numbers take exclude, and advise only what they take", async () => {
  const table = raw.map(({ id, size, zone }) => ({ id, size, zone }));
  const fits = [
    (options) => polycd.mixtureWeights(table, options),
    (options) => polycd.mixtureWeights(table, { log: true, ...options }),
    (options) =>
      polycd.shapeDensity(table, { shape: "unimodal", degree: 4, exclude: ["zone"], ...options }),
  ];
  for (const fit of fits) {
    const { message } = await assertRejects(() => fit({}), Error);
    const options = new Function(`return ${/\{.*\}$/.exec(message)}`)();
    assertEquals([options.exclude.at(-1), options.missing], ["id", "drop"]);
    assertEquals((await fit(options)).status, "converged");
    await assertRejects(() => fit({ ...options, missing: "impute" }), RangeError, "must be one of");
  }
});
