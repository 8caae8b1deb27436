// The fits of a fold against single fits on its rows that are run to rounding error.
import { assert, assertEquals } from "@std/assert";
import { glm, glmPath, SparseMatrix } from "../../../mod.ts";
import { Random } from "../../../lib/common/random.ts";
import { range } from "../../../lib/common/vectors.ts";
import { Fitting } from "../../../lib/applications/regression/fitting.ts";
import { PathSolver } from "../../../lib/applications/regression/path/path_solver.ts";
import { GramLoss } from "../../../lib/applications/regression/path/gram_loss.ts";
import { PathData } from "../../../lib/applications/regression/path/path_data.ts";
import { Regression } from "../../../lib/applications/regression/regression.ts";
import { Solver } from "../../../lib/fitting/solver.ts";
import { Face } from "../../../lib/solvers/auto/face.ts";
import { Sweeps } from "../../../lib/solvers/auto/sweeps.ts";
import { Clock } from "../../../lib/solvers/clock.ts";
import { randomRows } from "../../support/regression.ts";

const TARGETS = {
  gaussian: (score) => score,
  binomial: (score) => score > 0,
  poisson: (score) => Math.floor(Math.exp(score / 2 + 1)),
  multinomial: (score) => score > 0.5 ? "a" : score > -0.5 ? "b" : "c",
  huber: (score, i) => i % 10 ? score : score + 30,
};

function targetOf(family, X) {
  const [noise] = randomRows(1, X.length, 9);
  return X.map((row, i) => TARGETS[family](2 * row[0] - 2 * row[2] + row[5] + noise[i], i));
}

function sparseOf(rows) {
  const entries = rows.flatMap((row, i) => row.flatMap((value, j) => value ? [[i, j, value]] : []));
  const [rowIndices, columnIndices, values] = [0, 1, 2].map((k) =>
    entries.map((entry) => entry[k])
  );
  return SparseMatrix.fromTriplets({
    rows: rows.length,
    columns: rows[0].length,
    rowIndices,
    columnIndices,
    values,
  });
}

/** Counts the calls of a method while `work` runs. */
async function callsOf(prototype, name, work) {
  const original = prototype[name];
  let calls = 0;
  prototype[name] = function (...args) {
    calls++;
    return original.apply(this, args);
  };
  try {
    await work();
  } finally {
    prototype[name] = original;
  }
  return calls;
}

/** Follows a fold's path, and checks each claim against a fit of its rows. */
async function assertFoldIsProven(X, y, options, bounds) {
  const solver = new Solver("test", { tolerance: options.tolerance }, new Clock([]));
  const { regression } = await Fitting.of(solver, [X, y], options, options.family);
  const blocks = [0, 1, 2, 3].map((fold) => range(y.length).filter((i) => i % 4 === fold));
  const data = await PathData.of(regression, solver, { fits: 100, paths: 1 }, blocks);
  const path = new PathSolver(data, { heldOut: [1], measures: [], ridge: options.ridge }, solver);
  const runs = [];
  const handedOver = await callsOf(Regression.prototype, "solutionAt", async () => {
    for (const bound of bounds) runs.push((await path.fit(bound, "")).run);
  });
  assertEquals(handedOver, 0, "A point needed the careful proof");

  const rowWeights = y.map((_, i) => i % 4 === 1 ? 0 : options.rowWeights?.[i] ?? 1);
  for (const [k, { objective, gap, status }] of runs.entries()) {
    const best = await glm(X, y, { ...options, ...bounds[k], rowWeights, tolerance: 1e-12 });
    const noise = 1e-11 * objective;
    assertEquals(status, "converged");
    assert(gap <= (options.tolerance ?? 1e-7) * objective);
    assert(
      objective - gap <= best.objective + noise,
      `${objective} − ${gap} is no bound on ${best.objective}`,
    );
    assert(
      objective >= best.objective - best.gap - noise,
      `${objective} is below ${best.objective}`,
    );
  }
}

const SHAPES = {
  tall: randomRows(160, 8, 1),
  wide: randomRows(40, 320, 2),
  "sparse, with copies": randomRows(120, 150, 3)
    .map((row) => row.map((a, j) => j < 6 || a > 0.85 ? a : 0)).map((
      row,
    ) => [...row, row[0], -row[2]]),
};
const RADII = [0, 0.3, 0.7, 1.2, 2, 3].map((radius) => ({ radius }));
const LAMBDAS = [0.2, 0.1, 0.05].map((lambda) => ({ lambda }));

for (const family of Object.keys(TARGETS)) {
  for (const [shape, rows] of Object.entries(SHAPES)) {
    Deno.test(`${family}, ${shape}: every gap in a fold is a true bound`, async () => {
      const X = shape.startsWith("sparse") ? sparseOf(rows) : rows;
      const y = targetOf(family, rows);
      const base = { family, ...family === "huber" && { huber: 1 } };
      const rowWeights = y.map((_, i) => 1 + i % 3);
      const penaltyFactors = rows[0].map((_, j) => j === 1 && family !== "huber" ? 0 : 1 + j % 2);
      await assertFoldIsProven(X, y, base, RADII);
      // A loose tolerance leaves errors large enough to show a gap that is too small.
      await assertFoldIsProven(
        X,
        y,
        { ...base, tolerance: 1e-3, standardize: true, rowWeights },
        RADII,
      );
      await assertFoldIsProven(X, y, { ...base, ridge: 0.05, penaltyFactors }, LAMBDAS);
      await assertFoldIsProven(
        X,
        y,
        { ...base, positive: true, intercept: false },
        RADII.slice(0, 4),
      );
    });
  }
}

for (const family of ["gaussian", "binomial", "multinomial"]) {
  Deno.test(`${family}: a large sparse support is solved by sweeps`, async () => {
    const random = new Random(1);
    const rows = Array.from({ length: 1400 }, () => {
      const row = Array(1500).fill(0);
      for (let k = 0; k < 5; k++) row[random.below(1500)] = 1 + random.uniform();
      return row;
    });
    const y = rows.map((_, i) => TARGETS[family](random.normal(), i));
    const radii = (family === "gaussian" ? [10, 40, 80, 120] : [30, 100, 200, 300]).map((
      radius,
    ) => ({ radius }));
    const work = () => assertFoldIsProven(sparseOf(rows), y, { family }, radii);
    assert(await callsOf(Sweeps.prototype, "run", work) > 0);
  });
}

Deno.test("the levels of a few factors are fitted from a sparse Gram matrix, with true gaps", async () => {
  const random = new Random(2);
  const rows = Array.from({ length: 3000 }, () => {
    const row = Array(150).fill(0);
    for (const j of [random.below(130), 130 + random.below(16), 146 + random.below(4)]) row[j] = 1;
    return row;
  });
  const y = rows.map((row) => row.reduce((z, x, j) => z + x * Math.sin(j), random.normal()));
  for (const options of [{}, { standardize: true, tolerance: 1e-3 }, { intercept: false }]) {
    const radii = [0, 2, 10, 40, 80].map((radius) => ({ radius }));
    const work = () =>
      assertFoldIsProven(sparseOf(rows), y, { family: "gaussian", ...options }, radii);
    assert(await callsOf(GramLoss.prototype, "moveTo", work) > 0);
  }
});

Deno.test("words with equal slopes enter together, but only one of two copies does", async () => {
  // Each of 40 texts has two words of its own, so each pair gets a fortieth of the radius.
  const rows = Array.from({ length: 40 }, (_, i) => Array.from(range(80), (j) => +(j >> 1 === i)));
  let path;
  const steps = await callsOf(Face.prototype, "stepByFactor", async () => {
    path = await glmPath(sparseOf(rows), rows.map(() => 1), { radii: [20], intercept: false });
  });
  const used = path.fits[0].coefficients.filter(Boolean);
  assertEquals(Array.from(used, (value) => value.toFixed(9)), Array(40).fill("0.500000000"));
  assert(steps > 0 && steps <= 8, `${steps} steps`);
});

Deno.test("a Gram matrix that has lost the residual's digits gives way to the rows", async () => {
  const X = randomRows(200, 4, 1).map(([a, ...rest]) => rest.map((b) => 1e5 * a + b));
  const [noise] = randomRows(1, 200, 2);
  const y = X.map(([a, b], i) => 2 * a - b + 0.01 * noise[i]);
  const path = await glmPath(X, y, { radii: [0.5, 1.5, 2.9, 5] });
  assertEquals(path.status, "converged");
  for (const fit of path.fits) {
    const squares = fit.predict(X).reduce((total, value, i) => total + (value - y[i]) ** 2, 0);
    assert(
      Math.abs(fit.objective - squares) <= 1e-7 * squares,
      `${fit.objective} against ${squares}`,
    );
  }
});

for (const family of ["binomial", "poisson"]) {
  Deno.test(`${family}: a column in huge units, whose slope is all rounding, leaves a proof`, async () => {
    const rows = SHAPES.tall;
    const X = rows.map((row) => row.with(0, 1e12 * row[0]));
    await assertFoldIsProven(X, targetOf(family, rows), { family }, RADII);
  });
}
