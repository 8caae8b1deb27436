import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { finish } from "../../../lib/common/task.ts";
import { Clock } from "../../../lib/solvers/clock.ts";
import { SimplexSolver } from "../../../lib/solvers/simplex_least_squares/solver.ts";
import { Tally } from "../../../lib/solvers/simplex_least_squares/tally.ts";
import { breakTie } from "../../../lib/solvers/simplex_least_squares/ties.ts";
import { areUnique } from "../../../lib/solvers/simplex_least_squares/uniqueness.ts";
import { byEveryFace, dot, plainFit } from "../../support/simplex.ts";

const clock = new Clock([]);
const solverWith = (limits = {}) =>
  new SimplexSolver({ action: "fit", clock, tolerance: 1e-7, maxIterations: 100, ...limits });
const solver = solverWith();
const vectors = (...rows) => rows.map((row) => Float64Array.from(row));
const normals = (random, length) => Float64Array.from({ length }, () => random.normal());

function solveAll(columns, targets, { pose, ...family } = {}) {
  const fits = [];
  finish(solver.solve({
    ...family,
    columns,
    count: targets.length,
    pose(k, input) {
      input.target.set(targets[k]);
      pose?.(k, input);
    },
    receive: (_, fit) => fits.push({ ...fit, weights: fit.weights.slice() }),
  }));
  return fits;
}

const DESIGNS = {
  "independent": (column) => column,
  "far from the origin": (column) => column.map((x) => x + 1e8),
  "of unlike sizes": (column, j) => column.map((x) => (x + 3) * 10 ** j),
  "with rows of unlike sizes": (column) => column.map((x, i) => x * 10 ** -(i % 5)),
  "on a lattice, with ties": (column) => column.map(Math.round),
  "repeated": (column, j, earlier) => j % 2 ? earlier[j - 1] : column,
  "nearly repeated": (column, j, earlier) =>
    j % 2 ? earlier[j - 1].map((x, i) => x + 1e-9 * column[i]) : column,
};

for (const [name, shape] of Object.entries(DESIGNS)) {
  Deno.test(`columns that are ${name}: the best of all faces, within a true gap`, () => {
    const random = new Random(1);
    for (const [rows, width] of [[1, 3], [2, 6], [5, 1], [5, 6], [19, 6]]) {
      const columns = [];
      while (columns.length < width) {
        columns.push(shape(normals(random, rows), columns.length, columns));
      }
      const targets = [0.01, 0.3, 5].map((noise) =>
        columns[0].map((x, i) => (x + columns[width >> 1][i]) / 2 + noise * random.normal())
      );
      // Weighted problems have no table of distances, so both routes are tried.
      const ones = { isWeighted: true, pose: (_, input) => input.rowWeights.fill(1) };
      for (const family of [{}, ones, { ridge: 0.5 }]) {
        solveAll(columns, targets, family).forEach((fit, k) => {
          const { objective } = plainFit(columns, targets[k], fit.weights, family.ridge);
          const best = byEveryFace(columns, targets[k], family.ridge).objective;
          const slack = 1e-10 * best + 1e-20;
          assertEquals(fit.status, "converged");
          assert(fit.weights.every((w) => w >= 0));
          assertAlmostEquals(fit.weights.reduce((a, b) => a + b), 1, 1e-15);
          assertAlmostEquals(fit.objective, objective, slack);
          assert(fit.objective - fit.gap <= best + slack, "the gap is no bound");
          assert(fit.gap <= 1e-7 * best + 1e-20, `gap ${fit.gap} of ${best}`);
        });
      }
    }
  });
}

Deno.test("a fit closer than the Gram matrix can see is still proven to the tolerance", () => {
  // The columns span the first three axes, and the target is 1e-7 off a point of their hull.
  const columns = vectors([1, 2, 0, 0], [3, -1, 1, 0], [0, 1, 7, 0], [-2, 0, 1, 0]);
  const target = columns[0].map((_, i) => dot([0.1, 0.2, 0.3, 0.4], columns.map((a) => a[i])));
  target[3] = 1e-7;
  const [fit] = solveAll(columns, [target]);
  assertAlmostEquals(fit.objective, 1e-14, 1e-26);
  assert(fit.gap <= 1e-21, `gap ${fit.gap}`);
});

Deno.test("a perfect fit has exact zeros", () => {
  const random = new Random(2);
  const columns = Array.from(
    { length: 8 },
    () => normals(random, 30).map((x) => Math.round(9 * x)),
  );
  const targets = columns.slice(1).map((column) => column.map((x, i) => (x + columns[0][i]) / 2));
  for (const { weights } of solveAll(columns, targets)) {
    assertEquals(weights.filter((w) => w > 0).length, 2);
  }
});

Deno.test("excluded columns and row weights act as if the data had been changed", () => {
  const random = new Random(3);
  const columns = Array.from({ length: 7 }, () => normals(random, 9));
  const rowWeights = [0, 1, 4, 9, 1, 1, 0, 4, 1];
  const scaled = (column) => column.map((x, i) => x * Math.sqrt(rowWeights[i]));
  const pose = (k, input) => {
    input.excluded.set([k, (k + 1) % 7]);
    input.rowWeights.set(rowWeights);
  };
  solveAll(columns, columns, { isWeighted: true, excluded: 2, pose }).forEach((fit, k) => {
    const rest = columns.filter((_, j) => j !== k && j !== (k + 1) % 7).map(scaled);
    assertAlmostEquals(fit.objective, byEveryFace(rest, scaled(columns[k])).objective, 1e-10);
    assertEquals(fit.weights[k] + fit.weights[(k + 1) % 7], 0);
  });
});

Deno.test("a fit with hundreds of members takes several iterations, each with a true gap", () => {
  const random = new Random(4);
  const columns = Array.from({ length: 600 }, () => normals(random, 400));
  const target = new Float64Array(400);
  const heard = [];
  const tally = new Tally(clock, (entry) => heard.push(entry.iteration));
  const fit = finish(solver.solveOne(columns, target, { ridge: 500, tally }));
  const { history, iterations } = tally.run;
  assert(iterations > 1 && plainFit(columns, target, fit.weights, 500).gap < 1e-10);
  assertEquals(heard, [...history.keys()]);
  assert(history.every(({ objective, gap }) => objective - gap <= fit.objective * (1 + 1e-12)));
  for (const maxIterations of [0, 1]) {
    const cut = finish(solverWith({ maxIterations }).solveOne(columns, target, { ridge: 500 }));
    assertEquals(cut.status, "max-iterations");
    assert(cut.objective > fit.objective && cut.objective - cut.gap <= fit.objective);
  }
});

Deno.test("data whose squares leave the range of a double are refused", () => {
  for (const [entry, target] of [[1e200, 0], [1e-200, 0], [1, 1e200]]) {
    assertThrows(() => solveAll(vectors([entry], [0]), [[target]]), RangeError, "Rescale");
  }
});

Deno.test("weights are unique unless other columns reach the same point", () => {
  const square = vectors([0, 0], [2, 0], [0, 2], [2, 2]);
  const isUnique = (columns, ...weights) => finish(areUnique(solver, columns, weights));
  assertEquals(isUnique(square, 0.5, 0.5, 0, 0), true);
  assertEquals(isUnique(square, 0.5, 0, 0, 0.5), false);
  assertEquals(isUnique(square, 0.5, 0.25, 0.25, 0), false);
  assertEquals(isUnique(square.slice(0, 3), 0.5, 0.25, 0.25), true);
  assertEquals(isUnique([...square, square[1]], 0.5, 0.5, 0, 0, 0), false);
  assertEquals(isUnique([...square, square[3]], 0.5, 0.5, 0, 0, 0), true);
});

Deno.test("a tie goes to the least norm, or to a second objective", () => {
  // On the square's centre, the weights are (t, ½ − t, ½ − t, t). The third row cannot be fitted.
  const columns = vectors([0, 0, 0], [2, 0, 0], [0, 2, 0], [2, 2, 0]);
  const second = { columns: vectors([1], [0], [0], [0]), target: Float64Array.of(0.1) };
  for (const height of [0, 3]) {
    const problem = { columns, target: Float64Array.of(1, 1, height) };
    const fit = finish(solver.solveOne(columns, problem.target));
    assertAlmostEquals(finish(breakTie(solver, problem, fit)).weights[0], 0.25, 1e-7);
    assertAlmostEquals(finish(breakTie(solver, problem, fit, second)).weights[3], 0.1, 1e-7);
  }
});

Deno.test("a far column with a tiny weight does not keep a near one out", () => {
  const random = new Random(3);
  const near = () => normals(random, 6).map((x) => 1e13 + Math.round(x));
  for (let trial = 0; trial < 3000; trial++) {
    const columns = [near(), near(), near(), normals(random, 6)];
    assertEquals(solveAll(columns, [near()])[0].status, "converged");
  }
});
