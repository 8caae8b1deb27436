import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { prepare } from "../../lib/data/dataset.ts";
import { Encoding } from "../../lib/data/encoding.ts";
import { parse, print } from "../../lib/data/formula/syntax.ts";
import { newRows } from "../../lib/data/new_rows.ts";
import { SparseColumns } from "../../lib/matrix/sparse.ts";
import * as polycd from "../../mod.ts";
import { columnsOf, pastedFrom, refuses, repeat } from "./support.ts";

const fit = (X, formula, options?) => prepare("fit", X, formula, options);
const namesOf = (formula, options?) => fit(plants, formula, options).encoding.names;
const reopened = (dataset) => Encoding.fromJSON(JSON.parse(JSON.stringify(dataset.encodingFor())));
const encoded = (dataset, X, options?) =>
  columnsOf(newRows("predict", reopened(dataset), X, options).matrix);
const near = (actual, expected, tolerance = 1e-9) => {
  assertEquals(actual.flat().length, expected.flat().length);
  actual.flat().forEach((value, i) => assertAlmostEquals(value, expected.flat()[i], tolerance));
};

const plants = {
  y: [3, 1, 4, 1.5, 9, 2.6, 5, 8],
  x: [1, 2, 4, 7, 8, 11, 15, 20],
  soil: ["clay", "loam", "sand", "clay", "loam", "sand", "clay", "sand"],
  wet: ["no", "no", "no", "yes", "yes", "yes", "no", "yes"],
};

Deno.test("terms have the columns of R's model.matrix, in its order", () => {
  const cases = {
    "y ~ .": "x soil=loam soil=sand wet=yes",
    "y ~ . - soil + log(x)": "x wet=yes log(x)",
    "y ~ soil * wet": "soil=loam soil=sand wet=yes soil=loam:wet=yes soil=sand:wet=yes",
    "y ~ wet:x": "wet=no:x wet=yes:x",
    "y ~ wet:x + x": "x wet=yes:x",
    "y ~ wet + wet:soil":
      "wet=yes wet=no:soil=loam wet=yes:soil=loam wet=no:soil=sand wet=yes:soil=sand",
    "y ~ x + wet + soil - 1": "x wet=no wet=yes soil=loam soil=sand",
    "y ~ (x + wet + I(x^2))^2 - x:I(x^2)": "x wet=yes I(x^2) x:wet=yes wet=yes:I(x^2)",
    "Y~X+x+as.factor( WET )": "x factor(wet)=yes",
  };
  for (const [formula, names] of Object.entries(cases)) {
    assertEquals(namesOf(formula).join(" "), names);
  }
  assertEquals(columnsOf(fit(plants, "y ~ wet:x").matrix), [[1, 2, 4, 0, 0, 0, 15, 0], [
    0,
    0,
    0,
    7,
    8,
    11,
    0,
    20,
  ]]);
});

Deno.test("a spline has the basis of R's ns, beyond its ends and with tied knots", () => {
  near(encoded(fit(plants, "y ~ ns(x, df = 3)"), { x: [-3, 5, 30] }), [
    [0.286242146, -0.1311030366, -1.4210526316],
    [-0.715605365, 0.5616757202, 0.5526315789],
    [0.429363219, -0.3370054321, 1.8684210526],
  ]);
  const tied = { y: plants.y, x: [0, 0, 0, 0, 1, 2, 5, 9] };
  near(encoded(fit(tied, "y ~ ns(x, 4)"), { x: [0.05, 3] }), [
    [0.0014545455, 0.4549238996],
    [-0.0884076556, 0.4226548161],
    [0.2086420673, 0.1583730545],
    [-0.1202344117, -0.0359517702],
  ]);
});

Deno.test("knots and words count a weight of k as k copies, and dropped rows not at all", () => {
  const data = { ...plants, note: ["a b", "a", "c", "d", "e", "f g", "g", "h"] };
  const rowWeights = [1, 3, 2, 1, 0, 1, 1, 0];
  const copies = Object.fromEntries(
    Object.entries(data).map((
      [name, cells],
    ) => [name, cells.flatMap((cell, i) => repeat(rowWeights[i], () => cell))]),
  );
  const formula = "y ~ ns(x, 4) + words(note)";
  const { knots, words } = fit(data, formula, { rowWeights }).encoding.layout;
  assertEquals(knots, fit(copies, formula).encoding.layout.knots);
  assertEquals(words, { "words(note)": ["a", "c", "g"] });
});

Deno.test("a saved formula encodes its own training rows as the fit did, gaps included", () => {
  const data = {
    ...plants,
    x: plants.x.map((x) => `${x} cm`).with(2, null),
    soil: plants.soil.with(5, null),
    constructor: ["Dry leaf", "leaf, DRY", null, "wet leaf", "", "root", "root", "leaf"],
  };
  const formula = "y ~ ns(log(x), 2) * soil + x:wet + words(constructor) * wet";
  const dataset = fit(data, formula, { missing: "impute" });
  assertEquals(encoded(dataset, data), columnsOf(dataset.matrix));
  assert(dataset.encoding.names.includes("ns(log(x), 2)=(missing)"));
  refuses(() => encoded(dataset, { ...data, x: repeat(8, () => "3 mm") }), TypeError, '"3 mm"');
});

Deno.test("in an interaction, a missing number is the median and an unseen level the mixture of all", () => {
  const dataset = fit(plants, "y ~ soil:x");
  const rows = { soil: ["peat", "loam"], x: [8, null] };
  assertEquals(encoded(dataset, rows, { missing: "impute" }), [[3, 0], [2, 7.5], [3, 0]]);
  refuses(() => encoded(dataset, rows), RangeError, '"peat"', "row 0", "row 1");
});

Deno.test("dates are read as they are written, and the order of day and month is learnt", () => {
  const parts = (day, training = day) => {
    const dataset = fit(
      { y: training.map((_, i) => i), day: training },
      "y ~ year(day) + I(month(day)) + I(weekday(day))",
    );
    return encoded(dataset, { day });
  };
  const expected = [[2023, 2024], [12, 2], [7, 4]];
  assertEquals(parts(["2023-12-31T23:30-08:00", "2024-02-29 00:10+09"]), expected);
  assertEquals(parts([new Date("2023-12-31"), new Date("2024-02-29T23:00Z")]), expected);
  assertEquals(parts(["31-Dec-23", "Feb 29, 2024"]), expected);
  assertEquals(parts([20231231, 20240229]), expected);
  assertEquals(parts(["03/04/2025"], ["01/02/2024", "13/02/2024"])[1], [4]);
  assertEquals(parts(["03/04/2025"], ["01/02/2024", "02/13/2024"])[1], [3]);
  refuses(() => parts(["01/01/2024", "03/04/2024"]), RangeError, "row 1", "either way round");
  refuses(() => parts(["2023-02-28", "2023-02-29"]), RangeError, "year(day)", "row 1", "no date");
  const day = ["2024-03-03", "2024-04-01", "2024-12-06"];
  assertEquals(fit({ y: [1, 2, 3], day }, "y ~ weekday(day) + month(day)").encoding.names, [
    "weekday(day)=Fri",
    "weekday(day)=Sun",
    "month(day)=Apr",
    "month(day)=Dec",
  ]);
});

Deno.test("words are stored sparsely, and a new word has no effect", () => {
  const note = repeat(2000, (i) => `Item w${i % 500} isn’t 好的, id${i}`);
  const dataset = fit({ y: repeat(2000, (i) => i % 7), note }, "y ~ words(note)");
  assert(dataset.matrix instanceof SparseColumns);
  assertEquals([dataset.matrix.columns, dataset.matrix.entries], [504, 5 * 2000]);
  const row = encoded(dataset, { note: ["W7 w7 ISN'T novel 好"] }).flat();
  assertEquals(
    dataset.encoding.names.filter((_, j) => row[j]),
    ["isn't", "w7", "好"].map((word) => `words(note)=${word}`),
  );
  assertEquals(Math.max(...row), 1);
});

Deno.test("an error names the term and the first row that it cannot take", () => {
  const data = { ...plants, pool: [5, 2, 0, 3, -1, 0, 1, 1], big: repeat(8, () => 1e200) };
  const refused = (formula, type, ...parts) => refuses(() => fit(data, formula), type, ...parts);
  refused(
    "y ~ x + log(pool)",
    RangeError,
    "the term log(pool)",
    "row 2",
    "pool is 0",
    "log(pool + 1)",
  );
  refused("y ~ x:sqrt(pool)", RangeError, "the term sqrt(pool)", "row 4", "pool is -1");
  refused("log(pool) ~ x", RangeError, "log(pool)", "row 2");
  refused("y ~ ns(I(x / pool), 2)", RangeError, "row 2", "x is 4 and pool is 0");
  refused("y ~ log(soil)", TypeError, "log(soil)", '"clay"', "row 0");
  refused("y ~ big:I(big)", RangeError, "big:I(big)", "overflows", "row 0");
  refused("y ~ ns(big, 3)", RangeError, "ns(big, 3)", "knots");
  refused("y ~ words(x)", RangeError, "words(x)", "no word");
  // Neither option may pass such a row off as missing, but a row that does not count is not read.
  for (const missing of ["drop", "impute"]) {
    refuses(() => fit(data, "y ~ sqrt(pool)", { missing }), RangeError, "row 4");
  }
  assertEquals(
    fit(data, "y ~ log(pool)", { rowWeights: data.pool.map((x) => +(x > 0)) }).dropped,
    3,
  );
  refuses(() => encoded(fit(plants, "y ~ log(x)"), { x: [1, 0] }), RangeError, "log(x)", "row 1");
});

Deno.test("what is no formula is refused with the fix, and is never run", () => {
  const cases = {
    "y ~ x +": "ends where",
    "y ~ log(x": '")"',
    "y ~ 2nd x": "backticks",
    "y ~ `x": "never closed",
    "~ x": "must have a target",
    "y ~ x ~ wet": "one ~",
    "y ~ 1": "no term",
    "y ~ x + 3": "needs a column",
    "y ~ x^2": "I(x^2)",
    "y ~ x/wet": "I(x / wet)",
    "y ~ lg(x)": 'Did you mean "log"',
    "y ~ soill": 'Did you mean "soil"',
    "y ~ log(x, 2)": "one argument",
    "y ~ ns(x)": "ns(x, 4)",
    "y ~ log(ns(x, 2))": "inside another",
    "Surv(y, x) ~ soil": '"event"',
    "log(y) ~ x + y": "right side too",
    "y ~ constructor(x)": "no function",
    "y ~ I(globalThis.ran = 1)": "cannot stand there",
    [`y ~ ${"(".repeat(1e4)}x`]: "levels deep",
  };
  for (const [formula, part] of Object.entries(cases)) {
    refuses(() => fit(plants, formula), Error, part);
  }
  assert(!("ran" in globalThis));
});

Deno.test("millions of columns are refused before any is made", () => {
  const codes = {
    y: repeat(4000, (i) => i),
    a: repeat(4000, (i) => i % 2000),
    b: repeat(4000, (i) => i >> 1),
  };
  refuses(
    () => fit(codes, "y ~ factor(a):factor(b)"),
    RangeError,
    "4,000,000 columns",
    "2,000 × 2,000",
  );
  refuses(
    () => fit(repeat(3, (i) => repeat(3000, (j) => i + j)), "x1 ~ .^2"),
    RangeError,
    "8,994,001 products",
  );
  const factorial = `x1 ~ ${repeat(30, (j) => `x${j + 2}`).join(" * ")}`;
  refuses(() => fit([repeat(31, () => 1)], factorial), RangeError, "1,073,741,823 products");
  const long = `x1 ~ ${repeat(20000, (j) => `x${j + 2}`).join(" + ")}`;
  assertEquals(fit(repeat(2, (i) => repeat(20001, () => i)), long).matrix.columns, 20000);
});

Deno.test("the dot leaves out the columns of other use, and the remedy works beside a formula", () => {
  const data = { ...plants, w: repeat(8, () => 2), day: repeat(8, (i) => `2024-0${i + 1}-01`) };
  const formula = "I(y / w) ~ . + year(day)";
  const options = { rowWeights: "x", ...pastedFrom(() => fit(data, formula)) };
  assertEquals(fit(data, formula, options).encoding.features, ["soil", "wet", "year(day)"]);
  assertEquals(namesOf("y ~ .^2", { features: ["wet", "x"] }), ["wet=yes", "x", "wet=yes:x"]);
  refuses(() => namesOf("y ~ x", { features: ["x"] }), TypeError, '"features"');
  refuses(() => namesOf("y ~ x + wet", { exclude: ["x"] }), TypeError, '"exclude"');
  assertEquals(fit({ "a ~ b": [1, 2], b: [3, 5] }, "a ~ b").targetName, "a ~ b");
});

Deno.test("printing an expression and parsing it gives it back", () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.string(),
      fc.nat(),
      fc.record({ name: fc.constantFrom("-", "log"), args: fc.tuple(tie("tree")) }),
      fc.record({ name: fc.constantFrom(..."+-*/^:<"), args: fc.tuple(tie("tree"), tie("tree")) }),
    ),
  }));
  const isKept = (expression) =>
    JSON.stringify(parse("", print(expression))) === JSON.stringify(expression);
  fc.assert(fc.property(tree, isKept), { seed: 1, numRuns: 300 });
});

Deno.test("a penalised interaction does not depend on which level sorts first", async () => {
  const renamed = { ...plants, wet: plants.wet.map((level) => level === "no" ? "z" : "a") };
  const predictions = async (
    data,
  ) => [
    ...(await polycd.lasso(data, "y ~ wet * x", { lambda: 0.05, tolerance: 1e-13 })).predict(data),
  ];
  near(await predictions(renamed), await predictions(plants), 1e-6);
});

Deno.test("every model with a target takes a formula, on every kind of data", async () => {
  const byHand = { logX: plants.x.map(Math.log), product: plants.x.map((x, i) => x * plants.y[i]) };
  const calls = [
    (X, y) => polycd.logistic(X, y, { radius: 1 }),
    (X, y) => polycd.logisticCv(X, y, { folds: 2 }),
    (X, y) => polycd.adaBoost(X, y, { radius: 2 }),
    (X, y) => polycd.coreVectorMachine(X, y),
  ];
  for (const call of calls) {
    const model = polycd.loadModel(JSON.stringify(await call(plants, "wet ~ log(x) + x:y")));
    near([...model.score(plants)], [...(await call(byHand, plants.wet)).score(byHand)]);
  }
  const rows = plants.x.map((x, i) => [plants.y[i], x]);
  const expected = [
    ...(await polycd.lasso(plants, "y ~ x + sqrt(x) - 1", { lambda: 0 })).predict(plants),
  ];
  for (const X of [rows, polycd.Matrix.from(rows)]) {
    const model = await polycd.lasso(X, "x1 ~ . + sqrt(x2) - 1", { lambda: 0 });
    assertEquals(model.intercept, 0);
    near([...polycd.loadModel(JSON.stringify(model)).predict(X)], expected, 1e-6);
  }
  await assertRejects(
    () => polycd.lasso(plants, "y ~ x - 1", { lambda: 0, intercept: true }),
    TypeError,
    "disagree",
  );
});

Deno.test("a model of logarithms is assessed on logarithms, however its target is named", async () => {
  const model = polycd.loadModel(
    JSON.stringify(await polycd.lasso(plants, "log(y) ~ x", { lambda: 0 })),
  );
  const { rmse } = polycd.assess(model, plants, plants.y.map(Math.log));
  for (const y of ["log(y) ~ x", "log(y)", "y"]) {
    const report = polycd.assess(model, plants, y);
    assertEquals(report.rmse, rmse);
    assert(String(report).includes("log(y)"));
  }
});
