// Columns whose variation is rounding error, or is lost in it.
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { glm, glmCv, lasso, lassoCv } from "../../../mod.ts";
import { randomRows } from "../../support/regression.ts";

const DRAWS = randomRows(90, 4, 5);

const table = (extra) =>
  DRAWS.map(([a, b, e, u], i) => ({ a, b, extra: extra(37 + 30 * u, i), y: a - b + e }));

const FLAT = {
  "a ratio": (net) => net * 1.19 / net,
  "a difference": (start) => start + 0.3 - start,
  "a difference saved to 15 digits": (start) => Number((start + 0.3 - start).toPrecision(15)),
};

for (const [name, flat] of Object.entries(FLAT)) {
  Deno.test(`${name} that only rounding varies gives the fit of a constant, and is named`, async () => {
    for (const penaltyFactors of [undefined, [1, 1, 0]]) {
      const options = { lambda: 1e-3, penaltyFactors };
      const fit = await lasso(table(flat), "y", options);
      const plain = await lasso(table(() => 2), "y", options);
      assertEquals(fit.coefficients[2], 0);
      assertAlmostEquals(fit.objective, plain.objective, 1e-9);
      assertStringIncludes(String(fit), 'rounding error varies: "extra"');
      assert(!String(plain).includes("rounding error varies"));
    }
  });
}

Deno.test("such a column is still named when an unpenalised fit also has aliased ones", async () => {
  const rows = table(FLAT["a ratio"]).map((row) => ({ ...row, twice: 2 * row.a }));
  const card = String(await lasso(rows, "y", { lambda: 0 }));
  assertStringIncludes(card, '"twice" is a linear combination of "a"');
  assertStringIncludes(card, 'rounding error varies: "extra"');
});

Deno.test("such a column is constant within a fold too, penalised or not", async () => {
  const withOutlier = (flat) => table((start, i) => i === 7 ? 0.9 : flat(start));
  for (const penaltyFactors of [undefined, [1, 1, 0]]) {
    const options = { standardize: true, radii: [0.5, 2, 50], penaltyFactors };
    const noisy = await lassoCv(withOutlier(FLAT["a difference"]), "y", options);
    const tidy = await lassoCv(withOutlier(() => 0.3), "y", options);
    noisy.curve.forEach(({ mean }, k) => assertAlmostEquals(mean, tidy.curve[k].mean, 1e-5));
  }
});

Deno.test("measurements far from 0 keep their coefficient", async () => {
  const rows = DRAWS.map(([a, , e]) => ({ time: 1.7e12 + a, y: 2 * a + e / 10 }));
  assertAlmostEquals((await lasso(rows, "y", { lambda: 1e-6 })).coefficients[0], 2, 0.05);
});

Deno.test("the gap covers the last digit of the intercept beside a 16-digit serial number", async () => {
  const first = 5e15;
  const rows = DRAWS.map(([, , e], i) => ({ serial: first + i, y: i / 7 + e }));
  const fit = await lasso(rows, "y", { lambda: 1e-3 });
  const exactly = (value) => BigInt(value * 2 ** 80);
  const [slope] = fit.coefficients;
  const level = Number(exactly(fit.intercept) + exactly(slope) * BigInt(first)) / 2 ** 80;
  const loss = rows.reduce((total, { y }, i) => total + (level + slope * i - y) ** 2, 0);
  assert(Math.abs(loss - fit.deviance) <= fit.gap + 1e-9, `${loss} against ${fit.deviance}`);
});

Deno.test("a short run of 16-digit serial numbers is scaled by its spread, as a long one is", async () => {
  const slopeFrom = async (first) => {
    const rows = DRAWS.slice(0, 12).map(([, , e], i) => ({ serial: first + i, y: i / 7 + e }));
    return (await lasso(rows, "y", { radius: 0.1 })).coefficients[0];
  };
  assertAlmostEquals(await slopeFrom(4e15) / await slopeFrom(5), 1, 0.02);
});

Deno.test("a fit that the rounding of its intercept spoils says so, and how to mend it", async () => {
  const counts = [1, 3, 9, 26, 80];
  const serials = counts.map((_, i) => [8e15 + 64 * i]);
  const options = { family: "poisson", lambda: 0 };
  const near = serials.map((_, i) => [4e15 + i]);
  const spoiled = await glm(near, counts.map((count, i) => count * 4 ** i), options);
  assertEquals(spoiled.status, "stalled");
  assertMatch(String(spoiled), /rounding of the intercept[^]*Subtract/);
  for (const X of [serials, near.map(([serial]) => [serial - 4e15])]) {
    const fit = await glm(X, counts, options);
    assertEquals([fit.status, /rounding of the intercept/.test(String(fit))], ["converged", false]);
  }
});

Deno.test("a column of zeros gets no coefficient without an intercept, by any method", async () => {
  for (const method of ["auto", "polycdwa", "fw"]) {
    const options = { radius: 9, intercept: false, standardize: false, method, maxIterations: 50 };
    assertEquals((await lasso(table(() => 0), "y", options)).coefficients[2], 0);
  }
});

Deno.test("huge counts without an intercept converge, though the first Newton step overflows", async () => {
  const fit = await glm([[1], [1]], [3e9, 5e9], { family: "poisson", lambda: 0, intercept: false });
  assertEquals(fit.status, "converged");
  assertAlmostEquals(fit.coefficients[0], Math.log(4e9), 1e-7);
});

Deno.test("a radius too large to bind keeps out a column that is rounding error in one fold", async () => {
  const y = DRAWS.slice(0, 12).map(([a, b, e]) => a - b + e);
  const folds = y.map((_, i) => i % 3);
  const rowsWith = (extra) =>
    y.map((_, i) => [...DRAWS[i].slice(0, 2), extra(37 + 30 * DRAWS[i][3], i % 3 ? 0.1 : 0.2)]);
  for (const family of ["gaussian", "huber"]) {
    for (const huber of family === "huber" ? [0.2, 0.5, 1] : [undefined]) {
      const options = { family, huber, folds, radii: [1e100] };
      const noisy = await glmCv(rowsWith((start, span) => start + span - start), y, options);
      const clean = await glmCv(rowsWith((_, span) => span), y, options);
      assertEquals(noisy.status, "converged");
      assertAlmostEquals(noisy.curve[0].mean, clean.curve[0].mean, 1e-3);
    }
  }
});
