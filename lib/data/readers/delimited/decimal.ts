// Decimal numerals to doubles, read in place. The values are exactly those of `Number`.
import { LETTER_E, LOWER_CASE } from "../cells.ts";
import { hasThreeDigits } from "../grid/column.ts";
import { Shape } from "../grid/grid.ts";

const PLUS = 43;
const MINUS = 45;
const ZERO = 48;

/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));
/** A whole number of this many digits is exact in a double, and one below `ROOM` can take another. */
const EXACT_DIGITS = 15;
const ROOM = POWERS[EXACT_DIGITS - 1];
/** Dekker's constant, which splits a double into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
/** A bound on the relative error of `longQuotient`'s two-term result, with room to spare. */
const QUOTIENT_ERROR = 2 ** -90;

/**
 * Reads a numeral such as -12.5e3 that starts at `start`, with `mark` as the character code of its
 * decimal mark. Stores its value and its shape at place `k`, and returns where it ends.
 */
export function readDecimal(
  text: string,
  start: number,
  mark: number,
  numbers: Float64Array,
  shapes: Uint8Array,
  k: number,
): number {
  const isNegative = text.charCodeAt(start) === MINUS;
  const first = isNegative ? start + 1 : start;
  // The digits spell head × 10^tailDigits + tail.
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let markAt = -1;
  let at = first;
  for (;; at++) {
    const code = text.charCodeAt(at);
    if (isDigit(code)) {
      if (head < ROOM) head = 10 * head + (code - ZERO);
      else {
        tail = 10 * tail + (code - ZERO);
        tailDigits++;
      }
    } else if (code === mark && markAt < 0) markAt = at;
    else break;
  }
  const digitsEnd = at;
  const decimals = markAt < 0 ? 0 : digitsEnd - markAt - 1;
  let exponent = -decimals;
  if ((text.charCodeAt(at) | LOWER_CASE) === LETTER_E) {
    const sign = text.charCodeAt(at + 1);
    const exponentStart = sign === MINUS || sign === PLUS ? at + 2 : at + 1;
    let power = 0;
    for (at = exponentStart; isDigit(text.charCodeAt(at)); at++) {
      power = 10 * power + (text.charCodeAt(at) - ZERO);
    }
    if (at === exponentStart) at = digitsEnd;
    exponent += sign === MINUS ? -power : power;
  }

  let value = NaN;
  if (tailDigits === 0 && Math.abs(exponent) < POWERS.length) {
    // Both operands are exact, so the one rounding is the right one (Clinger 1990).
    value = exponent < 0 ? head / POWERS[-exponent] : head * POWERS[exponent];
  } else if (tailDigits <= EXACT_DIGITS && exponent < 0 && -exponent < POWERS.length) {
    value = longQuotient(head, POWERS[tailDigits], tail, POWERS[-exponent]);
  }
  if (Number.isNaN(value)) value = Number(text.slice(first, at).replace(",", "."));
  numbers[k] = isNegative ? -value : value;

  const digits = digitsEnd - first - (markAt < 0 ? 0 : 1);
  if (digits === 0 || !Number.isFinite(value)) shapes[k] = Shape.other;
  else if (markAt < 0) shapes[k] = hasThreeDigits(value) ? Shape.hundreds : Shape.whole;
  else {
    const isGrouped = decimals === 3 && at === digitsEnd && markAt > first && markAt <= first + 3;
    shapes[k] = isGrouped && text.charCodeAt(first) !== ZERO ? Shape.ambiguous : Shape.fraction;
  }
  return at;
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= ZERO + 9;
}

/**
 * (head × scale + tail) / divisor, correctly rounded, for the 17 digits that programs write. It
 * works in twice the precision, and gives NaN if that leaves the result too close to a tie.
 */
function longQuotient(head: number, scale: number, tail: number, divisor: number): number {
  const dividend = head * scale;
  const quotient = dividend / divisor;
  const remainder = dividend - quotient * divisor - productError(quotient, divisor);
  const correction = (remainder + productError(head, scale) + tail) / divisor;
  const margin = QUOTIENT_ERROR * quotient;
  const rounded = quotient + (correction - margin);
  return rounded === quotient + (correction + margin) ? rounded : NaN;
}

/** What rounding takes from a × b, exactly (Dekker 1971). */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
