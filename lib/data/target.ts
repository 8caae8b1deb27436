import { count, describe, quoteSome } from "../common/wording.ts";
import { isTyped, ROUNDING, SUSPECT } from "../matrix/flat_columns.ts";
import { numbersIn } from "./amounts.ts";
import { allFinite, badCell, FILL_IN, inRow, looksNumeric } from "./cells.ts";
import type { Label } from "./inputs.ts";
import type { Labelled } from "./rows.ts";
import { alikeGroups } from "./remarks.ts";

export type { Label };

const MULTINOMIAL = 'the family "multinomial"';

/** The target as numbers. True and false count as 1 and 0. */
export function numericTarget(action: string, dataset: Labelled): Float64Array {
  const { subject, labels } = targetOf(action, dataset);
  const numbers = numbersIn(labels);
  if (allFinite(numbers)) return numbers;
  const text = [...numbers.keys()].filter((i) =>
    Number.isNaN(numbers[i]) && dataset.rowWeights?.[i] !== 0
  );
  const i = text.find((i) => !looksNumeric(labels[i])) ?? text[0];
  const orElse = new Set(Array.from(labels)).size === 2
    ? "For two classes, use logistic."
    : text.length === labels.length
    ? `For several classes, use ${MULTINOMIAL}.`
    : "";
  throw badCell({ subject, ifMissing: FILL_IN, orElse }, labels[i], dataset.keptRows?.[i] ?? i);
}

/** The successes, each from 0 to its trials. `rows` are their numbers in the user's data. */
export function checkedSuccesses(
  subject: string,
  successes: Float64Array,
  trials: Float64Array,
  rows?: Int32Array,
): Float64Array {
  const found = (i: number) =>
    `${subject} has ${successes[i]} successes in ${trials[i]} trials ${inRow(rows?.[i] ?? i)}`;
  const i = successes.findIndex((count, i) => count < 0 || count > trials[i] * (1 + ROUNDING));
  if (i >= 0) throw new RangeError(`${found(i)}. It must count from 0 to the row's "trials"`);
  const fraction = successes.findIndex((count, i) =>
    trials[i] > 1 && Math.abs(count - Math.round(count)) > ROUNDING
  );
  if (fraction >= 0 && successes.every((count) => count <= 1)) {
    throw new RangeError(
      `${found(fraction)}, and never more than 1, so it seems to hold shares. It must count the ` +
        'successes: multiply it by the "trials"',
    );
  }
  return successes.map((count, i) => Math.min(count, trials[i]));
}

/**
 * The same times, with those made equal that differ only by rounding, as 70.4 − 70.1 and 0.3 do.
 * Otherwise that noise would say which of two events came first.
 */
export function withTies(times: Float64Array): Float64Array {
  if (times.every(Number.isInteger)) return times;
  const isExact = (time: number) => Number.isInteger(time) || isTyped(time);
  const sorted = times.slice().sort();
  const ties = new Map<number, number>();
  for (let k = 1, first = sorted[0]; k < sorted.length; k++) {
    const time = sorted[k];
    if (time === sorted[k - 1]) continue;
    if (time - first > SUSPECT * time || (isExact(time) && isExact(first))) first = time;
    else ties.set(time, first);
  }
  return ties.size > 0 ? times.map((time) => ties.get(time) ?? time) : times;
}

/** A target of two classes as −1 and +1, which is the positive class or the later in sort order. */
export function classTarget(
  action: string,
  dataset: Labelled,
): { signs: Float64Array; classes: [Label, Label] } {
  const { subject, labels, classes } = classesOf(action, dataset);
  if (classes.length !== 2) {
    const among = dataset.dropped > 0 ? " in the rows that are used" : "";
    const areNumbers = classes.every((label) => typeof label === "number" && label >= 0);
    const advice = classes.length <= 2 ? "" : `. Merge them into two, or use ${MULTINOMIAL}.` +
      (areNumbers ? ' For logistic regression on counts of successes, pass their "trials".' : "");
    const [alike] = alikeGroups(classes.filter((label) => typeof label === "string"));
    const hint = alike ? ` The labels ${quoteSome(alike, 3)} look like one class.` : "";
    throw new RangeError(
      `${subject} must have two classes, but has ${count(classes.length, "class", "classes")}` +
        `${among}: ${quoteSome(classes, 6)}${advice}${hint}`,
    );
  }
  const { positiveClass = classes[1] } = dataset;
  const positive = classes.includes(positiveClass)
    ? positiveClass
    : classes.find((label) => textOf(label) === textOf(positiveClass));
  if (positive === undefined) {
    throw new RangeError(
      `${subject} has the classes ${quoteSome(classes, 2)}, and "positiveClass" must be one of ` +
        `them, received ${describe(positiveClass)}`,
    );
  }
  if (positive === classes[0]) classes.reverse();
  const signs = new Float64Array(labels.length);
  for (let i = 0; i < signs.length; i++) signs[i] = labels[i] === classes[1] ? 1 : -1;
  return { signs, classes: [classes[0], classes[1]] };
}

/** A label as text. Readers differ on whether one is 1, "1" or true, and those give the same. */
export function textOf(label: unknown): string {
  const text = String(label);
  return text === "true" ? "1" : text === "false" ? "0" : text;
}

/** The labels, the distinct ones in sort order, and how an error about them begins. */
export function classesOf(
  action: string,
  dataset: Labelled,
): { subject: string; labels: ArrayLike<Label>; classes: Label[] } {
  const { subject, labels } = targetOf(action, dataset);
  const distinct = new Set<Label>();
  for (let i = 0; i < labels.length; i++) distinct.add(labels[i]);
  return { subject, labels, classes: [...distinct].sort(compareLabels) };
}

function targetOf(action: string, { target, targetName }: Labelled) {
  if (!target) {
    throw new TypeError(
      `Cannot ${action}: y must be a vector or a column's name, received undefined`,
    );
  }
  return { subject: `Cannot ${action}: ${targetLabel(targetName)}`, labels: target };
}

/** How messages call the target, given the name of its column if it is one. */
export function targetLabel(name: string | undefined): string {
  return name === undefined ? "y" : `the target ${describe(name)}`;
}

/** Numbers by size, false before true, text by code units; mixed kinds by the name of the kind. */
function compareLabels(a: Label, b: Label): number {
  return (typeof a === typeof b ? a < b : typeof a < typeof b) ? -1 : 1;
}
