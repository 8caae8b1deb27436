// The memory and the calls of the kernels in assembly/simplex_fits.ts.
import type { Task } from "../../common/task.ts";
import { clamp } from "../../common/vectors.ts";
import type { Arena } from "../../kernels/arena.ts";
import { threadCount } from "../../kernels/threads.ts";

/** The work on a fit's factor, in multiply-adds for each squared cycle. It decides on threads. */
const FACTOR_WORK = 128;

/** What some problems have in common. */
export interface BatchSpec {
  /** The columns of A, all of one length. */
  readonly columns: readonly Float64Array[];
  /** The number of problems. */
  readonly count: number;
  /** The factor of ‖w‖² in the objective. By default 0. */
  readonly ridge?: number;
  /** Whether each problem has its own weights for the rows. */
  readonly isWeighted?: boolean;
  /** The number of columns that each problem may not use. By default 0. */
  readonly excluded?: number;
}

/** Where one problem is written down. All of each array is to be filled. */
export interface Input {
  readonly target: Float64Array;
  readonly rowWeights: Float64Array;
  readonly excluded: Float64Array;
}

/** The places in a result. The weights come last. */
export const RESULT = { ending: 0, objective: 1, gap: 2, startObjective: 3, weights: 4 } as const;

/** How a call ends for one problem, by the number in its result. */
export const ENDINGS = ["converged", "stalled", undefined] as const;

/** The most columns with weight. Their factor then takes 67 MB on each thread. */
const MOST_MEMBERS = 4096;
/** The most columns whose distances are tabulated, in 134 MB. */
const MOST_TABULATED = 4096;
/** The cycles of a usual fit, for estimates of its cost. */
const USUAL_CYCLES = 32;
/** The multiply-adds between two pauses. More keeps threads busier, and answers a stop later. */
const WORK_PER_CALL = 6e7;
/** One call gives each fit at least this many cycles, since the next must factor afresh. */
const LEAST_CYCLES = 256;
/** The bytes of inputs and results in one call: few enough to stay in cache. */
const BYTES_PER_CALL = 2 ** 21;
/** More lanes even out fits of unlike cost, but each has a workspace to be copied. */
const LANES_PER_THREAD = 4;
const WORKSPACE_BYTES = 2 ** 24;

/** Room for `size` problems, in an arena's scratch space. */
export class Batch {
  readonly size: number;
  readonly inputs: Input[] = [];
  /** Each problem's result, and the part of it that is its weights. */
  readonly results: { readonly head: Float64Array; readonly weights: Float64Array }[] = [];
  /** The cycles that one call should allow each fit. */
  readonly cycles: number;

  readonly #arena: Arena;
  readonly #spec: Required<BatchSpec>;
  /** The length of a column with its padding. */
  readonly #rows: number;
  readonly #capacity: number;
  readonly #lanes: number;
  /** The multiply-adds of a usual fit. */
  readonly #work: number;
  /** The number of doubles in an input, and in the block that the kernels write to. */
  readonly #stride: number;
  readonly #outLength: number;
  readonly #at: Record<"matrix" | "table" | "inputs" | "start" | "out", number>;

  constructor(arena: Arena, spec: BatchSpec) {
    const { columns, count, ridge = 0, isWeighted = false, excluded = 0 } = spec;
    const length = columns[0].length;
    const rows = padded(length);
    const n = columns.length;
    this.#arena = arena;
    this.#spec = { columns, count, ridge, isWeighted, excluded };
    this.#rows = rows;
    // Carathéodory: length + 1 columns suffice, and one more enters before another leaves.
    this.#capacity = Math.min(n, MOST_MEMBERS, ridge > 0 ? n : length + 2);

    // The table costs as much as n cycles on the rows, and makes every cycle cheap.
    const usual = Math.min(this.#capacity, USUAL_CYCLES);
    const hasTable = !isWeighted && n <= MOST_TABULATED && count * usual >= n;
    this.#work = n * (3 * rows + usual * (hasTable ? usual : rows)) + FACTOR_WORK * usual * usual;
    this.cycles = Math.max(LEAST_CYCLES, Math.round(WORK_PER_CALL / (n * rows)));

    const workspace = arena.kernels.simplexWorkspace(rows, n, this.#capacity, Number(isWeighted));
    const threads = threadCount();
    const perThread = clamp(Math.floor(WORKSPACE_BYTES / workspace / threads), 1, LANES_PER_THREAD);
    this.#lanes = threads === 1 ? 1 : Math.min(count, threads * perThread);
    const vectors = isWeighted ? 2 * rows : rows;
    this.#stride = vectors + padded(excluded);
    const resultBytes = 8 * (RESULT.weights + n);
    const fitting = BYTES_PER_CALL / (8 * this.#stride + resultBytes);
    this.size = clamp(
      Math.floor(Math.min(WORK_PER_CALL / this.#work, fitting)),
      this.#lanes,
      count,
    );
    this.#outLength = (this.#lanes * workspace + this.size * resultBytes) / 8;

    // The matrix comes first, so that no other block has the address 0, which stands for none.
    const [matrix, table, inputs, start, out] = arena.scratch(
      8 * rows * n,
      hasTable ? 8 * n * n : 0,
      8 * this.#stride * this.size,
      8 * n,
      8 * this.#outLength,
    );
    this.#at = { matrix, table: hasTable ? table : 0, inputs, start, out };
    const entries = arena.floats(matrix, rows * n).fill(0);
    columns.forEach((column, j) => entries.set(column, j * rows));

    const allInputs = arena.floats(inputs, this.#stride * this.size).fill(0);
    const allResults = arena.floats(out + this.#lanes * workspace, this.size * resultBytes / 8);
    const none = new Float64Array(0);
    for (let slot = 0; slot < this.size; slot++) {
      const at = slot * this.#stride;
      this.inputs.push({
        target: allInputs.subarray(at, at + length),
        rowWeights: isWeighted ? allInputs.subarray(at + rows, at + rows + length) : none,
        excluded: excluded > 0 ? allInputs.subarray(at + vectors, at + vectors + excluded) : none,
      });
      const head = allResults.subarray(slot * resultBytes / 8, (slot + 1) * resultBytes / 8);
      this.results.push({ head, weights: head.subarray(RESULT.weights) });
    }
  }

  /** Fills the table of distances, if the batch has one. A stop leaves the batch without it. */
  *tabulate(): Task<void> {
    const { matrix, table, out } = this.#at;
    if (!table) return;
    const n = this.#spec.columns.length;
    const perRow = n * this.#rows;
    const step = Math.floor(clamp(WORK_PER_CALL / perRow, 1, this.#outLength / n));
    for (let first = 0; first < n; first += step) {
      if (first > 0 && (yield)) {
        this.#at.table = 0;
        return;
      }
      const height = Math.min(step, n - first);
      const args = [first, matrix, this.#rows, n, out];
      this.#arena.split("distanceRows", height, 1, height * perRow, args);
      const block = this.#arena.floats(out, height * n);
      this.#arena.floats(table + 8 * first * n, height * n).set(block);
    }
  }

  /** Runs the first `count` inputs from their nearest columns, for at most `cycles` cycles each. */
  run(count: number, tolerance: number, cycles: number): void {
    this.#call(count, tolerance, cycles, this.#at.inputs, 0);
  }

  /** Carries on with one input from the weights `start`. The result is in slot 0. */
  resume(slot: number, tolerance: number, start: Float64Array): void {
    this.#arena.floats(this.#at.start, start.length).set(start);
    const input = this.#at.inputs + 8 * this.#stride * slot;
    this.#call(1, tolerance, this.cycles, input, this.#at.start);
  }

  #call(count: number, tolerance: number, cycles: number, inputs: number, start: number): void {
    const { columns, ridge, isWeighted, excluded } = this.#spec;
    const { matrix, table, out } = this.#at;
    this.#arena.split("simplexFits", this.#lanes, 1, count > 1 ? count * this.#work : 0, [
      ...[this.#lanes, count, matrix, this.#rows, columns.length, table, ridge, this.#capacity],
      ...[tolerance, cycles, inputs, Number(isWeighted), excluded, start, out],
    ]);
  }
}

/** A length in whole cache lines of doubles. */
function padded(length: number): number {
  return 8 * Math.ceil(length / 8);
}
