let allowed: number | undefined = 1;

/** Runs synchronous `work` with at most `threads` threads; `undefined` allows one for each core. */
export function withThreads<T>(threads: number | undefined, work: () => T): T {
  const before = allowed;
  allowed = threads;
  try {
    return work();
  } finally {
    allowed = before;
  }
}
