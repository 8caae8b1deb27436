import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import fc from "fast-check";
import { Random } from "../../../lib/common/random.ts";
import { mixtureData } from "../../../lib/data/mixture_data.ts";
import { robustKde, type RobustKdeFit } from "../../../mod.ts";
import { loadModel } from "../../../lib/applications/saved_models.ts";

const METHODS = ["auto", "polycd", "polycdwa", "fw", "afw", "fista", "2cd"] as const;

const total = (values: Iterable<number>) => [...values].reduce((a, b) => a + b, 0);

/** Two clusters, and an outlier in every tenth row from the first on. */
function sample(size: number, dimension: number, seed = 1): number[][] {
  const random = new Random(seed);
  return Array.from(
    { length: size },
    (_, i) =>
      Array.from({ length: dimension }, () => 3 * (i % 2) + (i % 10 ? 1 : 40) * random.normal()),
  );
}

/** The paper's objective and its Frank-Wolfe gap, from a stored kernel matrix. */
function reference(rows: number[][], { weights, bandwidth, huber }: RobustKdeFit) {
  const logPeak = -rows[0].length * Math.log(Math.sqrt(2 * Math.PI) * bandwidth);
  const peak = Math.abs(logPeak) <= 200 * Math.LN10 ? Math.exp(logPeak) : 1;
  const K = rows.map((x) =>
    rows.map((y) => peak * Math.exp(-total(x.map((_, j) => ((x[j] - y[j]) / bandwidth) ** 2)) / 2))
  );
  const dot = (a: number[], b: ArrayLike<number>) => total(a.map((value, i) => value * b[i]));
  const density = K.map((row) => dot(row, weights));
  const norm = dot(density, weights);
  const distances = density.map((value) => Math.sqrt(Math.max(0, norm - 2 * value + peak)));
  const pulls = distances.map((t) => Math.min(1, huber / t));
  const gradient = K.map((row, i) => total(pulls) * density[i] - dot(row, pulls));
  const objective = total(distances.map((t) => t <= huber ? t * t / 2 : huber * (t - huber / 2)));
  return {
    objective,
    gap: dot(gradient, weights) - Math.min(...gradient),
    density,
    distances,
    peak,
  };
}

Deno.test("the default fit is optimal for the paper's objective, in any dimension", async () => {
  for (const dimension of [1, 2, 3, 20]) {
    const rows = sample(250, dimension);
    const fit = await robustKde(rows);
    const { objective, gap, density } = reference(rows, fit);
    assertEquals(fit.status, "converged");
    assertAlmostEquals(fit.objective / objective, 1, 1e-12);
    assert(gap <= fit.gap && fit.gap <= 1e-7 * objective);
    const plain = fit.density(rows);
    const logs = fit.logDensity(rows);
    density.forEach((value, i) => {
      assertAlmostEquals(plain[i] / value, 1, 1e-12);
      assertAlmostEquals(logs[i], Math.log(value), 1e-12);
    });
  }
});

Deno.test("the defaults are the normal reference rule and the median distance", async () => {
  const rows = [1, 2, 3, 4, 5, 6, 7, 8, 1000].map((x) => [x]);
  const fit = await robustKde(rows);
  assertAlmostEquals(fit.bandwidth, 4 / 1.349 * (4 / 27) ** 0.2, 1e-12);
  const { distances } = reference(rows, await robustKde(rows, { loss: "squared" }));
  assertAlmostEquals(fit.huber, distances.sort((a, b) => a - b)[4], 1e-12);
  assertEquals(fit.outlierScores.indexOf(Math.max(...fit.outlierScores)), 8);
  assertAlmostEquals(fit.outlierScores.toSorted()[4], 1, 1e-15);
});

Deno.test("the squared loss gives the plain estimate", async () => {
  const rows = sample(50, 2);
  const start = { weights: rows.map((_, i) => Number(i === 0)) };
  const fit = await robustKde(rows, { loss: "squared", start });
  for (const weight of fit.weights) assertAlmostEquals(weight, 1 / 50, 1e-12);
  assertAlmostEquals(
    fit.objective / total(reference(rows, fit).distances.map((t) => t * t)),
    1,
    1e-12,
  );
});

Deno.test("every method and step rule descends from a vertex to the same optimum", async () => {
  const rows = sample(20, 2);
  const start = { weights: rows.map((_, i) => Number(i === 0)) };
  const best = await robustKde(rows, { bandwidth: 0.5, tolerance: 0 });
  for (const choice of [...METHODS.map((method) => ({ method })), { step: "gradient" as const }]) {
    const fit = await robustKde(rows, { bandwidth: 0.5, start, maxIterations: 300, ...choice });
    assertAlmostEquals(fit.objective / best.objective, 1, 1e-3);
    assert(fit.objective - best.objective <= fit.gap);
  }
});

Deno.test("a step of the paper's methods is an exact line search", async () => {
  // On two points, one step reaches the optimum, which is the middle.
  for (const huber of [0.3, 10]) {
    const start = { weights: [0.95, 0.05] };
    const fit = await robustKde([0, 1], {
      bandwidth: 1,
      huber,
      start,
      method: "fw",
      maxIterations: 1,
    });
    assertAlmostEquals(fit.weights[0], 0.5, 1e-8);
  }
});

Deno.test("the paper's data converge in a few iterations, and outliers score high", async () => {
  for (
    const [rows, dimension, seed] of [[20_000, 1, 1], [20_000, 2, 2], [2000, 5, 3], [600, 100, 4]]
  ) {
    const { points, isOutlier } = mixtureData({ rows, dimension, seed });
    const { status, iterations, outlierScores } = await robustKde(points);
    assertEquals(status, "converged");
    assert(iterations <= 8);
    const scores = outlierScores.filter((_, i) => isOutlier[i]);
    assert(scores.filter((score) => score > 1).length > 0.85 * scores.length);
  }
});

Deno.test("units and offsets change no weight, even where the kernel's peak is out of range", async () => {
  const rows = sample(60, 5).map((x) => x.map((value) => Math.round(64 * value) / 64));
  const fit = await robustKde(rows);
  const logs = fit.logDensity(rows);
  for (const [unit, offset] of [[1e-100, 0], [1e100, 0], [1e-3, 0], [1, 1e13]]) {
    const moved = rows.map((x) => x.map((value) => unit * value + offset));
    const other = await robustKde(moved);
    const otherLogs = other.logDensity(moved);
    fit.weights.forEach((weight, i) => {
      assertAlmostEquals(other.weights[i], weight, 1e-12);
      assertAlmostEquals(otherLogs[i] + 5 * Math.log(unit), logs[i], 1e-10);
    });
    if (unit !== 1e-100) continue;
    assertStringIncludes(String(other), "peak 1");
    assertThrows(() => other.density(moved), RangeError, "Use logDensity");
    await assertRejects(() => robustKde(moved, { huber: 1 }), RangeError, "no usable units");
  }
});

Deno.test("the default bandwidth tells outliers apart in a hundred dimensions", async () => {
  const { weights, outlierScores } = await robustKde(sample(200, 100));
  const isOutlier = (_: number, i: number) => i % 10 === 0;
  const others = outlierScores.filter((score, i) => !isOutlier(score, i));
  assert(Math.min(...outlierScores.filter(isOutlier)) > 1.01 * Math.max(...others));
  assert(weights[0] < 0.99 * weights[1]);
});

Deno.test("many queries at once get the densities that they get alone, in the tails too", async () => {
  for (const dimension of [1, 2]) {
    const fit = await robustKde(sample(2500, dimension));
    const at = sample(2500, dimension, 2);
    const plain = fit.density(at);
    const logs = fit.logDensity(at);
    fit.logDensity(at.slice(0, 200)).forEach((log, i) => {
      assertAlmostEquals(logs[i], log, 1e-10);
      assertAlmostEquals(plain[i], Math.exp(log), 1e-10 * Math.exp(log) + 1e-270);
    });
  }
});

Deno.test("logDensity is right in a thousand dimensions", async () => {
  const at = (x: number) => new Array(1000).fill(x);
  const fit = await robustKde([at(0), at(2)], { bandwidth: 1 });
  assertAlmostEquals(fit.logDensity([at(1)])[0], -500 * Math.log(2 * Math.PI) - 500, 1e-9);
  assertEquals(fit.density([at(1)])[0], 0);
});

Deno.test("awkward data always get a true certificate", async () => {
  const awkward = fc.record({
    size: fc.constantFrom(1, 2, 3, 17, 70),
    dimension: fc.constantFrom(1, 2, 4),
    distinct: fc.constantFrom(1, 2, 100),
    unit: fc.constantFrom(1, 1e-100, 1e100),
    offset: fc.constantFrom(0, 1e15),
    width: fc.constantFrom(1e-20, 0.1, 1, 1e3, 1e20),
    share: fc.constantFrom(undefined, 1e-20, 1e-3, 0.9, 1e20),
    method: fc.constantFrom("auto" as const, ...METHODS),
    seed: fc.nat(),
  });
  await fc.assert(
    fc.asyncProperty(awkward, async (c) => {
      const source = sample(c.size, c.dimension, c.seed);
      const bandwidth = c.width * c.unit;
      const rows = source.map((_, i) => source[i % c.distinct].map((x) => c.unit * (x + c.offset)));
      const root = (Math.sqrt(2 * Math.PI) * bandwidth) ** (-c.dimension / 2);
      const huber = c.share && Math.abs(Math.log10(root)) < 99 ? c.share * root : undefined;
      const maxIterations = c.method === "auto" ? undefined : 3;
      const fit = await robustKde(rows, { bandwidth, huber, method: c.method, maxIterations });
      const { objective, gap, peak } = reference(rows, fit);
      const noise = 1e-14 * c.size * peak;
      assert(
        fit.weights.every((weight) => weight >= 0) && fit.outlierScores.every(Number.isFinite),
      );
      assertAlmostEquals(total(fit.weights), 1, 1e-12);
      assertAlmostEquals(fit.objective, objective, fit.gap + noise);
      assert(Math.min(gap, objective) <= fit.gap + noise);
      // A threshold far below the rounding of the distances can leave the objective without a digit.
      const mayStall = c.share === 1e-20 && fit.status === "stalled";
      if (c.method === "auto" && !mayStall) assertEquals(fit.status, "converged");
    }),
    { seed: 1, numRuns: 150 },
  );
});

Deno.test("the number of threads changes no bit", async () => {
  const rows = sample(1500, 3);
  const one = await robustKde(rows, { threads: 1 });
  const logs = one.logDensity(rows);
  // The pool starts in the background, and joins in after a while.
  for (let trial = 0; trial < 3; trial++) {
    const two = await robustKde(rows, { threads: 2 });
    assertEquals([two.weights, two.logDensity(rows)], [one.weights, logs]);
  }
});

Deno.test("a stopped fit is certified, and a start resumes it", async () => {
  const rows = sample(100, 3);
  const stopped = await robustKde(rows, { signal: AbortSignal.abort() });
  const fit = await robustKde(rows, { start: stopped });
  assertEquals([stopped.status, fit.status], ["interrupted", "converged"]);
  assert(stopped.objective - fit.objective <= stopped.gap);
  assertEquals((await robustKde(rows, { start: fit })).iterations, 0);
});

Deno.test("features are found by name, and dropped rows keep the others' numbers", async () => {
  const data = { id: [9, 8, 7, 6], a: [1, null, 2, 4], b: [1, 5, 3, 2] };
  const fit = await robustKde(data, { features: ["a", "b"], missing: "drop" });
  assertEquals(fit.toRecords().map(({ row }) => row), [0, 2, 3]);
  assertEquals(fit.density([{ b: 3, a: 1 }]), fit.density([[1, 3]]));
  assertEquals(loadModel<RobustKdeFit>(JSON.stringify(fit)).toRecords(), fit.toRecords());
});

Deno.test("a saved fit gives the same densities, and a damaged one is refused", async () => {
  const rows = sample(40, 2);
  const at = sample(9, 2, 5);
  for (const loss of ["huber", "squared"] as const) {
    const fit = await robustKde(rows, { loss });
    const text = JSON.stringify(fit);
    const loaded = loadModel<RobustKdeFit>(text);
    assertEquals(loaded.density(at), fit.density(at));
    assertEquals(loaded.logDensity(at), fit.logDensity(at));
    assertEquals([loaded.huber, String(loaded)], [fit.huber, String(fit)]);
    for (const field of ["points", "weights", "distances"]) {
      const file = JSON.parse(text);
      file.fit[field].pop();
      assertThrows(() => loadModel(JSON.stringify(file)), TypeError, "damaged");
    }
  }
});

Deno.test("bad input is refused with its fix", async () => {
  await assertRejects(() => robustKde([3, 3]), RangeError, 'Give the option "bandwidth"');
  await assertRejects(() => robustKde([1, 2], { bandwidth: 0 }), RangeError, '"bandwidth"');
  await assertRejects(() => robustKde([1, 2], { huber: Infinity }), RangeError, 'loss: "squared"');
  await assertRejects(() => robustKde([1, 2], { huber: 1e-200 }), RangeError, "vanishes");
  await assertRejects(
    () => robustKde([1, 2], { huber: 1, loss: "squared" }),
    TypeError,
    "Leave out",
  );
});

Deno.test("the card draws any fit, and warns of a bandwidth that isolates the points", async () => {
  const far = sample(50, 2).map((x) => x.map((value) => 1e-100 * (value + 1e12)));
  for (const rows of [sample(700, 1), sample(50, 3), far, [[5, 5]]]) {
    const fit = await robustKde(rows, rows.length === 1 ? { bandwidth: 1 } : {});
    const [, source] = (await fit.toHtml()).match(/src="data:image\/svg\+xml;base64,([^"]*)"/)!;
    const svg = atob(source);
    assert(svg.includes("path") && !/NaN|Infinity/.test(svg));
    assert(!String(fit).includes("neighbour"));
  }
  assertStringIncludes(String(await robustKde(sample(50, 2), { bandwidth: 1e-4 })), "neighbour");
});

Deno.test("under standardize, the density is a sum of Gaussians in the data's units", async () => {
  const plain = sample(80, 2);
  const rows = plain.map(([a, b]) => [1e-3 * a, 1e5 * b + 1e7]);
  const fit = await robustKde(rows, { standardize: true });
  const other = await robustKde(plain, { standardize: true });
  const normal = (x, j) =>
    Math.exp(-((x / fit.bandwidths[j]) ** 2) / 2) / Math.sqrt(2 * Math.PI) / fit.bandwidths[j];
  fit.density(rows).forEach((density, i) => {
    const terms = rows.map((p, k) =>
      fit.weights[k] * normal(p[0] - rows[i][0], 0) * normal(p[1] - rows[i][1], 1)
    );
    assertAlmostEquals(density / total(terms), 1, 1e-10);
    assertAlmostEquals(fit.weights[i], other.weights[i], 1e-10);
  });
  assertAlmostEquals(fit.objective / other.objective, 1 / 100, 1e-10);
  assertEquals(loadModel(JSON.stringify(fit)).logDensity(rows), fit.logDensity(rows));
  assert(!String(fit).includes("⚠") && !/NaN/.test(await fit.plot().toSvg()));
  assertStringIncludes(String(await robustKde(rows)), "standardize: true");

  const spoilt = await robustKde(rows.with(0, [-9999, 1e7]), { standardize: true });
  assertAlmostEquals(spoilt.bandwidths[0] / fit.bandwidths[0], 1, 0.1);
});

Deno.test("isolation ranks the points whose outlier scores tie", async () => {
  const fit = await robustKde([...sample(40, 1).flat().map(Math.tanh), 1e3, 50, -1e6]);
  assertAlmostEquals(fit.outlierScores[40], fit.outlierScores[42], 1e-9);
  const ranked = fit.toRecords().sort((a, b) => b.isolation - a.isolation);
  assertEquals(ranked.slice(0, 3).map(({ row }) => row), [42, 40, 41]);
  assertAlmostEquals(ranked[0].isolation * fit.bandwidth / 1e6, 1, 1e-5);
  assertEquals([...(await robustKde([0, 3], { bandwidth: 0.01 })).isolation()].map(Math.round), [
    300,
    300,
  ]);
  assertEquals([...(await robustKde([0, 1e200], { bandwidth: 1 })).isolation()], [
    Infinity,
    Infinity,
  ]);
});

Deno.test("isolation is the other points' log density, with few or with all points alone", async () => {
  for (const [dimension, bandwidth] of [[1, 0.3], [2, 0.3], [5, 1], [3, 0.002]]) {
    const rows = sample(300, dimension);
    const fit = await robustKde(rows, { bandwidth });
    const shares = reference(rows, fit).distances.map((t) => Math.min(1, fit.huber / t));
    fit.isolation().forEach((isolation, i) => {
      const logs = rows.map((y, k) =>
        Math.log(shares[k] / (total(shares) - shares[i])) -
        total(y.map((value, j) => ((value - rows[i][j]) / bandwidth) ** 2)) / 2
      ).filter((_, k) => k !== i);
      const top = Math.max(...logs);
      const log = top + Math.log(total(logs.map((value) => Math.exp(value - top))));
      assertAlmostEquals(isolation / Math.sqrt(-2 * log), 1, 1e-6);
    });
  }
});

Deno.test("a new point with a gap is refused, dropped or given the median", async () => {
  const fit = await robustKde({ a: [1, 2, 7], b: [10, 50, 30] }, { standardize: true });
  const at = { a: [null, 2], b: [20, 20] };
  assertThrows(() => fit.density(at), RangeError, "impute");
  const [, whole] = fit.density(at, { missing: "drop" });
  assertEquals([...fit.density(at, { missing: "drop" })], [NaN, whole]);
  assertEquals([...fit.density(at, { missing: "impute" })], [whole, whole]);
});
