// A notebook's stop button sends SIGINT, which kills a kernel that does not listen, with all its
// variables. So we listen from the first import on. A press ends the work that runs, and refuses
// the next call of the same cell, so that a loop over solves ends too.
import { nextTurn, SLICE } from "../common/task.ts";
import { afterCell, kernel } from "./jupyter.ts";
import { notebookScreen } from "./progress_screens.ts";

/**
 * The kernel tells of no cell that fails. So a cell also counts as over after this many
 * milliseconds without a call of ours.
 */
const CELL_SILENCE = 5000;

/** What a press shows if it finds nothing to stop, and for how many milliseconds. */
const NOTHING_TO_STOP = {
  line: "No solve or read is running. To end code of your own, restart the kernel.",
  time: 4000,
};

const running = new Set<AbortController>();
/** What the running cell has seen: no call of ours, some, or a press after one. */
let cell: "unknown" | "busy" | "stopped" = "unknown";
let silence: ReturnType<typeof setTimeout> | undefined;
let turnIsDue = 0;

if (kernel) {
  kernel.addSignalListener("SIGINT", press);
  afterCell(endCell);
}

function press(): void {
  if (cell === "unknown" && running.size === 0) return showNothingToStop();
  if (cell === "busy") cell = "stopped";
  for (const work of running) work.abort();
}

function endCell(): void {
  clearTimeout(silence);
  cell = "unknown";
}

function showNothingToStop(): void {
  const screen = notebookScreen(kernel!);
  const show = async (line: string) => await screen(line);
  show(NOTHING_TO_STOP.line).catch(() => {});
  setTimeout(() => show("").catch(() => {}), NOTHING_TO_STOP.time);
}

/**
 * Registers one call of the user's, until `release`. The stop button aborts its `signal`. After a
 * press in this cell it throws, unless the call is part of one that is still winding up.
 */
export function stoppable(subject: string): { signal: AbortSignal; release(): Promise<void> } {
  const work = new AbortController();
  if (!kernel) return { signal: work.signal, release: () => Promise.resolve() };
  if (cell !== "stopped") cell = "busy";
  else if (running.size > 0) work.abort();
  else throw stopError(subject);
  clearTimeout(silence);
  running.add(work);
  return {
    signal: work.signal,
    async release() {
      // A loop of quick solves would otherwise never hear the button.
      await hearButton();
      running.delete(work);
      clearTimeout(silence);
      if (running.size === 0) silence = setTimeout(endCell, CELL_SILENCE);
    },
  };
}

/** The error that ends a stopped cell. A loop that catches it meets it again at its next call. */
export function stopError(subject: string): Error {
  nextTurn().then(endCell);
  return new Error(`${subject}: the stop button was pressed. Your variables are kept`);
}

/** In a notebook, gives the event loop the turn in which a press arrives, if one is due. */
export function hearButton(): Promise<void> | undefined {
  if (!kernel || performance.now() < turnIsDue) return undefined;
  return nextTurn().then(() => void (turnIsDue = performance.now() + SLICE));
}
