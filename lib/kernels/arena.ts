import { kernelModule, type Kernels } from "./module.ts";

const PAGE = 65536;

/** The most that one WebAssembly memory holds. */
export const ARENA_LIMIT: number = 2 ** 32 - PAGE;

/** Rounds a size up to whole cache lines. */
export function aligned(bytes: number): number {
  return Math.ceil(bytes / 64) * 64;
}

/**
 * One shared WebAssembly memory with the kernels bound to it. Its owner lays out the first `bytes`;
 * the rest is scratch space for the arguments of one call. The collector frees it.
 */
export class Arena {
  readonly memory: WebAssembly.Memory;
  readonly kernels: Kernels;
  readonly #scratch: number;

  constructor(bytes: number, module: WebAssembly.Module = kernelModule()) {
    this.#scratch = aligned(bytes);
    this.memory = new WebAssembly.Memory({
      initial: Math.ceil(this.#scratch / PAGE),
      maximum: ARENA_LIMIT / PAGE,
      shared: true,
    });
    const instance = new WebAssembly.Instance(module, { env: { memory: this.memory } });
    this.kernels = instance.exports as Kernels;
  }

  /** A view of `length` doubles at `address`. Shared memory never moves, so views stay valid. */
  floats(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  /** The addresses of blocks with these sizes in bytes. The next call hands them out again. */
  scratch(...sizes: number[]): number[] {
    let end = this.#scratch;
    const addresses = sizes.map((size) => (end += aligned(size)) - aligned(size));
    const missing = end - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE));
    return addresses;
  }

  /**
   * Runs `kernels[name](from, to, ...args)` over parts that cover 0…`count`. Each `from` is a
   * multiple of `grain`. `work` is the number of multiply-adds in all, or their like.
   */
  split(name: string, count: number, _grain: number, _work: number, args: number[]): void {
    this.kernels[name](0, count, ...args);
  }
}
