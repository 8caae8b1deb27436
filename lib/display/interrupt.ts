/** The part of the `Deno` global that exists inside its Jupyter kernel. */
export interface Kernel {
  readonly jupyter: { broadcast(type: string, content: Record<string, unknown>): Promise<void> };
  addSignalListener(signal: "SIGINT", listener: () => void): void;
  removeSignalListener(signal: "SIGINT", listener: () => void): void;
}

/** The Jupyter kernel that runs this code, if any. */
export const kernel: Kernel | undefined = findKernel();

function findKernel(): Kernel | undefined {
  const deno = Reflect.get(globalThis, "Deno") as Kernel | undefined;
  try {
    return deno?.jupyter ? deno : undefined;
  } catch {
    return undefined; // Outside a kernel, merely reading `Deno.jupyter` throws.
  }
}

/**
 * Calls `stop` when a notebook's stop button is pressed, until the returned function is called.
 * The button sends SIGINT, which kills a kernel that does not listen, with all its variables. We
 * listen no longer than we can respond, so that the button still ends a runaway cell of the user's.
 */
export function onStopButton(stop: () => void): () => void {
  kernel?.addSignalListener("SIGINT", stop);
  return () => kernel?.removeSignalListener("SIGINT", stop);
}
