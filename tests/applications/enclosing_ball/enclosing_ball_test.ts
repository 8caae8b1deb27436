import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { enclosingBall, Matrix, SparseMatrix } from "../../../mod.ts";
import { elementsOf, HOSTILE, pathsOf } from "../../display/support.ts";
import { cloud, METHODS, squaredDistance, total } from "../../support/geometry.ts";

type Ball = Awaited<ReturnType<typeof enclosingBall>>;

/** Weak duality: any weights bound the squared radius from below by their variance. */
function verify(points: number[][], ball: Ball): { lower: number; upper: number } {
  const moved = points.map((p) => p.map((v, j) => v - points[0][j]));
  const { weights } = ball;
  const mean = moved[0].map((_, j) => total(moved.map((p, i) => weights[i] * p[j])));
  const squares = moved.map((p) => squaredDistance(p, mean));
  const lower = total(squares.map((s, i) => weights[i] * s));
  const upper = Math.max(...squares);
  assert(weights.every((w) => w >= 0));
  assertAlmostEquals(total(weights), 1, 1e-12);
  assertAlmostEquals(-ball.objective, lower, 1e-11 * upper);
  assertAlmostEquals(ball.gap, upper - lower, 1e-11 * upper);
  assert(points.every((p) => squaredDistance(p, ball.center) <= ball.radius ** 2));
  if (ball.status === "converged") assert(upper - lower <= 1.001e-7 * upper);
  return { lower, upper };
}

Deno.test("the ball of a triangle is its circumcircle, or that of its longest side if obtuse", async () => {
  const acute = await enclosingBall([[0, 0], [6, 0], [3, 4], [3, 1]]);
  assertAlmostEquals(acute.radius, 25 / 8, 1e-12);
  assertAlmostEquals(acute.center[1], 7 / 8, 1e-12);
  assertEquals([...acute.support], [0, 1, 2]);
  const obtuse = await enclosingBall([[3, 1], [0, 0], [6, 0]]);
  assertEquals([obtuse.radius, ...obtuse.center, ...obtuse.weights], [3, 3, 0, 0, 0.5, 0.5]);
});

Deno.test("one point, copies of it, and points on a line", async () => {
  for (const points of [[[2, 5]], [[2, 5], [2, 5], [2, 5]]]) {
    const ball = await enclosingBall(points);
    assertEquals([ball.status, ball.radius, ...ball.center], ["converged", 0, 2, 5]);
  }
  assertEquals((await enclosingBall([4, -2, 1, 8])).radius, 5);
});

Deno.test("cospherical points, and a regular simplex in which all points count", async () => {
  for (const [rows, columns] of [[500, 2], [2000, 3], [1000, 30]]) {
    const points = cloud(rows, columns, rows).map((p) => p.map((v) => v / Math.hypot(...p)));
    const ball = await enclosingBall(points);
    assertEquals(ball.status, "converged");
    assertAlmostEquals(ball.radius, 1, 1e-7);
  }
  const corners = await enclosingBall(Matrix.build(200, 200, (column, j) => column[j] = 1));
  assertAlmostEquals(corners.radius ** 2, 199 / 200, 1e-7);
  assertEquals(corners.support.length, 200);
});

Deno.test("every method and step rule closes in on the same ball", async () => {
  const points = cloud(30, 4, 2);
  const { radius } = await enclosingBall(points);
  for (const options of [...METHODS.map((method) => ({ method })), { step: "gradient" as const }]) {
    const ball = await enclosingBall(points, { ...options, tolerance: 0, maxIterations: 600 });
    const { lower } = verify(points, { ...ball, status: "stalled" } as Ball);
    assertAlmostEquals(lower / radius ** 2, 1, 0.01, JSON.stringify(options));
  }
});

Deno.test("an offset or a change of units moves the ball along", async () => {
  const points = cloud(200, 5, 3).map((p) => p.map((v) => Math.round(64 * v)));
  const plain = await enclosingBall(points);
  for (const [scale, offset] of [[1, 1e15], [1e-100, 0], [1e100, 0], [2 ** 300, -1e12]]) {
    const ball = await enclosingBall(points.map((p) => p.map((v) => scale * (v + offset))));
    assertEquals(ball.support, plain.support);
    assertAlmostEquals(ball.objective / scale ** 2 / plain.objective, 1, 1e-9);
    assertAlmostEquals(ball.radius / scale, plain.radius, 1e-9 + 1e-15 * Math.abs(offset));
  }
});

Deno.test("degenerate sets at any scale get a true certificate from every method", async () => {
  const cases = fc.record({
    rows: fc.integer({ min: 1, max: 40 }),
    columns: fc.integer({ min: 1, max: 6 }),
    seed: fc.nat(),
    shape: fc.constantFrom<(p: number[]) => number[]>(
      (p) => p,
      (p) => p.map(Math.sign),
      (p) => p.map((v) => p[0] + 1e-9 * v),
      (p) => [7, ...p, ...p],
      (p) => p.map((v) => v / Math.hypot(...p) + 1e-10 * v),
      (p) => p.map((v, j) => v * 1e-8 ** j),
    ),
    scale: fc.constantFrom(1e-100, 1, 1e100),
    offset: fc.constantFrom(0, 1e9),
    method: fc.constantFrom("auto" as const, "auto" as const, ...METHODS),
  });
  const holds = fc.asyncProperty(cases, async (c) => {
    const points = cloud(c.rows, c.columns, c.seed)
      .map((p) => c.shape(p).map((v) => c.scale * (v + c.offset)));
    const ball = await enclosingBall(points, { method: c.method, maxIterations: 50 });
    verify(points, ball);
    if (c.method === "auto") assertEquals(ball.status, "converged");
  });
  await fc.assert(holds, { seed: 1, numRuns: 200 });
});

Deno.test("50,000 points converge in a few passes, and resume at once", async () => {
  const points = Matrix.from(cloud(50_000, 20, 4));
  const ball = await enclosingBall(points);
  assertEquals(ball.status, "converged");
  assert(ball.iterations <= 10 && ball.support.length <= 21);
  assertEquals((await enclosingBall(points, { start: ball })).iterations, 0);
});

Deno.test("a stopped solve still holds every point", async () => {
  const points = cloud(300, 10, 5);
  const ball = await enclosingBall(points, { signal: AbortSignal.abort() });
  assertEquals(ball.status, "interrupted");
  verify(points, ball);
});

Deno.test("sparse points give the same ball, and dropped rows keep their numbers", async () => {
  const points = cloud(60, 8, 6).map((p) => [1e9 + p[0], ...p.map((v) => v > 0.5 ? v : 0)]);
  const flat = points.flat();
  const places = [...flat.keys()].filter((k) => flat[k] !== 0);
  const sparse = SparseMatrix.fromTriplets({
    rows: 60,
    columns: 9,
    rowIndices: places.map((k) => Math.floor(k / 9)),
    columnIndices: places.map((k) => k % 9),
    values: places.map((k) => flat[k]),
  });
  verify(points, await enclosingBall(sparse));
  const data = { name: ["a", "b", "c", "d"], x: [null, 0, 3, 6], y: [0, 0, 1, 8] };
  const ball = await enclosingBall(data, { features: ["x", "y"], missing: "drop" });
  assertEquals([ball.radius, ...ball.weights], [5, 0, 0.5, 0, 0.5]);
});

Deno.test("what cannot be measured is refused", async () => {
  await assertRejects(() => enclosingBall([[0], [1e200]]), RangeError, "Change their units");
  await assertRejects(() => enclosingBall([[0], [1e-200]]), RangeError, "Change their units");
  await assertRejects(() => enclosingBall([[0], [1]], { start: { weights: [1] } }), TypeError);
});

Deno.test("the picture sets the support on the circle in any dimension", async () => {
  for (const columns of [1, 2, 6]) {
    const records = cloud(50, columns, 7)
      .map((p) => Object.fromEntries(p.map((v, j) => [HOSTILE[j % 4] + j, v])));
    const ball = await enclosingBall(records);
    const [circle] = await pathsOf(ball.plot(), "line");
    const center = circle[0].map((v, j) => (v + circle[90][j]) / 2);
    const onCircle = (await elementsOf(ball.plot())).filter(({ name, attributes: { cx, cy } }) =>
      name === "circle" &&
      Math.abs(squaredDistance([+cx, +cy], center) / squaredDistance(circle[0], center) - 1) < 5e-4
    );
    assertEquals(onCircle.length, ball.support.length);
  }
  await elementsOf((await enclosingBall([[1e100, 3]])).plot());
});

Deno.test("the ball is the same in any units where the first point joins it late", async () => {
  const points = [[0, 0, 0], [0, 0, 3], [1, 2, 1], [0, 1, 0]];
  for (const unit of [1, 2 ** -66, 2 ** 66]) {
    const scaled = points.map((point) => point.map((v) => unit * v));
    const ball = await enclosingBall(scaled);
    assertEquals([ball.status, ball.iterations], ["converged", 1]);
    assertAlmostEquals(ball.radius / unit, Math.sqrt(2.7), 1e-12);
  }
});
