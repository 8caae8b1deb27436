// The rules of a race: one judge for all, and for each solver its loosest tolerance that passes.
import type { Case } from "./cases.ts";

/** How near the optimum a solver must come, relatively. */
export const TARGET = 1e-9;

export interface Solution {
  readonly intercept: number;
  readonly coefficients: ArrayLike<number>;
}

/** One fit or a path: our radii, the penalties that match them, and the optimal scores. */
export interface Contest {
  readonly radii: readonly number[];
  readonly lambdas: readonly number[];
  readonly optima: readonly number[];
}

export interface Contestant {
  readonly name: string;
  /** The tolerance is 10⁻ᵏ. The search for k begins at `first`. */
  readonly exponents: { readonly least: number; readonly first: number; readonly most: number };
  /** The time of the fitting call, and one solution for each penalty; nothing past the cap. */
  fit(
    contest: Contest,
    tolerance: number,
  ): Promise<{ seconds: number; solutions: readonly Solution[] } | undefined>;
  close?(): Promise<void>;
}

export interface Verdict {
  /** Unless it `passed`, a lower bound on the time that passing would take. */
  readonly seconds: number;
  readonly passed: boolean;
  /** The last finished fit's exponent, and its largest relative excess over an optimum. */
  readonly exponent?: number;
  readonly excess?: number;
}

/** glmnet's objective, by plain loops: the mean loss, halved for squares, plus λ‖β‖₁. */
export function score({ X, y, loss }: Case, solution: Solution, lambda: number): number {
  const { intercept, coefficients } = solution;
  const fitted = new Float64Array(X.rows).fill(intercept);
  let norm = 0;
  let total = 0;
  for (let j = 0; j < X.columns; j++) {
    if (coefficients[j] === 0) continue;
    const column = X.column(j);
    for (let i = 0; i < X.rows; i++) fitted[i] += coefficients[j] * column[i];
    norm += Math.abs(coefficients[j]);
  }
  for (let i = 0; i < X.rows; i++) {
    total += loss === "squares"
      ? (y[i] - fitted[i]) ** 2 / 2
      : Math.log1p(Math.exp(-y[i] * fitted[i]));
  }
  return total / X.rows + lambda * norm;
}

/** Walks the powers of ten to the loosest tolerance that passes, and times the fit there. */
export async function judge(
  data: Case,
  contest: Contest,
  contestant: Contestant,
  cap: number,
): Promise<Verdict> {
  const { least, first, most } = contestant.exponents;
  const { lambdas, optima } = contest;
  const tried = new Set<number>();
  let exponent = first;
  let capped = 0;
  let passing: Verdict | undefined;
  let failing: Verdict | undefined;
  while (exponent >= least && exponent <= most && !tried.has(exponent) && capped < 2) {
    tried.add(exponent);
    const fit = await contestant.fit(contest, Number(`1e-${exponent}`));
    if (!fit) {
      capped++;
      exponent--;
      continue;
    }
    const excess = Math.max(
      ...lambdas.map((lambda, k) =>
        fit.solutions[k] ? score(data, fit.solutions[k], lambda) / optima[k] - 1 : Infinity
      ),
    );
    const verdict = { seconds: fit.seconds, passed: excess <= TARGET, exponent, excess };
    if (verdict.passed) passing = verdict;
    else failing = verdict;
    exponent += verdict.passed ? -1 : 1;
  }
  if (!passing) return { ...failing, seconds: capped ? cap : failing!.seconds, passed: false };

  // The best of up to 15 in two seconds: a short fit is the most easily disturbed.
  let { seconds } = passing;
  for (let runs = 1; runs < 15 && runs * seconds < 2; runs++) {
    const again = await contestant.fit(contest, Number(`1e-${passing.exponent}`));
    seconds = Math.min(seconds, again?.seconds ?? Infinity);
  }
  return { ...passing, seconds };
}
