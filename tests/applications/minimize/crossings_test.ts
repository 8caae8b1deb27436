import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as polycd from "../../../mod.ts";

const { box, constrain, convexHull, l1Ball, leastSquares, minimize, monotone } = polycd;
const { product, relativeEntropy, simplex, sumOf } = polycd;

Deno.test("a result that went through JSON is a start on every polytope", async () => {
  const distance = leastSquares([[1, 0], [0, 1]], [0.9, 0.3]);
  const polytopes = [
    simplex(2),
    simplex(2, { upper: 0.6 }),
    l1Ball(2, 1),
    box(2, { lower: -1, upper: 0.5 }),
    monotone(2, { lower: -1, upper: 1 }),
    convexHull([[0, 0], [1, 0], [0, 1]]),
    product([simplex(1), l1Ball(1, 0.1)]),
    constrain(box(2, { upper: 1 }), { A: [[1, 1]], upper: 1 }),
    { dimension: 2, bestVertex: (gradient) => gradient.map((g) => g > 0 ? 0 : 0.5) },
  ];
  for (const polytope of polytopes) {
    const first = await minimize(distance, polytope);
    const start = JSON.parse(JSON.stringify(first));
    const again = await minimize(distance, polytope, { start });
    assertAlmostEquals(again.history[0].objective, first.objective, 1e-9);
  }
});

Deno.test("an entropy finds its domain in a sequence that may be negative", async () => {
  const sequence = monotone(3, { lower: -5, upper: 4 });
  for (const polytope of [sequence, constrain(sequence, { A: [[1, 1, 1]], upper: 9 })]) {
    const { x, status } = await minimize(relativeEntropy([1, 2, 3]), polytope);
    assertEquals(status, "converged");
    x.forEach((value, j) => assertAlmostEquals(value, (j + 1) / Math.E, 1e-3));
  }
});

Deno.test("an entropy beside a user's function has no NaN below 0", async () => {
  const own = { value: ([a, b]) => a + b, gradient: () => [1, 1] };
  for (const method of ["auto", "polycdwa"]) {
    const objective = sumOf([own, relativeEntropy([1, 2])]);
    const fit = await minimize(objective, l1Ball(2, 3), { method });
    assertAlmostEquals(fit.objective, -3 / Math.E ** 2, 1e-6);
    assert(fit.gap < 1e-6);
  }
});

Deno.test("a gradient may be NaN where the value is infinite", async () => {
  const entropy = {
    value: (x) => x.reduce((total, p) => total + (p < 0 ? Infinity : p && p * Math.log(p)), 0),
    gradient: (x) => x.map((p) => Math.log(p) + 1),
  };
  const rows = { A: [[1, 2, 3, 4], [1, 1, 1, 1]], lower: [3.7, 0.95], upper: [3.7, 0.95] };
  const polytope = constrain(l1Ball(4, 1), rows);
  const { x, status } = await minimize(entropy, polytope);
  assertEquals(status, "converged");
  // The die of greatest entropy has probabilities in a geometric sequence.
  for (const j of [1, 2]) assertAlmostEquals(x[j - 1] * x[j + 1] / x[j] ** 2, 1, 1e-2);
});
