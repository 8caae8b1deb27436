import type { Kernel } from "./jupyter.ts";

/** A place for one line of text that changes, and then goes. */
export interface Screen {
  show(line: string): void | Promise<void>;
  erase(): void | Promise<void>;
}

/** One output of the running cell. It is plain text, which every front end shows, trusted or not. */
export function notebookScreen({ jupyter }: Kernel): Screen {
  const transient = { display_id: `polycd-progress-${crypto.randomUUID()}` };
  let type = "display_data";
  const send = async (data: Record<string, string>) => {
    await jupyter.broadcast(type, { data, metadata: {}, transient });
    type = "update_display_data";
  };
  // `clear_output` would also wipe what the cell printed before, so we empty our own output only.
  return { show: (line) => send({ "text/plain": line }), erase: () => send({}) };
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
  const show = (line: string) =>
    void stream.write(`\r${line.slice(0, (stream.columns || 80) - 1)}\x1b[K`);
  return { show, erase: () => show("") };
}
