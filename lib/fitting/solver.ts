import type { HistoryEntry } from "../common/run.ts";
import { type Task, taskOf } from "../common/task.ts";
import { countNonzero } from "../common/vectors.ts";
import { watch } from "../display/progress.ts";
import type {
  Bounded,
  Certifiable,
  Evaluation,
  Judged,
  NewtonPoint,
  NewtonProblem,
  Point,
  Problem,
} from "../objectives/problem.ts";
import { Clock } from "../solvers/clock.ts";
import { drive, type Outcome } from "../solvers/driver.ts";
import type { Iteration, Settings } from "../solvers/method.ts";
import { type Method, METHODS } from "../solvers/methods.ts";
import { DEFAULT_TOLERANCE, type SolveOptions } from "./options.ts";

/**
 * The default limit on iterations, and the iterations without progress that make a stall. More
 * patience rescues a few slow solves, and delays the verdict on all the hopeless ones.
 */
const NEWTON = { iterations: 1000, patience: 10 };
const FIRST_ORDER = { iterations: 10_000, patience: 300 };

/** The names of the engine, by its cheap step or by how it meets linear rows. */
export const ENGINE = {
  onVertices: "newton-polycdwa",
  onBlocks: "newton-pairs",
  onRows: "newton-multipliers",
  onDual: "newton-dual",
} as const;

/** What a model may add to one run of the driver. */
export interface RunExtras<P = Evaluation> {
  /** The part of the whole, for the progress display: "fold 3 of 10". */
  readonly stage?: string;
  /** The name of what `"auto"` runs, if that is not the engine on vertices. */
  readonly name?: string;
  /** The number of vertices in use, for the history. By default the nonzero weights. */
  readonly supportSize?: (weights: Float64Array) => number;
  /** A copy of the weights of the vertices, if the history is to keep them. */
  readonly weightsOf?: (point: P) => Float64Array;
}

/** What a model may add to one solve. */
export interface Extras<P extends Point> extends RunExtras {
  /** The model's own iteration for `"auto"`, where it knows better than the general one. */
  readonly auto?: (settings: Settings) => Iteration<P>;
  readonly onStep?: Settings["onStep"];
}

/** The user's options, ready to run any number of solves under one clock. */
export class Solver {
  readonly method: Method;

  constructor(
    readonly action: string,
    readonly options: SolveOptions,
    readonly clock: Clock,
    readonly report: (entry: HistoryEntry, stage?: string) => void = () => {},
  ) {
    const { method = "auto", step } = options;
    this.method = method === "auto" && step === "gradient" ? "polycdwa" : method;
    if (step === "gradient" && (method === "fista" || method === "2cd")) {
      throw new RangeError(
        `Cannot ${action}: method "${method}" takes no steps toward vertices, so step "gradient" ` +
          "does not apply. Leave that option out",
      );
    }
  }

  /** A solver under the same clock, with some other options and perhaps another listener. */
  with(options: SolveOptions, report = this.report): Solver {
    return new Solver(this.action, { ...this.options, ...options }, this.clock, report);
  }

  /** The limit on iterations, given or by default. */
  get maxIterations(): number {
    return this.options.maxIterations ?? (this.method === "auto" ? NEWTON : FIRST_ORDER).iterations;
  }

  /** What a method needs to know of the options. */
  get settings(): Settings {
    const { tolerance = DEFAULT_TOLERANCE, step = "exact", smoothness, seed = 1 } = this.options;
    return { action: this.action, tolerance, step, smoothness, seed };
  }

  /** Runs the chosen method on a problem, from these weights. */
  solve<P extends NewtonPoint>(
    problem: NewtonProblem<P>,
    start: Float64Array,
    extras?: Extras<P>,
  ): Promise<Outcome<P>>;
  /** A problem without second derivatives must bring its own `"auto"`. */
  solve<P extends Point>(
    problem: Problem<P>,
    start: Float64Array,
    extras: Extras<P> & Required<Pick<Extras<P>, "auto">>,
  ): Promise<Outcome<P>>;
  solve(
    problem: NewtonProblem,
    start: Float64Array,
    { auto, onStep, ...extras }: Extras<NewtonPoint> = {},
  ): Promise<Outcome<NewtonPoint>> {
    const settings = { ...this.settings, onStep };
    const isAuto = this.method === "auto";
    const iterate = isAuto && auto ? auto(settings) : METHODS[this.method](problem, settings);
    return this.run(problem, start, iterate, {
      supportSize: (weights) => countNonzero(weights, problem.vertices.origin),
      weightsOf: this.options.keepWeights && !isAuto ? ({ weights }) => weights.slice() : undefined,
      ...extras,
    });
  }

  /** Runs any iteration under the driver: its certificates, limits, history and interrupts. */
  run<E extends Evaluation>(
    problem: Certifiable<E>,
    start: Float64Array,
    iterate: Iteration<E>,
    { supportSize = countNonzero, ...extras }: RunExtras = {},
  ): Promise<Outcome<E>> {
    function* next(point: E, gap: number): Task<E> {
      return problem.at(yield* iterate(point, gap));
    }
    const first = taskOf(() => problem.at(start));
    return this.follow(problem, first, next, ({ weights }) => supportSize(weights), extras);
  }

  /** The same for a method that evaluates its own points, and has no weights. */
  follow<P extends Judged>(
    problem: Bounded,
    start: Task<P>,
    next: (point: P, gap: number) => Task<P>,
    supportSize: (point: P) => number,
    { stage, name = ENGINE.onVertices, weightsOf }: Omit<RunExtras<P>, "supportSize">,
  ): Promise<Outcome<P>> {
    const { action, clock, options } = this;
    const isAuto = this.method === "auto";
    return drive(problem, start, next, {
      action,
      solver: isAuto ? name : this.method,
      clock,
      tolerance: this.settings.tolerance,
      maxIterations: this.maxIterations,
      patience: isAuto ? NEWTON.patience : FIRST_ORDER.patience,
      refines: isAuto,
      supportSize,
      weightsOf,
      onProgress: (entry) => {
        this.report(entry, stage);
        options.onProgress?.(entry);
      },
    });
  }
}

/**
 * Runs one call by the user, under its limits, its progress display and the stop button. `action`
 * completes "Cannot …", and `title` heads the display.
 */
export async function withSolver<T>(
  action: string,
  title: string,
  options: SolveOptions,
  work: (solver: Solver) => Promise<T>,
): Promise<T> {
  const { signal, timeLimit, threads, progress } = options;
  const watcher = watch(title, progress);
  try {
    const clock = new Clock(
      signal ? [signal, watcher.signal] : [watcher.signal],
      timeLimit,
      threads,
    );
    return await work(new Solver(action, options, clock, watcher.update));
  } finally {
    await watcher.close();
  }
}
