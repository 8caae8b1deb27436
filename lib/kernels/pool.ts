import { Helper, type Loan } from "./helper.ts";
import { Payoff } from "./payoff.ts";
import { BOARD, type Call } from "./worker.ts";

/** The most workers. Four parts for each thread must fit into the board's 8 bits. */
const MOST_HELPERS = 62;
const PARTS_PER_THREAD = 4;

/**
 * Starting a worker halts this thread for tens of milliseconds. One is started only after this many
 * multiply-adds have gone without it, so a solve that is over sooner never pays.
 */
const WORK_PER_START = 4e8;

/** The milliseconds of spinning for a worker's last part, and of each wait after that. */
const SPIN = 0.2;
const WAIT = 100;

/** A part is lost after this many waits, and one more for each so many multiply-adds. */
const PATIENCE = 20;
const WORK_PER_WAIT = 1e7;

/** A kernel's call, to be cut into parts. */
export interface KernelCall {
  /** The kernel's place among the module's exports. */
  readonly kernel: number;
  readonly count: number;
  readonly grain: number;
  readonly work: number;
  readonly args: readonly number[];
  /** Does one part on this thread. */
  run(from: number, to: number): void;
}

/** Workers that start when there is work for them. After losing one, it does without for good. */
class Pool {
  readonly #payoff = new Payoff();
  #board: Int32Array | undefined;
  #helpers: Helper[] = [];
  #isClosed = false;
  #unaidedWork = 0;
  #calls = 0;

  /** Readies workers for `work` multiply-adds on a memory. Returns whether any may come. */
  invite(loan: Loan, threads: number, work: number): boolean {
    if (this.#helpers.length < threads - 1) this.#miss(work);
    if (this.#payoff.isResting(performance.now())) return false;
    return this.#helpers.slice(0, threads - 1).filter((helper) => helper.invite(loan)).length > 0;
  }

  /**
   * Runs a call on this thread and on the invited workers that come in time. Parts go out from the
   * last, which in a triangle is the largest. Returns false if a worker was lost with its part: it
   * may then still write to the call's output, at any time.
   */
  share(
    loan: Loan,
    threads: number,
    { kernel, count, grain, work, args, run }: KernelCall,
  ): boolean {
    const board = this.#board!;
    const seats = Math.min(threads - 1, this.#helpers.length);
    const size = grain * Math.ceil(count / grain / (PARTS_PER_THREAD * (seats + 1)));
    const parts = Math.ceil(count / size);
    const bytes = loan.memory.buffer.byteLength;
    const began = performance.now();
    const own: number[] = [];
    const call: Call = [loan.arena, bytes, kernel, seats, count, size, args.length, ...args];
    new Float64Array(board.buffer, 8 * BOARD.call, BOARD.seats / 2 - BOARD.call).set(call);
    Atomics.store(board, BOARD.pending, parts);
    Atomics.store(board, BOARD.claims, ++this.#calls << 8 | parts);
    Atomics.notify(board, BOARD.claims);

    try {
      for (let part = claim(board); part >= 0; part = claim(board)) {
        const partBegan = performance.now();
        run(part * size, Math.min(count, (part + 1) * size));
        own.push(performance.now() - partBegan);
        Atomics.sub(board, BOARD.pending, 1);
      }
      if (awaitParts(board, PATIENCE + work / parts / WORK_PER_WAIT)) {
        this.#payoff.record(began, performance.now(), parts, own);
        return true;
      }
    } catch {
      // The caller repeats the call alone, and meets the error again if it is the call's own.
    }
    this.#close();
    return false;
  }

  /** The worker in this seat, for `work` multiply-adds, unless it is missing or occupied. */
  idleHelper(seat: number, work: number): Helper | undefined {
    if (seat === this.#helpers.length) this.#miss(work);
    return this.#helpers[seat]?.isBusy ? undefined : this.#helpers[seat];
  }

  /** Has the workers let go of all memories. Those still in use are lent again. */
  forget(): void {
    for (const helper of this.#helpers) helper.forget();
  }

  /** Notes work that one more worker could have shared, and starts one when it has added up. */
  #miss(work: number): void {
    this.#unaidedWork += work;
    if (this.#unaidedWork < WORK_PER_START) return;
    this.#unaidedWork = 0;
    if (this.#isClosed || this.#helpers.length === MOST_HELPERS) return;
    try {
      this.#board ??= new Int32Array(
        new SharedArrayBuffer(4 * (BOARD.seats + BOARD.seatSize * MOST_HELPERS)),
      );
      this.#helpers.push(new Helper(this.#board, this.#helpers.length, () => this.#close()));
    } catch {
      this.#isClosed = true;
    }
  }

  #close(): void {
    this.#isClosed = true;
    for (const helper of this.#helpers.splice(0)) helper.dismiss();
  }
}

/** The number of a part that is now this thread's, or −1 if none is left. */
function claim(board: Int32Array): number {
  while (true) {
    const claims = Atomics.load(board, BOARD.claims);
    const part = (claims & 255) - 1;
    if (part < 0 || Atomics.compareExchange(board, BOARD.claims, claims, claims - 1) === claims) {
      return part;
    }
  }
}

/**
 * Whether the workers finish their parts. A short spin saves the cost of being woken; after it,
 * sleeping frees this core for a worker that has lost its own. Counting waits instead of time lets
 * a machine be suspended meanwhile.
 */
function awaitParts(board: Int32Array, waits: number): boolean {
  const spinEnds = performance.now() + SPIN;
  while (true) {
    const pending = Atomics.load(board, BOARD.pending);
    if (pending === 0) return Atomics.load(board, BOARD.failed) === 0;
    if (performance.now() < spinEnds) continue;
    if (Atomics.wait(board, BOARD.pending, pending, WAIT) === "timed-out" && --waits < 0) {
      return false;
    }
  }
}

/** The workers of this thread. */
export const pool: Pool = new Pool();
