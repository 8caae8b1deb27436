import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Random } from "../../lib/common/random.ts";
import { leastSquaresData, logisticData, type RegressionData } from "../../lib/data/generators.ts";
import { mixtureData } from "../../lib/data/mixture_data.ts";
import { refuses } from "./support.ts";

const dot = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Array.from(a).reduce((sum, x, i) => sum + x * b[i], 0);
const signalOf = ({ X, truth }: RegressionData) => X.toRows().map((row) => dot(row, truth));

Deno.test("normals follow the normal distribution, out into both tails", () => {
  const n = 4e6, sample = new Random(1).fillNormal(new Float64Array(n));
  const upperTail = [[0.1, 0.460172], [0.5, 0.308538], [1, 0.158655], [2, 0.0227501]];
  for (const [z, p] of [...upperTail, [3, 1.3499e-3], [3.7, 1.078e-4], [4, 3.167e-5]]) {
    let above = 0, below = 0;
    for (let i = 0; i < n; i++) above += +(sample[i] > z), below += +(sample[i] < -z);
    for (const hits of [above, below]) {
      assertAlmostEquals(hits, n * p, 4 * Math.sqrt(n * p * (1 - p)));
    }
  }
});

Deno.test("normals in bulk are those drawn one by one", () => {
  const single = new Random(5), expected = new Float64Array(3000).map(() => single.normal());
  assertEquals(new Random(5).fillNormal(new Float64Array(3000)), expected);
});

Deno.test("least-squares data has the paper's covariance, coefficients and noise", () => {
  const n = 20000, data = leastSquaresData({ rows: n, columns: 5, nonzeros: 2, snr: 4 });
  assertEquals([...data.truth].sort(), [0, 0, 0, 1, 1]);
  for (let j = 0; j < 5; j++) {
    for (let k = 0; k <= j; k++) {
      assertAlmostEquals(dot(data.X.column(j), data.X.column(k)) / n, j === k ? 1 : 0.1, 0.035);
    }
  }
  const signal = signalOf(data), noise = data.y.map((y, i) => y - signal[i]);
  assertAlmostEquals(dot(signal, signal) / dot(noise, noise), 4, 0.15);
});

Deno.test("logistic labels satisfy the score equation at the true scale", () => {
  const data = logisticData({ rows: 20000, columns: 4, nonzeros: 2, scale: 0.5 });
  const signal = signalOf(data);
  const score = data.y.map((y, i) => y / (1 + Math.exp(0.5 * y * signal[i])));
  assertAlmostEquals(dot(score, signal) / 20000, 0, 0.015);
});

Deno.test("the seed decides the data and the support", () => {
  const make = (seed: number) => leastSquaresData({ rows: 9, columns: 30, nonzeros: 4, seed });
  assertEquals([make(3).y, make(3).X.toRows()], [make(3).y, make(3).X.toRows()]);
  assert(make(3).truth.join() !== make(4).truth.join());
  refuses(() => logisticData({ rows: 5, columns: 3, nonzeros: 4 }), RangeError, '"nonzeros"');
  refuses(() => leastSquaresData({ rows: 5, columns: 3, nonzeros: 1, snr: 0 }), RangeError, "snr");
});

Deno.test("the mixture's density integrates to 1, and its sample follows it", () => {
  const { points, isOutlier, density } = mixtureData({ rows: 40050 });
  const side = Array.from({ length: 200 }, (_, k) => (k - 100) / 4);
  const heights = density(side.flatMap((x) => side.map((y) => [x, y])));
  assertAlmostEquals(heights.reduce((a, b) => a + b) / 16, 1, 1e-6);
  // The mean of g over a sample from g is the integral of g².
  const sampled = density(points).filter((_, i) => !isOutlier[i]);
  const integral = dot(heights, heights) / 16;
  assertAlmostEquals(sampled.reduce((a, b) => a + b) / sampled.length, integral, 0.02 * integral);
  const far = points.column(0).filter((_, i) => isOutlier[i]);
  assertEquals(far.length, 400);
  assertAlmostEquals(Math.sqrt(dot(far, far) / 400), 50, 6);
});
