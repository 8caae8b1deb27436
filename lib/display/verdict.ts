import type { Run, Status } from "../common/run.ts";
import { count, listSome } from "../common/wording.ts";
import { formatNumber, formatSeconds } from "./format.ts";
import { shorten } from "./text.ts";

/** How a solve ended, in plain words. */
export interface Verdict {
  readonly headline: string;
  /** What the gap proves. */
  readonly certificate: string;
  /** What to try, unless the solve converged. */
  readonly advice?: string;
}

/** The most runs that one note names. */
const MOST_NAMED = 8;

/** An allowance beyond these multiples is no part of the gap: the curvature has ruled it out. */
const BY_CURVATURE = { ofGap: 10, ofObjective: 1e-12 };

const RESUME = 'pass this result as "start" to carry on from here';

const ENDINGS: Record<Exclude<Status, "converged">, { cause: string; advice: string }> = {
  "max-iterations": {
    cause: "reached the iteration limit",
    advice: `Raise "maxIterations", loosen "tolerance", or ${RESUME}.`,
  },
  "time-limit": {
    cause: "reached the time limit",
    advice: `Raise "timeLimit", loosen "tolerance", or ${RESUME}.`,
  },
  interrupted: {
    cause: "interrupted",
    advice: `This is the best point so far. Run it again, or ${RESUME}.`,
  },
  stalled: {
    cause: "stalled",
    advice: 'Further steps gain nothing. Put the data on similar scales or loosen "tolerance"; ' +
      "if the objective is your own, check its gradient.",
  },
};

/** A path cannot be resumed, and has its limit on iterations for each fit. */
const PATH_ADVICE: Partial<Record<Status, string>> = {
  "max-iterations": 'Raise "maxIterations" or loosen "tolerance".',
  "time-limit": 'Raise "timeLimit", loosen "tolerance", or give fewer "radii".',
  interrupted: 'What was finished is kept. Run it again, or give fewer "radii".',
};

/** What a plot or a table says of those of its runs that did not converge. A lone run has no label. */
export function shortfallNotes(
  runs: readonly { readonly label?: string; readonly status?: Status }[],
): string[] {
  return Object.entries(ENDINGS).flatMap(([ending, { cause }]) => {
    const labels = runs.filter(({ status }) => status === ending).map(({ label = "" }) => label);
    if (labels.length === 0) return [];
    const who = listSome(labels.map((label) => shorten(label, 40)), MOST_NAMED);
    return [`⚠ Not converged: ${who && `${who} `}${cause}.`];
  });
}

/** What ran, and for how long. */
export function effortOf({ solver, seconds }: Run): string {
  return `${solver}, ${formatSeconds(seconds)}`;
}

/** The verdict on one run, or on a run that sums up the `fits` of a path. */
export function verdictOf(run: Run, fits?: readonly Run[]): Verdict {
  const headline = fits
    ? headlineOver(run, count(fits.length, "radius", "radii"))
    : headlineOf(run, iterationsOf(run), "in", " after");
  const proof = fits ? jointCertificateOf(fits) : certificateOf(run);
  const certificate = proof + allowanceOf(fits ?? [run]);
  if (run.status === "converged") return { headline, certificate };
  const advice = (fits && PATH_ADVICE[run.status]) ?? ENDINGS[run.status].advice;
  return { headline, certificate, advice };
}

/** How a run ended that solved a sequence of problems, such as "30 portfolios". */
export function headlineOver(run: Run, problems: string): string {
  return headlineOf(run, problems, "at", ", with");
}

/** `done` and `cut` lead up to the `work`, in a run that converged and in one that did not. */
function headlineOf(run: Run, work: string, done: string, cut: string): string {
  const effort = `${work} (${effortOf(run)})`;
  return run.status === "converged"
    ? `Converged ${done} ${effort}.`
    : `Not converged: ${ENDINGS[run.status].cause}${cut} ${effort}.`;
}

/** A search counts the iterations of all its fits, and has the history of the one that it chose. */
function iterationsOf({ iterations, history }: Run): string {
  const own = history.at(-1)?.iteration ?? iterations;
  return own < iterations
    ? `${count(own, "iteration")} for this fit, of ${iterations.toLocaleString("en-US")} in all`
    : count(iterations, "iteration");
}

function certificateOf({ objective, gap }: Run): string {
  const subject = `The objective, ${formatNumber(objective, 7)},`;
  if (!Number.isFinite(gap)) return `${subject} has no proven distance from the optimum.`;
  if (gap <= Number.EPSILON * Math.abs(objective)) {
    return `${subject} is proven optimal, up to rounding.`;
  }
  const relative = gap < Math.abs(objective)
    ? ` (relative ${bound(gap / Math.abs(objective))})`
    : "";
  return `${subject} is proven within ${bound(gap)} of the optimum${relative}.`;
}

/** All that the gap of a point outside the constraints proves. The optimum may lie far above its objective. */
export function lowerBoundOf({ objective, gap }: Run): string {
  return Number.isFinite(objective - gap)
    ? `The optimum is proven to be at least ${formatNumber(objective - gap, 7)}.`
    : "Nothing is proven of the optimum yet.";
}

function jointCertificateOf(fits: readonly Run[]): string {
  const relative = fits.reduce(
    (most, { gap, objective }) => Math.max(most, gap && gap / objective),
    0,
  );
  const open = fits.filter(({ status }) => status !== "converged").length;
  const subject = open > 0
    ? `${open} of ${count(fits.length, "fit")} fell short of the tolerance. Each`
    : "Each fit";
  if (relative <= Number.EPSILON) return `${subject} is proven optimal, up to rounding.`;
  const gap = fits.reduce((most, { gap }) => Math.max(most, gap), 0);
  const distance = relative < 1 ? `a relative ${bound(relative)}` : bound(gap);
  return `${subject} is proven within ${distance} of its optimum.`;
}

/** Says so if a proof had to allow for rounding. */
function allowanceOf(runs: readonly Run[]): string {
  const rounded = runs.filter(({ allowance }) => allowance);
  if (rounded.length === 0) return "";
  const most = bound(rounded.reduce((most, { allowance }) => Math.max(most, allowance!), 0));
  const where = runs.length > 1 ? ` in ${count(rounded.length, "fit")}` : "";
  // Far from any bound the least slope is a wide gap, whose size says nothing of the point.
  const isRuledOut = ({ allowance, gap, objective }: Run) =>
    allowance! > BY_CURVATURE.ofGap * gap + BY_CURVATURE.ofObjective * Math.abs(objective);
  if (rounded.every(isRuledOut)) {
    return ` The remaining slopes were put down to rounding${where}, as the curvature allows.`;
  }
  return ` The proof allows for rounding errors of up to ${most}${where}.`;
}

/** An upper bound to two digits, rounded up so that it stays a bound. */
export function bound(value: number): string {
  const [digits, exponent] = value.toExponential(1).split("e").map(Number);
  const rounded = Number(`${digits}e${exponent}`);
  return formatNumber(rounded < value ? Number(`${digits + 0.1}e${exponent}`) : rounded, 2);
}
