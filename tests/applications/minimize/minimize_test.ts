import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  convexHull,
  finiteSum,
  l1Ball,
  leastSquares,
  minimize,
  quadratic,
  simplex,
} from "../../../mod.ts";
import { assertClose, dot, opaque, randomRows, sum } from "../../support/regression.ts";

const distanceTo = (c, scale = 1, power = 2) => ({
  value: (x) => scale * sum(x.map((v, j) => (v - c[j]) ** power)),
  gradient: (x) => x.map((v, j) => scale * power * (v - c[j]) ** (power - 1)),
});

async function solved(objective, polytope, options?) {
  const result = await minimize(objective, polytope, options);
  assertEquals(result.status, "converged");
  return result;
}

Deno.test("an optimum of zero is reached, at any scale and radius", async () => {
  const c = [0.1, -0.3, 0.2], A = randomRows(6, 3, 1);
  for (const scale of [1e-100, 1, 1e100]) {
    for (const radius of [1, 1e9]) {
      assertClose((await solved(distanceTo(c, scale), l1Ball(3, radius))).x, c, 1e-9);
      const rows = A.map((row) => row.map((a) => a * scale));
      const objective = leastSquares(rows, rows.map((row) => dot(row, c)));
      assertClose((await solved(objective, l1Ball(3, radius))).x, c, 1e-9);
    }
  }
  assertClose((await solved(distanceTo(c, 1, 4), l1Ball(3, 1))).x, c, 1e-4);
});

Deno.test("the nearest point of a hull that holds the origin is the origin", async () => {
  const hull = convexHull(randomRows(40, 3, 2)), I = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
  for (const objective of [distanceTo([0, 0, 0]), quadratic(I), leastSquares(I, [0, 0, 0])]) {
    for (const method of ["auto", "polycdwa"]) {
      assertClose((await solved(objective, hull, { method })).x, [0, 0, 0], 1e-10);
    }
  }
});

Deno.test("objectives that are undefined on the boundary have their closed forms", async () => {
  const counts = [1, 20, 300, 4, 50], shares = counts.map((count) => count / sum(counts));
  const likelihood = {
    value: (x) => -dot(counts, x.map(Math.log)),
    gradient: (x) => x.map((v, j) => -counts[j] / v),
  };
  const entropy = {
    value: (x) => 1 + sum(x.map((v, j) => v * Math.log(v / shares[j]))),
    gradient: (x) => x.map((v, j) => 1 + Math.log(v / shares[j])),
  };
  const identity = counts.map((_, i) => counts.map((_, j) => Number(i === j)));
  const loss = { value: (z, i) => -counts[i] * Math.log(z), derivative: (z, i) => -counts[i] / z };
  for (const objective of [likelihood, entropy, finiteSum(identity, loss)]) {
    for (const method of ["auto", "polycdwa"]) {
      assertClose((await solved(objective, simplex(5), { method })).x, shares, 1e-5, method);
    }
  }
});

Deno.test("a linear objective ends at its best vertex", async () => {
  const c = [3, -1, 2], zeros = c.map(() => [0, 0, 0]);
  for (const objective of [{ value: (x) => dot(c, x), gradient: () => c }, quadratic(zeros, c)]) {
    assertEquals([...(await solved(objective, simplex(3))).x], [0, 1, 0]);
    assertEquals([...(await solved(objective, l1Ball(3, 2))).x], [-2, 0, 0]);
  }
});

Deno.test("an ill-conditioned objective of one's own converges by default", async () => {
  const A = randomRows(60, 30, 3).map((row) => row.map((a, j) => (row[0] + 0.01 * a) * 1.3 ** j));
  const structured = leastSquares(A, randomRows(1, 60, 4)[0]), own = opaque(structured);
  for (const radius of [0.5, 1e4]) {
    const { objective } = await solved(structured, l1Ball(30, radius));
    assertAlmostEquals(
      (await solved(own, l1Ball(30, radius))).objective,
      objective,
      1e-6 * objective,
    );
  }
});

Deno.test("a point inside a ball has weights that sum to 1 and restart the solve", async () => {
  const objective = distanceTo([0.2, -0.1]),
    ball = l1Ball(2, 1),
    first = await solved(objective, ball);
  const [a, b, c, d] = first.weights;
  assertClose([a - b, c - d, a + b + c + d], [0.2, -0.1, 1], 1e-12);
  assertClose((await solved(objective, ball, { start: first })).x, first.x, 1e-12);
});

Deno.test("an objective cannot disturb the solver by changing its argument", async () => {
  const plain = distanceTo([2, 2]);
  const rude = { ...plain, value: (x) => [plain.value(x), x.fill(9)][0] };
  assertClose((await solved(rude, l1Ball(2, 1))).x, [0.5, 0.5], 1e-7);
});

Deno.test("a spread objective keeps its structure, unless a function of it is replaced", async () => {
  const objective = leastSquares([[1, 0], [0, 1]], [3, 0]);
  const ball = l1Ball(2, 1);
  // Only a built-in objective knows the constant of the gradient rule.
  await solved({ ...objective }, ball, { step: "gradient" });
  for (const name of ["value", "gradient"]) {
    const wrapped = { ...objective, [name]: (x) => objective[name](x) };
    await assertRejects(
      () => minimize(wrapped, ball, { step: "gradient" }),
      TypeError,
      "smoothness",
    );
  }
  assertClose((await solved({ ...objective, ...distanceTo([0, 3]) }, ball)).x, [0, 1], 1e-9);
});

Deno.test("the card says when a ball does not bind, however little a binding one gains", async () => {
  const says = async (c) => String(await solved(distanceTo(c), l1Ball(2, 1))).includes("not bind");
  assertEquals([await says([0.2, 0.3]), await says([2, 3]), await says([0, 1e9])], [
    true,
    false,
    false,
  ]);
});

Deno.test("bad input is refused with its cause", async () => {
  const f = distanceTo([1, 1]),
    run = (objective, options?) => () => minimize(objective, simplex(2), options);
  const cases = [
    [run({ ...f, value: () => NaN }), RangeError, "value(x) is NaN for x = [0.5, 0.5]"],
    [run({ ...f, gradient: () => [1, NaN] }), RangeError, "gradient(x) at index 1 is NaN"],
    [run({ ...f, gradient: () => [1] }), TypeError, "length 2"],
    [run({ ...f, value: () => Infinity }), RangeError, "not finite at the starting point"],
    [run({ ...f, value: () => Promise.resolve(1) }), TypeError, "promise"],
    [run({ value: f.value }), TypeError, "gradient(x)"],
    [run(f, { start: { weights: [0.5, 0.6] } }), RangeError, "sum to 1"],
    [run(f, { start: { weights: [1.5, -0.5] } }), RangeError, "infeasible"],
    [run(f, { start: { weights: [1] } }), TypeError, "2 vertices"],
    [run(f, { tolerence: 1 }), TypeError, 'Did you mean "tolerance"'],
    [run(f, { step: "gradient" }), TypeError, '"smoothness"'],
    [run(f, { method: "fw", onStep: () => {} }), RangeError, '"onStep"'],
    [run(leastSquares([[1, 2, 3]], [1])), TypeError, "3 variables"],
    [run(finiteSum([[1, 2]], { value: () => NaN, derivative: () => 0 })), RangeError, "NaN"],
    [() => minimize(f, [[0, 1]]), TypeError, "convexHull()"],
  ];
  for (const [call, type, message] of cases) await assertRejects(call, type, message);
  assertThrows(() => l1Ball(2, -1), RangeError, "radius");
  assertThrows(() => simplex(0), RangeError, "dimension");
  assertThrows(() => leastSquares([[1]], [1, 2]), TypeError, "2 values");
  assertThrows(() => quadratic([[2, 1], [0, 2]]), RangeError, "symmetric");
  assertThrows(() => quadratic([[1, 2]]), TypeError, "square");
  const indefinite = [[1, -0.9, -0.9], [-0.9, 1, -0.9], [-0.9, -0.9, 1]];
  assertThrows(() => quadratic(indefinite), RangeError, "semidefinite");
  assert(quadratic([[1, 1], [1, 1]]));
});

Deno.test("a first-order method that settles in a narrow valley claims nothing", async () => {
  // The optimum is 0, at (1, −1), but every slope is lost in the rounding of the common 1e7.
  const y = [1, -1, 2, 0], structured = leastSquares(y.map((v) => [1e7 + v, 1e7]), y);
  for (const objective of [structured, opaque(structured)]) {
    for (const method of ["polycdwa", "afw", "fista", "2cd"]) {
      const result = await minimize(objective, l1Ball(2, 2), { method, maxIterations: 400 });
      assert(result.objective <= result.gap, `${method}: ${result}`);
      assert(result.status !== "converged" || result.objective < 1e-6, `${method}: ${result}`);
    }
  }
});

Deno.test("a huge value at the start does not make every later one pass for zero", async () => {
  const objective = {
    value: (x) =>
      Math.exp(80 * x[0]) + sum(x.map((v, j) => j && 10 ** (j - 4) * (v - j / 10) ** 2)),
    gradient: (x) => x.map((v, j) => j ? 2 * 10 ** (j - 4) * (v - j / 10) : 80 * Math.exp(80 * v)),
  };
  for (const method of ["auto", "2cd"]) {
    const { gap } = await solved(objective, simplex(6), { method });
    assert(gap <= 2e-7, `${method} converged with gap ${gap}`);
  }
});

Deno.test("a loss that is undefined at a ball's centre starts elsewhere", async () => {
  const counts = [1, 0.5],
    poisson = {
      value: (z, i) => z > 0 ? z - counts[i] * Math.log(z) : Infinity,
      derivative: (z, i) => z > 0 ? 1 - counts[i] / z : -Infinity,
    };
  for (const sign of [1, -1]) {
    const { x } = await solved(finiteSum([[sign, 0], [0, sign]], poisson), l1Ball(2, 3));
    assertClose(x, counts.map((count) => sign * count), 1e-5);
  }
});
