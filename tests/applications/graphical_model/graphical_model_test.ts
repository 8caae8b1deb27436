import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import fc from "fast-check";
import {
  graphicalModel,
  type GraphicalModelFit,
  type GraphicalModelOptions,
  Matrix,
} from "../../../mod.ts";
import { chain, covarianceOf, invert, normOf, objectiveOf, type Rows, total } from "./support.ts";

const METHODS = ["auto", "polycd", "polycdwa", "fw", "afw", "fista", "2cd"] as const;

/** glasso's conditions: Θ⁻¹ − S is 0 on the diagonal, ±λ on the edges, and within λ elsewhere. */
function assertOptimal(
  S: Rows,
  { precision, lambda, radius, status }: GraphicalModelFit,
  slack: number,
) {
  assertEquals(status, "converged");
  assertAlmostEquals(normOf(precision), radius, 1e-8 * radius);
  invert(precision).inverse.forEach((row, i) =>
    row.forEach((w, j) => {
      const excess = (w - S[i][j]) / lambda;
      if (precision[i][j] === 0) assert(Math.abs(excess) <= 1 + slack, `${i}, ${j}: ${excess}`);
      else assertAlmostEquals(excess, i === j ? 0 : Math.sign(precision[i][j]), slack);
    })
  );
}

Deno.test("two columns have the closed form", async () => {
  // With Θ₁₂ = −t, the diagonal d solves d / (d² − t²) = 1.
  const t = 0.4, d = (1 + Math.hypot(1, 2 * t)) / 2;
  const fit = await graphicalModel([[1, 0.8], [0.8, 1]], {
    radius: 2 * t,
    covariance: true,
    tolerance: 0,
  });
  assertEquals(fit.status, "converged");
  assertAlmostEquals(fit.precision[0][0], d);
  assertAlmostEquals(fit.edges[0].precision, -t);
  assertAlmostEquals(fit.edges[0].partialCorrelation, t / d);
  assertAlmostEquals(fit.lambda, 0.8 - t / d);
});

Deno.test("fits meet glasso's conditions at their lambda", async () => {
  const cases = [[200, 12, 0.6, 5], [200, 61, 0.6, 90], [15, 40, 0.6, 200], [5, 20, 0.6, 3000], [
    80,
    25,
    0.999,
    3000,
  ], [100, 12, 1 - 1e-6, 3e5]];
  for (const [n, p, link, radius] of cases) {
    for (const seed of [1, 2]) {
      const X = chain(n, p, seed, link),
        S = covarianceOf(X),
        fit = await graphicalModel(X, { radius });
      assertOptimal(S, fit, 0.05);
      assertAlmostEquals(fit.objective, objectiveOf(S, fit.precision), 1e-8);
      assertEquals(2 * fit.edges.length + p, total(p, (i, j) => Number(fit.precision[i][j] !== 0)));
      const tight = await graphicalModel(S, { radius, covariance: true, start: fit, tolerance: 0 });
      assertOptimal(S, tight, 1e-3);
      for (const { objective, gap } of fit.history) {
        assert(objective - gap <= tight.objective + 1e-10);
      }
    }
  }
});

Deno.test("block pivoting that cycles on twin columns does not stall the solve", async () => {
  for (const [seed, radius] of [[1, 400], [3, 400], [10, 200]]) {
    const X = chain(60, 6, seed, 0.5)
      .map((row) => row.slice(0, 5).flatMap((x, j) => [x, x + 0.15 * row[j + 1] ** 2]));
    assertEquals((await graphicalModel(X, { radius, standardize: true })).status, "converged");
  }
});

Deno.test("the paper's method needs few sweeps in a small ball, and each one descends", async () => {
  const X = chain(100, 30, 2), S = covarianceOf(X);
  for (const radius of [0.01, 0.8, 6]) {
    const fit = await graphicalModel(X, { radius, method: "polycdwa", tolerance: 1e-10 });
    assertOptimal(S, fit, 1e-3);
    assert(fit.iterations <= 25, `${fit.iterations} sweeps at ${radius}`);
    fit.history.slice(1).forEach((next, k) =>
      assert(next.objective <= fit.history[k].objective + 1e-12)
    );
  }
});

Deno.test("every method descends under a true bound, and the fast ones converge", async () => {
  const X = chain(40, 5, 3), S = covarianceOf(X);
  for (const radius of [0.002, 3, 100]) {
    const best = await graphicalModel(X, { radius, tolerance: 0 });
    for (const method of METHODS) {
      const isFast = ["auto", "polycdwa", "fista"].includes(method);
      const fit = await graphicalModel(X, { radius, method, maxIterations: isFast ? 2000 : 30 });
      if (isFast) assertEquals(fit.status, "converged", `${method} at ${radius}`);
      assert(fit.objective < fit.history[0].objective, method);
      assert(normOf(fit.precision) <= radius * (1 + 1e-12));
      assertAlmostEquals(fit.objective, objectiveOf(S, fit.precision), 1e-10);
      for (const { objective, gap } of fit.history) {
        assert(objective - gap <= best.objective + 1e-12);
      }
    }
  }
});

Deno.test("units and offsets change nothing but a constant", async () => {
  const X = chain(60, 8, 4), plain = await graphicalModel(X, { radius: 4 });
  for (const unit of [1e-100, Math.exp(-plain.objective / 16), 1e100]) {
    const moved = X.map((row) => row.map((x) => unit * (x + 1e4)));
    const fit = await graphicalModel(moved, { radius: 4 / unit ** 2 });
    assertEquals([fit.status, fit.iterations], ["converged", plain.iterations]);
    assertAlmostEquals(fit.objective, plain.objective + 16 * Math.log(unit), 1e-9);
    assertAlmostEquals(fit.lambda / unit ** 2, plain.lambda);
    assertEquals(fit.history.at(-1)!.gap, fit.gap);
    fit.edges.forEach((edge, k) =>
      assertAlmostEquals(edge.precision * unit ** 2, plain.edges[k].precision, 1e-9)
    );
  }
});

Deno.test("standardize frees the graph from the units of each column", async () => {
  const X = chain(60, 8, 5), mixed = X.map((row) => row.map((x, j) => x * 10 ** (3 * j - 9)));
  const [plain, fit] = await Promise.all(
    [X, mixed].map((data) => graphicalModel(data, { radius: 4, standardize: true })),
  );
  fit.edges.forEach((edge, k) =>
    assertAlmostEquals(edge.partialCorrelation, plain.edges[k].partialCorrelation)
  );
  assertAlmostEquals(fit.objective, objectiveOf(covarianceOf(mixed), fit.precision), 1e-9);
  for (const radius of [1e-20, 1e-6, 1, 1e6, 1e14]) {
    const raw = await graphicalModel(mixed, { radius });
    assertEquals(raw.status, "converged", `at ${radius}`);
    assertStringIncludes(String(raw), "standardize");
  }
});

Deno.test("pairs that their units pin at zero do not hold the gap open", async () => {
  const X = chain(9, 7, 495, 0.7).map((row) => row.map((x, j) => x * 10 ** (20 * j - 40)));
  assertEquals((await graphicalModel(X, { radius: 30 })).status, "converged");
});

Deno.test("radius 0 gives the diagonal, and a slack ball the inverse", async () => {
  const X = chain(50, 6, 6), S = covarianceOf(X);
  const none = await graphicalModel(X, { radius: 0 });
  assertEquals([none.status, none.edges], ["converged", []]);
  S.forEach((row, i) => assertAlmostEquals(none.precision[i][i], 1 / row[i]));
  assertAlmostEquals(
    none.lambda,
    Math.max(...S.flatMap((row, i) => row.slice(0, i).map(Math.abs))),
  );
  const all = await graphicalModel(X, { radius: 1e200 });
  assertEquals([all.status, all.lambda], ["converged", 0]);
  invert(S).inverse.forEach((row, i) =>
    row.forEach((x, j) => assertAlmostEquals(all.precision[i][j], x))
  );
  assertStringIncludes(String(all), "does not bind");
});

Deno.test("a weight counts as copies, and a dropped row as none", async () => {
  const X = chain(20, 4, 7), rowWeights = X.map((_, i) => i % 3);
  const copies = await graphicalModel(X.flatMap((row, i) => Array(rowWeights[i]).fill(row)), {
    radius: 1,
  });
  const fits = [
    await graphicalModel(Matrix.from(X), { radius: 1, rowWeights }),
    await graphicalModel([...X, [1, NaN, 2, 3]], {
      radius: 1,
      rowWeights: [...rowWeights, 1],
      missing: "drop",
    }),
  ];
  for (const fit of fits) assertAlmostEquals(fit.objective, copies.objective, 1e-10);
});

Deno.test("bad input is refused by name", async () => {
  const covariance = true;
  const cases: [object, Partial<GraphicalModelOptions>, string][] = [
    [{ a: [1, 2, 4], flat: [0.1, 0.1, 0.1] }, {}, '"flat" is constant'],
    [[[1, 2]], {}, "two rows"],
    [
      { a: [1, 0.9, -0.9], b: [0.9, 1, 0.9], c: [-0.9, 0.9, 1] },
      { covariance },
      'indefinite: no data gives column "c"',
    ],
    [{ a: [1, 0], b: [0, 0] }, { covariance }, '"b" has variance 0'],
    [[[1, 0.5], [0.4, 1]], { covariance }, "not symmetric"],
    [chain(3, 2, 1), { covariance }, "must be square"],
    [[[1]], { covariance, rowWeights: [1] }, '"rowWeights" applies to data'],
    [{ huge: [1e200, -1e200] }, {}, '"huge" is outside'],
    [chain(2, 2001, 1), {}, "limit is 2,000 columns"],
    [chain(5, 2, 1), { start: { precision: [[1]] } }, "2 × 2"],
    [chain(5, 2, 1), { start: { precision: [[1, 2], [2, 1]] } }, "positive definite"],
  ];
  for (const [X, options, message] of cases) {
    await assertRejects(() => graphicalModel(X, { radius: 1, ...options }), Error, message);
  }
});

Deno.test("a stopped fit is definite and bounded, even before its covariance is known", async () => {
  const X = Matrix.from(chain(4000, 120, 8)), best = await graphicalModel(X, { radius: 20 });
  const fit = await graphicalModel(X, { radius: 20, signal: AbortSignal.abort() });
  assertEquals(fit.status, "interrupted");
  assert(fit.objective - fit.gap <= best.objective && fit.precision[0][0] > 0);
});

Deno.test("hostile data gets a true certificate and an honest status", async () => {
  const cases = fc.record({
    n: fc.integer({ min: 2, max: 12 }),
    p: fc.integer({ min: 1, max: 6 }),
    seed: fc.nat(),
    link: fc.constantFrom(0, 0.7, 1 - 1e-6, 1 - 1e-12, 1),
    spread: fc.constantFrom(0, 1, 20),
    radius: fc.constantFrom(0, 1e-300, 1e-9, 0.5, 30, 1e5, 1e12, 1e300),
    method: fc.constantFrom(...METHODS),
  });
  const property = fc.asyncProperty(cases, async ({ n, p, seed, link, spread, radius, method }) => {
    const X = chain(n, p, seed, link).map((row) => row.map((x, j) => x * 10 ** (spread * (j - 2))));
    const best = await graphicalModel(X, { radius });
    for (const fit of [best, await graphicalModel(X, { radius, method, maxIterations: 5 })]) {
      assert(Number.isFinite(invert(fit.precision).logDeterminant + fit.gap + fit.lambda));
      assert(normOf(fit.precision) <= radius * (1 + 1e-9));
      assert(fit.objective - fit.gap <= best.objective + best.gap + 1e-9);
    }
    if (spread === 0 && radius <= 1e5) assertEquals(best.status, "converged");
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

Deno.test("the pictures keep names as text, and stay small for a dense graph", async () => {
  const X = chain(30, 3, 9).map(([a, b, c]) => ({ "<a>&": a, b, c }));
  const small = await graphicalModel(X, { radius: 1 });
  const dense = await graphicalModel(chain(250, 200, 9), { radius: 1e9 });
  for (const plot of ["plot", "patternPlot"] as const) {
    assertStringIncludes(await small[plot]().toSvg(), "&lt;a&gt;&amp;");
    assertEquals(small[plot]().toRecords().length, small.edges.length);
    const svg = await dense[plot]().toSvg();
    assert(svg.length < 120_000 && !svg.includes("NaN"), `${plot}: ${svg.length}`);
  }
});
