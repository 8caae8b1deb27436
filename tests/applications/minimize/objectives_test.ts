import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  box,
  constrain,
  finiteSum,
  l1Ball,
  leastSquares,
  logDet,
  minimize,
  monotone,
  quadratic,
  relativeEntropy,
  simplex,
  sumOf,
} from "../../../mod.ts";
import { dot, opaque, randomRows } from "../../support/regression.ts";

const sum = (values) => values.reduce((a, b) => a + b, 0);

Deno.test("the relative entropy on a capped simplex is the prior, cut off and scaled", async () => {
  const f = relativeEntropy([1, 2, 3, 14]);
  assertAlmostEquals(f.value([0.5, 0, 0.5, 0]), Math.log(1 / 12) / 2, 1e-15);
  assertEquals(f.value([-1, 1, 1, 0]), Infinity);
  for (const [objective, method] of [[f, "auto"], [f, "polycdwa"], [opaque(f), "auto"]]) {
    const { x, status } = await minimize(objective, simplex(4, { upper: 0.4 }), {
      method,
      tolerance: 1e-10,
    });
    assertEquals(status, "converged");
    [0.1, 0.2, 0.3, 0.4].forEach((value, j) => assertAlmostEquals(x[j], value, 1e-7));
  }
});

Deno.test("the D-optimal design for a cubic in calendar years lies at the roots of Legendre's derivative", async () => {
  const inner = 1 / Math.sqrt(5);
  const places = [-1, -inner, inner, 1, ...Array.from({ length: 7 }, (_, i) => i * 0.3 - 0.9)];
  const A = places.map((t) => [0, 1, 2, 3].map((power) => (2000 + 50 * t) ** power));
  for (const method of ["auto", "polycdwa"]) {
    const { x, status } = await minimize(logDet(A), simplex(A.length), {
      method,
      tolerance: 1e-10,
    });
    assertEquals(status, "converged");
    x.forEach((share, i) => assertAlmostEquals(share, i < 4 ? 0.25 : 0, 1e-4));
  }
});

Deno.test("the log-determinant and its gradient are those of the 2 × 2 formula", () => {
  const A = randomRows(5, 2, 1), x = [0.1, 0.4, 0, 2, 0.3];
  const entry = (k, l) => sum(A.map((a, i) => x[i] * a[k] * a[l]));
  const determinant = entry(0, 0) * entry(1, 1) - entry(0, 1) ** 2;
  assertAlmostEquals(logDet(A).value(x), -Math.log(determinant), 1e-13);
  logDet(A).gradient(x).forEach((slope, i) => {
    const [a, b] = A[i];
    const form = a * a * entry(1, 1) - 2 * a * b * entry(0, 1) + b * b * entry(0, 0);
    assertAlmostEquals(slope, -form / determinant, 1e-12);
  });
  assertEquals(logDet(A).value([1, 0, 0, 0, 0]), Infinity);
});

Deno.test("a sum of squares and a ridge is least squares on stacked rows, by every route", async () => {
  const A = randomRows(8, 5, 1), [b] = randomRows(1, 8, 2);
  const unit = A[0].map((_, i) => A[0].map((_, j) => Number(i === j)));
  const stacked = leastSquares([...A.map((row) => row.map((v) => 2 * v)), ...unit], [
    ...b.map((v) => 2 * v),
    0,
    0,
    0,
    0,
    0,
  ]);
  const expected = await minimize(stacked, l1Ball(5, 0.7), { tolerance: 1e-12 });
  const parts = [leastSquares(A, b), quadratic(unit), relativeEntropy([1, 1, 1, 1, 1])];
  for (const objectives of [parts, parts.with(1, opaque(parts[1]))]) {
    for (const method of ["auto", "polycdwa", "fista"]) {
      const fit = await minimize(sumOf(objectives, [4, 2, 0]), l1Ball(5, 0.7), { method });
      assertEquals(fit.status, "converged");
      assertAlmostEquals(fit.objective, expected.objective, 2e-7 * expected.objective);
    }
  }
});

Deno.test("a linear cost with an entropy gives the softmax, and squares with one meet their conditions", async () => {
  const [costs] = randomRows(1, 6, 1), ones = costs.map(() => 1);
  const linear = quadratic(costs.map(() => costs.map(() => 0)), costs);
  const odds = costs.map((cost) => Math.exp(-cost / 0.01));
  const { x } = await minimize(sumOf([linear, relativeEntropy(ones)], [1, 0.01]), simplex(6));
  x.forEach((value, j) => assertAlmostEquals(value / odds[j] * sum(odds), 1, 1e-10));

  const f = sumOf([
    leastSquares(randomRows(20, 6, 2), randomRows(1, 20, 3)[0]),
    relativeEntropy(ones),
  ], [1, 0.3]);
  const fit = await minimize(f, simplex(6));
  const gradient = f.gradient(fit.x);
  assert(dot(gradient, fit.x) - Math.min(...gradient) <= 2e-7 * fit.objective);
});

Deno.test("what is no convex objective is refused by name", async () => {
  const f = relativeEntropy([1, 1]);
  for (
    const [make, message] of [
      [() => relativeEntropy([1, 0]), "at index 1 it is 0"],
      [() => logDet([[1, 2], [2, 4], [3, 6]]), "the column at index 1 of A is 0 or a combination"],
      [() => logDet([[1, 2, 3], [2, 1, 0]]), "A has 2 rows for 3 columns"],
      [() => sumOf([]), "one or more objectives"],
      [() => sumOf([f, {}]), "must have the methods value(x) and gradient(x)"],
      [() => sumOf([f, relativeEntropy([1, 1, 1])]), "one has 2 and another 3"],
      [() => sumOf([f, f], [1]), "1 weight for 2 objectives"],
      [() => sumOf([f, f], [1, -1]), "the weight at index 1 is -1"],
    ]
  ) assertThrows(make, Error, message);
  const wrong = finiteSum([[1, 0], [1, 3]], { value: (z) => z * z, derivative: (z) => z });
  await assertRejects(() => minimize(sumOf([f, wrong]), simplex(2)), RangeError, "does not match");
});

Deno.test("a faint entropy is solved on a ball or a box that reaches below 0", async () => {
  // Each coordinate has x − y + 1e-4 (1 + log x) = 0, so the second one underflows.
  const distance = quadratic([[1, 0, 0], [0, 1, 0], [0, 0, 1]], [-0.5, 1, -0.25]);
  const f = sumOf([distance, relativeEntropy([1, 1, 1])], [1, 1e-4]);
  for (const polytope of [l1Ball(3, 2), box(3, { lower: -1, upper: 1 })]) {
    const { x, status } = await minimize(f, polytope, { tolerance: 1e-10 });
    assertEquals(status, "converged");
    assert(x[1] >= 0 && x[1] < 1e-9);
    for (const [j, y] of [[0, 0.5], [2, 0.25]]) {
      assertAlmostEquals(x[j] + 1e-4 * (1 + Math.log(x[j])), y, 1e-6);
    }
  }
});

Deno.test("weights that a faint entropy keeps just above 0 do not hold up the proof", async () => {
  for (const seed of [1, 7]) {
    const rows = randomRows(20, 9, seed);
    const design = logDet(rows.map((row) => row.slice(0, 4)));
    const f = sumOf([design, relativeEntropy(rows.map(() => 0.05))], [1, 0.01]);
    const A = [4, 5, 6, 7, 8].map((j) => rows.map((row) => row[j]));
    const polytope = constrain(simplex(20), { A, upper: A.map((row) => sum(row) / 20) });
    const { status } = await minimize(f, polytope, { maxIterations: 27 });
    assertEquals(status, "converged", `seed ${seed}`);
  }
});

Deno.test("an entropy under many inequalities takes few iterations without its closed form", async () => {
  const f = relativeEntropy(Array.from({ length: 20 }, (_, j) => (20 - j) / 210));
  const rising = Array.from({ length: 20 }, (_, j) => (j + 10) / 390);
  for (const seed of [1, 2, 3]) {
    const A = randomRows(100, 20, seed);
    const rows = { A, upper: A.map((row, i) => dot(row, rising) + (i % 3) / 50) };
    const fit = await minimize(f, constrain(monotone(20, { upper: 2 }), rows), {
      maxIterations: 20,
    });
    assertEquals(fit.status, "converged", `seed ${seed}`);
  }
});
