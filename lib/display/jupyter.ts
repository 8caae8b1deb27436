/** The part of the `Deno` global that we use inside its Jupyter kernel. */
export interface Kernel {
  readonly jupyter: { broadcast(type: string, content: Record<string, unknown>): Promise<void> };
  readonly internal: symbol;
  addSignalListener(signal: "SIGINT", listener: () => void): void;
}

/** Milliseconds that a cell lingers, for its outputs to leave. */
const LINGER = 50;

/** The Jupyter kernel that runs this code, if any. */
export const kernel: Kernel | undefined = findKernel();

// Deno's kernel queues a cell's outputs but reports idle at once, and `jupyter nbconvert` drops
// whatever comes after idle.
afterCell(() => new Promise((resolve) => setTimeout(resolve, LINGER)));

function findKernel(): Kernel | undefined {
  const deno = (globalThis as unknown as { Deno?: Kernel }).Deno;
  try {
    return deno?.jupyter ? deno : undefined;
  } catch {
    return undefined; // Outside a kernel, merely reading `Deno.jupyter` throws.
  }
}

/**
 * Runs `work` at the end of each cell that does not throw, before the kernel reports idle. No
 * public hook does, so we wrap the internal function that queues the result. A kernel without that
 * function is left as it is.
 */
export function afterCell(work: () => unknown): void {
  const hooks = kernel && Reflect.get(kernel, kernel.internal)?.jupyter;
  const queueResult = hooks?.broadcastResult;
  if (typeof queueResult !== "function") return;
  Reflect.set(hooks, "broadcastResult", async (...parameters: unknown[]) => {
    await queueResult(...parameters);
    await work();
  });
}
