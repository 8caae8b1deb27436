import type { Kernel } from "./jupyter.ts";

/** Shows one line of text in place of the last one. The empty line erases it. */
export type Screen = (line: string) => void | Promise<void>;

/**
 * One output of the running cell. We erase it by an update, since `clear_output` would also wipe
 * what the cell printed before.
 */
export function notebookScreen({ jupyter }: Kernel): Screen {
  const transient = { display_id: `polycd-progress-${crypto.randomUUID()}` };
  let type = "display_data";
  return async (line) => {
    await jupyter.broadcast(type, { data: { "text/plain": line }, metadata: {}, transient });
    type = "update_display_data";
  };
}

/** The part of Node's `process.stderr`, which Deno has too, that a progress line needs. */
interface Stream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** The last line of standard error, if that is a terminal. */
export function terminalScreen(): Screen | undefined {
  const stream = (Reflect.get(globalThis, "process") as { stderr?: Stream } | undefined)?.stderr;
  if (!stream?.isTTY) return undefined;
  // A line that wraps could not be overwritten.
  return (line) => void stream.write(`\r${line.slice(0, (stream.columns || 80) - 1)}\x1b[K`);
}
