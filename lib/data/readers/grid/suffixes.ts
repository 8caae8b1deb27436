// Letters after a number: a unit, as in "36.7 mm", or a statistics office's flag, as in "19.5 p".
import { quantityOf } from "../../cell_text.ts";
import { LONGEST_NUMBER, type Readings, readings } from "../cells.ts";

/** Eurostat's flags, which it lists in this order: break, confidential, …, provisional, …. */
const FLAGS = /^[([]?(?=[a-z])b?c?d?e?f?n?p?r?s?u?z?[)\]]?$/;
const WORD_AFTER = /^(.*\d)(?:\s([a-z][\p{L}/]*)|\s?([([][a-z]+[)\]]))$/u;
/** Words that change a number's value, so that dropping one would misread it. */
const SCALES = /^(k|[mbt]n|mi[ol]|mill|mrd|thousands?|(m|b|tr)illions?|am|pm)$/;

/** The number in a cell that has letters after it, with those as its unit. */
export function suffixed(cell: string): Readings | undefined {
  if (cell.length > LONGEST_NUMBER) return undefined;
  const { numeral, unit } = quantityOf(cell) ?? wordAfter(cell) ?? {};
  const number = numeral === undefined ? undefined : readings(numeral);
  return number?.unit === "" && unit !== undefined ? { ...number, unit } : undefined;
}

function wordAfter(cell: string): { numeral: string; unit: string } | undefined {
  const [, numeral, word, bracketed] = WORD_AFTER.exec(cell) ?? [];
  if (numeral === undefined || SCALES.test(word)) return undefined;
  return { numeral, unit: word ?? bracketed };
}

export function isFlag(suffix: string): boolean {
  return FLAGS.test(suffix);
}

/** Whether a suffix is a currency sign, a percent sign or the name of a known unit. */
export function isKnownUnit(suffix: string): boolean {
  return /^[\p{Sc}%]?$/u.test(suffix) || quantityOf(`1 ${suffix}`) !== undefined;
}

/** The one unit that all the `suffixes` name, where "1 year" goes with "2 years". */
export function sharedUnit(suffixes: readonly string[]): string | undefined {
  const units = suffixes.toSorted((a, b) => b.length - a.length);
  const [longest = ""] = units;
  // A short symbol with an "s" is another unit: "m" and "ms".
  const isSame = (unit: string) => unit === longest || (unit.length > 1 && `${unit}s` === longest);
  return units.every(isSame) ? longest : undefined;
}
