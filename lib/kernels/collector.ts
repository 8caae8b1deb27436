// V8 does not count shared memory as garbage, so a loop of refits would fill the machine while the
// heap looks idle. We keep that account ourselves, and call the collector when it is due.

/** The bytes allocated between two collections, at the least and at the most. */
const LEAST = 2 ** 28;
const MOST = 2 ** 30;

/** A slow collection earns a longer rest: touching this many fresh bytes takes 5 ms or more. */
const BYTES_PER_MILLISECOND = 2 ** 22;

let allocated = 0;
let due = LEAST;

/** Notes that shared memory was allocated. */
export function noteAllocation(bytes: number): void {
  allocated += bytes;
}

/** Collects, if enough has been allocated since the last time. Returns whether it did. */
export function collectIfDue(): boolean {
  if (allocated < due) return false;
  const began = performance.now();
  collect();
  allocated = 0;
  due = Math.min(MOST, Math.max(LEAST, BYTES_PER_MILLISECOND * (performance.now() - began)));
  return true;
}

/**
 * The one way to ask for a collection without a flag: before an engine refuses a buffer, it frees
 * all that it can. Workers run this from its text, so it refers to nothing outside itself.
 */
export function collect(): void {
  try {
    Reflect.construct(ArrayBuffer, [2 ** 52]);
  } catch {
    // The refusal is the point.
  }
}
