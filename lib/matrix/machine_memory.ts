interface Host {
  Deno?: { permissions: { querySync(request: object): { state: string } } };
  process?: {
    constrainedMemory?(): number | undefined;
    getBuiltinModule?(name: "node:os"): { totalmem(): number };
  };
}

/** The limit where the machine's memory cannot be asked for. */
const ASSUMED = 64e9;

/**
 * The most bytes that one matrix may take. Systems grant more memory than they have and end the
 * process when it is used, so a refusal must come from us. Small requests are not worth the lookup.
 */
export function machineMemory(wanted: number): number {
  if (wanted < 2 ** 28) return ASSUMED;
  const { Deno, process } = globalThis as Host;
  const permission = Deno?.permissions.querySync({ name: "sys", kind: "systemMemoryInfo" });
  if (permission && permission.state !== "granted") return ASSUMED;
  const total = process?.getBuiltinModule?.("node:os").totalmem() ?? ASSUMED;
  return Math.min(total, process?.constrainedMemory?.() || Infinity);
}
