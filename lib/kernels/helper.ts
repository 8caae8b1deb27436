import { builtin } from "./threads.ts";
import { BOARD, type Letter, workerScript } from "./worker.ts";

/** What we use of `node:worker_threads`, whose workers, unlike the web's, can let a script end. */
interface Thread {
  postMessage(letter: Letter): void;
  on(event: "error" | "exit", listener: () => void): void;
  unref(): void;
  terminate(): unknown;
}

/** A memory and its kernels, under a number that no other has. */
export interface Loan {
  readonly arena: number;
  readonly memory: WebAssembly.Memory;
  readonly module: WebAssembly.Module;
}

/** Unread letters pin their memories, so a worker that has stopped reading gets no more. */
const MOST_UNREAD = 4;

/** One worker, as the thread that started it sees it. */
export class Helper {
  readonly #thread: Thread;
  readonly #board: Int32Array;
  readonly #state: number;
  readonly #lent = new Set<number>();
  #holdsMemory = false;
  #jobs = 0;
  #isDismissed = false;

  /** Throws where there are no workers. `onDeath` hears of any end but a silent one. */
  constructor(board: Int32Array, seat: number, onDeath: () => void) {
    const { Worker } = builtin<{ Worker: new (script: string, options: object) => Thread }>(
      "node:worker_threads",
    )!;
    this.#board = board;
    this.#state = BOARD.seats + BOARD.seatSize * seat;
    // Inheriting the environment would take a permission, and the flags would repeat any preloads.
    this.#thread = new Worker(workerScript(), { eval: true, env: {}, execArgv: [] });
    this.#thread.on("error", onDeath);
    this.#thread.on("exit", onDeath);
    this.#thread.unref();
    this.#post({ kind: "seat", board, seat });
  }

  get isBusy(): boolean {
    return this.#isRunning(this.#jobs);
  }

  /** Gets the worker ready for calls on a memory, without waiting. Returns whether it may come. */
  invite(loan: Loan): boolean {
    const state = Atomics.load(this.#board, this.#state);
    const unread = Atomics.load(this.#board, this.#state + 1);
    if (this.isBusy || state === BOARD.starting || unread >= MOST_UNREAD) return false;
    if (!this.#lent.has(loan.arena)) {
      this.#lent.add(loan.arena);
      this.#holdsMemory = true;
      this.#post({ kind: "lend", ...loan });
    } else if (state === BOARD.asleep && unread === 0) this.#post({ kind: "wake" });
    return true;
  }

  /**
   * Has the worker run `run(input)` of the module at `url`. The function that comes back tells
   * whether that is still under way: neither done, nor failed, nor dead with the worker.
   */
  startJob(url: string, input: unknown): () => boolean {
    const job = ++this.#jobs;
    this.#holdsMemory = true;
    this.#post({ kind: "job", url, input });
    return () => this.#isRunning(job);
  }

  /** Has the worker let go of all memories, which only its own collector can do. */
  forget(): void {
    if (this.#holdsMemory) this.#post({ kind: "forget" });
    this.#holdsMemory = this.isBusy;
    this.#lent.clear();
  }

  dismiss(): void {
    this.#thread.terminate();
    this.#isDismissed = true;
  }

  /** A message would wait for the event loop, so the worker counts its jobs on the board. */
  #isRunning(job: number): boolean {
    return !this.#isDismissed && Atomics.load(this.#board, this.#state + 2) < job;
  }

  #post(letter: Letter): void {
    this.#thread.postMessage(letter);
    Atomics.add(this.#board, this.#state + 1, 1);
    Atomics.notify(this.#board, BOARD.claims);
  }
}
