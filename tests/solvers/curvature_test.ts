// Proofs by curvature where there are bounds, factors or rows.
import { assert, assertEquals } from "@std/assert";
import {
  box,
  constrain,
  convexHull,
  l1Ball,
  leastSquares,
  minimize,
  product,
  quadratic,
  simplex,
  sumOf,
} from "../../mod.ts";
import { dot, opaque, randomRows } from "../support/regression.ts";

const SHARES = [0.25, 0.25, 0.125, 0.375, 0, 0];
const FIRST_TWO = { A: [[1, 1, 0, 0, 0, 0]], lower: 0.5, upper: 0.5 };
const SHAPES = {
  "a box": [box(6, { upper: 1 }), [0, 1, 0.25, 0.5, 1, 0.75]],
  "a simplex with bounds": [simplex(6, { upper: 0.375 }), SHARES],
  "a product": [product([simplex(3), l1Ball(3, 2)]), [0.5, 0.5, 0, 0.25, 0, -1]],
  "a simplex with a row": [constrain(simplex(6), FIRST_TWO), SHARES],
};

for (const [name, [polytope, x]] of Object.entries(SHAPES)) {
  Deno.test(`on ${name}, a fit to seven digits is proven`, async () => {
    for (let seed = 1; seed <= 5; seed++) {
      const A = randomRows(30, 6, seed);
      const b = A.map((row) => Math.fround(dot(row, x)));
      const squares = leastSquares(A, b);
      for (const objective of [squares, sumOf([squares]), opaque(squares)]) {
        const fit = await minimize(objective, polytope);
        assertEquals(fit.status, "converged");
        assert(fit.gap <= 2e-4 * fit.objective);
        assert(fit.objective <= squares.value(Float64Array.from(x)));
      }
    }
  });
}

Deno.test("a fit to nine digits is proven where bounds hold some weights by a faint slope", async () => {
  for (const [polytope, x] of Object.values(SHAPES).slice(0, 3)) {
    for (let seed = 1; seed <= 5; seed++) {
      const A = randomRows(30, 7, seed);
      const squares = leastSquares(
        A.map((row) => row.slice(1)),
        A.map((row) => dot(row, [1e-9, ...x])),
      );
      const fit = await minimize(squares, polytope);
      assertEquals(fit.status, "converged");
      assert(fit.objective - fit.gap <= squares.value(Float64Array.from(x)));
    }
  }
});

Deno.test("a user's function is not called outside its bounds for such a proof", async () => {
  const [polytope, x] = SHAPES["a box"];
  const A = randomRows(30, 6, 1);
  const { value, gradient } = leastSquares(A, A.map((row) => dot(row, x) * (1 + 1e-13)));
  const checked = (x) => {
    assert(x.every((v) => v >= 0 && v <= 1 + 1e-15), `${x}`);
    return gradient(x);
  };
  await minimize({ value, gradient: checked }, polytope);
});

Deno.test("the floor of a narrow valley is not taken for the optimum in a box or under a row", async () => {
  for (
    const [distance, far, noise] of [[1e-12, 1e12, 0.3], [1e-9, 100, 1e-8], [1e-11, 1e5, 1e-7]]
  ) {
    const [a, z, e, c] = randomRows(4, 40, 1);
    const rows = a.map((v, i) => [v, v + distance * z[i], c[i]]);
    const y = a.map((v, i) => v + far * distance * z[i] + noise * (e[i] + c[i]));
    const squares = leastSquares(rows, y);
    const low = squares.value(Float64Array.of(1 - far, far, 0));
    const wide = box(3, { lower: -10 * far, upper: 10 * far });
    const polytopes = [
      wide,
      product([l1Ball(2, 10 * far), box(1, { lower: -1, upper: 0 })]),
      constrain(wide, { A: [[0, 0, 1]], upper: 0 }),
    ];
    for (const polytope of polytopes) {
      for (const objective of [squares, opaque(squares)]) {
        const fit = await minimize(objective, polytope, { maxIterations: 30 });
        assert(fit.objective - fit.gap <= 1.05 * low, `${fit} but ${low} is feasible`);
      }
    }
  }
});

Deno.test("a user's function in a wide ball keeps the digits of a nearly perfect fit", async () => {
  for (const [seed, radius] of [[26, 30], [45, 10]]) {
    const [noise, ...columns] = randomRows(8, 12, seed);
    const A = noise.map((_, i) => columns.map((column) => column[i]));
    const squares = leastSquares(A, A.map((row, i) => row[0] - row[6] / 2 + 1e-9 * noise[i]));
    const fit = await minimize(opaque(squares), l1Ball(7, radius));
    const exact = await minimize(squares, l1Ball(7, radius));
    assertEquals(fit.status, "converged");
    assert(fit.objective - fit.gap <= exact.objective);
  }
});

Deno.test("slopes that have cancelled prove nothing, even if a third leaves a small gap", async () => {
  const sizes = [2 ** 200, 2 ** 200, 1e4];
  const corners = sizes.flatMap((size, j) => [size, -size].map((end) => [0, 0, 0].with(j, end)));
  const polytopes = [
    product(sizes.map((size) => l1Ball(1, size))),
    box(3, { lower: sizes.map((size) => -size), upper: sizes }),
    convexHull([...corners, [0, 0, 0]]),
  ];
  for (let seed = 1; seed <= 30; seed++) {
    // Two rows and two columns that agree to 16 digits: an exact fit gains all of ‖b‖².
    const [a, z, b, [third]] = randomRows(4, 2, seed);
    const columns = [a.map((v) => 1000 + v), a.map((v, i) => 1000 + v + 2e-13 * z[i])];
    const Q = columns.map((first) => [...columns.map((second) => 2 * dot(first, second)), 0]);
    const slopes = columns.map((column) => -2 * dot(column, b));
    for (const slope of [0, third]) {
      const objective = quadratic([...Q, [0, 0, 3]], [...slopes, slope]);
      const low = -dot(b, b) - slope ** 2 / 6;
      for (const polytope of polytopes) {
        const fit = await minimize(objective, polytope, { maxIterations: 3 });
        assert(fit.objective - fit.gap <= 0.9 * low, `${fit} but ${low} is feasible`);
      }
    }
  }
});
