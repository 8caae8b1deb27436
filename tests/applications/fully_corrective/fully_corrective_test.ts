import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import {
  finiteSum,
  fullyCorrectiveFrankWolfe as solve,
  l1Ball,
  leastSquares,
  minimize,
  type ObjectiveFunction,
  type Oracle,
  quadratic,
} from "../../../mod.ts";
import { elementsOf } from "../../display/support.ts";
import { cheapestAssignment } from "./assignment.ts";
import { cloud, METHODS, squaredDistance, total } from "../../support/geometry.ts";

function distanceTo(target: ArrayLike<number>): ObjectiveFunction {
  return {
    value: (x) => squaredDistance(x, target),
    gradient: (x) => x.map((v, j) => 2 * (v - target[j])),
  };
}

function cube(dimension: number, reach = 1, center = 0): Oracle {
  return { dimension, bestVertex: (g) => g.map((v) => v > 0 ? center - reach : center + reach) };
}

const clip = (v: number) => Math.max(-1, Math.min(1, v));

Deno.test("every method projects on a cube, and x is the mean of its vertices", async () => {
  const [target] = cloud(1, 6, 1);
  for (const options of [...METHODS.map((method) => ({ method })), { step: "gradient" as const }]) {
    const settings = { ...options, smoothness: 2, tolerance: 1e-3 };
    const { x, vertices, weights, status } = await solve(distanceTo(target), cube(6), settings);
    assertEquals(status, "converged", JSON.stringify(options));
    assert(squaredDistance(x, target.map(clip)) <= 1e-3 * squaredDistance(x, target));
    assert(weights.every((w, k) => w > 0 && !(w > weights[k - 1])));
    assertEquals(new Set(vertices.map(String)).size, weights.length);
    x.forEach((v, j) => assertAlmostEquals(v, total(weights.map((w, k) => w * vertices[k][j]))));
  }
});

Deno.test("the doubly stochastic matrix nearest in entropy is Sinkhorn's scaling", async () => {
  const n = 6, kernel = cloud(1, n * n, 2)[0].map(Math.exp), scaled = [...kernel];
  for (let round = 0; round < 400; round++) {
    const line = (k: number) => round % 2 ? k % n : Math.floor(k / n), sums = Array(n).fill(0);
    scaled.forEach((v, k) => sums[line(k)] += v);
    scaled.forEach((_, k) => scaled[k] /= sums[line(k)]);
  }
  // The gradient is infinite at every vertex.
  const { x, status } = await solve({
    value: (x) => total(x.map((v, k) => v && v * Math.log(v / kernel[k]) - v)),
    gradient: (x) => x.map((v, k) => Math.log(v / kernel[k])),
  }, { dimension: n * n, bestVertex: cheapestAssignment });
  assertEquals(status, "converged");
  assert(squaredDistance(x, scaled) < 1e-8);
});

Deno.test("a 20 × 20 Birkhoff problem meets the closed form of its affine hull", async () => {
  const n = 20, target = cloud(1, n * n, 3)[0].map((v) => 0.1 + 0.01 * v);
  const mean = (keep: (l: number) => boolean) => total(target.filter((_, l) => keep(l))) / n;
  const expected = target.map((v, k) =>
    v - mean((l) => l % n === k % n) - mean((l) => l - l % n === k - k % n) +
    (total(target) / n + 1) / n
  );
  const fit = await solve(distanceTo(target), { dimension: n * n, bestVertex: cheapestAssignment });
  assertEquals(fit.status, "converged");
  assert(fit.iterations < 40 && squaredDistance(fit.x, expected) <= 1e-7 * fit.objective);
});

Deno.test("the built-in objectives agree with minimize on a listed ball", async () => {
  const A = cloud(30, 12, 4), [b] = cloud(1, 30, 5), vertex = new Float64Array(12);
  const Q = A[0].map((_, j) => A[0].map((_, l) => total(A.map((row) => row[j] * row[l]))));
  // This oracle spoils its argument and reuses its result.
  const bestVertex = (g: Float64Array) => {
    const j = g.reduce((best, v, l) => Math.abs(v) > Math.abs(g[best]) ? l : best, 0);
    vertex.fill(0)[j] = g[j] > 0 ? -0.5 : 0.5;
    g.fill(NaN);
    return vertex;
  };
  const loss = {
    value: (z: number, i: number) => Math.cosh(z - b[i]),
    derivative: (z: number, i: number) => Math.sinh(z - b[i]),
  };
  for (const objective of [leastSquares(A, b), quadratic(Q, A[0]), finiteSum(A, loss)]) {
    const fit = await solve(objective, { dimension: 12, bestVertex });
    assertEquals(fit.status, "converged");
    const listed = await minimize(objective, l1Ball(12, 0.5));
    assertAlmostEquals(fit.objective / listed.objective, 1, 2e-7);
  }
});

Deno.test("the gap bounds the error at any scale, offset and point of stopping", async () => {
  const cases = fc.record({
    dimension: fc.integer({ min: 1, max: 20 }),
    seed: fc.nat(),
    spread: fc.constantFrom(0, 0.1, 1, 100),
    scale: fc.constantFrom(1e-100, 1, 1e100),
    offset: fc.constantFrom(0, 1e6),
    isBuiltIn: fc.boolean(),
    options: fc.constantFrom(
      {},
      {},
      { maxIterations: 1 },
      ...METHODS.map((method) => ({ method, maxIterations: 3 })),
    ),
  });
  const holds = fc.asyncProperty(cases, async (c) => {
    const place = (v: number) => c.scale * (c.offset + v);
    const unit = cloud(1, c.dimension, c.seed)[0].map((v) => c.spread * v),
      target = unit.map(place);
    const identity = unit.map((_, j) => unit.map((_, l) => Number(j === l)));
    const objective = c.isBuiltIn ? leastSquares(identity, target) : distanceTo(target);
    const fit = await solve(objective, cube(c.dimension, c.scale, place(0)), c.options);
    const least = squaredDistance(target, unit.map(clip).map(place));
    const noise = 1e-13 * (1 + c.offset) * (least + c.scale ** 2);
    assert(fit.objective - least <= fit.gap + noise && fit.objective >= least - noise);
    if ("maxIterations" in c.options) return;
    assertEquals(fit.status, "converged");
    assert(fit.objective - least <= 1e-7 * least + 100 * noise);
  });
  await fc.assert(holds, { seed: 1, numRuns: 150 });
});

Deno.test("an interrupted solve resumes from its vertices", async () => {
  const f = distanceTo(cloud(1, 40, 6)[0]), stopper = new AbortController();
  const part = await solve(f, cube(40), {
    signal: stopper.signal,
    onProgress: ({ iteration }) => iteration === 3 && stopper.abort(),
  });
  const rest = await solve(f, cube(40), { start: part, method: "polycdwa" });
  assertEquals([part.status, rest.status], ["interrupted", "converged"]);
  assertAlmostEquals(rest.history[0].objective, part.objective, 1e-12);
  const bars = (await elementsOf(rest.plot())).filter((e) =>
    e.name === "rect" && e.mark === "rect"
  );
  assertEquals(bars.length, rest.vertices.length);
});

Deno.test("a faulty oracle is refused", async () => {
  const f = distanceTo([0.5, 0.2]);
  const faults: [unknown, ErrorConstructor, string][] = [
    [() => [1], TypeError, "length 2"],
    [() => Promise.resolve([1, 1]), TypeError, "promise"],
    [() => [1, NaN], RangeError, "index 1"],
    [() => ["1", 0], TypeError, "index 0"],
    [(g: Float64Array) => g.map(Math.sign), RangeError, "must minimise"],
    [undefined, TypeError, "bestVertex"],
  ];
  for (const [bestVertex, type, words] of faults) {
    await assertRejects(() => solve(f, { dimension: 2, bestVertex } as Oracle), type, words);
  }
  await assertRejects(() => solve(f, cube(0)), RangeError, "dimension");
  await assertRejects(() => solve(quadratic([[1]]), cube(2)), TypeError, "1 variables");
  const nowhere = { ...f, value: () => Infinity };
  await assertRejects(() => solve(nowhere, cube(2)), RangeError, "not finite");
});
