/** What Deno and Node offer, and a browser does not. */
interface Host {
  process?: { getBuiltinModule?(name: string): unknown };
  navigator?: { hardwareConcurrency: number };
}

/** Unless more are asked for. Beyond this, passes wait for memory and calls are too short. */
const USUAL_MOST = 8;

let allowed: number | undefined = 1;
let cores: number | undefined;

/** Runs synchronous `work` with at most `threads` threads; `undefined` allows the default. */
export function withThreads<T>(threads: number | undefined, work: () => T): T {
  const before = allowed;
  allowed = threads;
  try {
    return work();
  } finally {
    allowed = before;
  }
}

/** The threads that the work in hand may use, this one included. Never more than there are cores. */
export function threadCount(): number {
  if (allowed === 1) return 1;
  cores ??= (globalThis as Host).navigator?.hardwareConcurrency ??
    builtin<{ availableParallelism(): number }>("node:os")?.availableParallelism() ?? 1;
  return Math.min(allowed ?? USUAL_MOST, cores);
}

/** A module of Node's, at once and unseen by bundlers. Browsers and Node before 20.16 have none. */
export function builtin<Module>(name: `node:${string}`): Module | undefined {
  return (globalThis as Host).process?.getBuiltinModule?.(name) as Module | undefined;
}
