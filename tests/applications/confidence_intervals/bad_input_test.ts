import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { confidenceIntervals, lasso } from "../../../mod.ts";
import { randomRows } from "../../support/regression.ts";
import { assertSame, FEATURES, said, sparseOf, survey, unbounded } from "./support.ts";

const data = survey();
const withColumns = (more) => data.map((row, i) => ({ ...row, ...more(row, i) }));

Deno.test("all the columns of a relation are named, and the others keep their intervals", async () => {
  for (const family of ["gaussian", "binomial", "poisson", "gamma"]) {
    const table = withColumns(({ b, shift }) => ({ total: 1e4 * b + shift, one: 0.1 * b / b }));
    const fit = (features, of) => confidenceIntervals(table, family, { family, features, of });
    const aliased = ["b", "total", "shift", "one"];
    const result = await fit(["a", ...aliased]);
    assertEquals(unbounded(result), aliased);
    assertStringIncludes(
      said(result),
      'No finite interval for "b", "total", "shift", "one": aliased',
    );
    const expected = await fit(["a", "b", "shift"], ["a"]);
    assertSame(result.toRecords().slice(0, 1), expected, 1e-4);
    const asControls = await fit(["a", ...aliased], ["a"]);
    assertSame(asControls, expected, 1e-4);
    assertStringIncludes(said(asControls), "Some controls are aliased");
    assertStringIncludes(
      said(await fit(["a", ...aliased], ["b"])),
      'aliased with "total", "shift".',
    );
  }
});

Deno.test("a level that is separated has no interval, and costs the others none", async () => {
  for (const family of ["binomial", "poisson", "tweedie"]) {
    for (const [level, names] of [["Rye", ["town=Rye"]], ["Ayr", ["town=Ely", "town=Rye"]]]) {
      const table = withColumns(({ town }) => town === level && { [family]: 0 });
      const options = { family, features: FEATURES, errors: "classical" };
      const result = await confidenceIntervals(table, family, options);
      assertEquals([result.status, unbounded(result)], ["converged", names]);
      assertStringIncludes(said(result), level === "Ayr" ? "the baseline" : "separated");
      const rest = await confidenceIntervals(
        table.filter(({ town }) => town !== level),
        family,
        options,
      );
      // A dispersion is still divided by all the rows, as in R.
      const factor = family === "tweedie" ? Math.sqrt((80 - 4) / (120 - 5)) : 1;
      const expected = rest.toRecords().slice(0, 2).map((own) => ({
        ...own,
        standardError: factor * own.standardError,
      }));
      assertSame(result.toRecords().slice(0, 2), expected);
    }
  }
});

Deno.test("classes that a combination separates give no interval, and one overlap gives all", async () => {
  const X = randomRows(200, 3, 1);
  const y = X.map(([a, b]) => a + 2 * b > 0.1);
  const result = await confidenceIntervals(X, y, { family: "binomial" });
  assertEquals([result.status, unbounded(result)], ["converged", ["x1", "x2", "x3"]]);
  const mixed = await confidenceIntervals([...X, [0.1, 0.1, 0]], [...y, false], {
    family: "binomial",
  });
  assertEquals([mixed.status, unbounded(mixed)], ["converged", []]);
});

Deno.test("a far row that is merely certain is no separation", async () => {
  const table = withColumns((_, i) => i === 0 && { a: 1e6, binomial: 1 });
  const options = { family: "binomial", features: FEATURES, errors: "classical" };
  const [far, rest] = [table, table.slice(1)].map((rows) =>
    confidenceIntervals(rows, "binomial", options)
  );
  assertSame(await far, await rest);
});

Deno.test("what makes intervals too narrow draws a warning", async () => {
  const card = async (table, target, options) =>
    said(await confidenceIntervals(table, target, { features: FEATURES, ...options }));
  assert(!(await card(survey(400), "gaussian", { cluster: "site" })).includes("⚠"));
  assertStringIncludes(
    await card(data, "gaussian", { cluster: data.map(({ site }) => site % 8) }),
    "only 8 clusters",
  );
  assertStringIncludes(
    await card(withColumns((_, i) => i < 2 && { town: "Wye" }), "gaussian"),
    'under 5 rows determine "town=Wye"',
  );
  assertStringIncludes(
    await card(withColumns(({ site }) => ({ b: +(site === 3) })), "gaussian", { cluster: "site" }),
    'under 5 clusters determine "b"',
  );
  const bursts = withColumns(({ poisson }) => ({ poisson: 5 * poisson }));
  assertStringIncludes(
    await card(bursts, "poisson", { family: "poisson", errors: "classical" }),
    "times what the family says",
  );
  assertStringIncludes(await card(withColumns(({ a }) => ({ y: 3 * a })), "y"), "perfect");
});

Deno.test("an error that is 0 by construction is not passed off as certainty", async () => {
  const result = await confidenceIntervals(data, "gaussian", {
    features: ["town"],
    cluster: "town",
  });
  assertEquals(unbounded(result), ["town=Ely", "town=Rye"]);
  assertStringIncludes(said(result), "a robust error would be 0");
});

Deno.test("a fit that is stopped gives no intervals, and says so", async () => {
  for (
    const [limit, status] of [
      [{ maxIterations: 0 }, "max-iterations"],
      [{ timeLimit: 0 }, "time-limit"],
      [{ signal: AbortSignal.abort() }, "interrupted"],
    ]
  ) {
    for (const select of [false, true]) {
      const options = { features: FEATURES, of: ["a"], select, ...limit };
      const result = await confidenceIntervals(data, "gaussian", options);
      assertEquals([result.status, unbounded(result)], [status, ["a"]]);
      assertStringIncludes(said(result), "gives no intervals");
    }
  }
});

Deno.test("what cannot have intervals is refused, with the cause", async () => {
  const refused = (options, words, table = data) =>
    assertRejects(
      () => confidenceIntervals(table, "gaussian", { features: FEATURES, ...options }),
      Error,
      words,
    );
  await refused({ cluster: data.map(() => "north") }, 'the one cluster "north"');
  await refused({ cluster: "site" }, '"site"', withColumns((_, i) => i === 7 && { site: null }));
  await refused({ cluster: [1, 2] }, '"cluster" has 2 values');
  await refused({ cluster: "site", errors: "classical" }, 'Leave out "errors" or "cluster"');
  await refused({}, "5 rows no degrees of freedom", data.slice(0, 5));
  await refused({ level: 95 }, "such as 0.95");
  await refused({ of: ["twon"] }, 'Did you mean "town"?');
  await refused({ of: ["town=Ayr"] }, "is the baseline");
  await refused({ select: true }, '"select" needs "of"');
  await refused({ select: true, of: ["a"], family: "poisson" }, "least squares");
  await refused({ family: "huber" }, '"family" must be one of');
  await refused({ lambda: 0.1 }, "select: true");
  await refused({}, "not a fit", await lasso(data, "gaussian", { radius: 1, features: FEATURES }));
  const wide = sparseOf(
    [1, 2, 3].map((i) => Array.from({ length: 6000 }, (_, j) => +(j === i))),
  );
  await assertRejects(() => confidenceIntervals(wide, [1, 2, 4]), RangeError, "the limit is 5,000");
});
