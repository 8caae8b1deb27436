import type { HistoryEntry } from "../common/run.ts";
import { watch } from "../display/progress.ts";
import type { Point, Problem } from "../objectives/problem.ts";
import { Clock } from "../solvers/clock.ts";
import { drive, type Outcome } from "../solvers/driver.ts";
import type { Iteration, Opening, Settings } from "../solvers/method.ts";
import { type Method, METHODS } from "../solvers/methods.ts";
import { DEFAULT_TOLERANCE, type SolveOptions } from "./options.ts";

/** What a model may add to one solve. */
export interface Extras<P extends Point> {
  /** The model's own iteration for `"auto"`, where it knows better than the general one. */
  readonly auto?: (settings: Settings) => Iteration<P>;
  /** The part of the whole, for the progress display: "fold 3 of 10". */
  readonly stage?: string;
  /** The first iteration of `"auto"`, where one can be taken without a full pass. */
  readonly opening?: Opening;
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

  /** Runs the chosen method on a problem, from these weights. */
  solve<P extends Point>(
    problem: Problem<P>,
    start: Float64Array,
    { auto, stage, opening, onStep }: Extras<P> = {},
  ): Promise<Outcome<P>> {
    const { action, method, clock } = this, isAuto = method === "auto";
    const { tolerance = DEFAULT_TOLERANCE, onProgress } = this.options;
    const { step = "exact", smoothness, seed = 1 } = this.options;
    const settings = { action, tolerance, step, smoothness, seed, onStep };
    const iterate = isAuto && auto ? auto(settings) : METHODS[method](problem, settings);
    return drive(problem, start, iterate, {
      action,
      clock,
      tolerance,
      maxIterations: this.options.maxIterations ?? (isAuto ? 1000 : 10_000),
      patience: isAuto ? 10 : 300,
      allowance: isAuto ? "slopes" : "objective",
      opening: isAuto && opening ? (point) => opening(point, settings) : undefined,
      onProgress: (entry) => {
        this.report(entry, stage);
        onProgress?.(entry);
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
  const { signal, timeLimit, threads, progress } = options, watcher = watch(title, progress);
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
