import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../../lib/common/random.ts";
import { finish } from "../../../lib/common/task.ts";
import { numericMatrix } from "../../../lib/data/dataset.ts";
import { GaussianKernel } from "../../../lib/matrix/gaussian/kernel.ts";
import { GaussianBlocks } from "../../../lib/applications/robust_kde/gauss_transform/blocks.ts";
import { GaussianGrid } from "../../../lib/applications/robust_kde/gauss_transform/grid.ts";
import { GaussianProducts } from "../../../lib/applications/robust_kde/gauss_transform/products.ts";

const columnsOf = (rows: number[][]) => numericMatrix("test", rows);

const exponent = (x: number[], y: number[], bandwidth: number) =>
  -x.reduce((total, _, j) => total + ((x[j] - y[j]) / bandwidth) ** 2, 0) / 2;

function plainSums(at: number[][], rows: number[][], bandwidth: number, weights: Float64Array) {
  return at.map((x) =>
    rows.reduce((total, y, i) => total + weights[i] * Math.exp(exponent(x, y, bandwidth)), 0)
  );
}

function assertClose(actual: Float64Array, expected: number[], error: number): void {
  assertEquals(actual.length, expected.length);
  actual.forEach((value, i) => assertAlmostEquals(value, expected[i], error));
}

/** Three clusters in any units and at any offset, with signed weights of unit ℓ1 norm. */
const cases = (dimensions: number[], least = 1) =>
  fc.record({
    size: fc.integer({ min: least, max: 200 }),
    dimension: fc.constantFrom(...dimensions),
    unit: fc.constantFrom(1, 3e-100, 7e100),
    offset: fc.constantFrom(0, -1e12),
    width: fc.constantFrom(0.3, 1, 40),
    seed: fc.nat(),
  }).map(({ size, dimension, unit, offset, width, seed }) => {
    const random = new Random(seed);
    const coordinate = (i: number) => offset + 6 * (i % 3) + random.normal();
    const rows = Array.from(
      { length: size },
      (_, i) => Array.from({ length: dimension }, () => unit * coordinate(i)),
    );
    const weights = random.fillNormal(new Float64Array(size));
    const norm = weights.reduce((total, weight) => total + Math.abs(weight), 0);
    return { rows, bandwidth: width * unit, weights: weights.map((weight) => weight / norm) };
  });

const runs = { seed: 1, numRuns: 40 };

Deno.test("columns, products and sums at new points equal plain sums", () => {
  fc.assert(
    fc.property(cases([1, 2, 5, 30]), ({ rows, bandwidth, weights }) => {
      const kernel = new GaussianKernel(columnsOf(rows), bandwidth);
      const last = rows.length - 1;
      const column = kernel.column(last, new Float64Array(rows.length));
      assertClose(column, rows.map((x) => Math.exp(exponent(x, rows[last], bandwidth))), 1e-15);
      assertEquals(column[last], 1);
      assertClose(kernel.times(weights), plainSums(rows, rows, bandwidth, weights), 2e-15);
      const at = rows.slice(0, 11).map((x) => x.map((value) => value + bandwidth / 3));
      assertClose(
        kernel.sumsAt(columnsOf(at), weights),
        plainSums(at, rows, bandwidth, weights),
        2e-15,
      );
    }),
    runs,
  );
});

Deno.test("logarithms of sums survive where the sums underflow", () => {
  const kernel = new GaussianKernel(columnsOf([[0], [2], [1]]), 1);
  const logs = kernel.sumsAt(
    columnsOf([[1], [1002], [-1e8]]),
    Float64Array.of(0.25, 0.75, 0),
    "logarithm",
  );
  assertAlmostEquals(logs[0], -0.5, 1e-15);
  assertAlmostEquals(logs[1], Math.log(0.75) - 5e5, 1e-9);
  assertAlmostEquals(logs[2] / -5e15, 1, 1e-15);
});

Deno.test("queries that fill several batches keep their order", () => {
  const row = (x: number) => Array.from({ length: 2000 }, (_, j) => j === 1999 ? x : 0);
  const at = Array.from({ length: 300 }, (_, i) => row(i / 100));
  const sums = new GaussianKernel(columnsOf([row(0)]), 1).sumsAt(columnsOf(at), Float64Array.of(1));
  assertClose(sums, at.map((x) => Math.exp(-(x[1999] ** 2) / 2)), 1e-15);
});

Deno.test("both transforms keep within their stated error, for any single entry too", () => {
  fc.assert(
    fc.property(cases([1, 2, 3, 30], 150), ({ rows, bandwidth, weights }) => {
      const points = columnsOf(rows);
      const grid = GaussianGrid.of(points, bandwidth);
      if (points.columns === 1) assert(grid);
      for (const transform of [finish(GaussianBlocks.of(points, bandwidth)), grid ?? []].flat()) {
        for (const vector of [weights, weights.map((_, i) => Number(i === 7))]) {
          const expected = plainSums(rows, rows, bandwidth, vector);
          for (const error of [transform.error, 1e-5]) {
            assertClose(finish(transform.times(vector, error))!, expected, error);
          }
        }
      }
    }),
    { ...runs, numRuns: 25 },
  );
});

Deno.test("the grid is stored only near points, and declines thin or distant ones", () => {
  const random = new Random(2);
  const weights = new Float64Array(300).fill(1 / 300);
  const rows = Array.from(
    weights,
    (_, i) => [1e9 * (i % 2), -1e7 * (i % 3)].map((x) => x + 2 * random.normal()),
  );
  const grid = GaussianGrid.of(columnsOf(rows), 1)!;
  assertClose(finish(grid.times(weights))!, plainSums(rows, rows, 1, weights), grid.error);
  assertEquals(GaussianGrid.of(columnsOf(rows), 1e-3), undefined);
  assertEquals(GaussianGrid.of(columnsOf(rows.map(([x]) => [x * 1e20])), 1), undefined);
});

Deno.test("products derived from recent ones keep within their stated error", () => {
  const random = new Random(3);
  const rows = Array.from({ length: 90 }, () => [random.normal()]);
  const products = finish(GaussianProducts.of(columnsOf(rows), 0.5));
  let weights = new Float64Array(90).fill(1 / 90);
  for (let step = 0; step < 200; step++) {
    const vertex = random.below(90);
    const alpha = random.uniform() / 10;
    weights = weights.map((weight, i) => (1 - alpha) * weight + (i === vertex ? alpha : 0));
    const { sums, error } = finish(products.times(weights))!;
    assert(error < 1e-12);
    assertClose(sums, plainSums(rows, rows, 0.5, weights), error);
  }
});

Deno.test("so do products that are corrected with a coarser kernel", () => {
  const random = new Random(4);
  const point = () => [0, 0, 0].map(() => 3 * random.normal());
  const rows = Array.from({ length: 150 }, point);
  const products = finish(GaussianProducts.of(columnsOf(rows), 1));
  let weights = new Float64Array(150).fill(1 / 150);
  for (let change = 1; change > 1e-16; change /= 5) {
    weights = weights.map((weight) => weight * (1 + change * (random.uniform() - 0.5)));
    const { sums, error } = finish(products.times(weights))!;
    assert(error < 1e-12);
    assertClose(sums, plainSums(rows, rows, 1, weights), error);
  }
});

Deno.test("points that overflow in units of the bandwidth are refused", () => {
  assertThrows(
    () => new GaussianKernel(columnsOf([[1e200]]), 1e-200),
    RangeError,
    "larger bandwidth",
  );
});
