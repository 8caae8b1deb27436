import type { HistoryEntry, Run, Status } from "../../common/run.ts";
import { countNonzero } from "../../common/vectors.ts";
import type { Clock } from "../clock.ts";

/** The answer to one problem. */
export interface SimplexFit {
  readonly weights: Float64Array;
  readonly objective: number;
  /** A bound on the distance to the optimum, computed from the rows of A. */
  readonly gap: number;
  readonly status: Status;
}

interface Sums {
  objective: number;
  gap: number;
  support: number;
  seconds: number;
}

/** The endings, from the best to the one that most needs telling. */
const SEVERITY: readonly Status[] = [
  "converged",
  "stalled",
  "max-iterations",
  "time-limit",
  "interrupted",
];

/**
 * Many independent fits as one run: the minimum of the sum of their objectives, whose gap is the
 * sum of their gaps. A fit that has ended keeps its last values in later entries of the history.
 */
export class Tally {
  /** For each iteration, the sums over the fits that went on, and over those that ended there. */
  readonly #sums: { readonly running: Sums; readonly ended: Sums }[] = [];
  readonly #clock: Clock;
  readonly #listener: (entry: HistoryEntry, fits: number) => void;
  #status: Status = "converged";
  #fits = 0;
  #unheard = 0;

  /** `listener` hears of the totals so far, and of the number of fits that have ended. */
  constructor(clock: Clock, listener: (entry: HistoryEntry, fits: number) => void) {
    this.#clock = clock;
    this.#listener = listener;
  }

  /** Records one fit after an iteration. With a `status`, that was its last. */
  add(iteration: number, objective: number, gap: number, support: number, status?: Status): void {
    if (iteration === this.#sums.length) this.#sums.push({ running: zero(), ended: zero() });
    const sums = status ? this.#sums[iteration].ended : this.#sums[iteration].running;
    sums.objective += objective;
    sums.gap += gap;
    sums.support += support;
    if (!status) return;
    this.#fits++;
    this.end(status);
  }

  /** Records a fit that was made elsewhere. Its history is its end alone, as iteration 0. */
  addFinished({ objective, gap, weights, status }: SimplexFit): void {
    this.add(0, objective, gap, countNonzero(weights), status);
    this.announce();
  }

  /** Makes `status` that of the whole, unless a worse one is known. */
  end(status: Status): void {
    if (status === this.#status) return;
    if (SEVERITY.indexOf(status) > SEVERITY.indexOf(this.#status)) this.#status = status;
  }

  /** Tells the listener of the entries that are new, or else of the last as it now stands. */
  announce(): void {
    const from = Math.min(this.#unheard, this.#sums.length - 1);
    for (const { ended } of this.#sums.slice(from)) ended.seconds = this.#clock.seconds;
    for (const entry of this.#history().slice(from)) this.#listener(entry, this.#fits);
    this.#unheard = this.#sums.length;
  }

  /** The run so far. At least one fit must have been added. */
  get run(): Run {
    const history = this.#history();
    const { objective, gap, iteration: iterations } = history.at(-1)!;
    const seconds = this.#clock.seconds;
    return {
      objective,
      gap,
      solver: "active-set",
      status: this.#status,
      iterations,
      seconds,
      history,
    };
  }

  #history(): HistoryEntry[] {
    const past = zero();
    return this.#sums.map(({ running, ended }, iteration) => {
      past.objective += ended.objective;
      past.gap += ended.gap;
      past.support += ended.support;
      return {
        iteration,
        seconds: ended.seconds,
        objective: past.objective + running.objective,
        gap: past.gap + running.gap,
        support: past.support + running.support,
      };
    });
  }
}

function zero(): Sums {
  return { objective: 0, gap: 0, support: 0, seconds: 0 };
}
