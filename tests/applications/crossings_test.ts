// The slips of ordinary tables, where they meet trials, survival times, groups and formulas.
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { Random } from "../../lib/common/random.ts";
import {
  assess,
  confidenceIntervals,
  glm,
  glmCv,
  lasso,
  lassoCv,
  logistic,
  logisticCv,
} from "../../mod.ts";

const random = new Random(5);
const rows = (length, make) => Array.from({ length }, (_, i) => make(i, random.normal()));
const textOf = (result) => String(result).replace(/\s+/g, " ");
const exact = { lambda: 0 };
const cox = { family: "cox", event: "died", lambda: 0 };

Deno.test("survival times that differ only by rounding are tied", async () => {
  const patients = rows(60, (i, x) => {
    const [entry, years] = [(600 + Math.round(90 * x)) / 10, (1 + i % 4) / 10];
    return { x, died: i % 5 > 0, years, computed: entry + years - entry };
  });
  assert(new Set(patients.map(({ computed }) => computed)).size > 4);
  const fit = await glm(patients, "years ~ x", cox);
  assertEquals((await glm(patients, "computed ~ x", cox)).coefficients, fit.coefficients);
  assertEquals(
    assess(fit, patients, "computed").concordance,
    assess(fit, patients, "years").concordance,
  );
  // Close times that were typed stay apart.
  const late = patients.map((row) => ({ ...row, years: 1.7e9 + row.years }));
  assertEquals((await glm(late, "years ~ x", cox)).coefficients, fit.coefficients);
});

Deno.test("a Cox formula may do without the intercept that it never had", async () => {
  const patients = rows(30, (i, x) => ({ x, ward: "abc"[i % 3], died: 1, days: 1 + i * 7 % 30 }));
  const fit = await glm(patients, "days ~ x + ward", cox);
  assertEquals((await glm(patients, "days ~ x + ward - 1", cox)).toRecords(), fit.toRecords());
});

Deno.test("the left side of a formula can have no other role", async () => {
  const data = rows(20, (i, x) => ({ x, cost: 1 + i }));
  const options = { family: "gamma", exposure: "cost", lambda: 0 };
  await assertRejects(() => glm(data, "cost ~ x", options), RangeError, "the same column");
  await assertRejects(
    () => lassoCv(data, "cost ~ x", { folds: { time: "cost" } }),
    RangeError,
    "the same column",
  );
});

Deno.test("shares in place of successes are refused, and their product with the trials is not", async () => {
  const cells = { dose: [1, 2, 3], share: [0.07, 0.55, 1], n: [100, 100, 100] };
  const options = { trials: "n", lambda: 0 };
  await assertRejects(() => logistic(cells, "share ~ dose", options), RangeError, "hold shares");
  const fit = await logistic(cells, "I(share * n) ~ dose", options);
  assertThrows(() => assess(fit, cells, cells.share), RangeError, "hold shares");
});

Deno.test("trials draw the warnings and the refusals of the rows that they stand for", async () => {
  const cells = rows(
    30,
    (i, x) => ({ x, day: i, rare: Number(i < 3), n: 9, k: i < 3 ? 0 : 1 + i % 7 }),
  );
  const fit = await logistic(cells, "k ~ x + rare", { trials: "n", lambda: 0 });
  assertMatch(textOf(fit), /separate the classes/);
  const options = { trials: "n", folds: { time: "day", count: 9 } };
  await assertRejects(
    () => logisticCv(cells, "k ~ x", options),
    RangeError,
    "earliest block has no success",
  );

  const dose = [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7];
  const cured = [0, 1, 0, 1, 1, 2, 2, 3, 3, 4, 3, 4, 4, 5];
  const cv = await logisticCv({ dose }, cured, { trials: dose.map(() => 5) });
  assert(!textOf(cv).includes("rowWeights"));
});

Deno.test("one wild row of trials is limited like the rows that it stands for", async () => {
  const cells = rows(40, (i, x) => ({ x, fold: i % 4, k: Math.round(4 / (1 + Math.exp(-2 * x))) }));
  cells[0] = { x: 500, fold: 0, k: 0 };
  const people = cells.flatMap((cell) => rows(4, (i) => ({ ...cell, k: Number(i < cell.k) })));
  const options = { folds: "fold", radii: [1], standardize: false };
  const [{ mean }] = (await logisticCv(people, "k", options)).curve;
  const counted = await logisticCv(cells, "k", { ...options, trials: cells.map(() => 4) });
  // The deviance of counts leaves out that of each row's own share.
  const entropy = (p) => p > 0 && p < 1 ? -p * Math.log(p) - (1 - p) * Math.log(1 - p) : 0;
  const own = cells.reduce((total, { k }) => total + 2 * entropy(k / 4), 0) / cells.length;
  assertAlmostEquals(counted.curve[0].mean + own, mean, 1e-5);
});

Deno.test("rates far below that limit are still told apart", async () => {
  const towns = rows(40, (_, x) => ({ x, n: 1e8, k: Math.round(30 * Math.exp(x)) }));
  const { best } = await logisticCv(towns, "k", { trials: "n" });
  assertAlmostEquals(best.coefficients[0], 1, 0.02);
});

Deno.test("an offset that was not logged, or an exposure that was, is named", async () => {
  const towns = rows(50, (i, x) => {
    const people = Math.round(2000 * 1.1 ** i);
    return {
      x,
      people,
      logged: Math.log(people),
      k: Math.round(people / 500 * Math.exp(x / 4)),
      died: i % 2,
    };
  });
  const card = async (target, options) =>
    textOf(await glm(towns, `${target} ~ x`, { lambda: 0.1, ...options }));
  const limit = { maxIterations: 2, offset: "people" };
  assertMatch(await card("k", { ...cox, ...limit }), /pass their logarithms/);
  assertMatch(await card("died", { family: "binomial", ...limit }), /pass their logarithms/);
  for (const family of ["poisson", "gamma", "tweedie"]) {
    assertMatch(await card("k", { family, exposure: "logged" }), /pass it as "offset"/);
    assert(!(await card("k", { family, exposure: "people" })).includes("⚠"));
  }
});

Deno.test("groups and clusters are the same however their labels are typed", async () => {
  const data = rows(120, (_, x) => ({ x, y: x + random.normal() }));
  const labelled = (label) => data.map((row, i) => ({ ...row, id: label(i % 40, i) }));
  const both = async (label) => [
    await confidenceIntervals(labelled(label), "y", { cluster: "id" }),
    await lassoCv(labelled(label), "y", { folds: { groups: "id" }, radii: [0, 0.9, 2] }),
  ];
  const records = async (label) => (await both(label)).map((result) => result.toRecords());
  const plain = await records((id) => id);
  assertEquals(await records((id) => 2n ** 60n + BigInt(id)), plain);
  assertEquals(await records((id, i) => i % 3 ? id : String(id)), plain);
  for (const result of await both((id, i) => `${i % 3 ? "p" : "P"}${id}`)) {
    assertMatch(textOf(result), /In "id", the levels .* differ only in case/);
  }
  for (const result of await both((id) => 2 ** 54 + id)) {
    assertMatch(textOf(result), /"id" are too long to keep their last digits/);
  }
  for (const result of await both((id) => 4e15 + id)) assert(!textOf(result).includes("digits"));
});

Deno.test("rounding makes no levels, and no feature out of a difference", async () => {
  const data = rows(40, (i, x) => {
    const [net, tax] = [10 + i / 10, 2 + i / 50];
    return { dose: [0.3, 0.1 * 3, 1 / 3][i % 3], net, tax, gross: net + tax, y: x };
  });
  assert(data.some(({ gross, net, tax }) => gross - net - tax !== 0));
  const fit = await lasso(data, "y ~ factor(dose) + I(gross - net - tax)", exact);
  assertEquals(fit.names, [`factor(dose)=${1 / 3}`, "I(gross - net - tax)"]);
  assertEquals(fit.coefficients[1], 0);
  const [typed, computed] = fit.predict(data);
  assertEquals(computed, typed);
});

Deno.test("the logarithm of a ratio that is 1 but for rounding is no feature", async () => {
  const data = rows(80, (i, x) => {
    const net = 100 + 13.37 * i;
    return { x, rate: (net + 0.2 * net) / net, y: x + random.normal() };
  });
  assert(new Set(data.map(({ rate }) => rate)).size > 1);
  const { coefficients } = await lasso(data, "y ~ x + log(rate / 1.2)", exact);
  const alone = await lasso(data, "y ~ x", exact);
  assertEquals(coefficients[1], 0);
  assertAlmostEquals(coefficients[0], alone.coefficients[0], 1e-9);
});

Deno.test("the p-values of a target that is constant but for rounding draw a warning", async () => {
  const data = rows(40, (i, x) => ({ x, y: 1.2 + i / 7 - i / 7 }));
  for (const family of ["gaussian", "gamma"]) {
    assertMatch(textOf(await confidenceIntervals(data, "y", { family })), /only rounding/);
  }
});

Deno.test("a model of a ratio is assessed on that ratio", async () => {
  const homes = rows(20, (i, x) => ({ x, area: 50 + i, price: (50 + i) * Math.exp(x) }));
  const fit = await lasso(homes, "log(price / area) ~ x", exact);
  assertAlmostEquals(assess(fit, homes, "price").rmse, 0, 1e-6);
});

Deno.test("a life table's counts draw the warning of any table of counts", async () => {
  const table = rows(
    60,
    (i) => ({
      dose: Math.floor(i / 10),
      year: 1 + i % 5,
      died: Math.floor(i / 5) % 2,
      n: 5 + i % 4,
    }),
  );
  const cv = await glmCv(table, "year", { family: "cox", event: "died", rowWeights: "n" });
  assertMatch(textOf(cv), /look like counts/);
});

Deno.test("double selection keeps the fixed effects of the clusters", async () => {
  const panel = rows(40, (firm, level) =>
    rows(6, (_, z) => {
      const x = level + z + random.normal();
      return {
        firm: `f${firm}`,
        x,
        z,
        large: firm % 2,
        noise: random.normal(),
        y: x + 2 * level + z + random.normal(),
      };
    })).flat();
  const options = { of: ["x"], cluster: "firm" };
  const chosen = await confidenceIntervals(panel, "y ~ x + z + noise + firm", {
    ...options,
    select: true,
  });
  assertEquals(chosen.selected, { x: ["z"] });
  assertMatch(textOf(chosen), /fixed effects of "firm"/);
  const [expected] = (await confidenceIntervals(panel, "y ~ x + z + firm", options)).toRecords();
  assertAlmostEquals(chosen.toRecords()[0].lower, expected.lower, 1e-9);
  const absorbed = await confidenceIntervals(panel, "y ~ large + z + firm", {
    ...options,
    of: ["large"],
    select: true,
  });
  assertEquals(absorbed.toRecords()[0].upper, Infinity);
});
