import { isGranted } from "../kernels/permissions.ts";
import { builtin } from "../kernels/threads.ts";

/** The bytes from which a request is worth the lookup of the machine's memory. */
const LEAST_CHECKED = 2 ** 28;

/** The limit where the machine's memory cannot be asked for. */
const ASSUMED = 64e9;

const MEMORY_INFO = { name: "sys", kind: "systemMemoryInfo" };

/**
 * The most bytes that one matrix may take. Systems grant more memory than they have and end the
 * process when it is used, so a refusal must come from us.
 */
export function machineMemory(wanted: number): number {
  if (wanted < LEAST_CHECKED || !isGranted(MEMORY_INFO)) return ASSUMED;
  const total = builtin<{ totalmem(): number }>("node:os")?.totalmem() ?? ASSUMED;
  const container = builtin<{ constrainedMemory?(): number | undefined }>("node:process");
  return Math.min(total, container?.constrainedMemory?.() || Infinity);
}

/**
 * Throws a `RangeError` if Linux knows that these bytes cannot fit. That takes no permission: it
 * grants any number of panels, but refuses a single block larger than its memory and swap.
 */
export function probeMemory(wanted: number): void {
  const isLinux = (globalThis as { Deno?: { build: { os: string } } }).Deno?.build.os === "linux";
  if (wanted > 2 ** 32 && isLinux && !isGranted(MEMORY_INFO)) new ArrayBuffer(wanted);
}
