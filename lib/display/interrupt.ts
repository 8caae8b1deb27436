import { kernel } from "./jupyter.ts";

/**
 * Calls `stop` when a notebook's stop button is pressed, until the returned function is called.
 * The button sends SIGINT, which kills a kernel that does not listen, with all its variables. We
 * listen no longer than we can respond, so that the button still ends a runaway cell of the user's.
 */
export function onStopButton(stop: () => void): () => void {
  kernel?.addSignalListener("SIGINT", stop);
  return () => kernel?.removeSignalListener("SIGINT", stop);
}
