/**
 * Long work that can pause. Each `yield` lets the driver attend to the event loop, and answers
 * whether the solve must stop. A task that hears `true` returns what it has at once.
 */
export type Task<T> = Generator<undefined, T, boolean>;

/** Runs a task to its end without a pause. */
export function finish<T>(task: Task<T>): T {
  while (true) {
    const state = task.next(false);
    if (state.done) return state.value;
  }
}

/** Work without a pause, as a task. */
// deno-lint-ignore require-yield
export function* taskOf<T>(work: () => T): Task<T> {
  return work();
}

/** The milliseconds of work between two turns of the event loop. */
export const SLICE = 25;

/** Lets the event loop turn. `setImmediate` saves the timer's millisecond; browsers lack it. */
export function nextTurn(): Promise<void> {
  const { setImmediate = setTimeout } = globalThis as { setImmediate?(run: () => void): unknown };
  return new Promise((resume) => setImmediate(() => resume()));
}
