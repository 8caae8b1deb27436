// Letters after a number: a unit, as in "36.7 mm", or a statistics office's flag, as in "19.5 p".
import { quantityOf } from "../../cell_text.ts";
import { LONGEST_NUMBER, type Readings, readings } from "../cells.ts";

/** Eurostat's flags, which it lists in this order: break, confidential, …, provisional, …. */
const FLAGS = /^[([]?(?=[a-z])b?c?d?e?f?n?p?r?s?u?z?[)\]]?$/;
const WORD_AFTER = /^(.*\d)(?:\s([\p{L}°][\p{L}²³/]*)|\s?([([][a-z]+[)\]]))$/u;
/** Scales, and parts of times and dates. Dropping one would misread the number. */
const NO_UNIT = new RegExp(
  "^([kmgtb]|[mbt]n|mi[ol]|mill|mrd|thousands?|(m|b|tr)illions?|lakhs?|crores?|[ap]m|" +
    "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t?ember|ober)?)$",
  "i",
);
const CURRENCY_FIRST = /^([A-Z]{3})\s(.+)/;

/** The number in a cell that has letters after it, with those as its unit. */
export function suffixed(cell: string): Readings | undefined {
  if (cell.length > LONGEST_NUMBER) return undefined;
  const { numeral, unit } = quantityOf(cell.replace(CURRENCY_FIRST, "$2 $1")) ?? wordAfter(cell) ??
    {};
  const number = numeral === undefined ? undefined : readings(numeral);
  return number?.unit === "" && unit !== undefined ? { ...number, unit } : undefined;
}

function wordAfter(cell: string): { numeral: string; unit: string } | undefined {
  const [, numeral, word, bracketed] = WORD_AFTER.exec(cell) ?? [];
  // A small "b" may also be the flag for a break in a series.
  if (numeral === undefined || (NO_UNIT.test(word) && word !== "b")) return undefined;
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
