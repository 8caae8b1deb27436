import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { constraintRecords } from "../../../lib/fitting/minimum/constraints.ts";
import { Axes } from "../../../lib/polytopes/axes.ts";
import { Rows } from "../../../lib/polytopes/rows.ts";
import {
  box,
  constrain,
  convexHull,
  l1Ball,
  leastSquares,
  minimize,
  monotone,
  product,
  quadratic,
  relativeEntropy,
  simplex,
  sumOf,
} from "../../../mod.ts";

const distanceTo = (y) => leastSquares(y.map((_, i) => y.map((_, j) => Number(i === j))), y);

Deno.test("a row is met beside its own terms where the vertices cancel", async () => {
  const y = [0.3, 0.1, 0.7, 0.5];
  const rows = (first) => ({
    A: [[1, 0, 0, 0], [0, 0, 1, 1]],
    lower: [first, 1],
    upper: [first, 1],
  });
  const corners = (lower, upper) =>
    [0, 1, 2, 3, 4].map((k) => y.map((_, j) => j < k ? lower : upper));
  for (const [lower, upper] of [[-1, 1], [-0.3, 2.7], [-700, 1000]]) {
    for (const base of [monotone(4, { lower, upper }), convexHull(corners(lower, upper))]) {
      for (const first of [0, 1e-11]) {
        const result = await minimize(distanceTo(y), constrain(base, rows(first)));
        assertEquals(result.status, "converged");
        assertAlmostEquals(result.x[0], first, 1e-9 * first);
        assertEquals(result.constraints()[0].value, result.x[0]);
        [0.1, 0.5, 0.5].forEach((value, j) => assertAlmostEquals(result.x[j + 1], value, 1e-6));
      }
    }
  }
});

Deno.test("a sequence stays in order when tied coordinates are put at 0", async () => {
  for (const lower of [-1, -0.3, -70]) {
    const pinned = constrain(monotone(4, { lower, upper: 1.1 }), { A: [[0, 1, 0, 0]], upper: 0 });
    const { x } = await minimize(distanceTo([1, 0.5, -0.2, 0.4]), pinned);
    assert(x[1] <= 0 && x[1] > -1e-8 && x.every((value, j) => j === 0 || value >= x[j - 1]));
  }
});

Deno.test("an entropy is solved from a start at or next to its barrier", async () => {
  const f = sumOf([leastSquares([[1, 2, 0], [0, 1, 3]], [9, -4]), relativeEntropy([1, 1, 1])]);
  const cut = constrain(simplex(3), { A: [[0, 1, 0]], upper: 0.6 });
  for (const polytope of [simplex(3), cut]) {
    const cold = await minimize(f, polytope);
    for (const start of [cold, { x: cold.x }, { x: [1, 0, 0] }, { x: [0.4, 0.6, 1e-30] }]) {
      const warm = await minimize(f, polytope, { start });
      assertEquals(warm.status, "converged");
      assertAlmostEquals(warm.objective, cold.objective, 1e-7 * cold.objective);
    }
  }
});

Deno.test("a step that rounding puts on an entropy's barrier is no error", async () => {
  for (const method of ["fw", "polycd", "polycdwa"]) {
    for (const target of [30, 70, 110, 170]) {
      const f = sumOf([distanceTo([-target, 0.3, target]), relativeEntropy([1, 2, 3])], [1, 0.01]);
      const capped = product([simplex(2), monotone(1, { upper: 2.7 })]);
      const { objective, gap } = await minimize(f, capped, { method, maxIterations: 10 });
      const least = f.value(Float64Array.of(0, 1, 2.7));
      assertAlmostEquals(objective, least, 1e-4 * least);
      assert(objective - gap <= least * (1 + 1e-12));
    }
  }
});

Deno.test("a row of zeros that cannot be met is named at once", async () => {
  const rows = { A: [[1, -1], [0, 0]], lower: [-60, 1e-9] };
  const polytope = constrain(convexHull([[1e4, 1e4], [0, 2e4], [0, 0]]), rows);
  await assertRejects(
    () => minimize(distanceTo([-3e4, 3e4]), polytope, { maxIterations: 5 }),
    RangeError,
    "no point of the polytope meets row 1",
  );
});

Deno.test("a row that presses on a side of 0 binds, however small its terms", () => {
  const row = { columns: Int32Array.of(0), values: Float64Array.of(1), lower: 0, upper: Infinity };
  const cut = { rows: new Rows(2, [row]), vertices: Axes.simplex(2) };
  const statusAt = (share, multiplier) =>
    constraintRecords(cut, {
      weights: Float64Array.of(share, 1 - share),
      multipliers: [multiplier],
    })[0].status;
  assertEquals([statusAt(2e-9, -1), statusAt(2e-9, 0), statusAt(0.1, -1)], [
    "binds",
    "slack",
    "slack",
  ]);
});

Deno.test("named columns of A in another order than the variables are refused", async () => {
  const polytope = constrain(box(2, { upper: 5 }), { A: [{ peas: 1, oats: 0 }], upper: 0.5 });
  const cause = '"oats" at index 0, where the A that constrains the polytope has the column "peas"';
  const f = distanceTo([1, 2]);
  await assertRejects(() => minimize(f, polytope, { names: ["oats", "peas"] }), RangeError, cause);
  assertThrows(
    () => constrain(polytope, { A: { oats: [1], peas: [0] }, upper: 1 }),
    RangeError,
    cause,
  );
  await assertRejects(
    () =>
      minimize(distanceTo([1, 1, 2]), product([simplex(1), polytope]), {
        names: ["z", "oats", "peas"],
      }),
    RangeError,
    '"oats" at index 1',
  );
  for (const names of [["peas", "oats"], ["first", "second"]]) {
    assertAlmostEquals((await minimize(f, polytope, { names })).x[0], 0.5);
  }
});

Deno.test("a sequence keeps its digits between bounds that are far too wide", async () => {
  const y = [1, 3, 2, 5.5];
  const distance = distanceTo(y);
  for (
    const bounds of [{ lower: -1e20, upper: 1e20 }, { upper: 1e20 }, { lower: -1e12, upper: 9 }]
  ) {
    const free = await minimize(distance, monotone(4, bounds));
    const total = constrain(monotone(4, bounds), { A: [[1, 1, 1, 1]], lower: 15.5, upper: 15.5 });
    const tied = await minimize(distance, total, { maxIterations: 30 });
    [1, 2.5, 2.5, 5.5].forEach((pooled, j) => {
      assertAlmostEquals(free.x[j], pooled, 1e-9);
      assertAlmostEquals(tied.x[j], pooled + 1, 1e-6);
    });
    assertEquals([free.status, free.weights.length], ["converged", 5]);
  }
});

Deno.test("a row that a point just touches gets its multiplier beside a far steeper factor", async () => {
  const both = product([box(1, { upper: 1 }), simplex(2)]);
  const objective = quadratic(Array(3).fill([0, 0, 0]), [1, -1e-19, 0]);
  const fit = await minimize(objective, constrain(both, { A: [[0, 1, 0]], upper: 0.5 }));
  assertEquals(fit.status, "converged");
  assertAlmostEquals(fit.x[1], 0.5, 1e-9);
  assertAlmostEquals(fit.multipliers[0], -1e-19, 1e-22);
});

Deno.test("an optimum of exactly 0 at a row's side of 0 is reached from either side", async () => {
  for (let k = 1; k <= 20; k++) {
    const slope = 1 + Math.sin(k) / 2;
    const polytope = constrain(l1Ball(1, 1), { A: [[3]], upper: 0 });
    const fit = await minimize(quadratic([[k]], [-slope]), polytope);
    assertEquals([fit.status, ...fit.x], ["converged", 0]);
  }
});
