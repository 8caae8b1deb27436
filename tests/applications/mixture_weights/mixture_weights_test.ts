import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../../lib/common/random.ts";
import { type HistoryEntry, Matrix, mixtureWeights } from "../../../mod.ts";

const METHODS = ["auto", "polycd", "polycdwa", "fw", "afw", "fista", "2cd"] as const;
const total = (values: ArrayLike<number>) => Array.from(values).reduce((a, b) => a + b, 0);

/** The objective and the Frank-Wolfe gap, from their definitions. */
function plain(L: number[][], x: Float64Array, w: number[] = L.map(() => 1)) {
  const fitted = L.map((row) => total(row.map((entry, j) => entry * x[j])));
  const pulls = L[0].map((_, j) => total(L.map((row, i) => w[i] * (row[j] / fitted[i]))));
  const objective = -total(fitted.map((z, i) => w[i] * Math.log(z)));
  return { objective, gap: Math.max(...pulls) - total(w) };
}

/** Log-likelihoods of normal means on a grid, whose neighbouring columns are nearly collinear. */
function normalMeans(rows: number, columns: number, seed: number): number[][] {
  const random = new Random(seed);
  return Array.from({ length: rows }, (_, i) => {
    const x = [-3, 0, 0, 4][i % 4] + 1.2 * random.normal();
    return Array.from({ length: columns }, (_, j) => -((x + 8 - 17 * j / columns) ** 2) / 2);
  });
}
const exp = (logs: number[][]) => logs.map((row) => row.map(Math.exp));

Deno.test("disjoint components get their shares of the weight, and an empty one none", async () => {
  const fit = await mixtureWeights([[2, 0, 0], [0, 0, 5], [7, 0, 0]], { rowWeights: [1, 6, 3] });
  assertAlmostEquals(fit.weights[0], 0.4, 1e-12);
  assertEquals(fit.weights[1], 0);
  assertAlmostEquals(fit.objective, -Math.log(0.8 * 3 ** 6 * 2.8 ** 3), 1e-12);
});

Deno.test("a single column, and a single row, are solved at once", async () => {
  const column = await mixtureWeights([0.5, 4, 0.5]), row = await mixtureWeights([[1, 3, 2]]);
  assertEquals([column.status, [...column.weights]], ["converged", [1]]);
  assertAlmostEquals(column.gap, 0, 1e-14);
  assertAlmostEquals(column.objective, 0, 1e-15);
  assertEquals([row.status, [...row.weights]], ["converged", [0, 1, 0]]);
});

Deno.test("fine grids converge with default options, to the gap that they claim", async () => {
  for (const [rows, columns, seed] of [[2000, 100, 1], [500, 300, 2], [40, 2000, 3]]) {
    const L = exp(normalMeans(rows, columns, seed)), fit = await mixtureWeights(L);
    const { objective, gap } = plain(L, fit.weights);
    assertEquals(fit.status, "converged");
    assertAlmostEquals(fit.objective, objective, 1e-12 * objective);
    assert(gap <= fit.gap + 1e-12 * rows && fit.gap <= 1e-7 * objective, `gap ${gap}`);
  }
});

Deno.test("offsets of the log-likelihoods move the objective and nothing else", async () => {
  const logs = normalMeans(200, 30, 4), base = await mixtureWeights(exp(logs));
  for (const offset of [base.objective / 200, -1e6, 900]) {
    const seen: HistoryEntry[] = [], shifted = logs.map((row) => row.map((log) => log + offset));
    const fit = await mixtureWeights(shifted, { log: true, onProgress: (e) => seen.push(e) });
    assertEquals([fit.status, fit.iterations], ["converged", base.iterations]);
    assertAlmostEquals(fit.objective, base.objective - 200 * offset, 1e-9 * Math.abs(offset));
    fit.weights.forEach((weight, j) => assertAlmostEquals(weight, base.weights[j], 1e-7));
    assertEquals(seen, fit.history);
    assertEquals([seen.at(-1)!.objective, seen.at(-1)!.gap], [fit.objective, fit.gap]);
  }
});

Deno.test("log-likelihoods may be -Infinity, in rows and in named columns", async () => {
  const rows = [[0, -Infinity], [-Infinity, 0], [-Infinity, 0]];
  const records = rows.map(([b, a]) => ({ b, a, id: "text" }));
  const named = await mixtureWeights(records, { log: true, features: ["b", "a"] });
  assertEquals(named.names, ["b", "a"]);
  assertAlmostEquals(named.weights[0], 1 / 3);
  assertAlmostEquals((await mixtureWeights(rows, { log: true })).weights[0], 1 / 3);
  assertEquals(rows[0], [0, -Infinity]);
});

Deno.test("log-likelihoods of -Infinity may stand beside a column that is excluded", async () => {
  const logs = { id: ["p", "q", "r"], a: [0, 0, -Infinity], b: [-Infinity, -Infinity, 0] };
  const fit = await mixtureWeights(logs, { log: true, exclude: ["id"] });
  assertEquals(fit.names, ["a", "b"]);
  assertAlmostEquals(fit.weights[0], 2 / 3);
});

Deno.test("a row of weight 0 may be impossible, and a start may rule out a row", async () => {
  const L = Matrix.from([[1, 0], [0, 0], [0, 1], [-1, -1]]);
  const fit = await mixtureWeights(L, { rowWeights: [3, 0, 1, 0], start: { weights: [1, 0] } });
  assertEquals(fit.status, "converged");
  assertAlmostEquals(fit.weights[0], 0.75, 1e-7);
});

Deno.test("every method gives a true gap on degenerate columns and extreme scales", async () => {
  const power = fc.constantFrom(0, 0, -100, 100, -20);
  const sizes = [fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 7 })] as const;
  await fc.assert(
    fc.asyncProperty(fc.nat(), ...sizes, power, power, async (seed, n, m, unit, heft) => {
      const random = new Random(seed), spread = (power: number) => 10 ** (power * random.below(2));
      const L = Array.from({ length: n }, () => {
        const row = Array.from({ length: m }, () => random.below(2) * random.uniform());
        row[random.below(m)] += 0.1;
        const scale = spread(unit);
        return [...row, row[0], row[0] * (1 + 1e-12 * random.normal()), 0].map((x) => x * scale);
      });
      const rowWeights = L.map(() => spread(heft)), slack = 1e-12 * total(rowWeights);
      const best = await mixtureWeights(L, { rowWeights });
      assertEquals(best.status, "converged");
      for (const method of METHODS) {
        const fit = await mixtureWeights(L, { rowWeights, method, maxIterations: 25 });
        assertAlmostEquals(total(fit.weights), 1, 1e-12);
        assertAlmostEquals(fit.objective, plain(L, fit.weights, rowWeights).objective, slack);
        assert(fit.objective - fit.gap <= best.objective + slack, method);
      }
    }),
    { seed: 1, numRuns: 40 },
  );
});

Deno.test("the paper's method reaches the same optimum", async () => {
  const L = exp(normalMeans(100, 10, 5)), fit = await mixtureWeights(L, { method: "polycdwa" });
  assertEquals(fit.status, "converged");
  assertAlmostEquals(fit.objective, (await mixtureWeights(L)).objective);
});

Deno.test("bad likelihoods are refused, with the place and the fix", async () => {
  await assertRejects(() => mixtureWeights([[1, -2]]), RangeError, "pass log: true");
  await assertRejects(() => mixtureWeights([[1, 2], [0, 0]]), RangeError, "likelihood 0 in row 1");
  await assertRejects(() => mixtureWeights([[-Infinity]], { log: true }), RangeError, "row 0");
  await assertRejects(() => mixtureWeights([[Infinity, 0]], { log: true }), RangeError, "finite");
  await assertRejects(
    () => mixtureWeights({ a: [1, 2], b: ["x", "y"] }),
    TypeError,
    '"b" of X holds',
  );
  await assertRejects(() => mixtureWeights([[1, 2]], { grid: [1] }), TypeError, '"grid" has 1');
});

Deno.test("the picture names the components as text, or sets them on their grid", async () => {
  const data = { "<b>": [1, 0], "a&b": [0, 1] };
  const named = await mixtureWeights(data), placed = await mixtureWeights(data, { grid: [7, 9] });
  assert((await named.plot().toSvg()).includes("&lt;b&gt;"));
  assertEquals(placed.toRecords()[1], { name: "a&b", grid: 9, weight: 0.5 });
  assert((await placed.toHtml()).includes("<img"));
});
