import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { confidenceIntervals, Matrix } from "../../../mod.ts";
import { student } from "../../../lib/applications/confidence_intervals/distribution.ts";
import {
  assertSame,
  designOf,
  FEATURES,
  MODELS,
  said,
  sparseOf,
  survey,
  textbook,
} from "./support.ts";

const data = survey();
const column = (name) => data.map((row) => row[name]);
const X = data.map(designOf);

for (const [family, model] of Object.entries(MODELS)) {
  const base = { family, features: FEATURES, ...model.options };

  Deno.test(`${family}: classical, robust and clustered errors are the textbook's`, async () => {
    const weights = column("shift").map((shift) => 0.5 + shift);
    for (
      const [options, reference] of [
        [{}, {}],
        [{ errors: "classical" }, { classical: true }],
        [{ cluster: "site" }, { clusters: column("site") }],
        [{ offset: "shift" }, { offset: column("shift") }],
        [{ rowWeights: weights }, { weights }],
        [{ rowWeights: weights, errors: "classical" }, { weights, classical: true }],
        [{ rowWeights: weights, cluster: column("site") }, { weights, clusters: column("site") }],
      ]
    ) {
      const result = await confidenceIntervals(data, family, { ...base, ...options });
      assertEquals(result.status, "converged");
      assertEquals(result.names, ["a", "b", "town=Ely", "town=Rye"]);
      assertSame(result, textbook(model, X, column(family), reference));
      assertStringIncludes(said(result), "The intervals assume that");
    }
  });

  Deno.test(`${family}: a whole weight counts as so many rows, and the card asks`, async () => {
    const rowWeights = data.map((_, i) => i % 4);
    const repeated = data.flatMap((row, i) => Array(rowWeights[i]).fill(row));
    for (const own of [{}, { errors: "classical" }, { cluster: "site" }]) {
      const options = { ...base, ...own };
      const weighted = await confidenceIntervals(data, family, { ...options, rowWeights });
      assertSame(weighted, await confidenceIntervals(repeated, family, options));
      assertEquals(said(weighted).includes('weighting: "relative"'), !own.cluster);
    }
    assertSame(
      await confidenceIntervals(data, family, { ...base, rowWeights, weighting: "relative" }),
      await confidenceIntervals(data, family, {
        ...base,
        rowWeights: rowWeights.map((w) => w / 7),
      }),
    );
  });

  Deno.test(`${family}: neither storage nor units change the intervals`, async () => {
    const { features: _, ...options } = base;
    const y = column(family);
    const expected = textbook(model, X, y, { clusters: column("site") });
    const clustered = { ...options, cluster: column("site") };
    const rows = X.map((row) => row.slice(1));
    assertSame(await confidenceIntervals(sparseOf(rows), y, clustered), expected);
    const allLevels = Matrix.from(data, { features: FEATURES, levels: "all" });
    assertSame(await confidenceIntervals(allLevels, y, clustered), expected);
    const units = [1e-60, 1e40, 1, 1];
    const moved = rows.map(([a, b, ...rest]) => [1e-60 * a, 1e40 * (b + 1e6), ...rest]);
    const records = (await confidenceIntervals(moved, y, clustered)).toRecords();
    const restored = records.map(({ estimate, standardError }, j) => (
      { estimate: estimate * units[j], standardError: standardError * units[j] }
    ));
    assertSame(restored, expected);
  });
}

Deno.test("without an intercept, the first text feature has all its levels", async () => {
  const options = { features: ["town"], intercept: false, errors: "classical" };
  const result = await confidenceIntervals(data, "gaussian", options);
  assertEquals(result.names, ["town=Ayr", "town=Ely", "town=Rye"]);
  const rows = data.map(({ town }) => ["Ayr", "Ely", "Rye"].map((level) => +(level === town)));
  const expected = textbook(MODELS.gaussian, rows, column("gaussian"), { classical: true });
  assertSame(result.toRecords().slice(1), expected);
});

Deno.test("a formula has R's columns, and of finds its terms", async () => {
  const [ely, rye] = [3, 4].map((j) => X.map((row) => row[j]));
  const logs = column("gamma").map(Math.log);
  const fit = (formula, options) => confidenceIntervals(data, formula, options);
  const crossed = X.map((
    [, a, b],
    i,
  ) => [1, Math.log(b), a, ely[i], rye[i], a * ely[i], a * rye[i]]);
  const expected = textbook(MODELS.gaussian, crossed, logs);
  assertSame(await fit("log(gamma) ~ log(b) + a * town"), expected);
  assertSame(
    await fit("log(gamma) ~ log(b) + a * town", { of: ["a : town", "log( b )"] }),
    [expected[4], expected[5], expected[0]],
  );
  assertEquals((await fit("gamma ~ a:town")).names, ["a:town=Ayr", "a:town=Ely", "a:town=Rye"]);
  assertEquals((await fit("gamma ~ town - 1")).names, ["town=Ayr", "town=Ely", "town=Rye"]);
  assertSame(
    await fit("gaussian ~ a + factor(site)", { cluster: "site", of: ["a"] }),
    await fit("gaussian", {
      features: ["a", "site"],
      categorical: ["site"],
      cluster: "site",
      of: ["a"],
    }),
  );
});

Deno.test("an exposure is an offset, and a row of trials is one observation", async () => {
  const exposure = column("shift").map(Math.exp);
  assertSame(
    await confidenceIntervals(data, "gamma", { family: "gamma", features: FEATURES, exposure }),
    textbook(MODELS.gamma, X, column("gamma"), { offset: column("shift") }),
  );
  const trials = column("poisson").map((count) => count + 3);
  const shares = column("poisson").map((count, i) => count / trials[i]);
  for (const errors of ["robust", "classical"]) {
    assertSame(
      await confidenceIntervals(data, "poisson", {
        family: "binomial",
        features: FEATURES,
        trials,
        errors,
      }),
      textbook(MODELS.binomial, X, shares, { weights: trials, classical: errors === "classical" }),
    );
  }
  // Woolf's error of a log odds ratio, from a table that leaves no degrees of freedom.
  const options = { family: "binomial", trials: [50, 40], errors: "classical" };
  const saturated = await confidenceIntervals([0, 1], [10, 25], options);
  assert(!said(saturated).includes("⚠"));
  assertSame(saturated, [
    {
      estimate: Math.log(25 / 15 * 40 / 10),
      standardError: Math.sqrt(1 / 10 + 1 / 40 + 1 / 25 + 1 / 15),
    },
  ]);
});

Deno.test("clusters may have fixed effects, and are otherwise no feature", async () => {
  const table = data.map(({ a, site, gaussian }) => ({ a, site, gaussian }));
  assertEquals((await confidenceIntervals(table, "gaussian", { cluster: "site" })).names, ["a"]);
  const sites = [...new Set(column("site"))].slice(1);
  const rows = table.map(({ a, site }) => [1, a, ...sites.map((own) => +(own === site))]);
  const [expected] = textbook(MODELS.gaussian, rows, column("gaussian"), {
    clusters: column("site"),
  });
  const options = { cluster: "site", categorical: ["site"], of: ["a"] };
  assertSame(await confidenceIntervals(table, "gaussian", options), [expected]);
});

Deno.test("of picks features or levels, in its own order", async () => {
  const of = async (...of) =>
    (await confidenceIntervals(data, "gaussian", { features: FEATURES, of })).toRecords();
  const [a, , ely, rye] = await of(...FEATURES);
  assertEquals(await of("town=Rye", "A"), [rye, a]);
  assertEquals(await of("town", "town=Ely"), [ely, rye]);
});

Deno.test("an interval and its p-value have Student's distribution", async () => {
  // With two degrees of freedom, P(|T| > t) = 1 − t / √(2 + t²).
  const result = await confidenceIntervals([1, 2, 3, 4], [1, 3, 2, 5], { level: 0.8 });
  const [{ estimate, standardError, lower, upper, pValue }] = result.toRecords();
  const tails = (t) => 1 - t / Math.sqrt(2 + t * t);
  assertAlmostEquals(pValue, tails(estimate / standardError), 1e-8);
  assertAlmostEquals(tails((upper - estimate) / standardError), 0.2, 1e-8);
  assertAlmostEquals(lower + upper, 2 * estimate, 1e-12);

  const { critical, pValue: far } = await student();
  for (const degrees of [1, 7, 1e3, 1e6, 1e7, Infinity]) {
    for (const chance of [0.999, 0.5, 0.1, 0.05, 1e-3, 1e-7]) {
      assertAlmostEquals(far(critical(chance, degrees), degrees) / chance, 1, 1e-4);
    }
  }
  assertAlmostEquals(critical(0.05, Infinity), 1.959964, 1e-6);
  assertAlmostEquals(far(9, Infinity) / 2.257177e-19, 1, 1e-4);
});

Deno.test("the gap bounds what a fit could still gain", async () => {
  const options = { family: "poisson", features: FEATURES };
  const { objective, history } = await confidenceIntervals(data, "poisson", options);
  assert(history.length > 3);
  for (const entry of history) assert(entry.objective - objective <= entry.gap + 1e-12);
});

Deno.test("the table and the plot show each interval, and text stays text", async () => {
  const table = data.map(({ a, b, binomial }) => ({ "<a>": a, b, binomial }));
  const result = await confidenceIntervals(table, "binomial", { family: "binomial" });
  assertEquals(result.table().toRecords(), result.toRecords());
  assertEquals(result.plot().toRecords(), result.toRecords());
  assertStringIncludes(said(result), Math.exp(result.toRecords()[0].estimate).toFixed(2));
  assert(!said(result).includes("⚠"));
  const svg = await result.plot().toSvg();
  assertStringIncludes(svg, "effect of a standard deviation");
  for (const markup of [svg, await result.toHtml()]) assertStringIncludes(markup, "&lt;a&gt;");
});

Deno.test("positiveClass says which class the odds ratios are of", async () => {
  // Fraud has the odds 1 : 3 at home, and 2 : 1 abroad.
  const payments = {
    abroad: [0, 0, 0, 0, 1, 1, 1],
    state: ["fraud", "ok", "ok", "ok", "fraud", "fraud", "ok"],
  };
  const options = { family: "binomial", positiveClass: "fraud" };
  const result = await confidenceIntervals(payments, "state", options);
  assertAlmostEquals(result.toRecords()[0].estimate, Math.log(6), 1e-6);
  assertStringIncludes(String(result), 'favours "fraud" over "ok"');
});
