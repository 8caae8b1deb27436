import { assert, assertAlmostEquals, assertEquals, assertMatch, assertThrows } from "@std/assert";
import {
  box,
  finiteSum,
  leastSquares,
  minimize,
  monotone,
  product,
  simplex,
  SparseMatrix,
} from "../../mod.ts";
import { dot, randomRows } from "../support/regression.ts";

function diagonal(values) {
  const indices = [...values.keys()], size = values.length;
  return SparseMatrix.fromTriplets({
    rows: size,
    columns: size,
    rowIndices: indices,
    columnIndices: indices,
    values,
  });
}

/** Isotonic regression by its formula: the largest, over the starts, of the least mean of a stretch. */
function isotonic(y, weights) {
  const totals = (values) => values.reduce((sums, value) => [...sums, sums.at(-1) + value], [0]);
  const [top, bottom] = [totals(y.map((v, i) => v * weights[i])), totals(weights)];
  const fitted = y.map(() => -Infinity);
  for (let from = 0; from < y.length; from++) {
    for (let j = y.length - 1, least = Infinity; j >= from; j--) {
      least = Math.min(least, (top[j + 1] - top[from]) / (bottom[j + 1] - bottom[from]));
      fitted[j] = Math.max(fitted[j], least);
    }
  }
  return fitted;
}

Deno.test("least squares in a box meets its conditions, and its bounds exactly, however wide it is", async () => {
  const A = randomRows(30, 8, 1), b = randomRows(1, 30, 2)[0];
  const lower = [0.1, -0.3, -1e5, 0, -0.01, 0.7, -3, -1e5],
    upper = [0.3, -0.2, 1e5, 0.03, 0.01, 0.7, -1, 0];
  const f = leastSquares(A, b);
  for (const method of ["auto", "polycd"]) {
    const { x, status } = await minimize(f, box(8, { lower, upper }), { method });
    assertEquals(status, "converged");
    f.gradient(x).forEach((slope, j) => {
      assert(x[j] >= lower[j] && x[j] <= upper[j]);
      if (Math.abs(slope) > 1e-5) assertEquals(x[j], slope > 0 ? lower[j] : upper[j]);
    });
  }
});

Deno.test("weighted isotonic regression is that of the formula, in closed form and by steps", async () => {
  for (
    const [size, method, solver] of [
      [400, "auto", "closed-form"],
      [40, "auto", "newton-polycdwa"],
      [12, "polycdwa", "polycdwa"],
    ]
  ) {
    const [noise, spreads] = randomRows(2, size, size);
    const y = noise.map((e, i) => 6 * i / size + e), roots = spreads.map((v) => 1 + v * v);
    const f = leastSquares(diagonal(roots), y.map((v, i) => v * roots[i]));
    const fit = await minimize(f, monotone(size, { lower: 1, upper: 4.5 }), {
      method,
      tolerance: 1e-11,
    });
    assertEquals([fit.status, fit.solver, fit.x[0], fit.x[size - 1]], [
      "converged",
      solver,
      1,
      4.5,
    ]);
    isotonic(y, roots.map((root) => root * root)).forEach((value, j) => {
      assertAlmostEquals(fit.x[j], Math.min(4.5, Math.max(1, value)), 1e-7);
      assert(j === 0 || fit.x[j] >= fit.x[j - 1]);
    });
  }
});

Deno.test("a long sequence of log-odds is the logit of the isotonic shares", async () => {
  const shares = randomRows(1, 500, 1)[0].map((e, i) => 1 / (1 + Math.exp(2 - i / 100 + e)));
  const f = finiteSum(diagonal(shares.map(() => 1)), {
    value: (z, i) => Math.log1p(Math.exp(z)) - shares[i] * z,
    derivative: (z, i) => 1 / (1 + Math.exp(-z)) - shares[i],
  });
  const { x, status } = await minimize(f, monotone(500, { lower: -9, upper: 9 }), {
    tolerance: 1e-10,
  });
  assertEquals(status, "converged");
  isotonic(shares, shares.map(() => 1)).forEach((p, j) =>
    assertAlmostEquals(x[j], Math.log(p / (1 - p)), 1e-6)
  );
});

Deno.test("their vertices are listed, and their weights give the point", async () => {
  const polytope = product([box(2, { lower: [-1, 2], upper: [1, 3] }), monotone(2, { upper: 5 })]);
  assertEquals([polytope.vertexCount, [...polytope.vertex(6)]], [12, [-1, 3, 0, 5]]);
  const { x, weights } = await minimize(
    leastSquares(diagonal([1, 1, 1, 1]), [0.5, 9, 1, 2]),
    polytope,
  );
  [0.25, 0.75, 0, 1, 0.2, 0.2, 0.6].forEach((weight, i) =>
    assertAlmostEquals(weights[i], weight, 1e-9)
  );
  assertAlmostEquals(dot(weights.subarray(0, 2), [-1, 1]), x[0], 1e-15);
  assertMatch(String(box(2, { upper: [1, 3] })), /0 ≤ xⱼ ≤ upperⱼ[^]*x\[1\] +0 to 3/);
  assertMatch(String(polytope), /Box +x\[0\] to x\[1\] +lowerⱼ ≤ xⱼ ≤ upperⱼ/);
  assertMatch(
    String(simplex(3, { upper: 0.5 })),
    /Simplex\ndimension: 3 · points: 0 ≤ xⱼ ≤ 0\.5, Σ xⱼ = 1/,
  );
});

Deno.test("unbounded, crossed and misshapen bounds are refused by name", () => {
  for (
    const [make, message] of [
      [() => box(2), 'the option "upper" is required'],
      [
        () => box(2, { upper: [1, Infinity] }),
        '"upper" at index 1 must be finite, since a polytope is bounded',
      ],
      [() => box(2, { lower: [0, 2], upper: 1 }), "for the coordinate at index 1 they are 2 and 1"],
      [() => box(2, { upper: [1, 2, 3] }), '"upper" has 3 bounds for 2 coordinates'],
      [() => box(2, { upper: 1e308 }), "overflow"],
      [() => monotone(2, { lower: -Infinity, upper: 1 }), '"lower" must be finite'],
      [() => monotone(2, { upper: -1 }), "they are 0 and -1"],
      [() => monotone(2, { upper: [1, 2] }), '"upper" must be a number'],
    ]
  ) assertThrows(make, Error, message);
});
