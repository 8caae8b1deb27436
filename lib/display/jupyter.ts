/** The part of the `Deno` global that we use inside its Jupyter kernel. */
export interface Kernel {
  readonly jupyter: { broadcast(type: string, content: Record<string, unknown>): Promise<void> };
  readonly internal: symbol;
  addSignalListener(signal: "SIGINT", listener: () => void): void;
  removeSignalListener(signal: "SIGINT", listener: () => void): void;
}

/** Milliseconds that a cell lingers, for its outputs to leave. */
const LINGER = 50;

/** The Jupyter kernel that runs this code, if any. */
export const kernel: Kernel | undefined = findKernel();
if (kernel) deliverBeforeIdle(kernel);

function findKernel(): Kernel | undefined {
  const deno = (globalThis as unknown as { Deno?: Kernel }).Deno;
  try {
    return deno?.jupyter ? deno : undefined;
  } catch {
    return undefined; // Outside a kernel, merely reading `Deno.jupyter` throws.
  }
}

/**
 * Deno's kernel queues a cell's outputs but reports idle at once, and `jupyter nbconvert` drops
 * whatever comes after idle. No public hook runs between the two, so we wrap the internal function
 * that queues the result. A kernel without that function is left as it is.
 */
function deliverBeforeIdle(kernel: Kernel): void {
  const hooks = Reflect.get(kernel, kernel.internal)?.jupyter;
  const queueResult = hooks?.broadcastResult;
  if (typeof queueResult !== "function") return;
  Reflect.set(hooks, "broadcastResult", async (...parameters: unknown[]) => {
    await queueResult(...parameters);
    await new Promise((resolve) => setTimeout(resolve, LINGER));
  });
}
