import { isStopped } from "../../../common/run.ts";
import type { Solver } from "../../../fitting/solver.ts";
import { mayImport } from "../../../kernels/permissions.ts";
import { pool } from "../../../kernels/pool.ts";
import { threadCount, withThreads } from "../../../kernels/threads.ts";
import { share } from "../../../matrix/shared.ts";
import type { PathSolver } from "../path/path_solver.ts";
import type { PathData } from "../path/path_data.ts";
import type { Bound } from "../solution.ts";
import { FoldBoard, type FoldFit, foldFitOf } from "./fold_board.ts";
import { FOLD_WORKER, type FoldJob, type FoldPlan, foldSolver } from "./fold_worker.ts";

/** The path on all rows, which this thread follows too, takes as long as this many folds. */
const WHOLE_PATH = 1.6;

/** A fit costs about so many multiply-adds for each entry that it may read, and for each row. */
const WORK = { entry: 2, row: 300 };

/** The multiply-adds of a fold's fit below which a worker saves less than it costs. */
const LEAST_WORK = 2e4;

/** The seconds of silence, beyond the time spent so far, after which a worker is given up. */
const PATIENCE = 3;

/** The milliseconds for which this thread sleeps at a time, while it waits for a worker. */
const NAP = 10;

/**
 * The folds of a cross-validation, which walk along the bounds in step.
 *
 * Each fold belongs to this thread or to one worker. A worker starts from the first bound, whenever
 * it comes. Until it has caught up, and again if it fails, this thread fits its folds too. Both
 * reach the same bits, so the result does not depend on who was first.
 */
export class FoldPool {
  /** For each fold, its fits so far. */
  readonly fits: FoldFit[][];
  readonly #bounds: Bound[] = [];
  readonly #solvers: PathSolver[];
  /** For each fold: how many bounds its solver here has passed, and its worker's seat or −1. */
  readonly #passed: number[];
  readonly #seats: number[];
  /** For each seat whose worker was sent for, a test of whether it is still at work. */
  readonly #workers = new Map<number, () => boolean>();
  #board: FoldBoard | undefined;

  constructor(
    private readonly data: PathData,
    private readonly plan: FoldPlan,
    private readonly solver: Solver,
    private readonly mostBounds: number,
  ) {
    const folds = plan.omitted;
    this.fits = folds.map(() => []);
    this.#solvers = folds.map((_, fold) => foldSolver(data, plan, fold, solver));
    this.#passed = folds.map(() => 0);
    const mayShare = FOLD_WORKER && mayImport(new URL("../../..", FOLD_WORKER));
    const threads = mayShare ? withThreads(solver.clock.threads, threadCount) : 1;
    const own = threads === 1
      ? Infinity
      : Math.round((folds.length + WHOLE_PATH) / threads - WHOLE_PATH);
    this.#seats = folds.map((_, fold) =>
      fold < own ? -1 : (fold - Math.max(0, own)) % (threads - 1)
    );
  }

  /** The number of bounds at which every fold has been fitted. */
  get finished(): number {
    return this.fits.reduce((least, { length }) => Math.min(least, length), Infinity);
  }

  /**
   * Starts on one more bound. The workers' fits at it may still be to come, but all before the last
   * bound must be finished.
   */
  async visit(bound: Bound): Promise<void> {
    this.#bounds.push(bound);
    this.#board?.publish(this.#bounds.length - 1, bound);
    this.#sendForWorkers();
    for (const fold of this.fits.keys()) {
      if (!this.#isInHand(fold)) await this.#fitHere(fold, this.#bounds.length);
    }
  }

  /** Has every fold fitted at the first `count` bounds, unless the clock stops. */
  async finish(count: number = this.#bounds.length): Promise<void> {
    const { clock } = this.solver;
    for (const [fold, fits] of this.fits.entries()) {
      let lastHeard = clock.seconds;
      while (this.#collect(fold) < count && this.#isInHand(fold) && !clock.stop) {
        if (this.#board!.awaitPost(fold, fits.length, NAP)) lastHeard = clock.seconds;
        if (clock.seconds > 2 * lastHeard + PATIENCE) {
          this.#workers.set(this.#seats[fold], () => false);
        }
        await clock.breathe();
      }
      await this.#fitHere(fold, count);
    }
  }

  close(): void {
    this.#board?.close();
  }

  /** Whether a fold's worker has caught up with this thread. */
  #isInHand(fold: number): boolean {
    return this.#workers.get(this.#seats[fold])?.() === true &&
      this.#board!.posted(fold) >= Math.max(1, this.#passed[fold]);
  }

  /** Takes over what a worker has posted, and returns the number of the fold's fits. */
  #collect(fold: number): number {
    const { solver, plan } = this;
    const fits = this.fits[fold];
    while (this.#board && fits.length < this.#board.posted(fold)) {
      const fit = this.#board.read(fold, fits.length, plan.measures.length);
      solver.report(fit.last, this.#stage(fold, fits.length));
      solver.options.onProgress?.({ ...fit.last });
      fits.push(fit);
    }
    return fits.length;
  }

  async #fitHere(fold: number, count: number): Promise<void> {
    while (this.#collect(fold) < count && !this.solver.clock.stop) {
      const index = this.#passed[fold]++;
      const step = await this.#solvers[fold].fit(this.#bounds[index], this.#stage(fold, index));
      if (!isStopped(step.run.status)) this.fits[fold][index] ??= foldFitOf(step);
    }
  }

  #stage(fold: number, index: number): string {
    return `radius ${index + 1}, fold ${fold + 1} of ${this.fits.length}`;
  }

  /** Sends each seat's folds to its worker, as soon as the pool has one to spare. */
  #sendForWorkers(): void {
    const { data: { regression, blocks, grams }, plan } = this;
    const { spec: { matrix, ...spec }, design: { entries, width }, isAuto } = regression;
    const { action } = this.solver;
    const seat = this.#workers.size;
    const work = grams && "triangles" in grams
      ? WORK.entry * matrix.columns ** 2
      : WORK.entry * entries + WORK.row * matrix.rows;
    if (!this.#seats.includes(seat) || work < LEAST_WORK) return;
    const helper = pool.idleHelper(seat, blocks.length * work);
    if (!helper) return;
    const shared = share(matrix, helper);
    const quantized = this.data.quantized?.share(helper);
    const hasRoom = shared && (quantized || !this.data.quantized);
    this.#workers.set(seat, () => false);
    if (!hasRoom) return;

    if (!this.#board) {
      this.#board = FoldBoard.for(this.fits.length, this.mostBounds, width * (matrix.columns + 1));
      this.#bounds.forEach((bound, index) => this.#board!.publish(index, bound));
    }
    // Callbacks and signals stay here, and the spec holds what the lists have said.
    const options = Object.fromEntries(
      Object.entries(this.solver.options).filter(([, value]) => Object(value) !== value),
    );
    const folds = [...this.fits.keys()].filter((fold) => this.#seats[fold] === seat);
    const job: FoldJob = {
      ...{ folds, plan, matrix: shared, spec, blocks, grams, quantized },
      ...{ action, isAuto, options, board: this.#board.shared },
    };
    this.#workers.set(seat, helper.startJob(FOLD_WORKER!, job));
  }
}
