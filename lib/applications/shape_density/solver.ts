// A convex shape is one polytope. The unimodal weights are a union of polytopes, one for each place
// of the mode, which branch and bound searches under the same driver.
import type { Run } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { range, supportOf } from "../../common/vectors.ts";
import type { Solver } from "../../fitting/solver.ts";
import type { Certifiable, Evaluation, NewtonPoint } from "../../objectives/problem.ts";
import { auto } from "../../solvers/auto/auto.ts";
import { isNoHigher } from "../../solvers/certificate.ts";
import type { Iteration } from "../../solvers/method.ts";
import { METHODS } from "../../solvers/methods.ts";
import { polishedAuto } from "../mixture_weights/mod.ts";
import type { Restricted, ShapeLikelihood } from "./problem.ts";
import { type DensityShape, riseAndFall, SHAPES } from "./vertices.ts";

/** The most steps on one branch before the least bound chooses again. A change costs about one. */
const TURN = 10;

/** The most likely weights of the basis that have a shape, from a warm start `near` them. */
export async function solveShape(
  solver: Solver,
  likelihood: ShapeLikelihood,
  shape: DensityShape,
  near?: Float64Array,
): Promise<{ weights: Float64Array; run: Run }> {
  if (shape === "unimodal") {
    const search = new ModeSearch(solver, likelihood, near);
    const { point, run } = await solver.run(search, likelihood.uniform(), () => search.iterate(), {
      supportSize: () => search.support,
    });
    return { weights: point.weights, run };
  }
  const vertices = SHAPES[shape](likelihood.degree);
  // After a stop, the problem without a restriction certifies the uniform density.
  const { problem, start, basisWeights } = await solver.clock.run(likelihood.on(vertices, near)) ??
    { problem: likelihood.free, start: likelihood.uniform(), basisWeights: (weights) => weights };
  const { point, run } = await solver.solve(problem, start, {
    auto: (settings) => polishedAuto(problem, settings),
  });
  return { weights: basisWeights(point.weights), run };
}

/**
 * The weights that rise up to index `from` and fall from index `to` on. They are free in between,
 * which relaxes a range of modes. A leaf, with `to` = `from` + 1, has only unimodal points.
 */
interface Branch {
  readonly from: number;
  readonly to: number;
  /** No point of the branch has a lower objective. */
  bound: number;
  /** A warm start, in the weights of the basis. */
  near: Float64Array | undefined;
}

/** The branch that is being solved. */
interface Visit extends Restricted {
  readonly branch: Branch;
  /** The iteration of the user's method, unless that is `"auto"`. */
  readonly iterate: Iteration<NewtonPoint> | undefined;
  point: NewtonPoint;
  steps: number;
}

/**
 * Best-first branch and bound over the place of the mode. The branches always cover the unimodal
 * weights, so their least bound is a true lower bound at every step.
 */
class ModeSearch implements Certifiable {
  readonly absoluteTolerance: number;
  /** The number of vertices that the incumbent uses. */
  support = 1;
  /** The best unimodal weights so far. */
  #incumbent: NewtonPoint;
  #branches: Branch[];
  #visit: Visit | undefined;

  constructor(
    private readonly solver: Solver,
    private readonly likelihood: ShapeLikelihood,
    near: Float64Array | undefined,
  ) {
    const { basis, rowWeights, degree, free } = likelihood;
    this.absoluteTolerance = free.absoluteTolerance;
    this.#incumbent = free.at(likelihood.uniform());
    // The mode of the start or of the smoothed sample comes first, for a good early cutoff.
    const heights = near ?? basis.moments(rowWeights).means;
    const mode = range(degree).reduce((top, k) => heights[k] > heights[top] ? k : top);
    this.#branches = [[mode, mode + 1], [0, mode], [mode + 1, degree]]
      .map(([from, to]) => ({ from, to, bound: 0, near }))
      .filter(({ from, to }) => from < to);
  }

  get lowerBound(): number {
    return this.#leastBranch().bound;
  }

  at(weights: Float64Array): Evaluation {
    const point = this.likelihood.free.at(weights);
    const gap = Math.max(0, point.objective - this.lowerBound);
    const rounding = () => ({ objective: point.rounding().objective, gap });
    return { weights, objective: point.objective, gap: () => gap, rounding };
  }

  /** Steps until the gap has halved, or a whole turn has left its branch undecided. */
  *iterate(): Task<Float64Array> {
    const gap = () => this.#incumbent.objective - this.lowerBound;
    const goal = gap() / 2;
    while (gap() >= goal && this.lowerBound < this.#cutoff) {
      const visit = yield* this.#currentVisit();
      if (!visit) break;
      if (!this.#isDecided(visit)) yield* this.#step(visit);
      if (this.#isDecided(visit)) this.#close(visit);
      else if (visit.steps % TURN === 0) break;
      if (yield) break;
    }
    return this.#incumbent.weights;
  }

  /** A branch with this bound holds nothing better than the incumbent, within the tolerance. */
  get #cutoff(): number {
    const { objective } = this.#incumbent;
    return objective - Math.max(this.solver.settings.tolerance * objective, this.absoluteTolerance);
  }

  #leastBranch(): Branch {
    return this.#branches.reduce((least, branch) => branch.bound < least.bound ? branch : least);
  }

  /** The visit to go on with, or nothing if the task is stopped. */
  *#currentVisit(): Task<Visit | undefined> {
    const branch = this.#leastBranch();
    const last = this.#visit;
    if (last && (last.steps % TURN > 0 || last.branch === branch)) return last;
    const { likelihood, solver: { method, settings } } = this;
    const vertices = riseAndFall(likelihood.degree, branch.from, branch.to);
    this.#visit = undefined;
    const restricted = yield* likelihood.on(vertices, branch.near);
    if (!restricted) return undefined;
    const { problem, start } = restricted;
    const iterate = method === "auto" ? undefined : METHODS[method](problem, settings);
    this.#visit = { ...restricted, branch, iterate, point: problem.at(start), steps: 0 };
    this.#learnFrom(this.#visit);
    return this.#visit;
  }

  /** `"auto"` aims only at the gap that would cut the branch off, unless it leads. */
  *#step(visit: Visit): Task<void> {
    const { problem, point } = visit;
    const { settings } = this.solver;
    const excess = 1 - this.#cutoff / point.objective;
    const iterate = visit.iterate ??
      (excess > 2 * settings.tolerance
        ? auto(problem, { ...settings, tolerance: excess })
        : polishedAuto(problem, settings));
    visit.point = problem.at(yield* iterate(point, point.gap()));
    visit.steps++;
    this.#learnFrom(visit);
  }

  /** Any point bounds its branch by its gap, and that of a leaf may become the incumbent. */
  #learnFrom({ branch, point, basisWeights }: Visit): void {
    const bound = point.objective - point.gap();
    if (bound > branch.bound) branch.bound = bound;
    branch.near = basisWeights(point.weights);
    if (!isLeaf(branch) || !isNoHigher(point, this.#incumbent)) return;
    this.#incumbent = this.likelihood.free.at(branch.near);
    this.support = supportOf(point.weights).length;
  }

  /** Whether the branch is cut off, or is a relaxation that no bound can cut off. */
  #isDecided({ branch, point }: Visit): boolean {
    return branch.bound >= this.#cutoff || (!isLeaf(branch) && point.objective < this.#cutoff);
  }

  /** Ends a visit to a decided branch, and splits the branch unless it is cut off. */
  #close({ branch }: Visit): void {
    this.#visit = undefined;
    if (branch.bound >= this.#cutoff) return;
    const middle = (branch.from + branch.to) >> 1;
    const halves = [{ ...branch, to: middle }, { ...branch, from: middle }];
    this.#branches = this.#branches.flatMap((other) => other === branch ? halves : [other]);
  }
}

function isLeaf({ from, to }: Branch): boolean {
  return to === from + 1;
}
