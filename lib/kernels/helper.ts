import { builtin } from "./threads.ts";
import { BOARD, type Letter, type Reply, workerScript } from "./worker.ts";

/** What we use of `node:worker_threads`, whose workers, unlike the web's, can let a script end. */
interface Thread {
  postMessage(letter: Letter): void;
  on(event: "message", listener: (reply: Reply) => void): void;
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
  #errand: { hear(news: unknown): void; end(): void } | undefined;

  /** Throws where there are no workers. `onDeath` hears of any end but a silent one. */
  constructor(board: Int32Array, seat: number, onDeath: () => void) {
    const { Worker } = builtin<{ Worker: new (script: string, options: object) => Thread }>(
      "node:worker_threads",
    )!;
    this.#board = board;
    this.#state = BOARD.seats + 2 * seat;
    // Inheriting the environment would take a permission, and the flags would repeat any preloads.
    this.#thread = new Worker(workerScript(), { eval: true, env: {}, execArgv: [] });
    this.#thread.on("error", onDeath);
    this.#thread.on("exit", onDeath);
    this.#thread.on("message", (reply) => {
      if ("news" in reply) this.#errand?.hear(reply.news);
      else this.#endErrand();
    });
    this.#thread.unref();
    this.#post({ kind: "seat", board, seat });
  }

  get isOnErrand(): boolean {
    return this.#errand !== undefined;
  }

  /** Gets the worker ready for calls on a memory, without waiting. Returns whether it may come. */
  invite(loan: Loan): boolean {
    const state = Atomics.load(this.#board, this.#state);
    const unread = Atomics.load(this.#board, this.#state + 1);
    if (this.#errand || state === BOARD.starting || unread >= MOST_UNREAD) return false;
    if (!this.#lent.has(loan.arena)) {
      this.#lent.add(loan.arena);
      this.#holdsMemory = true;
      this.#post({ kind: "lend", ...loan });
    } else if (state === BOARD.asleep && unread === 0) this.#post({ kind: "wake" });
    return true;
  }

  /**
   * Has the worker run `errand(input, send)` of the module at `url`; `hear` gets what that sends.
   * It resolves when the errand is over, whether it was done, failed, or died with the worker.
   */
  sendOnErrand<News>(url: string, input: unknown, hear: (news: News) => void): Promise<void> {
    this.#holdsMemory = true;
    this.#post({ kind: "errand", url, input });
    return new Promise((end) => this.#errand = { hear, end });
  }

  /** Has the worker let go of all memories, which only its own collector can do. */
  forget(): void {
    if (this.#holdsMemory) this.#post({ kind: "forget" });
    this.#holdsMemory = this.isOnErrand;
    this.#lent.clear();
  }

  dismiss(): void {
    this.#thread.terminate();
    this.#endErrand();
  }

  #endErrand(): void {
    this.#errand?.end();
    this.#errand = undefined;
  }

  #post(letter: Letter): void {
    this.#thread.postMessage(letter);
    Atomics.add(this.#board, this.#state + 1, 1);
    Atomics.notify(this.#board, BOARD.claims);
  }
}
