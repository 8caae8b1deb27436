import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../../lib/common/random.ts";
import { riseAndFall, SHAPES } from "../../../lib/applications/shape_density/vertices.ts";
import {
  type DensityShape,
  type HistoryEntry,
  loadModel,
  shapeDensity,
  type ShapeDensityFit,
} from "../../../mod.ts";

const METHODS = ["auto", "polycd", "polycdwa", "fw", "afw", "fista", "2cd"] as const;
const ALL = [...Object.keys(SHAPES), "unimodal"] as DensityShape[];
const total = (values: ArrayLike<number>) => Array.from(values).reduce((a, b) => a + b, 0);
const upTo = (n: number) => Array.from({ length: n }, (_, k) => k);
const differences = (w: number[]) => w.slice(1).map((next, k) => next - w[k]);
const negated = (w: number[]) => w.map((x) => -x);

/** The quantities that the definition of a convex shape requires to be ≥ 0. */
function slacks(shape: string, w: number[]): number[] {
  const first = differences(w), second = differences(first);
  const parts: Record<string, number[]> = {
    increasing: first,
    decreasing: negated(first),
    convex: second,
    concave: negated(second),
  };
  return [...w, ...shape.split("-").flatMap((part) => parts[part])];
}

const modeSlacks = (p: number, q: number) => (w: number[]) => {
  const first = differences(w);
  return [...w, ...first.slice(0, p), ...negated(first.slice(q))];
};

function hasShape(shape: DensityShape, w: number[], slack: number): boolean {
  const top = w.indexOf(Math.max(...w));
  return Math.min(...shape === "unimodal" ? modeSlacks(top, top)(w) : slacks(shape, w)) >= -slack;
}

/** All vertices of { w: inequalities ≥ 0, Σw = 1 }, by solving every choice of m of them. */
function enumerate(m: number, inequalities: (w: number[]) => number[]): Set<string> {
  const columns = upTo(m + 1).map((k) => inequalities(upTo(m + 1).map((l) => Number(l === k))));
  const rows = columns[0].map((_, i) => [...columns.map((column) => column[i]), 0]);
  const found = new Set<string>();
  for (let mask = 0; mask < 2 ** rows.length; mask++) {
    const system = rows.filter((_, i) => mask >> i & 1);
    if (system.push(new Array(m + 2).fill(1)) !== m + 1) continue;
    const isRegular = upTo(m + 1).every((k) => {
      const pivot = system.findIndex((row, i) => i >= k && Math.abs(row[k]) > 1e-9);
      if (pivot < 0) return false;
      const row = system[pivot].map((entry) => entry / system[pivot][k]);
      system[pivot] = system[k];
      system.forEach((own, i) =>
        system[i] = i === k ? row : own.map((x, l) => x - own[k] * row[l])
      );
      return true;
    });
    const w = system.map((row) => row[m + 1]);
    if (isRegular && Math.min(...inequalities(w)) > -1e-9) found.add(key(w));
  }
  return found;
}
const key = (w: ArrayLike<number>) => Array.from(w, (x) => Math.abs(x).toFixed(7)).join();

/** The Beta(k + 1, m − k + 1) densities at u. */
function betas(m: number, u: number): number[] {
  const choose = (k: number): number => k === 0 ? 1 : choose(k - 1) * (m - k + 1) / k;
  return upTo(m + 1).map((k) => (m + 1) * choose(k) * u ** k * (1 - u) ** (m - k));
}

/** The objective of the weights on [0, 1], and their Frank-Wolfe gap over some vertices. */
function plain(sample: number[], w: ArrayLike<number>, vertices: ArrayLike<number>[]) {
  const B = sample.map((u) => betas(w.length - 1, u));
  const under = (v: ArrayLike<number>) => B.map((row) => total(row.map((b, k) => b * v[k])));
  const fitted = under(w),
    pulls = vertices.map((v) => total(under(v).map((z, i) => z / fitted[i])));
  return { objective: -total(fitted.map(Math.log)), gap: Math.max(...pulls) - sample.length };
}

/** Two bumps of similar mass in (0, 1), so that distant modes compete. */
function twoBumps(n: number, seed: number): number[] {
  const random = new Random(seed);
  return upTo(n).map((i) => 1 / (1 + Math.exp((i % 2 ? 1.5 : -1.5) + 0.4 * random.normal())));
}

Deno.test("each polytope has exactly the vertices that its inequalities define", () => {
  for (const m of [1, 2, 3, 4]) {
    const cases = Object.entries(SHAPES)
      .map(([shape, of]) => [of(m), (w: number[]) => slacks(shape, w)] as const);
    for (const q of upTo(m + 1)) {
      for (const p of upTo(q)) cases.push([riseAndFall(m, p, q), modeSlacks(p, q)]);
    }
    for (const [vertices, inequalities] of cases) {
      assertEquals(vertices.map(key).sort(), [...enumerate(m, inequalities)].sort());
    }
  }
});

Deno.test("each convex shape is fitted to the gap that it claims", async () => {
  const sample = twoBumps(150, 1).map((u) => u * u);
  for (const [shape, verticesOf] of Object.entries(SHAPES)) {
    const fit = await shapeDensity(sample, {
      shape: shape as DensityShape,
      degree: 14,
      support: [0, 1],
    });
    const { objective, gap } = plain(sample, fit.weights, verticesOf(14));
    assertEquals(fit.status, "converged");
    assertAlmostEquals(fit.objective, objective, 1e-10);
    assert(gap <= fit.gap + 1e-10 && fit.gap < 1e-4, shape);
    assert(hasShape(fit.shape, [...fit.density(upTo(101).map((k) => k / 100))], 1e-12), shape);
  }
});

Deno.test("the unimodal gap bounds the distance to the best mode at every step", async () => {
  for (const seed of [1, 2, 3]) {
    const sample = twoBumps(41, seed), degree = 11, B = sample.map((u) => betas(degree, u));
    // For each mode, plain EM over the uniform weights on the intervals that hold it.
    const optima = upTo(degree + 1).map((mode) => {
      const L = upTo(mode + 1).flatMap((a) =>
        upTo(degree + 1).slice(mode).map((b) =>
          B.map((row) => total(row.slice(a, b + 1)) / (b + 1 - a))
        )
      );
      let x = L.map(() => 1 / L.length), fitted: number[] = [];
      for (let step = 0; step < 400; step++) {
        fitted = sample.map((_, i) => L.reduce((sum, column, j) => sum + column[i] * x[j], 0));
        x = x.map((own, j) => own * L[j].reduce((sum, z, i) => sum + z / fitted[i], 0) / 41);
      }
      return -total(fitted.map(Math.log));
    });
    const reached = Math.min(...optima);
    const options = { shape: "unimodal", degree, support: [0, 1] } as const;
    const fit = await shapeDensity(sample, options);
    assertEquals(fit.status, "converged");
    assert(fit.objective <= reached + 1e-9 && fit.objective > reached - 0.05);
    for (const { objective, gap } of fit.history) assert(objective - gap <= fit.objective + 1e-9);
    for (const maxIterations of [0, 1, 2]) {
      const early = await shapeDensity(sample, { ...options, maxIterations });
      assertEquals([early.status, early.iterations], ["max-iterations", maxIterations]);
      assert(hasShape("unimodal", [...early.weights], 1e-15));
      assertAlmostEquals(early.objective, plain(sample, early.weights, []).objective, 1e-10);
      assertAlmostEquals(
        (await shapeDensity(sample, { ...options, start: early })).objective,
        fit.objective,
        1e-5,
      );
    }
    const sweeps = await shapeDensity(sample, { ...options, method: "polycdwa" });
    assertEquals(sweeps.status, "converged");
    assertAlmostEquals(sweeps.objective, fit.objective, 1e-5);
  }
});

Deno.test("units and offsets move the objective and nothing else", async () => {
  const sample = twoBumps(300, 4).map((u) => Math.round(u * 4096));
  for (const shape of ["unimodal", "concave"] as const) {
    const base = await shapeDensity(sample, { shape }), toZero = Math.exp(-base.objective / 300);
    for (const [unit, offset] of [[1e-100, 0], [1e100, 0], [1, 1e15], [toZero, 0]]) {
      const seen: HistoryEntry[] = [], moved = sample.map((x) => offset + unit * x);
      const fit = await shapeDensity(moved, { shape, onProgress: (entry) => seen.push(entry) });
      assertEquals([fit.status, fit.iterations], ["converged", base.iterations]);
      assertAlmostEquals(fit.objective, base.objective + 300 * Math.log(unit), 1e-8);
      fit.weights.forEach((weight, k) => assertAlmostEquals(weight, base.weights[k], 1e-8));
      assertEquals(seen, fit.history);
      assertEquals([seen.at(-1)!.objective, seen.at(-1)!.gap], [fit.objective, fit.gap]);
    }
  }
});

Deno.test("the cdf integrates the density, and a saved fit gives the same bits", async () => {
  const fit = await shapeDensity({ size: twoBumps(600, 5) }, {
    shape: "unimodal",
    support: [-1, 2],
  });
  assertEquals(fit.status, "converged");
  const grid = upTo(4000).map((k) => -1.5 + (k + 0.5) / 1000), density = fit.density(grid);
  for (const end of [400, 1700, 2100, 4000]) {
    assertAlmostEquals(fit.cdf([-1.5 + end / 1000])[0], total(density.slice(0, end)) / 1000, 1e-6);
  }
  const text = JSON.stringify(fit), loaded = loadModel<ShapeDensityFit>(text);
  assertEquals([loaded.density({ size: grid }), loaded.cdf(grid)], [density, fit.cdf(grid)]);
  assertEquals(await loaded.plot().toSvg(), await fit.plot().toSvg());
  assertThrows(
    () => loadModel(text.replace('"weights":[', '"weights":[1,')),
    RangeError,
    "sum to 1",
  );
});

Deno.test("every method keeps the shape and a true gap on ties and extreme weights", async () => {
  const values = fc.array(fc.integer({ min: 0, max: 8 }), { minLength: 1, maxLength: 9 });
  const choices = [fc.constantFrom(...ALL), fc.constantFrom(1, 2, 9, 25)] as const;
  await fc.assert(
    fc.asyncProperty(
      values,
      ...choices,
      fc.constantFrom(1, 1e-100, 1e100),
      async (x, shape, degree, heft) => {
        const rowWeights = x.map((_, i) => i % 2 ? heft : 1), slack = 1e-11 * total(rowWeights);
        const options = { shape, degree, rowWeights, support: [0, 8] } as const;
        const best = await shapeDensity(x, options);
        assertEquals(best.status, "converged");
        for (const method of METHODS) {
          const fit = await shapeDensity(x, { ...options, method, maxIterations: 12 });
          const terms = fit.density(x).map((density, i) => rowWeights[i] * Math.log(density));
          assertAlmostEquals(fit.objective, -total(terms), slack, method);
          assert(fit.objective - fit.gap <= best.objective + slack, method);
          assert(hasShape(shape, [...fit.weights], 1e-14), method);
        }
      },
    ),
    { seed: 2, numRuns: 30 },
  );
});

Deno.test("a stopped search returns a density of the shape, with an honest status", async () => {
  const fit = await shapeDensity(twoBumps(50, 6), {
    shape: "unimodal",
    signal: AbortSignal.abort(),
  });
  assertEquals([fit.status, fit.history.length], ["interrupted", 1]);
  assert(fit.gap > 1 && hasShape("unimodal", [...fit.weights], 0));
});

Deno.test("bad samples and options are refused", async () => {
  const shape = "convex";
  await assertRejects(() => shapeDensity([3, 3], { shape }), RangeError, "support: [low, high]");
  await assertRejects(() => shapeDensity([1, 5], { shape, support: [0, 4] }), RangeError, "row 1");
  await assertRejects(
    () => shapeDensity([1], { shape, support: [2, 0] }),
    RangeError,
    "low < high",
  );
  await assertRejects(() => shapeDensity([[1, 2]], { shape }), TypeError, "2 columns");
  await assertRejects(() => shapeDensity([1, 2], { shape, degree: 1e6 }), RangeError, "1 to 500");
});

Deno.test("the records place each weight at the mode of its Beta density", async () => {
  const fit = await shapeDensity([2.1, 2.2, 3], {
    shape: "decreasing",
    degree: 2,
    support: [2, 6],
  });
  assertEquals(fit.toRecords(), [2, 4, 6].map((mode, k) => ({ mode, weight: fit.weights[k] })));
});

Deno.test("a far value is refused before it flattens the density, unless the support is given", async () => {
  const waits = Array.from({ length: 500 }, (_, i) => -Math.log((i + 0.5) / 500));
  for (const far of [10, 30, 100, 2000, 1e9]) {
    for (const [sign, shape] of [[1, "decreasing"], [-1, "increasing"], [1, "unimodal"]]) {
      const sample = [...waits, far].map((value) => sign * value);
      if (far <= 30) {
        const [share] = (await shapeDensity(sample, { shape })).cdf([sign * Math.LN2]);
        assertAlmostEquals(share, 0.5, 0.05);
      } else {await assertRejects(
          () => shapeDensity(sample, { shape }),
          RangeError,
          `reaches ${sign * far}`,
        );}
    }
  }
  const given = await shapeDensity([...waits, 2000], { shape: "decreasing", support: [0, 2000] });
  assertEquals(given.status, "converged");
});
