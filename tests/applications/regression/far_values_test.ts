// Entries that dwarf the rest of their column, and rows that run off toward certainty with them.
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { confidenceIntervals, glm, lasso, logistic, logisticCv } from "../../../mod.ts";
import { randomRows } from "../../support/regression.ts";

const PLAIN = randomRows(60, 3, 8).map(([a, b, e]) => ({ a, b, y: Number(2 * a + b + e > 0) }));

/** With a last row that any positive coefficient of `a` fits with certainty, at no loss. */
const withFar = (a, rows = PLAIN) => [...rows, { a, b: 0, y: 1 }];

Deno.test("a row that is fitted with certainty through a huge entry changes no optimum", async () => {
  for (const bound of [{ radius: 2 }, { lambda: 0 }, { radius: 0.3, penaltyFactors: [0, 1] }]) {
    const options = { standardize: false, ...bound };
    const due = await logistic(PLAIN, "y", options);
    const fit = await logistic(withFar(99999999999), "y", options);
    assertEquals([fit.status, fit.gap <= 1e-7 * fit.objective], ["converged", true]);
    assertAlmostEquals(fit.objective, due.objective, 2e-7 * due.objective);
  }
});

Deno.test("such a row changes no confidence interval", async () => {
  const options = { family: "binomial", errors: "classical" };
  const [due] = (await confidenceIntervals(PLAIN, "y", options)).toRecords();
  const [found] = (await confidenceIntervals(withFar(99999999999), "y", options)).toRecords();
  assertAlmostEquals(found.estimate, due.estimate, 1e-6);
  assertAlmostEquals(found.upper, due.upper, 1e-6);
});

Deno.test("a free column is fitted beyond the row that holds all its curvature", async () => {
  const tiny = PLAIN.map((row) => ({ ...row, a: 1e-35 * row.a }));
  for (const method of ["auto", "polycdwa"]) {
    for (const positive of [false, true]) {
      const options = { standardize: false, intercept: false, radius: 0.3, positive, method };
      const free = { ...options, penaltyFactors: [0, 1] };
      const due = await logistic(PLAIN, "y", free);
      const fit = await logistic(withFar(1, tiny), "y", free);
      assertAlmostEquals(fit.objective, due.objective, 2e-7 * due.objective);
    }
  }
});

Deno.test("a light row does not hide that a column held at 0 separates the heavy ones", async () => {
  const X = [[0.2, 1], [0.1, -2], [0.1 + 1e-15, 1]];
  for (const method of ["auto", "afw", "polycdwa", "2cd"]) {
    const fit = await logistic(X, [1, 0, 1], {
      ...{ rowWeights: [1e-12, 1e-6, 1], penaltyFactors: [0, 1], positive: true },
      ...{ standardize: true, lambda: 1e-7, method },
    });
    assert(fit.objective - fit.gap <= 1e-13, `${method}: ${fit.objective} with gap ${fit.gap}`);
  }
});

Deno.test("a fit that the last digit of its intercept could spoil has not converged", async () => {
  const X = [[0.2], [0.1], [0.1 + 1e-15]];
  const fit = await logistic(X, [1, 0, 1], {
    ...{ rowWeights: [1e-12, 1e-6, 1], penaltyFactors: [0], radius: 1 },
  });
  assertEquals(fit.status, "stalled");
});

Deno.test("a far value is named with its row, in a feature or in the target", async () => {
  const gappy = [{ a: NaN, b: 0, y: 0 }, ...withFar(999999999)];
  const options = { radius: 1, missing: "drop" };
  assertStringIncludes(String(await logistic(gappy, "y", options)), '"a" is 999999999 in row 61');
  const card = String(await lasso(withFar(-1e20), "a", { radius: 1 })).replace(/\s+/g, " ");
  assertStringIncludes(card, 'the target "a" is -1e20 in row 60');
  assertStringIncludes(card, "a code for a missing value");
});

Deno.test("large values, heavy tails and rows without weight draw no such warning", async () => {
  const columns = [
    ({ a }) => 1e14 * a,
    ({ a }) => Math.exp(10 + 12 * a),
    ({ a }) => a > 0 ? 1e12 : 0,
    ({ a }) => a > 0 ? 1 : 1e-17 * a,
    // What is left of bills that are mostly paid in full.
    ({ a, b }) => 3e7 + b - 3e7 - b + (a > 0.7 ? 5e6 * a : 0),
  ];
  for (const column of columns) {
    const fit = await logistic(PLAIN.map((row) => ({ ...row, a: column(row) })), "y", {
      radius: 1,
    });
    assert(!String(fit).includes("million"), String(column));
  }
  const rowWeights = [...PLAIN.map(() => 1), 0];
  assert(
    !String(await logistic(withFar(1e20), "y", { radius: 1, rowWeights })).includes("million"),
  );
});

Deno.test("a value that would hide the others from the loss is refused by every call", async () => {
  const rows = withFar(9.97e36);
  const calls = [
    () => logistic(rows, "y", { radius: 1 }),
    () => logisticCv(rows, "y"),
    () => glm(rows, "y", { family: "poisson", lambda: 0 }),
    () => confidenceIntervals(rows, "y", { family: "binomial" }),
  ];
  for (const call of calls) await assertRejects(call, RangeError, '"a" is 9.97e36 in row 60');
});
