// What the cards of fits, paths and cross-validations say about a regression.
import { describe } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { formatNumber } from "../../display/format.ts";
import { sparsityTable } from "../../display/sparsity_table.ts";
import type { View } from "../../display/view.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { fieldsOfFit, type RegressionFit } from "./fit.ts";

/** What a reader of a fit must not miss about its data. */
export function dataWarnings(fit: RegressionFit): string[] {
  const { spreads } = fieldsOfFit(fit);
  if (!spreads) return [];
  const { widest, narrowest, ratio } = spreads;
  return [
    `The spread of ${describe(widest)} is ${formatNumber(ratio, 2)} times that of ` +
    `${describe(narrowest)}, so the radius favours columns by their units. Try standardize: true.`,
  ];
}

/** The title, the facts and the notes that a fit shares with its path and its cross-validation. */
export function summaryOf(
  name: string,
  fit: RegressionFit,
): { title: string; facts: [string, number][]; notes: string[] } {
  const { target, rows, dropped, classes, intercepts } = fieldsOfFit(fit);
  const notes = droppedNotes(dropped);
  if (classes && !intercepts) {
    const [first, second] = classes.map(describe);
    notes.unshift(`A positive coefficient favours ${second} over ${first}.`);
  }
  const title = target === undefined ? name : `${name} of ${target}`;
  return { title, facts: [["rows", rows]], notes };
}

/** The card of one fit. `remarks` say how to read the coefficients of its family. */
export function fitCard(name: string, fit: RegressionFit, remarks: string[] = []): View {
  const { radius, lambda, ridge, huber, p, shares, intercept } = fieldsOfFit(fit);
  const { title, facts, notes } = summaryOf(name, fit);
  const figures = { radius, lambda, ridge, huber, p, intercept: intercept || undefined };
  for (const [label, value] of Object.entries(figures)) {
    if (value !== undefined) facts.push([label, value]);
  }
  const warnings = dataWarnings(fit);
  const used = shares.reduce((total, share) => total + share, 0);
  if (fit.status === "converged" && radius && used < 0.999) {
    warnings.unshift(
      "The ball does not bind: this is an unconstrained fit, of norm " +
        `${formatNumber(radius * used, 4)}. Choose a radius below that for a sparser one.`,
    );
  }
  const views = [sparsityTable(fit)];
  return card({ title, run: fit, facts, warnings, notes: [...remarks, ...notes], views });
}
