import { collectIfDue, noteAllocation } from "./collector.ts";
import type { Loan } from "./helper.ts";
import { kernelModule, type Kernels } from "./module.ts";
import { pool } from "./pool.ts";
import { threadCount } from "./threads.ts";

const PAGE = 65536;

/** The most that one WebAssembly memory holds. */
export const ARENA_LIMIT: number = 2 ** 32 - PAGE;

/** Scratch space from the start. Growing one memory makes V8 visit all, so small ones never do. */
const HEADROOM = 4 * PAGE;

/** The fewest multiply-adds that are worth waking a worker for: about 0.2 ms. */
const LEAST_SHARED = 5e5;

/** Part of another thread's arena, which one thread has to itself. */
export interface Annex extends Loan {
  readonly start: number;
  readonly end: number;
}

let arenas = 0;
const borrowed = new FinalizationRegistry<undefined>(() => pool.forget());

/** Rounds a size up to whole cache lines. */
export function aligned(bytes: number): number {
  return Math.ceil(bytes / 64) * 64;
}

/** Accounts for shared memory about to be allocated, and first frees the unused if that is due. */
export function makeRoom(bytes: number): void {
  if (collectIfDue()) pool.forget();
  noteAllocation(bytes);
}

/**
 * One shared WebAssembly memory with the kernels bound to it. Its owner lays out the first `bytes`;
 * the rest is scratch space for the arguments of one call. The collector frees it.
 */
export class Arena {
  readonly memory: WebAssembly.Memory;
  readonly kernels: Kernels;
  readonly #loan: Loan;
  readonly #annexes = new WeakMap<object, Annex>();
  readonly #limit: number;
  #scratch: number;
  /** Where each block of the scratch space starts, and where the last one ends. */
  #bounds: number[] = [];
  #isLent = false;

  /** In an `annex`, the owner's `bytes` and the scratch space both lie within it. */
  constructor(bytes: number, module: WebAssembly.Module = kernelModule(), annex?: Annex) {
    this.#scratch = (annex?.start ?? 0) + aligned(bytes);
    this.#limit = annex?.end ?? ARENA_LIMIT;
    // Each memory also reserves gigabytes of addresses. A page more keeps tiny ones in the account.
    if (!annex) makeRoom(bytes + PAGE);
    const memory = this.memory = annex?.memory ?? new WebAssembly.Memory({
      initial: Math.ceil(Math.min(ARENA_LIMIT, this.#scratch + HEADROOM) / PAGE),
      maximum: ARENA_LIMIT / PAGE,
      shared: true,
    });
    this.kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels;
    this.#loan = { arena: ++arenas, memory, module };
  }

  /** A view of `length` doubles at `address`. Shared memory never moves, so views stay valid. */
  floats(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  /** The addresses of blocks with these sizes in bytes. The next call hands them out again. */
  scratch(...sizes: number[]): number[] {
    let end = this.#scratch;
    this.#bounds = [end, ...sizes.map((size) => end += aligned(size))];
    noteAllocation(this.#growTo(end));
    return this.#bounds.slice(0, -1);
  }

  /**
   * Runs `kernels[name](from, to, ...args)` over parts that cover 0…`count`, on as many threads as
   * are allowed and at hand. Each `from` is a multiple of `grain`. `work` is the number of
   * multiply-adds in all, or their like. The last argument is a block of the scratch space, and
   * the kernel writes to nothing else.
   */
  split(name: string, count: number, grain: number, work: number, args: number[]): void {
    const threads = work >= LEAST_SHARED && count > grain ? threadCount() : 1;
    if (threads === 1 || !this.#share(threads, name, count, grain, work, args)) {
      this.kernels[name](0, count, ...args);
    }
  }

  /**
   * Sets `bytes` aside for a thread, once for each `guest`, if as much is left for this one. Pages
   * cost nothing until they are touched.
   */
  annex(guest: object, bytes: number): Annex | undefined {
    const start = this.#scratch, end = start + aligned(bytes);
    if (!this.#annexes.has(guest) && end + bytes <= this.#limit) {
      this.#growTo(end);
      this.#scratch = end;
      this.#annexes.set(guest, { ...this.#loan, start, end });
      this.#lend();
    }
    return this.#annexes.get(guest);
  }

  /**
   * The threads write to a draft of the output, which is copied when all is done. A silent worker
   * may be dead or only slow, and nothing stops it for certain: its draft is left to it for ever.
   */
  #share(
    threads: number,
    ...[name, count, grain, work, given]: Parameters<Arena["split"]>
  ): boolean {
    const out = given.at(-1)!, block = this.#bounds.lastIndexOf(out, -2);
    const bytes = this.#bounds[block + 1] - out, draft = this.#bounds.at(-1)!, end = draft + bytes;
    // Even after such a loss, there must be room for a call of this size.
    if (block < 0 || 2 * end - this.#scratch > this.#limit) return false;
    if (!pool.invite(this.#loan, threads, work)) return false;
    this.#lend();
    noteAllocation(this.#growTo(end));
    const args = [...given.slice(0, -1), draft], kernel = Object.keys(this.kernels).indexOf(name);
    const run = (from: number, to: number) => this.kernels[name](from, to, ...args);
    const isDone = pool.share(this.#loan, threads, { kernel, count, grain, work, args, run });
    if (isDone) this.floats(out, bytes / 8).set(this.floats(draft, bytes / 8));
    else this.#scratch = end;
    return isDone;
  }

  /** A worker's hold on the memory must end with ours. */
  #lend(): void {
    if (!this.#isLent) borrowed.register(this, undefined);
    this.#isLent = true;
  }

  /** Returns the bytes that it added. */
  #growTo(end: number): number {
    if (end > this.#limit) {
      throw new RangeError(
        "Cannot multiply: the working space does not fit beside the data, in the 4 GiB of one " +
          "WebAssembly memory. Use fewer rows or columns",
      );
    }
    const pages = Math.max(0, Math.ceil((end - this.memory.buffer.byteLength) / PAGE));
    if (pages > 0) this.memory.grow(pages);
    return pages * PAGE;
  }
}
