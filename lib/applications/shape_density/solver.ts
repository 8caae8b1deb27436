import type { HistoryEntry, Run, Status } from "../../common/run.ts";
import { range } from "../../common/vectors.ts";
import type { NewtonPoint, NewtonProblem } from "../../objectives/problem.ts";
import { type DensityShape, riseAndFall, SHAPES } from "./vertices.ts";
import { thorough } from "../mixture_weights/mod.ts";
import { DEFAULT_TOLERANCE } from "../../fitting/options.ts";
import { Solver } from "../../fitting/solver.ts";
import type { ShapeLikelihood } from "./likelihood.ts";

/** A polytope of weights, and what is known of the likelihood on it. */
interface Branch {
  vertices(): Float64Array[];
  /** Two branches that hold all its unimodal points, unless all its points have the shape. */
  readonly split?: (near: Float64Array) => Branch[];
  readonly near?: Float64Array;
  /** No point of it has a lower objective. */
  bound: number;
  /** How its solve ended. */
  status?: Status;
}

/**
 * Finds the best weights of a shape, by branch and bound. A convex shape is a single branch. The
 * unimodal weights are a union of polytopes, one for each place of the mode; a range of places is
 * relaxed by leaving the weights free there. The branches always cover the shape, so the best
 * objective less their least bound is a true gap at every step.
 */
export class ShapeSearch {
  readonly #degree: number;
  readonly #history: HistoryEntry[] = [];
  #branches: Branch[] = [];
  #best: { weights: Float64Array; objective: number; support: number };

  constructor(private readonly solver: Solver, private readonly likelihood: ShapeLikelihood) {
    // The uniform density has every shape.
    const size = likelihood.basis.columns, weights = new Float64Array(size).fill(1 / size);
    this.#degree = size - 1;
    this.#best = { weights, objective: likelihood.free.at(weights).objective, support: 1 };
  }

  async run(
    shape: DensityShape,
    near?: Float64Array,
  ): Promise<{ weights: Float64Array; run: Run }> {
    const { clock, options: { maxIterations = Infinity } } = this.solver, history = this.#history;
    this.#branches = shape === "unimodal"
      ? this.#aroundLikelyMode(near)
      : [{ vertices: () => SHAPES[shape](this.#degree), near, bound: 0 }];

    let limit: Status | undefined;
    while (!limit) {
      const waiting = this.#open().filter(({ status }) => !status);
      if (waiting.length === 0) break;
      await this.#explore(waiting.reduce((a, b) => b.bound < a.bound ? b : a));
      limit = clock.stop ?? (history.length > maxIterations ? "max-iterations" : undefined);
    }
    if (history.length === 0) this.#record();
    const [open] = this.#open(), status = open ? limit ?? open.status! : "converged";
    const { objective, gap, iteration: iterations } = history.at(-1)!;
    const run = { objective, gap, status, iterations, seconds: clock.seconds, history };
    return { weights: this.#best.weights, run };
  }

  /** A bound that shows a branch to hold nothing better than the best, within the tolerance. */
  get #cutoff(): number {
    return this.#best.objective * (1 - (this.solver.options.tolerance ?? DEFAULT_TOLERANCE));
  }

  #open(): Branch[] {
    return this.#branches.filter(({ bound, status }) =>
      status !== "converged" && bound < this.#cutoff
    );
  }

  /** The mode of the start or of the smoothed sample comes first, for a good early cutoff. */
  #aroundLikelyMode(near?: Float64Array): Branch[] {
    const { basis, rowWeights } = this.likelihood, m = this.#degree;
    const heights = near ?? basis.moments(rowWeights).means;
    const p = range(m).reduce((top, k) => heights[k] > heights[top] ? k : top);
    return [[p, p + 1], [0, p], [p + 1, m]].filter(([p, q]) => p < q)
      .map(([p, q]) => this.#modesBetween(p, q, 0, near));
  }

  #modesBetween(p: number, q: number, bound: number, near?: Float64Array): Branch {
    const branch: Branch = { vertices: () => riseAndFall(this.#degree, p, q), near, bound };
    if (q === p + 1) return branch;
    const middle = (p + q) >> 1;
    const split = (near: Float64Array) => [
      this.#modesBetween(p, middle, branch.bound, near),
      this.#modesBetween(middle, q, branch.bound, near),
    ];
    return Object.assign(branch, { split });
  }

  /** Solves on a branch until it is cut off, is seen to need a split, or converges. */
  async #explore(branch: Branch): Promise<void> {
    const { action, options, clock } = this.solver;
    const restricted = await clock.run(this.likelihood.on(branch.vertices(), branch.near));
    if (!restricted) return;
    const { problem, start, basisWeights } = restricted, cutoff = this.#cutoff;
    let latest: NewtonPoint, least = Infinity;
    const cutShort: NewtonProblem = {
      vertices: problem.vertices,
      isQuadratic: false,
      isDefinedEverywhere: false,
      lowerBound: problem.lowerBound,
      at(weights) {
        latest = problem.at(weights);
        if (latest.objective < least) least = latest.objective;
        return latest;
      },
      // The gap at which the branch is decided.
      get absoluteTolerance() {
        const excess = least - cutoff;
        return branch.split && excess < 0 ? least : Math.max(excess, problem.absoluteTolerance);
      },
    };
    const listen = ({ objective, gap, support }: HistoryEntry) => {
      branch.bound = Math.max(branch.bound, objective - gap);
      if (!branch.split && latest.objective <= this.#best.objective * (1 + 1e-13)) {
        this.#best = {
          weights: basisWeights(latest.weights),
          objective: latest.objective,
          support,
        };
      }
      this.#record();
    };
    const left = options.maxIterations && options.maxIterations - this.#history.length;
    const { point, run } = await new Solver(
      action,
      { ...options, maxIterations: left },
      clock,
      listen,
    ).solve(cutShort, start, { auto: thorough(cutShort) });

    if (!branch.split) branch.status = run.status;
    else if (branch.bound < cutoff) {
      const halves = branch.split(basisWeights(point.weights));
      this.#branches.splice(this.#branches.indexOf(branch), 1, ...halves);
    } else branch.status = "converged";
  }

  #record(): void {
    const { objective, support } = this.#best, { seconds } = this.solver.clock;
    const gap = Math.max(0, objective - Math.min(...this.#branches.map(({ bound }) => bound)));
    const entry = { iteration: this.#history.length, seconds, objective, gap, support };
    this.#history.push(entry);
    this.solver.report(entry);
  }
}
