// What the cards of fits, paths and cross-validations say about a regression.
import { describe, listSome } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { formatNumber } from "../../display/format.ts";
import { sparsityTable } from "../../display/sparsity_table.ts";
import type { View } from "../../display/view.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { fieldsOfFit, RegressionFit } from "./fit.ts";

/** Shares that differ by less are equal. */
const ROUNDING = 1e-9;

/** The most columns that a note names. */
const NAMED = 8;

const SEPARATION = "Some rows get a probability of 0 or 1. If the features separate the classes";

/** What a reader of a fit must not miss about its data. */
export function dataWarnings(fit: RegressionFit): string[] {
  const { spreads, encoding, separated, refit, warnings = [] } = fieldsOfFit(fit);
  const all = [...warnings, ...encoding.warnings];
  if (separated) {
    const { separation = SEPARATION } = RegressionFit.legendOf(fit);
    all.unshift(
      `${separation}, the size of the coefficients is arbitrary, as the ball does not bind. ` +
        (refit ? 'Do without "refit".' : 'Use a smaller radius, a larger "lambda" or a "ridge".'),
    );
  }
  if (!spreads) return all;
  const { widest, narrowest, ratio } = spreads;
  return [
    ...all,
    `The spread of ${describe(widest)} is ${formatNumber(ratio, 2)} times that of ` +
    `${describe(narrowest)}, so the radius favours columns by their units. Try standardize: true.`,
  ];
}

/** The title, the facts and the notes that a fit shares with its path and its cross-validation. */
export function summaryOf(
  name: string,
  fit: RegressionFit,
): { title: string; facts: [string, number | string][]; notes: string[] } {
  const { target, rows, dropped, classes, intercepts, encoding, offset, refit } = fieldsOfFit(fit);
  const { exposure, trials } = fieldsOfFit(fit);
  const legend = RegressionFit.legendOf(fit);
  const notes = [...legend.notes ?? [], ...droppedNotes(dropped), ...encoding.notes];
  if (typeof offset === "string") notes.push(`The offset is ${describe(offset)}.`);
  if (typeof exposure === "string") notes.push(`The exposure is ${describe(exposure)}.`);
  if (refit) notes.push("The chosen features were fitted again without shrinkage.");
  if (trials) {
    const among = trials === true ? "the trials" : describe(trials);
    notes.unshift(`A positive coefficient favours success, which is counted out of ${among}.`);
  } else if (classes && !intercepts) {
    const [first, second] = classes.map(describe);
    notes.unshift(`A positive coefficient favours ${second} over ${first}.`);
  }
  const title = target === undefined ? name : `${name} of ${target}`;
  return { title, facts: [["rows", rows], ...legend.facts ?? []], notes };
}

/** The card of one fit. `remarks` say how to read the coefficients of its family. */
export function fitCard(name: string, fit: RegressionFit, remarks: string[] = []): View {
  const { radius, lambda, ridge, huber, p, intercept, deviance, nullDeviance } = fieldsOfFit(fit);
  const { title, facts, notes } = summaryOf(name, fit);
  // Under Huber's loss the outliers make up most of the deviance, and nothing explains them.
  const figures = Object.entries({
    radius,
    lambda,
    ridge,
    huber,
    p,
    intercept: intercept || undefined,
    "deviance explained": nullDeviance && !huber
      ? percent(1 - deviance! / nullDeviance)
      : undefined,
  });
  return card({
    title,
    run: fit,
    facts: [...facts, ...figures],
    warnings: [...fitWarnings(fit), ...dataWarnings(fit)],
    notes: [...limitNotes(fit), ...remarks, ...notes],
    views: [sparsityTable(fit), ...RegressionFit.legendOf(fit).plots ?? []],
    standby: RegressionFit.standbyOf(fit),
  });
}

function limitNotes(fit: RegressionFit): string[] {
  const { atLimits, encoding } = fieldsOfFit(fit);
  if (!atLimits) return [];
  return [`Held at a limit: ${listSome(atLimits.map((j) => encoding.nameOf(j)), NAMED)}.`];
}

function percent(share: number): string {
  return `${(100 * Math.max(0, share)).toFixed(1)}%`;
}

/** What a converged fit shows about its own radius. */
function fitWarnings(fit: RegressionFit): string[] {
  const { radius, lambda, ridge, refit, shares, values, separated, atLimits } = fieldsOfFit(fit);
  const used = shares.reduce((total, share) => total + share, 0);
  if (radius === undefined) {
    const isScaled = values.some((value, k) => Math.abs(value - shares[k]) > ROUNDING);
    return isScaled
      ? ["These weights were standardised, and do not sum to 1. Fit them again."]
      : [];
  }
  if (fit.status !== "converged" || separated) return [];
  if (lambda !== 0 || refit || radius === 0 || atLimits || used > 1 - ROUNDING) return [];
  return [
    `The ball does not bind: this is ${ridge ? "a ridge" : "an unconstrained"} fit, of norm ` +
    `${formatNumber(radius * used, 4)}. Choose a radius below that for a sparser one.`,
  ];
}
