// Runs methods under the paper's stopping rules, and measures them by its optimality gap.
import type { HistoryEntry, Method, Run, SolveOptions } from "../../mod.ts";

/** A method with the limits that the paper gives it. */
export interface Entrant {
  readonly label: string;
  readonly options: SolveOptions & { readonly method: Method };
  /** Stop once the best objective improves by less than `below`, relatively, in `over` iterations. */
  readonly improvement?: { readonly below: number; readonly over: number };
}

export interface Budget {
  /** The most seconds for a baseline. The paper's own methods get `OWN_SHARE` times as many. */
  readonly cap: number;
  readonly threads: number;
  /** Whether a table takes only the least of its three radii. */
  readonly isOneRadius?: boolean;
  /** Is told of each run as it ends. */
  readonly log?: (line: string) => void;
}

export const OWN_SHARE = 10;

/** Our default method, which stops on its certificate. */
export const AUTO: Entrant = { label: "auto", options: { method: "auto", tolerance: 1e-7 } };

export interface Finish<Fit> {
  readonly fit: Fit;
  /** The time of the whole call. */
  readonly seconds: number;
  /** The paper's optimality gap. */
  readonly gap: number;
  readonly isCapped: boolean;
}

export interface Race<Fit> {
  /** f*: the least objective of any entrant, and of a solve to rounding error. */
  readonly optimum: number;
  readonly finishes: Readonly<Record<string, Finish<Fit>>>;
}

/** (f − f*) / max(|f*|, 1). */
export function optimalityGap(objective: number, optimum: number): number {
  return (objective - optimum) / Math.max(Math.abs(optimum), 1);
}

export async function race<Fit extends Run>(
  solve: (options: SolveOptions) => Promise<Fit>,
  entrants: readonly Entrant[],
  { cap, threads, log }: Budget,
): Promise<Race<Fit>> {
  let optimum = (await solve({ tolerance: 1e-13, progress: false })).objective;
  const ends = [];
  for (const { label, options, improvement } of entrants) {
    const isOwn = ["auto", "polycd", "polycdwa"].includes(options.method);
    const limits = { tolerance: 0, timeLimit: isOwn ? OWN_SHARE * cap : cap, threads };
    const rule = improvement && stopOnImprovement(improvement);
    const began = performance.now();
    const fit = await solve({ ...limits, ...options, ...rule, progress: false });
    const seconds = (performance.now() - began) / 1000;
    optimum = Math.min(optimum, fit.objective);
    ends.push({ label, fit, seconds, isCapped: fit.status === "time-limit" });
    const ending = fit.status === "interrupted" ? "the paper's rule" : fit.status;
    const figures = cell(seconds, optimalityGap(fit.objective, optimum));
    log?.(`  ${label}: ${figures}, ${fit.iterations} iterations (${ending})`);
  }
  const finishes = ends.map(({ label, ...end }) => {
    return [label, { ...end, gap: optimalityGap(end.fit.objective, optimum) }];
  });
  return { optimum, finishes: Object.fromEntries(finishes) };
}

/** The rule of the paper's last appendix, on the best objective of the first k iterations. */
function stopOnImprovement({ below, over }: Required<Entrant>["improvement"]): SolveOptions {
  const controller = new AbortController();
  const best: number[] = [];
  return {
    signal: controller.signal,
    onProgress({ objective, iteration }: HistoryEntry) {
      best.push(Math.min(objective, best.at(-1) ?? Infinity));
      if (iteration < over) return;
      const before = best[iteration - over];
      if (before - best[iteration] < below * Math.max(Math.abs(before), 1)) controller.abort();
    },
  };
}

/** A time and a gap, as "0.62 s, 2.0e-11". A dagger marks a run that the cap ended. */
export function cell(seconds: number, gap: number, isCapped = false): string {
  const time = seconds < 10 ? seconds.toPrecision(2) : seconds.toFixed(seconds < 100 ? 1 : 0);
  return `${time} s${isCapped ? "†" : ""}, ${gapText(gap)}`;
}

export function gapText(gap: number): string {
  return gap === 0 ? "0" : gap.toExponential(1);
}

/** The runs of a race by label, for `convergencePlot`. Their times include the set-up. */
export function runsOf({ finishes }: Race<Run>): Record<string, Run> {
  const runs = Object.entries(finishes).map(([label, { fit, seconds }]) => {
    const setUp = seconds - fit.history.at(-1)!.seconds;
    const history = fit.history.map((entry) => ({ ...entry, seconds: setUp + entry.seconds }));
    return [label, { ...fit, seconds, history }];
  });
  return Object.fromEntries(runs);
}
