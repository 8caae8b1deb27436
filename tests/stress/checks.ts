/** What every solve owes its caller: an answer where one is due, and never a false certificate. */
import { assert, assertMatch } from "@std/assert";
import type { Result, SolveOptions } from "../../mod.ts";
import type { Reference } from "./reference.ts";
import type { Trial } from "./trial.ts";
import type { Troubles } from "./troubles.ts";

const BASELINES = ["polycd", "polycdwa", "fw", "afw", "fista", "2cd"] as const;
export const OTHER_SOLVERS: SolveOptions[] = [
  ...BASELINES.map((method) => ({ method })),
  ...BASELINES.slice(0, 4).map((method) => ({ method, step: "gradient" as const })),
].map((options) => ({ ...options, maxIterations: 10 }));

/** The looks at its signal after which a solve of so small a problem counts as a hang. */
const HANG = 1e6;

/** A solve that is allowed to fall short is ended at these many looks, or iterations. */
const SHORT = { looks: 600, iterations: 20 };

/** One case in so many is also printed, or drawn, which costs more than its solves. */
const PRINTED = 5;
const DRAWN = 100;

/** A signal that fires when it is looked at for the nth time, and so at a moment that repeats. */
export function signalAfter(looks: number): AbortSignal {
  const controller = new AbortController();
  let left = looks;
  return Object.defineProperty(controller.signal, "aborted", {
    get() {
      if (--left === 0) controller.abort();
      return left <= 0;
    },
  });
}

/** The result, or nothing if the call may be refused and is, in the library's own words. */
export async function attempt<R extends { readonly status: string }>(
  trial: Trial<R>,
  options: SolveOptions,
): Promise<R | undefined> {
  const maxIterations = trial.mayStall ? SHORT.iterations : undefined;
  const signal = signalAfter(trial.mayStall ? SHORT.looks : HANG);
  try {
    const result = await trial.solve({ signal, maxIterations, ...options });
    const mayStop = options.signal || trial.mayStall;
    assert(mayStop || result.status !== "interrupted", `${labelOf(options)} hangs`);
    return result;
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    const { message } = error;
    assertMatch(message, /^Cannot (?!read prop|set prop|convert (undefined|a ))/);
    assert(!/NaN(?! for x)|undefined/.test(message), message);
    const isOfMethod = (options.step && message.includes('"gradient"')) ||
      (trial.lacksMethods && message.includes(`"${options.method}"`));
    assert(trial.mayRefuse || isOfMethod, `${labelOf(options)} must not refuse: ${message}`);
  }
}

function labelOf({ method = "auto", step, signal, ...rest }: SolveOptions): string {
  return [method, step, signal && "stopped", "start" in rest && "resumed"].filter(Boolean).join(
    " ",
  );
}

/** Converged, or stalled only where the gap has come down by nearly all the digits there are. */
function isSolved({ status, gap, history }: Result): boolean {
  return status === "converged" || gap <= 1e-13 * Math.abs(history[0].objective);
}

export function hasNaN(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return Number.isNaN(value);
  return Object.values(value).some(hasNaN);
}

export function assertSound(result: Result, label: string): void {
  const { objective, gap } = result;
  assert(Number.isFinite(objective) && gap >= 0, `${label}: objective ${objective}, gap ${gap}`);
  for (const [field, value] of Object.entries(result)) {
    assert(!hasNaN(value), `${label}: NaN in ${field}`);
  }
}

function claimOf({ status, objective, gap, allowance }: Result, label: string): string {
  return `${label} is ${status} at ${objective} with gap ${gap} and allowance ${allowance}`;
}

/** The point is feasible and has the objective that is claimed, and no rival is below the bound. */
export function assertTrue(result: Result, reference: Reference, label: string): void {
  const { reached, solverError = reached.error, rival, isFeasible } = reference;
  const { objective, gap, allowance } = result;
  const claim = claimOf(result, label);
  const rounding = 1e-12 * (Math.abs(objective) + gap);
  assert(isFeasible, `${claim}, but is infeasible`);
  // An objective from a Gram matrix or from huge vertices has lost digits, which the gap must cover.
  const isRight = Math.abs(objective - reached.value) <= reached.error + gap + rounding;
  assert(isRight || !(reached.error < Infinity), `${claim}, but its point gives ${reached.value}`);
  if (!rival) return;
  // The rival's own error counts in full only against a proof that says it allowed for rounding.
  const rivalError = allowance > 0
    ? rival.error
    : Math.min(rival.error, 1e-3 * Math.abs(objective));
  const highest = Math.max(objective - solverError, reached.value - reached.error);
  const isBelow = rival.value + rivalError + rounding < highest - gap;
  assert(!isBelow, `${claim}, but ${rival.value} is feasible`);
}

/** No result's lower bound may lie above another's objective, beyond rounding. */
function assertConsistent(results: Judged[], precision: number): void {
  const upper = ({ result, error, least }: Judged) => Math.max(result.objective + error, least);
  const best = results.reduce((a, b) => upper(b) < upper(a) ? b : a);
  const highest = Math.max(...results.map(({ result }) => Math.abs(result.objective)));
  const start = Math.abs(best.result.history[0].objective);
  const rounding = precision * Math.abs(upper(best)) + 1e-14 * Math.min(start, highest);
  for (const { result, label, error } of results) {
    assert(
      !(result.objective - result.gap * (1 + 1e-14) - error > upper(best) + rounding),
      `${claimOf(result, label)}, but ${best.label} found ${best.result.objective}`,
    );
  }
}

export async function assertRenders(result: { toHtml(): Promise<string> }, t: Troubles) {
  if (t.seed % PRINTED !== 0) return;
  const html = t.seed % DRAWN === 0 ? await result.toHtml() : "";
  const pictures = [...html.matchAll(/base64,([^"]+)/g)].map(([, code]) => atob(code));
  const page = [String(result), html.replace(/base64,[^"]+/g, ""), ...pictures].join("\n");
  const at = page.search(/NaN|undefined/);
  assert(at < 0, `The card shows ${page.slice(Math.max(0, at - 60), at + 30)}`);
}

interface Judged {
  readonly label: string;
  readonly result: Result;
  /** How far rounding may have moved its objective. */
  readonly error: number;
  /** What its point is known to give at the least, whatever it claims. */
  readonly least: number;
}

/**
 * Solves by `"auto"`, by one other method, and once more with a stop at some moment, from which it
 * then resumes. Returns the status of the first.
 */
export async function stress(trial: Trial, t: Troubles): Promise<string> {
  const results: Judged[] = [];
  const judge = async (options: SolveOptions) => {
    const result = await attempt(trial, options);
    if (!result) return undefined;
    const label = labelOf(options);
    assertSound(result, label);
    const reference = await trial.reference?.(result);
    if (reference) assertTrue(result, reference, label);
    const { reached, solverError = reached?.error ?? trial.error ?? 0 } = reference ?? {};
    const least = reached && reached.error < Infinity ? reached.value - reached.error : -Infinity;
    results.push({ label, result, error: solverError, least });
    return result;
  };

  const result = await judge({});
  if (!result) return "refused";
  assert(
    trial.mayStall || isSolved(result) || trial.excuses?.(result),
    `${claimOf(result, "auto")}, and must converge`,
  );
  const other = await judge(OTHER_SOLVERS[t.seed % OTHER_SOLVERS.length]);
  const stopped = await judge({ signal: signalAfter(t.stopAfter) });
  await judge({ start: t.variant % 7 < 3 ? other : stopped } as SolveOptions);
  const { precision = 1e-9 } = trial;
  if (precision < Infinity) assertConsistent(results, precision);
  await assertRenders(results[t.stopAfter % results.length].result, t);
  return result.status;
}
