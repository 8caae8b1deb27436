import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { adaBoost, coreVectorMachine, glm, glmCv, lassoCv, loadModel } from "../../../mod.ts";

const random = new Random(4);
const dayOf = (i) => new Date(Date.UTC(2020, 0, 1 + i)).toISOString().slice(0, 10);
const rowsOf = (length, shops) =>
  Array.from({ length }, (_, i) => {
    const [a, b, shop] = [random.normal(), random.normal(), i % shops];
    const y = Math.exp(0.5 * a + 0.1 * (shop % 5) + 0.4 * random.normal() + i / length);
    const grade = ["low", "mid", "top"][Math.min(2, Math.floor(y / 1.5))];
    return {
      day: dayOf(i),
      a,
      b,
      shop: `s${shop}`,
      size: 1 + i % 3,
      y,
      grade,
      high: y > 2,
      ended: i % 4 > 0,
    };
  });
const few = rowsOf(150, 5);
const tight = { tolerance: 1e-12 };

const CASES = {
  "least squares": [few, "log(y) ~ a + b + shop", {}],
  "sparse least squares": [rowsOf(3000, 151), "y ~ a + shop", {}],
  "a refit": [few, "y ~ a + b", { refit: true }],
  "weights and two ridges": [few, "y ~ a + b", { rowWeights: "size", ridge: [5, 0.01] }],
  "the paper's method": [few, "y ~ a + b", { method: "polycdwa" }],
  "Gamma with an exposure": [few, "y ~ a * b", { family: "gamma", exposure: "size" }],
  "Tweedie": [few, "y ~ exp(a) + b", { family: "tweedie", power: 1.5 }],
  "Cox": [few, "y ~ a * b", { family: "cox", event: "ended" }],
  "two classes": [few, "high ~ a + b", { family: "binomial" }],
  "three classes": [few, "grade ~ a + b", { family: "multinomial" }],
};

for (const [name, [rows, formula, own]] of Object.entries(CASES)) {
  for (const folds of [{ time: "day", count: 3 }, { groups: "size", count: 3 }]) {
    Deno.test(`${name}, by ${Object.keys(folds)[0]}: heldOut is what each fold's own fit predicts`, async () => {
      const lambdas = Array.from({ length: 25 }, (_, k) => 0.3 * 0.8 ** k);
      const cv = await glmCv(rows, formula, { ...own, ...tight, folds, lambdas });
      const records = cv.heldOut();
      assertEquals(
        records.length,
        rows.length - (folds.time ? rows.length - 3 * (rows.length >> 2) : 0),
      );
      for (let fold = 0; fold < 3; fold++) {
        const held = records.filter((record) => record.fold === fold);
        const isOut = new Set(held.map(({ row }) => row));
        const training = rows.filter((_, row) => folds.time ? row < held[0].row : !isOut.has(row));
        const { lambda, ridge } = cv.best;
        const fit = await glm(training, formula, { ...own, ...tight, lambda, ridge });
        const test = held.map(({ row }) => rows[row]);
        fit.predict(test).forEach((value, k) => {
          if (typeof value === "number") assertAlmostEquals(held[k].predicted, value, 1e-4);
          else assertEquals(held[k].predicted, value);
        });
        fit.predictProbability?.(test).forEach((chance, k) =>
          assertAlmostEquals(
            held[k].probability,
            chance.length ? Math.max(...chance) : chance,
            1e-4,
          )
        );
      }
      if (own.family || own.rowWeights) return;
      const error = records.reduce((sum, r) => sum + (r.observed - r.predicted) ** 2, 0) /
        records.length;
      assertAlmostEquals(Math.min(...cv.curve.map(({ mean }) => mean)), error, 1e-9);
    });
  }
}

Deno.test("heldOut numbers the rows as the data does, and the card's R² is that of its records", async () => {
  const rows = few.with(140, { ...few[140], a: null });
  const cv = await lassoCv(rows, "y ~ a", { folds: { time: "day" }, missing: "drop" });
  const records = cv.heldOut();
  assert(records.every(({ row, observed }) => row !== 140 && observed === rows[row].y));
  const mean = records.reduce((sum, { observed }) => sum + observed, 0) / records.length;
  const squares = (guess) => records.reduce((sum, r) => sum + (r.observed - guess(r)) ** 2, 0);
  const r2 = 1 - squares(({ predicted }) => predicted) / squares(() => mean);
  assertStringIncludes(String(cv).replace("−", "-"), `R²: ${r2.toFixed(3)}`);
});

Deno.test("every card names its folds, and warns only if random ones look ahead", async () => {
  const models = [
    (rows, folds) => glmCv(rows, "high ~ a", { family: "binomial", folds }),
    (rows, folds) => adaBoost(rows, "high ~ a", { folds, radii: [1, 2] }),
    async (rows, folds) =>
      loadModel(JSON.stringify(await coreVectorMachine(rows, "high ~ a", { folds }))),
  ];
  const shuffled = Array.from(random.permutation(few.length), (i) => few[i]);
  const panel = few.map((row, i) => ({ ...row, day: new Date(dayOf(i % 15)) }));
  for (const model of models) {
    for (
      const [rows, folds, kind, warns] of [
        [few, 3, "3 at random", true],
        [few.toReversed(), 3, "3 at random", true],
        [panel, 3, "3 at random", true],
        [shuffled, 3, "3 at random", false],
        [few, { time: "day", count: 2 }, "2 by time", false],
        [few, { groups: "shop", count: 2 }, "2 by group", false],
        [few, "size", "3 by label", false],
      ]
    ) {
      const card = String(await model(rows, folds)).replace(/\s+/g, " ");
      assertStringIncludes(card, kind);
      assertEquals(card.includes('looks ahead. For a forecast, use folds: { time: "day" }'), warns);
    }
  }
});

Deno.test("no classifier learns from later rows", async () => {
  // The rule flips after row 50, so a fold could get the later rows right only by looking ahead.
  const rows = few.map(({ a }, t) => ({ a, t, side: a > 0 === t < 50 }));
  const folds = { time: rows.map(({ t }) => t < 50 ? 0 : t < 60 ? 1 : 2), count: 2 };
  const boost = await adaBoost(rows, "side ~ a", { folds, radii: [2], measure: "error-rate" });
  const machine = await coreVectorMachine(rows, "side ~ a", { folds });
  for (const { curve } of [boost, machine]) assert(curve[0].mean > 0.9);
});
