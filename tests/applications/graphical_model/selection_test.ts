import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { graphicalModel } from "../../../mod.ts";
import { chain, covarianceOf, objectiveOf } from "./support.ts";

const standardize = true;
const ebicOf = (X, fit, gamma = 0.5) =>
  X.length * objectiveOf(covarianceOf(X), fit.precision) +
  fit.edges.length * (Math.log(X.length) + 4 * gamma * Math.log(X[0].length));
const least = ({ curve }) => Math.min(...curve.map(({ ebic }) => ebic));

Deno.test("the curve is the extended BIC of the fits at its radii, and the least is chosen", async () => {
  const X = chain(150, 7, 1);
  for (const gamma of [0, 1]) {
    const fit = await graphicalModel(X, { radii: [9, 0, 3, 6, 3, 40], gamma });
    assertEquals(fit.curve.map(({ radius }) => radius), [0, 3, 6, 9, 40]);
    for (const { radius, ebic } of fit.curve) {
      assertAlmostEquals(ebic, ebicOf(X, await graphicalModel(X, { radius }), gamma), 1e-4);
    }
    assertAlmostEquals(ebicOf(X, fit, gamma), least(fit), 1e-8);
  }
});

Deno.test("the search goes past the first rise of the criterion, and finds a chain", async () => {
  const X = chain(200, 50, 1);
  const fit = await graphicalModel(X, { standardize });
  assertEquals(fit.status, "converged");
  assert(fit.curve[1].ebic > fit.curve[0].ebic);
  for (let j = 1; j < 50; j++) assert(fit.precision[j][j - 1] !== 0);
  const radii = Array.from({ length: 40 }, (_, k) => 10 * 1.07 ** k);
  assert(least(fit) <= least(await graphicalModel(X, { standardize, radii })) + 1);
  assert(!String(fit).includes("⚠") && (await fit.curvePlot().toSvg()).includes("extended BIC"));
});

Deno.test("strong links on few rows are found, although the first edges gain little", async () => {
  const { precision } = await graphicalModel(chain(14, 30, 1, 0.99), { standardize });
  assert(precision.slice(1).filter((row, j) => row[j] !== 0).length > 20);
});

Deno.test("a covariance matrix, other units and row weights choose the same graph", async () => {
  const X = chain(80, 6, 2);
  const fit = await graphicalModel(X);
  const others = [
    await graphicalModel(covarianceOf(X), { covariance: true, sampleSize: 80 }),
    await graphicalModel(X.map((row) => row.map((x) => 1e40 * x))),
    await graphicalModel([...X, ...X], { rowWeights: new Array(160).fill(0.5) }),
  ];
  for (const { edges } of others) {
    assertEquals(edges.length, fit.edges.length);
    assertAlmostEquals(edges[0].partialCorrelation, fit.edges[0].partialCorrelation, 1e-5);
  }
});

Deno.test("noise, collinear columns and a short grid each draw their warning", async () => {
  const X = chain(100, 5, 3);
  const cases = [
    [chain(100, 8, 1, 0), {}, "No edge is worth"],
    [X.map((row) => [...row, row[0] + row[1]]), {}, '"x6" is all but a combination'],
    [X, { radii: [0.5, 1] }, "largest one tried"],
  ];
  for (const [data, options, warning] of cases) {
    const fit = await graphicalModel(data, { standardize, ...options });
    assertEquals(fit.status, "converged");
    assert(String(fit).includes(warning), warning);
  }
  assertEquals((await graphicalModel([1, 2, 4])).edges, []);
});

Deno.test("a search that is stopped at any moment says so, and keeps its best", async () => {
  const X = chain(100, 6, 4);
  for (const after of [1, 2, 5, 12, 20]) {
    const controller = new AbortController();
    let seen = 0;
    const onProgress = () => ++seen === after && controller.abort();
    const fit = await graphicalModel(X, { signal: controller.signal, onProgress });
    assertEquals(fit.status, "interrupted");
    assertAlmostEquals(ebicOf(X, fit), least(fit), 1e-8);
    assert(seen <= after + 1 && String(fit).includes("stopped early"));
  }
});

Deno.test("options that cannot choose a radius are refused", async () => {
  const S = [[1, 0.5], [0.5, 1]];
  await assertRejects(() => graphicalModel(S, { covariance: true }), TypeError, '"sampleSize"');
  await assertRejects(() => graphicalModel(S, { sampleSize: 9 }), TypeError, "not to data");
  await assertRejects(() => graphicalModel(S, { radius: 1, gamma: 0 }), TypeError, '"gamma"');
  await assertRejects(() => graphicalModel(S, { radii: [] }), RangeError, "empty");
  const given = await graphicalModel(S, { covariance: true, radius: 1 });
  assertThrows(() => given.curvePlot(), RangeError, '"radius"');
});
