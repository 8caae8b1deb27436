// Decimal numerals to doubles, read in place. The values are exactly those of `Number`.
import { LETTER_E, LOWER_CASE } from "../cells.ts";
import { hasThreeDigits } from "../grid/column.ts";
import { Shape } from "../grid/grid.ts";

const PLUS = 43;
const MINUS = 45;
const ZERO = 48;
const DECODER = new TextDecoder();

/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));
/** A whole number of this many digits is exact in a double. */
const EXACT_DIGITS = 15;
/** The first digits are summed as a 32-bit integer, which is quicker. Below this, another fits. */
const HEAD_DIGITS = 9;
const HEAD_ROOM = 10 ** (HEAD_DIGITS - 1);
/** Dekker's constant, which splits a double into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
/** A bound on the relative error of `longQuotient`'s two-term result, with room to spare. */
const QUOTIENT_ERROR = 2 ** -72;

/**
 * Reads a numeral such as -12.5e3 that starts at `start` among character `codes`, with `mark` as the character code of its
 * decimal mark. Stores its value and its shape at place `k`, and returns where it ends.
 */
export function readDecimal(
  codes: Uint8Array,
  start: number,
  mark: number,
  numbers: Float64Array,
  shapes: Uint8Array,
  k: number,
): number {
  const isNegative = codes[start] === MINUS;
  const first = isNegative ? start + 1 : start;
  // The digits spell head × 10^tailDigits + tail.
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let markAt = -1;
  let at = first;
  for (;; at++) {
    const digit = codes[at] - ZERO;
    if (digit < 0 || digit > 9) {
      if (codes[at] !== mark || markAt >= 0) break;
      markAt = at;
    } else if (head < HEAD_ROOM) head = 10 * head + digit;
    else {
      tail = 10 * tail + digit;
      tailDigits++;
    }
  }
  const digits = markAt < 0 ? at - first : at - first - 1;
  const decimals = markAt < 0 ? 0 : at - markAt - 1;
  const end = (codes[at] | LOWER_CASE) === LETTER_E ? endOfExponent(codes, at) : at;
  // The digits are divided by 10^shift.
  const shift = end === at ? decimals : decimals - exponentOf(codes, at, end);

  let value = NaN;
  if (HEAD_DIGITS + tailDigits <= EXACT_DIGITS && Math.abs(shift) < POWERS.length) {
    // Both operands are exact, so the one rounding is the right one (Clinger 1990).
    const whole = head * POWERS[tailDigits] + tail;
    value = shift >= 0 ? whole / POWERS[shift] : whole * POWERS[-shift];
  } else if (tailDigits <= EXACT_DIGITS && shift >= 0 && shift < POWERS.length) {
    value = longQuotient(head, POWERS[tailDigits], tail, POWERS[shift]);
  }
  if (Number.isNaN(value)) value = valueByNumber(codes.subarray(first, end));
  numbers[k] = isNegative ? -value : value;

  if (digits === 0 || value === Infinity) shapes[k] = Shape.other;
  else if (markAt < 0) shapes[k] = hasThreeDigits(value) ? Shape.hundreds : Shape.whole;
  else {
    const isGrouped = decimals === 3 && end === at && digits > 3 && digits <= 6;
    shapes[k] = isGrouped && codes[first] !== ZERO ? Shape.ambiguous : Shape.fraction;
  }
  return end;
}

/** Where an exponent such as "e-5" ends. If no digits follow the "e", that is at its `start`. */
function endOfExponent(codes: Uint8Array, start: number): number {
  const first = codes[start + 1] === MINUS || codes[start + 1] === PLUS ? start + 2 : start + 1;
  let at = first;
  while (isDigit(codes[at])) at++;
  return at > first ? at : start;
}

function exponentOf(codes: Uint8Array, start: number, end: number): number {
  let size = 0;
  for (let at = start + 1; at < end; at++) {
    if (isDigit(codes[at])) size = 10 * size + codes[at] - ZERO;
  }
  return codes[start + 1] === MINUS ? 0 - size : size;
}

function valueByNumber(numeral: Uint8Array): number {
  return Number(DECODER.decode(numeral).replace(",", "."));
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
