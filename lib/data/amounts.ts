// Columns whose numbers are written as text with a unit: "36.7 mm", "$1,200".
import { quantityOf } from "./cell_text.ts";
import { allFinite, copyNumbers, toNumber } from "./cells.ts";

/** A sign, and digits with a currency before or after them. */
const MONEY = /^([-+−]?)(?:(\p{Sc})\s?(\d[\d.,]*)|(\d[\d.,]*)\s?(\p{Sc}))$/u;
const THOUSANDS = /^\d{1,3}(,\d{3})+(\.\d+)?$/;
/** A numeral and any one word, which may be a unit that is not among the known ones. */
const COUNTED = /^([-+−]?\d[\d.]*)\s(\p{L}[\p{L}/²³°]*)$/u;

interface Amount {
  readonly numeral: string;
  readonly unit: string;
  readonly isKnown: boolean;
}

/** As `toNumber`, and text in the column's `unit` counts too: "36.7 mm" is 36.7. */
export function toNumberIn(unit: string | undefined, cell: unknown): number {
  if (unit === undefined || typeof cell !== "string") return toNumber(cell);
  const amount = amountOf(cell.trim());
  return amount && isSameUnit(amount.unit, unit) ? Number(amount.numeral.replace("−", "-")) : NaN;
}

/**
 * The unit, if some of the values are text and all of those are amounts of it. It must be a known
 * unit, unless `anyWord` will do.
 */
export function sharedUnit(values: readonly unknown[], anyWord = false): string | undefined {
  const text = values.find((value) => typeof value === "string");
  const first = text === undefined ? undefined : amountOf(text.trim());
  if (!first || !(first.isKnown || anyWord)) return undefined;
  const isShared = values.every((value) => Number.isFinite(toNumberIn(first.unit, value)));
  return isShared ? first.unit : undefined;
}

/** As `copyNumbers`, into a new array. If the cells are amounts of one unit, it reads those. */
export function numbersIn(cells: ArrayLike<unknown>, kept?: Int32Array): Float64Array {
  const numbers = new Float64Array((kept ?? cells).length);
  copyNumbers(cells, numbers, kept);
  if (allFinite(numbers)) return numbers;
  const values = kept ? Array.from(kept, (row) => cells[row]) : Array.from(cells);
  const unit = sharedUnit(values);
  return unit === undefined ? numbers : Float64Array.from(values, (cell) => toNumberIn(unit, cell));
}

/** Commas are taken out only of dollars and pounds. Elsewhere they may be decimal marks. */
function amountOf(text: string): Amount | undefined {
  const money = MONEY.exec(text);
  if (money) {
    const unit = money[2] ?? money[5];
    const digits = money[3] ?? money[4];
    const isGrouped = (unit === "$" || unit === "£") && THOUSANDS.test(digits);
    const numeral = money[1] + (isGrouped ? digits.replaceAll(",", "") : digits);
    return { numeral, unit, isKnown: true };
  }
  const quantity = quantityOf(text);
  if (quantity) return { ...quantity, isKnown: true };
  const counted = COUNTED.exec(text);
  return counted ? { numeral: counted[1], unit: counted[2], isKnown: false } : undefined;
}

/** "year" is "years", but "m" is not "ms". */
function isSameUnit(a: string, b: string): boolean {
  return a === b || (Math.min(a.length, b.length) > 1 && (`${a}s` === b || a === `${b}s`));
}
