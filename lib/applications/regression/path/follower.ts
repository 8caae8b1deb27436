import type { HistoryEntry, Run } from "../../../common/run.ts";
import { range } from "../../../common/vectors.ts";
import type { Solver } from "../../../fitting/solver.ts";
import { Regression } from "../regression.ts";
import { type Model, recentered, scoresOf, type Solution } from "../solution.ts";
import { type Bound, refit, type Solved, solveRegression } from "../solve.ts";
import { ActiveSetSolver, type Proof } from "./active_set_solver.ts";
import type { Constraint } from "./face.ts";
import type { PathData } from "./path_data.ts";
import { scorerOf, type Training, weightsOf } from "./training.ts";

/** The fits in a row that the active-set solver may fail before it is no longer asked. */
const MOST_FAILURES = 3;

/** The bytes that all the paths of a partition may keep between fits, if there are many. */
const KEPT = { bytes: 2e8, fromPaths: 20 };

export interface FollowerOptions {
  /** The regression, if the training set is all of it. Its fits are the user's, and are exact. */
  readonly whole?: Regression;
  /** Whether the held-out scores are those of the unconstrained fit on the chosen columns. */
  readonly refit?: boolean;
  /** The number of paths that are followed side by side. */
  readonly paths?: number;
  readonly start?: Pick<Model, "places" | "values">;
}

/** One fit of a path. */
export interface Step {
  readonly run: Run;
  /** The measures on the held-out rows. */
  readonly scores: number[];
  /** It must be called before the follower is asked for another fit. */
  solution(): Solution;
}

/**
 * Follows the path of one training set. Each fit goes to the fastest solver that can prove it: the
 * active-set solver on the Gram matrix, then on the rows, and then the general one, which also runs
 * the other methods and knows how to allow for rounding.
 */
export class Follower {
  #engine: ActiveSetSolver | undefined;
  #mayUseGrams: boolean;
  #failures = 0;
  #regression: Regression | undefined;
  /** Where the next fit starts, unless the engine is there already. */
  #start: Pick<Model, "places" | "values"> | undefined;
  #lastRefit: { key: string; step: Step } | undefined;

  constructor(
    private readonly data: PathData,
    private readonly training: Training,
    private readonly solver: Solver,
    private readonly options: FollowerOptions = {},
  ) {
    this.#mayUseGrams = data.grams !== undefined;
    this.#regression = options.whole;
    this.#start = options.start;
  }

  /** Fits at a bound. `stage` names the fit in the progress display. */
  async fit(bound: Bound, stage: string): Promise<Step> {
    const step = await this.#byEngine(bound, stage) ?? await this.#byGeneralSolver(bound, stage);
    this.#forgetIfCostly(step);
    return this.options.refit && step.run.status === "converged"
      ? await this.#refit(step, stage)
      : step;
  }

  async #byEngine(bound: Bound, stage: string): Promise<Step | undefined> {
    if (!this.#suitsEngine || ("lambda" in bound && bound.lambda === 0)) return undefined;
    const free = [...range(this.data.candidates.freeCount)];
    this.#engine ??= this.#newEngine(this.training, free);
    const engine = this.#engine;
    if (this.#start) engine.load(this.#start);
    const constraint = "radius" in bound
      ? bound
      : { multiplier: bound.lambda * engine.objective.scaling.lambdaUnit };
    const step = await this.#solve(engine, constraint, stage);
    this.#start = step ? undefined : engine.solution(constraint);
    if (step) {
      this.#failures = 0;
      return "lambda" in bound
        ? { ...step, solution: () => ({ ...step.solution(), ...bound }) }
        : step;
    }
    if (!this.#mayUseGrams || this.solver.clock.stop) {
      this.#failures++;
      return undefined;
    }
    this.#mayUseGrams = false;
    this.#engine = undefined;
    return await this.#byEngine(bound, stage);
  }

  /** The engine keeps no sign constraints on free columns, and needs no help to do nothing. */
  get #suitsEngine(): boolean {
    const { solver, data: { partition: { spec }, candidates } } = this;
    return solver.method === "auto" && solver.options.maxIterations !== 0 && !solver.clock.stop &&
      this.#failures < MOST_FAILURES && (spec.constraint === "ball" || candidates.freeCount === 0);
  }

  #newEngine(training: Training, free: number[]): ActiveSetSolver {
    return new ActiveSetSolver(this.data.objective(training, this.#mayUseGrams), {
      isSigned: this.data.partition.spec.constraint === "ball",
      free,
      tolerance: this.solver.settings.tolerance,
      isExact: this.options.whole !== undefined,
    });
  }

  /** Runs the engine. One iteration of the history is the work up to a full pass. */
  async #solve(
    engine: ActiveSetSolver,
    constraint: Constraint,
    stage: string,
  ): Promise<Step | undefined> {
    const { clock, options: { maxIterations = Infinity, onProgress } } = this.solver;
    const began = clock.seconds;
    const history: HistoryEntry[] = [];
    const record = (proof: Proof) => {
      const entry = { iteration: history.length, seconds: clock.seconds - began, ...proof };
      history.push(entry);
      this.solver.report(entry, stage);
      onProgress?.({ ...entry });
      return entry.iteration < maxIterations && !clock.stop;
    };
    if (!await clock.run(engine.solve(constraint, record))) return undefined;

    const { objective, gap, iteration, seconds } = history.at(-1)!;
    const { spec } = this.data.partition;
    return {
      run: { objective, gap, status: "converged", iterations: iteration, seconds, history },
      scores: engine.heldOutScores(),
      solution() {
        const solution = engine.solution(constraint);
        return engine.objective.width > 1
          ? { ...solution, ...recentered(solution, spec) }
          : solution;
      },
    };
  }

  async #byGeneralSolver(bound: Bound, stage: string): Promise<Step> {
    const extras = { start: this.#start, stage };
    const solved = await solveRegression(this.#general, this.solver, bound, extras);
    this.#start = solved.solution;
    return this.#stepOf(solved);
  }

  get #general(): Regression {
    const { data: { partition }, training, solver } = this;
    return this.#regression ??= new Regression(
      solver.action,
      { ...partition.spec, ridge: training.ridge, rowWeights: weightsOf(partition, training) },
      solver.method === "auto",
    );
  }

  #stepOf({ run, solution }: Solved): Step {
    const { data: { partition }, training } = this;
    const scores = training.measures.length === 0
      ? []
      : scorerOf(partition, training)(scoresOf(partition.spec.matrix, solution), 0);
    return { run, scores, solution: () => solution };
  }

  /** The unconstrained fit on the columns of a step. It is the same until they change. */
  async #refit(chosen: Step, stage: string): Promise<Step> {
    const solution = chosen.solution();
    const { candidates: { columns }, partition: { spec } } = this.data;
    const used = new Set(Array.from(solution.places, (place) => place % spec.matrix.columns));
    const key = [...used].sort().join();
    if (this.#lastRefit?.key !== key) {
      let step: Step | undefined;
      if (this.#suitsEngine && spec.constraint === "ball") {
        const free = [...columns.keys()].filter((position) => used.has(columns[position]));
        const engine = this.#newEngine(this.training, free);
        engine.load(solution);
        step = await this.#solve(engine, { radius: 0 }, stage);
      }
      step ??= this.#stepOf(await refit(this.#general, this.solver, solution, stage));
      this.#lastRefit = { key, step };
    }
    return { ...this.#lastRefit.step, solution: () => solution };
  }

  /** Leave-one-out has too many paths for each to keep its factor and its curvatures. */
  #forgetIfCostly(step: Step): void {
    const { paths = 1 } = this.options;
    if (paths < KEPT.fromPaths) return;
    const { matrix } = this.data.partition.spec;
    const bytes = 4 * (this.#engine?.size ?? 0) ** 2 + 16 * (matrix.rows + matrix.columns);
    this.#regression = undefined;
    if (paths * bytes <= KEPT.bytes) return;
    this.#start = step.solution();
    this.#engine = undefined;
  }
}
