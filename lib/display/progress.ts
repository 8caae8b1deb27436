import type { HistoryEntry } from "../common/run.ts";
import { stoppable } from "./interrupt.ts";
import { kernel } from "./jupyter.ts";
import { notebookScreen, type Screen, terminalScreen } from "./progress_screens.ts";

/** Follows one call of the user's: a solve, a path, a cross-validation or a read. */
export interface Watcher {
  /** Aborted by a notebook's stop button. */
  readonly signal: AbortSignal;
  /** Notes the latest iteration. `stage` is the part of the whole, as in "fold 3 of 10". */
  update(entry: HistoryEntry, stage?: string): void;
  /** Removes the display. It never rejects. */
  close(): Promise<void>;
}

/** Milliseconds before anything shows, so that a quick solve does not flicker. */
const QUIET = 500;
/** Milliseconds between two frames. */
const FRAME = 200;

/**
 * Starts to watch. `progress` asks for a live line in a notebook or on a terminal, and is on by
 * default in a notebook. The stop button works either way. In a cell that it has stopped, this
 * throws.
 */
export function watch(title: string, progress: boolean | undefined): Watcher {
  const { signal, release } = stoppable(`${title} did not start`);
  const screen = (progress ?? kernel !== undefined)
    ? (kernel ? notebookScreen(kernel) : terminalScreen())
    : undefined;
  let latest: HistoryEntry | undefined;
  let latestStage: string | undefined;
  const frame = (seconds: number) =>
    (signal.aborted ? "Stopping… " : "") + summary(title, seconds, latest, latestStage);
  const end = screen && animate(screen, frame, signal);
  return {
    signal,
    update(entry, stage) {
      latest = entry;
      latestStage = stage;
    },
    async close() {
      await release();
      await end?.();
    },
  };
}

/**
 * Shows frames until the returned function is called. A timer drives them, not the iterations, so
 * that the clock runs on through a long iteration and short ones cost nothing. A `stop` shows at
 * once.
 */
function animate(
  screen: Screen,
  frame: (seconds: number) => string,
  stop: AbortSignal,
): () => Promise<void> {
  const began = performance.now();
  let pending: Promise<void> | undefined;
  // Frames keep their order, and a screen that fails must not cost the user a result.
  const send = (line: string) =>
    pending = Promise.resolve(pending).then(() => screen(line)).catch(() => {});
  const tick = () => {
    clearTimeout(timer);
    send(frame((performance.now() - began) / 1000));
    timer = setTimeout(tick, FRAME);
  };
  let timer = setTimeout(tick, QUIET);
  stop.addEventListener("abort", tick);
  return async () => {
    clearTimeout(timer);
    if (pending) await send("");
  };
}

/** The most telling parts come first, as a narrow terminal cuts the end. */
function summary(title: string, seconds: number, entry?: HistoryEntry, stage?: string): string {
  const parts = [stage ? `${title}, ${stage}` : title, `${seconds.toFixed(1)} s`];
  if (entry) {
    parts.push(
      `iteration ${entry.iteration.toLocaleString("en-US")}`,
      `gap ${entry.gap.toExponential(1)}`,
      `objective ${entry.objective.toPrecision(6)}`,
      `support ${entry.support.toLocaleString("en-US")}`,
    );
  }
  return parts.join(" · ");
}
