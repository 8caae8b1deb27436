// The engine on sparse columns, against dense arithmetic.
import { assert, assertAlmostEquals } from "@std/assert";
import { finish } from "../../lib/common/task.ts";
import { range } from "../../lib/common/vectors.ts";
import { SparseColumns } from "../../lib/matrix/sparse.ts";
import { Design } from "../../lib/objectives/linear/design.ts";
import { LinearHessian } from "../../lib/objectives/linear/linear_hessian.ts";
import { FaceFactor } from "../../lib/solvers/auto/face_factor.ts";
import { Model } from "../../lib/solvers/auto/model.ts";
import { Preconditioner } from "../../lib/solvers/auto/preconditioner.ts";
import { Region } from "../../lib/solvers/auto/region.ts";
import { Sweeps } from "../../lib/solvers/auto/sweeps.ts";
import { WalkMemory } from "../../lib/solvers/auto/walk_memory.ts";
import { WorkingHessian } from "../../lib/solvers/auto/working_hessian.ts";
import { dot } from "../support/regression.ts";

const WEIGHTS = [0.3, 2, 0.5, 0, 1.1, 0.2, 0.7, 0.4];

/** A model in an intercept and some columns at the point x, with its Hessian written out. */
function modelOn(columns, x, gradient, price) {
  const rows = columns.map((column) => [...column.keys()].filter((i) => column[i] !== 0));
  const matrix = new SparseColumns(
    WEIGHTS.length,
    Int32Array.from(range(columns.length + 1), (k) => rows.slice(0, k).flat().length),
    Int32Array.from(rows.flat()),
    Float64Array.from(columns.flat().filter(Boolean)),
  );
  const filled = (value) => new Float64Array(x.length).fill(value);
  const region = new Region({
    ids: range(x.length).map((k) => k - 1),
    lower: filled(-Infinity),
    upper: filled(Infinity),
    sizes: filled(1).fill(0, 0, 1),
    ridges: filled(0),
  }, [{ from: 0, to: x.length, total: Infinity, isExact: false, price }]);
  const design = new Design(matrix, { intercept: true });
  const source = new LinearHessian(design, Float64Array.from(WEIGHTS));
  const hessian = new WorkingHessian(source, region, new WalkMemory());
  hessian.storeSparse();
  const all = [WEIGHTS.map(() => 1), ...columns];
  const H = all.map((a) => all.map((b) => dot(a.map((entry, i) => entry * WEIGHTS[i]), b)));
  return {
    H,
    model: new Model(region, hessian, Float64Array.from(x), Float64Array.from(gradient)),
  };
}

Deno.test("sweeps on sparse columns reach the model's minimum, with its intercept", () => {
  const columns = [[1, 1, 0, 1, 0, 0, 1, 0], [0, 2, 1, 0, 0, -1, 0, 0], [0, 0, 0, 1, 3, 0, 1, 1]];
  const [start, gradient, price] = [[0.5, 1, 0, -2], [0.4, -0.3, -1.5, 0.1], 0.2];
  const { H, model } = modelOn(columns, start, gradient, price);
  finish(Sweeps.on(model).run(1e-12, () => true));
  const step = start.map((value, k) => model.x[k] - value);
  H.forEach((row, k) => {
    const slope = gradient[k] + dot(row, step);
    assertAlmostEquals(slope, k === 0 ? 0 : -price * Math.sign(model.x[k]), 1e-10);
    assertAlmostEquals(model.hessian.times(range(4), Float64Array.from(step))[k], dot(row, step));
  });
});

Deno.test("the preconditioner inverts the Hessian of an intercept and two near copies", () => {
  const columns = [[1, 1, 0, 1, 0, 0, 1, 0], [1, 1, 0, 0, 0, 0.01, 1, 0]];
  const { H, model } = modelOn(columns, [0, 1, 1], [0, 0, 0], 0);
  const factor = new FaceFactor();
  assert(finish(factor.add(model, [])));
  const root = new Preconditioner(model, range(3), factor.root);
  const wanted = [0.3, -1, 2];
  const found = root.solveUpper(root.solveLower(Float64Array.from(H, (row) => dot(row, wanted))));
  wanted.forEach((entry, k) => assertAlmostEquals(found[k], entry, 1e-7));
});
