import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { convexHull, finiteSum, l1Ball, leastSquares, minimize, product } from "../../mod.ts";
import { quadratic, simplex } from "../../mod.ts";
import { gapWithin, leastOver } from "../support/bounded.ts";
import { assertClose, dot, randomRows, sum } from "../support/regression.ts";

const CORNERS = [[0, 0], [2, 0], [0, 1], [0.5, 0.2]];
const listedProduct = () => product([simplex(3), product([l1Ball(2, 1.5), convexHull(CORNERS)])]);

const A = randomRows(12, 7, 1);
const [b] = randomRows(1, 12, 2);
const softplus = {
  value: (z, i) => Math.log1p(Math.exp(z - b[i])),
  derivative: (z, i) => 1 / (1 + Math.exp(b[i] - z)),
};
const gram = A[0].map((_, j) => A[0].map((_, l) => sum(A.map((row) => row[j] * row[l]))));
const { value, gradient } = finiteSum(A, softplus);
const OBJECTIVES = {
  leastSquares: leastSquares(A, b),
  quadratic: quadratic(gram, A[0]),
  finiteSum: finiteSum(A, softplus),
  own: { value, gradient },
};

Deno.test("a product has the optimum of the hull of its vertices, by every method", async () => {
  const polytope = listedProduct();
  assertEquals([polytope.dimension, polytope.vertexCount], [7, 48]);
  assertEquals([...polytope.vertex(1 + 3 * (3 + 4 * 2))], [0, 1, 0, 0, -1.5, 0, 1]);
  const hull = convexHull(Array.from({ length: 48 }, (_, i) => [...polytope.vertex(i)]));
  for (const [name, objective] of Object.entries(OBJECTIVES)) {
    const least = (await minimize(objective, hull, { tolerance: 1e-10 })).objective;
    for (const method of ["auto", "polycdwa", "2cd", "polycd", "fw"]) {
      const tolerance = ["polycd", "fw"].includes(method) ? 2e-2 : 1e-7;
      const fit = await minimize(objective, polytope, { method, tolerance });
      const excess = objective.value(fit.x) - least;
      assertEquals(fit.status, "converged", `${name} by ${method}`);
      assert(excess > -1e-9 && excess <= fit.gap + 1e-12, `${name} by ${method}: ${excess}`);
    }
  }
});

Deno.test("the gap is the sum of the factors' gaps", async () => {
  const bounds = { lower: 0.1, upper: 0.5 };
  const polytope = product([simplex(2), l1Ball(2, 3), simplex(3, bounds)]);
  const { x, gap } = await minimize(OBJECTIVES.quadratic, polytope, { maxIterations: 0 });
  const g = Array.from(OBJECTIVES.quadratic.gradient(x));
  const least = Math.min(g[0], g[1]) - 3 * Math.max(Math.abs(g[2]), Math.abs(g[3])) +
    leastOver(g.slice(4), bounds);
  assertAlmostEquals(gap, dot(g, x) - least);
});

Deno.test("forty simplices with a user's entropy each reach their softmax", async () => {
  const costs = randomRows(40, 4, 3);
  const flat = costs.flat();
  const fit = await minimize(
    {
      value: (x) => sum(x.map((share, j) => share * (Math.log(share || 1) + 3 * flat[j]))),
      gradient: (x) => x.map((share, j) => Math.log(share) + 1 + 3 * flat[j]),
    },
    product(costs.map(() => simplex(4))),
    { tolerance: 1e-10 },
  );
  const odds = costs.map((row) => row.map((cost) => Math.exp(-3 * cost)));
  assertEquals(fit.status, "converged");
  assertClose(fit.x, odds.flatMap((row) => row.map((entry) => entry / sum(row))), 1e-5);
});

Deno.test("a small solution in a huge ball keeps its digits", async () => {
  const objective = leastSquares([[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 1], [0, 0, 1, 0]], [
    1,
    2,
    3,
    4,
  ]);
  const small = await minimize(objective, product([simplex(2), l1Ball(2, 100)]));
  const huge = await minimize(objective, product([simplex(2), l1Ball(2, 1e9)]));
  assertClose(huge.x, small.x, 1e-9);
  assert(gapWithin(small.x.slice(0, 2), objective.gradient(small.x).slice(0, 2), {}) < 1e-9);
});

Deno.test("a result is a warm start, and bad factors and starts are refused", async () => {
  const solve = (options) => minimize(OBJECTIVES.leastSquares, listedProduct(), options);
  const fit = await solve({});
  assertEquals(fit.weights.length, 3 + 4 + 4);
  assertEquals((await solve({ start: fit })).iterations, 0);
  await assertRejects(() => solve({ start: { weights: [1] } }), TypeError, "needs 11");
  const start = { weights: fit.weights.with(3, 2) };
  await assertRejects(() => solve({ start }), RangeError, "the factor at index 1 must sum to 1");
  await assertRejects(() => solve({ method: "fista" }), RangeError, '"polycdwa", "fw" or "2cd"');
  assertThrows(() => product([]), TypeError, "one or more polytopes");
  assertThrows(() => product([simplex(2), [[0, 1]]]), TypeError, "the polytope at index 1");
});
