// Many small problems min ‖Aw − b‖² + ridge ‖w‖² over the simplex, for one A. Each is solved to
// rounding by an active-set method in WebAssembly, which kernels/assembly/simplex/fit.ts explains.
// The general driver would cost a hundred times as much as such a fit, so this has its own loop.
import type { Task } from "../../common/task.ts";
import { countNonzero, maxAbs } from "../../common/vectors.ts";
import { Arena } from "../../kernels/arena.ts";
import type { Clock } from "../clock.ts";
import { Batch, type BatchSpec, ENDINGS, type Input, RESULT } from "./batch.ts";
import type { SimplexFit, Tally } from "./tally.ts";

/** Problems on one matrix, which are written down and handed back a batch at a time, in order. */
export interface SimplexProblems extends BatchSpec {
  /** For a single problem, the weights to start from: those of a fit on the same columns. */
  readonly start?: Float64Array;
  /** Writes problem `k` into `input`. */
  pose(k: number, input: Input): void;
  /** Takes the answer to problem `k`, whose weights are overwritten afterwards. */
  receive(k: number, fit: SimplexFit): void;
}

/** When a fit ends. An iteration is one call of the kernel: a few hundred cycles, or more. */
export interface Limits {
  /** Completes "Cannot …" in an error message. */
  readonly action: string;
  readonly clock: Clock;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** The range of the largest entry of A, within which no square overflows or is lost. */
const SIZES = { least: 1e-120, most: 1e120 };

/** Solves one family of problems at a time, in a memory that it keeps for the next. */
export class SimplexSolver {
  readonly #arena = new Arena(0);

  constructor(readonly limits: Limits) {}

  /**
   * Solves the problems in order, and records them in `tally`. It returns how many it has handed
   * back: all of them unless it is stopped, and never none.
   */
  *solve(problems: SimplexProblems, tally?: Tally): Task<number> {
    const { clock, tolerance, maxIterations } = this.limits;
    this.#checkSize(problems.columns);
    const batch = new Batch(this.#arena, problems);
    yield* batch.tabulate();
    for (let first = 0; first < problems.count; first += batch.size) {
      if (first > 0 && (yield)) {
        tally?.end(clock.stop!);
        return first;
      }
      const count = Math.min(batch.size, problems.count - first);
      for (let slot = 0; slot < count; slot++) problems.pose(first + slot, batch.inputs[slot]);
      const iteration = maxIterations === 0 || clock.stop ? 0 : 1;
      if (problems.start && iteration > 0) batch.resume(0, tolerance, problems.start);
      else batch.run(count, tolerance, iteration * batch.cycles);
      for (let slot = 0; slot < count; slot++) {
        const start = batch.results[slot].head[RESULT.startObjective];
        if (iteration > 0) tally?.add(0, start, start, 1);
        const fit = this.#read(batch, slot, iteration, tally) ??
          (yield* this.#carryOn(batch, slot, tally));
        problems.receive(first + slot, fit);
      }
      tally?.announce();
    }
    return problems.count;
  }

  /** Solves a single problem. The weights are the caller's to keep. */
  *solveOne(
    columns: readonly Float64Array[],
    target: Float64Array,
    { tally, ...own }: Pick<SimplexProblems, "ridge" | "start"> & { readonly tally?: Tally } = {},
  ): Task<SimplexFit> {
    const fits: SimplexFit[] = [];
    yield* this.solve({
      ...own,
      columns,
      count: 1,
      pose: (_, input) => input.target.set(target),
      receive: (_, fit) => fits.push({ ...fit, weights: fit.weights.slice() }),
    }, tally);
    return fits[0];
  }

  /** Iterates on a fit that one call did not finish. Earlier slots are no longer needed. */
  *#carryOn(batch: Batch, slot: number, tally?: Tally): Task<SimplexFit> {
    for (let iteration = 2;; iteration++) {
      tally?.announce();
      yield;
      batch.resume(slot, this.limits.tolerance, batch.results[iteration === 2 ? slot : 0].weights);
      const fit = this.#read(batch, 0, iteration, tally);
      if (fit) return fit;
    }
  }

  /** Records the result in a slot, and returns it if the fit ends there. */
  #read(batch: Batch, slot: number, iteration: number, tally?: Tally): SimplexFit | undefined {
    const { head, weights } = batch.results[slot];
    const objective = head[RESULT.objective];
    const gap = head[RESULT.gap];
    if (!Number.isFinite(objective + gap)) throw this.#outOfRange("a squared distance overflows");
    const status = ENDINGS[head[RESULT.ending]] ?? this.limits.clock.stop ??
      (iteration >= this.limits.maxIterations ? "max-iterations" : undefined);
    tally?.add(iteration, objective, gap, countNonzero(weights), status);
    return status && { weights, objective, gap, status };
  }

  #checkSize(columns: readonly Float64Array[]): void {
    const largest = maxAbs(Float64Array.from(columns, maxAbs));
    if (largest === 0 || (largest >= SIZES.least && largest <= SIZES.most)) return;
    const range = `${SIZES.least} to ${SIZES.most}`;
    throw this.#outOfRange(`the largest value, ${largest}, is outside ${range}`);
  }

  #outOfRange(cause: string): RangeError {
    return new RangeError(`Cannot ${this.limits.action}: ${cause}. Rescale the data`);
  }
}
