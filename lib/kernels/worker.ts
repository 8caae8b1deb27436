// What a worker runs, and the shared board through which it takes parts of a call.
import { collect } from "./collector.ts";
import type { Kernels } from "./module.ts";

/** Places on the board, and the values of a seat. */
export const BOARD = {
  /** 256 × the number of the call + its unclaimed parts. One exchange checks the call and claims. */
  claims: 0,
  /** The parts that are not finished yet. */
  pending: 1,
  /** Whether a part threw. */
  failed: 2,
  /** In doubles: see {@link Call}. */
  call: 2,
  /** Words for each worker: its state, and its counts of unread letters and finished jobs. */
  seats: 64,
  seatSize: 3,
  starting: 0,
  asleep: 1,
  awake: 2,
} as const;

/** A call as the board holds it. Part k is k × `size`…(k + 1) × `size`, cut off at `count`. */
export type Call = [
  arena: number,
  bytes: number,
  kernel: number,
  seats: number,
  count: number,
  size: number,
  argumentCount: number,
  ...args: number[],
];

/** What a worker is sent. */
export type Letter =
  | { kind: "seat"; board: Int32Array; seat: number }
  | { kind: "lend"; arena: number; memory: WebAssembly.Memory; module: WebAssembly.Module }
  | { kind: "wake" }
  | { kind: "forget" }
  | { kind: "job"; url: string; input: unknown };

interface Port {
  on(event: "message", listener: (letter: Letter) => void): void;
}

/** A worker's whole script. It is text, so that it needs no file, no permission and no bundler. */
export function workerScript(): string {
  const port = 'process.getBuiltinModule("node:worker_threads").parentPort';
  return `(${serve})(${port}, ${JSON.stringify(BOARD)}, ${collect}, (url) => import(url))`;
}

/** Runs from its text, so it refers to nothing outside itself and names no inner function. */
function serve(
  port: Port,
  at: typeof BOARD,
  collect: () => void,
  load: (url: string) => Promise<{ run(input: unknown): unknown }>,
): void {
  /** Milliseconds without a call, after which the worker returns to its event loop. */
  const LINGER = 100;
  const arenas = new Map<number, { memory: WebAssembly.Memory; kernels: Kernels[string][] }>();
  let board: Int32Array;
  let call: Float64Array;
  let seat = 0;

  port.on("message", (letter) => {
    if (letter.kind === "seat") {
      ({ board, seat } = letter);
      call = new Float64Array(board.buffer, 8 * at.call);
    }
    const state = at.seats + at.seatSize * seat;
    const unread = state + 1;
    Atomics.sub(board, unread, 1);
    Atomics.store(board, state, at.asleep);

    if (letter.kind === "lend") {
      const { exports } = new WebAssembly.Instance(letter.module, {
        env: { memory: letter.memory },
      });
      arenas.set(letter.arena, {
        memory: letter.memory,
        kernels: Object.values(exports as Kernels),
      });
    } else if (letter.kind === "forget") {
      arenas.clear();
      return collect();
    } else if (letter.kind === "job") {
      return void load(letter.url)
        .then(({ run }) => run(letter.input))
        .catch(() => {}) // Whoever sent the job does what is left of it.
        .then(() => Atomics.add(board, state + 2, 1));
    }

    Atomics.store(board, state, at.awake);
    while (Atomics.load(board, unread) <= 0) {
      const claims = Atomics.load(board, at.claims);
      const part = (claims & 255) - 1;
      const arena = arenas.get(call[0]);
      if (part < 0 || !arena || seat >= call[3]) {
        if (Atomics.wait(board, at.claims, claims, LINGER) === "timed-out") break;
      } else if (Atomics.compareExchange(board, at.claims, claims, claims - 1) === claims) {
        try {
          const [, bytes, kernel, , count, size, argumentCount] = call;
          // A thread learns late that another has grown the memory, unless it asks.
          if (arena.memory.buffer.byteLength < bytes) arena.memory.grow(0);
          const args = call.subarray(7, 7 + argumentCount);
          arena.kernels[kernel](part * size, Math.min(count, (part + 1) * size), ...args);
        } catch {
          Atomics.store(board, at.failed, 1);
        }
        if (Atomics.sub(board, at.pending, 1) === 1) Atomics.notify(board, at.pending);
      }
    }
    Atomics.store(board, state, at.asleep);
  });
}
