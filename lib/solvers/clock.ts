import type { Status } from "../common/run.ts";
import { nextTurn, SLICE, type Task } from "../common/task.ts";
import { withThreads } from "../kernels/threads.ts";

/** The time and the stop signals of one call by the user, which may hold many solves. */
export class Clock {
  readonly #started = performance.now();
  #sliceEnds = this.#started + SLICE;

  constructor(
    private readonly signals: readonly { readonly aborted: boolean }[],
    private readonly timeLimit: number = Infinity,
    readonly threads?: number,
  ) {}

  get seconds(): number {
    return (performance.now() - this.#started) / 1000;
  }

  /** Why the work must stop, if it must. */
  get stop(): Status | undefined {
    if (this.signals.some((signal) => signal.aborted)) return "interrupted";
    return this.timeLimit < Infinity && this.seconds >= this.timeLimit ? "time-limit" : undefined;
  }

  /** Gives timers, signals and displays their turn, if it is due. */
  async breathe(): Promise<void> {
    if (performance.now() < this.#sliceEnds) return;
    await nextTurn();
    this.#sliceEnds = performance.now() + SLICE;
  }

  /** Runs a task in slices, and tells it when to stop. */
  async run<T>(task: Task<T>): Promise<T> {
    while (true) {
      await this.breathe();
      const state = withThreads(this.threads, () => {
        let state;
        do state = task.next(this.stop !== undefined); while (
          !state.done && performance.now() < this.#sliceEnds
        );
        return state;
      });
      if (state.done) return state.value;
    }
  }
}
