import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "@std/assert";
import fc from "fast-check";
import {
  box,
  constrain,
  convexHull,
  finiteSum,
  l1Ball,
  leastSquares,
  minimize,
  monotone,
  product,
  quadratic,
  relativeEntropy,
  simplex,
  SparseMatrix,
  sumOf,
} from "../../../mod.ts";
import { dot, randomRows } from "../../support/regression.ts";

const identity = (d) =>
  Array.from({ length: d }, (_, i) => Array.from({ length: d }, (_, j) => Number(i === j)));
const distanceTo = (y) => leastSquares(identity(y.length), y);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const tight = { tolerance: 1e-12 };

function assertNear(actual, expected, tolerance = 1e-7) {
  assertEquals(actual.length, expected.length);
  expected.forEach((value, j) => assertAlmostEquals(actual[j], value, tolerance));
}

/** The bound that a result's own multipliers prove, by weak duality. `least` minimises a linear function. */
function dualBound({ x, multipliers }, f, { A, lower, upper }, least) {
  const gradient = Array.from(
    f.gradient(x),
    (g, j) => g - sum(A.map((row, i) => multipliers[i] * row[j])),
  );
  const paid = A.map((row, i) =>
    multipliers[i] && multipliers[i] * ((multipliers[i] > 0 ? lower : upper)[i] - dot(row, x))
  );
  return f.value(x) + sum(paid) + least(gradient) - dot(gradient, x);
}

function assertMeets({ x }, { A, lower, upper }) {
  A.forEach((row, i) => {
    const leeway = 1e-9 * sum(row.map((a, j) => Math.abs(a * x[j])));
    assert(dot(row, x) >= lower[i] - leeway && dot(row, x) <= upper[i] + leeway, `row ${i}`);
  });
}

Deno.test("random rows are met, and their multipliers prove the result, by the weights and by the dual", () => {
  const bases = {
    simplex: (d) => [simplex(d), (g) => Math.min(...g)],
    ball: (d) => [l1Ball(d, 2), (g) => -2 * Math.max(...g.map(Math.abs))],
    box: (d) => [box(d, { upper: 0.5 }), (g) => sum(g.map((v) => Math.min(0, v / 2)))],
  };
  const cases = fc.record({
    seed: fc.integer({ min: 1, max: 1e6 }),
    base: fc.constantFrom(...Object.keys(bases)),
    kind: fc.constantFrom("squares", "distance", "entropy", "linear"),
    count: fc.integer({ min: 1, max: 12 }),
  });
  const isProven = async ({ seed, base, kind, count }) => {
    const d = kind === "distance" ? 200 : 8;
    const [b] = randomRows(1, 200, seed);
    const f = {
      squares: () => leastSquares(randomRows(6, d, seed + 1), b.slice(0, 6).map((v) => 9 * v)),
      distance: () => distanceTo(b),
      entropy: () => relativeEntropy(b.slice(0, d).map((v) => Math.exp(3 * v))),
      linear: () => quadratic(identity(d).map((row) => row.map(() => 0)), b.slice(0, d)),
    }[kind]();
    const [polytope, least] = bases[kind === "entropy" && base === "ball" ? "box" : base](d);
    const A = randomRows(count, d, seed + 2).map((row, i) =>
      row.map((a) => a * 10 ** (7 * (i % 3) - 7))
    );
    const middles = A.map((row) => sum(row) / d);
    const rows = {
      A,
      lower: middles.map((middle, i) =>
        [middle, -Infinity, middle - Math.abs(middle)][(i + seed) % 3]
      ),
      upper: middles.map((middle, i) => (i + seed) % 4 === 1 ? Infinity : middle),
    };
    const fit = await minimize(f, constrain(polytope, rows));
    assertEquals([fit.status, fit.feasible], ["converged", true]);
    assertMeets(fit, rows);
    assertAlmostEquals(
      dualBound(fit, f, rows, least),
      fit.objective,
      2e-7 * Math.abs(fit.objective) + 1e-12,
    );
    for (const method of ["auto", "polycdwa"]) {
      const early = await minimize(f, constrain(polytope, rows), { method, maxIterations: 1 });
      assert(early.objective - early.gap <= fit.objective + 1e-8 * Math.abs(fit.objective) + 1e-12);
      if (early.feasible) assertMeets(early, rows);
      else assertMatch(String(early), /not feasible/);
    }
  };
  return fc.assert(fc.asyncProperty(cases, isProven), { seed: 3, numRuns: 50 });
});

Deno.test("a multiplier is the slope of the optimum in its side, under every method", async () => {
  const f = leastSquares(randomRows(12, 4, 1), randomRows(1, 12, 2)[0]);
  const within = (side) =>
    constrain(
      product([
        simplex(2, { upper: 0.9 }),
        box(1, { lower: -1, upper: 1 }),
        monotone(1, { upper: 2 }),
      ]),
      {
        A: [[100, 0, 100, 100], [0, 1, 0, 0]],
        lower: [side, -1],
      },
    );
  const [below, above] = await Promise.all(
    [249.99, 250.01].map((side) => minimize(f, within(side), tight)),
  );
  const slope = (above.objective - below.objective) / 0.02;
  assert(slope > 0.01);
  for (const method of ["auto", "polycdwa", "2cd"]) {
    const fit = await minimize(f, within(250), { method });
    assertEquals(fit.status, "converged");
    assertNear(fit.multipliers, [slope, 0], 1e-5);
    assertEquals(fit.constraints().map(({ status }) => status), ["binds", "slack"]);
  }
});

Deno.test("rows follow their factor into a product, and add up when constrained again", async () => {
  const half = constrain(simplex(2), { A: [[1, 0]], upper: 0.25 });
  const polytope = constrain(product([l1Ball(1, 1), half]), {
    A: [[1, 0, 1]],
    upper: 1,
    names: ["total"],
  });
  const fit = await minimize(distanceTo([1, 1, 0]), polytope, tight);
  assertNear(fit.x, [0.25, 0.25, 0.75]);
  assertNear(fit.multipliers, [-4.5, -1.5], 1e-6);
  assertEquals(fit.constraints().map(({ name }) => name), ["row 0", "total"]);
  assertMatch(
    String(polytope),
    /Product of 2 polytopes with 2 linear constraints[^]*total +x\[0\] \+ x\[2\] +≤ 1/,
  );
});

Deno.test("a row with a side of 0 is met exactly, also against an entropy", async () => {
  const polytope = constrain(simplex(3), { A: [[1, 0, 0]], upper: 0 });
  for (const f of [distanceTo([1, 0.5, 0.5]), relativeEntropy([1, 1, 1])]) {
    const { x, status } = await minimize(f, polytope);
    assertEquals([status, x[0]], ["converged", 0]);
    assertNear(x, [0, 0.5, 0.5]);
  }
});

Deno.test("a conflict names few rows, though many press", async () => {
  const A = [...randomRows(30, 5, 1), [1, 1, 0, 0, 0], [0, 1, 0, 0, 1], [-1, 0, 0, 0, 1]];
  const names = A.map((_, i) => ["sum", "other", "difference"][i - 30] ?? `spare ${i}`);
  const lower = [...Array(30).fill(-Infinity), 1, -Infinity, 0];
  const upper = [...Array(30).fill(3), Infinity, 0.99, Infinity];
  const polytope = constrain(box(5, { lower: -1e6, upper: 1e6 }), { A, lower, upper, names });
  for (const method of ["auto", "polycdwa"]) {
    const solve = () => minimize(distanceTo([9, -9, 9, -9, 9]), polytope, { method });
    await assertRejects(solve, RangeError, 'them all: "sum", "other", "difference". Relax');
  }
  const beyond = constrain(simplex(3), { A: [[0, 0, 0], [1, 2, 3]], lower: [0, 3.001] });
  await assertRejects(
    () => minimize(relativeEntropy([1, 1, 1]), beyond),
    RangeError,
    "meets row 1, counting from 0",
  );
});

Deno.test("a table is raked to a thousand margins and more, as by proportional fitting", async () => {
  const [height, width] = [1100, 4];
  const prior = randomRows(1, height * width, 1)[0].map(Math.exp);
  const shares = [0.1, 0.2, 0.3, 0.4];
  const sides = [...Array(height).fill(1 / height), ...shares];
  const A = SparseMatrix.fromTriplets({
    rows: sides.length,
    columns: prior.length,
    rowIndices: prior.flatMap((_, k) => [Math.floor(k / width), height + k % width]),
    columnIndices: prior.flatMap((_, k) => [k, k]),
    values: prior.flatMap(() => [1, 1]),
  });
  const fit = await minimize(
    relativeEntropy(prior),
    constrain(simplex(prior.length), { A, lower: sides, upper: sides }),
  );
  let table = Array.from({ length: height }, (_, i) => prior.slice(i * width, (i + 1) * width));
  for (let round = 0; round < 60; round++) {
    const totals = shares.map((_, j) => sum(table.map((row) => row[j])));
    table = table.map((row) => row.map((v, j) => v * shares[j] / totals[j]))
      .map((row) => row.map((v) => v / sum(row) / height));
  }
  assertEquals([fit.status, fit.solver], ["converged", "newton-dual"]);
  assertNear(fit.x, table.flat(), 1e-12);
});

Deno.test("a start may be a point or an earlier result, on every polytope", async () => {
  const f = distanceTo([3, -1]);
  for (
    const [polytope, x] of [
      [simplex(2), [0.25, 0.75]],
      [l1Ball(2, 2), [0.5, -0.25]],
      [box(2, { lower: [-1, 2], upper: [1, 5] }), [-0.5, 3]],
      [monotone(2, { lower: -4, upper: 4 }), [-1, 2]],
      [convexHull([[0, 0], [4, 0], [0, 4], [4, 4]]), [1, 3]],
    ]
  ) {
    for (const method of ["auto", "polycdwa"]) {
      const fit = await minimize(f, polytope, { start: { x }, method });
      assertAlmostEquals(fit.history[0].objective, f.value(Float64Array.from(x)), 1e-9);
      const again = await minimize(f, polytope, { start: fit, method });
      assertAlmostEquals(again.history[0].objective, fit.objective, 1e-12);
    }
    await assertRejects(
      () => minimize(f, polytope, { start: { x: [9, -9] } }),
      RangeError,
      "lies outside",
    );
  }
  const square = { dimension: 2, bestVertex: (g) => g.map((v) => v > 0 ? 0 : 1) };
  const fit = await minimize(f, square, { start: { x: [0.5, 0.5] }, names: ["a", "b"] });
  assertEquals([fit.history[0].objective, fit.toRecords()[0]], [8.5, {
    index: 0,
    name: "a",
    value: 1,
  }]);
});

Deno.test("the card names the variables and the rows, and says what each would gain", async () => {
  const polytope = constrain(simplex(2), {
    A: [[1, 0], [0, 1]],
    upper: [0.25, 1],
    names: ["<cap>", "idle"],
  });
  const fit = await minimize(distanceTo([1, 0]), polytope, { names: ["rye", "<oats>"] });
  assertMatch(
    String(fit),
    /<oats> +\+0\.75[^]*<cap> +0\.25 +≤ 0\.25 +binds +3 ↑\nidle +0\.75 +≤ 1 +slack +–/,
  );
  const markup = await fit.toHtml() + await fit.plot().toSvg();
  assert(markup.includes("&lt;oats&gt;") && !/<oats>|<cap>/.test(markup));
});

Deno.test("the card of a point that breaks its rows claims a lower bound, and no distance", async () => {
  // The start is the minimum without the row, so its gap is 0.
  const polytope = constrain(box(2, { upper: 1 }), { A: [[1, 1]], lower: 1 });
  const fit = await minimize(distanceTo([-1, 0]), polytope, { signal: AbortSignal.abort() });
  assertMatch(String(fit), /optimum is proven to be at least 1\.[^]*breaks 1 constraint/);
  assert(!/proven (optimal|within)/.test(String(fit)));
});

Deno.test("a box's card lists all its coordinates, and a plot names a few nonzeros among many", async () => {
  const inBox = await minimize(distanceTo([-1, 0.5, 3]), box(3, { upper: [1, 1, 2] }));
  assertMatch(
    String(inBox),
    /at a bound: 2[^]*x\[0\] +0 +0 to 1 +at lower\nx\[1\] +0\.5 +0 to 1 +inside\nx\[2\] +2 +0 to 2 +at upper/,
  );
  const y = Array.from({ length: 40 }, (_, j) => j === 31 ? 2 : 0);
  const sparse = await minimize(distanceTo(y), simplex(40), {
    names: y.map((_, j) => `crop ${j}`),
  });
  assertEquals((await sparse.plot().toSvg()).match(/crop \d+/g), ["crop 31"]);
});

Deno.test("a coordinate that a row holds at 0 is no difference of a box's opposite ends", async () => {
  for (let seed = 0; seed < 12; seed++) {
    const [c, ...A] = randomRows(3, 8, seed);
    const wide = box(8, { lower: -1000, upper: 1000 });
    const polytope = constrain(wide, { A: [identity(8)[0], ...A], lower: 0, upper: 0 });
    const { x, status } = await minimize(quadratic(c.map(() => c.map(() => 0)), c), polytope);
    assertEquals([status, x[0]], ["converged", 0], `seed ${seed}`);
  }
});

Deno.test("a cone that holds only 0 has its optimum of 0 proven", async () => {
  const [c, ...A] = randomRows(101, 10, 1);
  const cone = constrain(box(10, { lower: -1, upper: 1 }), { A, upper: 0 });
  const fit = await minimize(quadratic(c.map(() => c.map(() => 0)), c), cone);
  assertEquals([fit.status, fit.objective], ["converged", 0]);
});

Deno.test("a box too wide for a proof stalls at the optimum, and does not run to the limit", async () => {
  const wide = box(3, { lower: -1e12, upper: 1e12 });
  const fit = await minimize(
    distanceTo([1, 2, 3]),
    constrain(wide, { A: [[1, 1.3, 0.7]], upper: 1 }),
  );
  assert(fit.iterations < 100);
  assertAlmostEquals(fit.objective, 4.7 ** 2 / 3.18, 1e-8);
});

Deno.test("an entropy names a bound that leaves it no room above 0", async () => {
  const polytope = product([box(1, { upper: 1 }), simplex(3, { upper: [1, 0, 1] })]);
  await assertRejects(
    () => minimize(relativeEntropy([1, 1, 1, 1]), polytope),
    RangeError,
    "the coordinate at index 2 has the upper bound 0",
  );
});

Deno.test("wrong shapes and sides are refused by name", async () => {
  const A = [[1, 0, 0], [0, 1, 0]];
  for (
    const [rows, message] of [
      [{ A, b: [1, 1] }, 'Give it as "upper" for Ax ≤ b'],
      [{ A }, 'give "lower", "upper" or both'],
      [{ upper: 1 }, 'the option "A" is required'],
      [{ A: [1, 2, 3], upper: 1 }, "Write one row as [[…]]"],
      [{ A: [[1, 2]], upper: 1 }, "A has 2 columns, but the polytope has dimension 3"],
      [{ A: [[1, NaN, 0]], upper: 1 }, "NaN"],
      [{ A, upper: [1, 2, 3] }, '"upper" has 3 bounds for 2 rows'],
      [{ A, lower: [0, 2], upper: 1, names: ["a", "b"] }, 'for "b" they are 2 and 1'],
      [{ A, lower: Infinity }, "a finite number or -Infinity"],
      [{ A, upper: [0, NaN] }, '"upper" at index 1'],
      [{ A, upper: 1, names: ["a"] }, '"names" has 1 name, but A has 2 rows'],
    ]
  ) assertThrows(() => constrain(simplex(3), rows), Error, message);
  const solve = (options) => () =>
    minimize(distanceTo([0, 0, 1]), constrain(simplex(3), { A, upper: 1 }), options);
  await assertRejects(solve({ names: ["a"] }), TypeError, '"names" has 1 name');
  await assertRejects(solve({ method: "fista" }), RangeError, 'Use "auto", "polycd"');
});

Deno.test("multipliers that run away excuse no gap", async () => {
  // Each last row leaves only the point that is best for it, so its multiplier has no upper bound.
  for (let seed = 1; seed <= 12; seed++) {
    const [means, ...X] = randomRows(21, 8, seed);
    const caps = { A: [[1, 1, 0, 0, 1, 0, 0, 0], [0, 1, 1, 1, 0, 0, 1, 0]], upper: [0.3, 0.2] };
    const losses = means.map((mean) => -mean);
    const linear = { value: (x) => dot(losses, x), gradient: () => losses };
    const best = await minimize(linear, constrain(simplex(8), caps), tight);
    const point = constrain(constrain(simplex(8), caps), { A: [losses], upper: best.objective });
    const f = leastSquares(X, X.map(() => 0));
    const { status, gap, objective } = await minimize(f, point, {
      method: "polycdwa",
      maxIterations: 600,
    });
    assert(status !== "converged" || gap <= 1e-6 * objective, `seed ${seed}: a gap of ${gap}`);
  }
});

Deno.test("an objective that is huge at the start excuses no gap at the end", async () => {
  let proven = 0;
  for (let seed = 1; seed <= 8; seed++) {
    const [row, ...A] = randomRows(5, 3, seed);
    const loss = { value: (z) => Math.exp(z) - z, derivative: (z) => Math.exp(z) - 1 };
    const wide = box(3, { lower: -1, upper: [200, 1, 1] });
    const polytope = constrain(wide, { A: [row], lower: 0.3, upper: 0.3 });
    const fit = await minimize(finiteSum(A, loss), polytope, { maxIterations: 30 });
    if (fit.status !== "converged") continue;
    assert(fit.gap <= 1e-4 * fit.objective, String(fit));
    proven++;
  }
  assert(proven >= 6, `only ${proven} converged`);
});

Deno.test("your own function meets its rows on a box with one far wider coordinate", async () => {
  const loss = {
    value: (z) => Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z))),
    derivative: (z) => 1 / (1 + Math.exp(-z)),
  };
  for (let seed = 1; seed <= 4; seed++) {
    const [a, b, c, ...A] = randomRows(10, 6, seed);
    const known = sumOf([finiteSum(A, loss), quadratic(c.map(() => c.map(() => 0)), c)]);
    const own = { value: (x) => known.value(x), gradient: (x) => known.gradient(x) };
    const widths = [1e4, 1, 1, 1, 1, 1];
    const wide = box(6, { lower: widths.map((width) => -width), upper: widths });
    const polytope = constrain(wide, { A: [a, b], lower: 0.5, upper: 0.7 });
    const fit = await minimize(own, polytope, { maxIterations: 30 });
    assertEquals(fit.status, "converged");
    assertAlmostEquals(fit.objective, (await minimize(known, polytope)).objective, 1e-5);
  }
});
