import { count } from "../common/wording.ts";
import { badCell, copyNumbers, firstBadCell, inRow, isMissing } from "./cells.ts";
import type { Voice } from "./cells.ts";
import type { Frame } from "./frame.ts";
import type { Label } from "./inputs.ts";

/** The cells of the target or of the weights, and how to speak of them. */
export interface PerRow {
  readonly cells: ArrayLike<unknown>;
  readonly voice: Voice;
}

/**
 * The rows that count, or `undefined` if all do. A row does not count if its weight is 0, or if it
 * has a missing value in one of the `screened` vectors or in the frame's columns at `places`.
 */
export function usedRows(
  action: string,
  frame: Frame,
  weights: PerRow | undefined,
  screened: readonly ArrayLike<unknown>[],
  places: readonly number[],
): Int32Array | undefined {
  const unused = new Uint8Array(frame.rows);
  const screen = (cells: ArrayLike<unknown>) => {
    for (let i = 0; i < unused.length; i++) if (isMissing(cells[i])) unused[i] = 1;
  };
  screened.forEach(screen);
  if (!frame.byRow) { for (const place of places) screen(frame.column(place).cells()); }
  else if (places.length > 0) {
    frame.byRow.forEach((row, i) => unused[i] |= +places.some((place) => isMissing(row[place])));
  }
  if (!unused.includes(0)) {
    throw new RangeError(
      `Cannot ${action}: no rows are left, as each of the ${count(frame.rows, "row")} has a ` +
        'missing value. Leave the emptiest columns out with the "features" option.',
    );
  }
  for (let i = 0; weights && i < unused.length; i++) {
    const weight = weights.cells[i];
    if (weight === 0 || weight === 0n || weight === false) unused[i] = 1;
  }
  if (!unused.includes(1)) return undefined;
  const used = new Int32Array(frame.rows).map((_, i) => i).filter((i) => !unused[i]);
  if (used.length > 0) return used;
  throw new RangeError(`Cannot ${action}: no rows are left, as "rowWeights" gives them all 0`);
}

/** The finite numbers in the `kept` rows, or in all rows, as a new array. */
export function numbersOf({ cells, voice }: PerRow, kept?: Int32Array): Float64Array {
  const numbers = new Float64Array((kept ?? cells).length);
  copyNumbers(cells, numbers, kept);
  if (!numbers.every(Number.isFinite)) throw firstBadCell(voice, cells, numbers, kept);
  return numbers;
}

/** The weights of the `kept` rows. */
export function weightsOf({ cells, voice }: PerRow, kept?: Int32Array): Float64Array {
  const weights = numbersOf({ cells, voice }, kept);
  const i = weights.findIndex((weight) => weight < 0);
  if (i < 0) return weights;
  throw new RangeError(
    `${voice.subject} must be >= 0, received ${weights[i]} ${inRow(kept ? kept[i] : i)}`,
  );
}

/** The target in the `kept` rows, as a new array without missing values. */
export function labelsOf(target: PerRow, kept?: Int32Array): Float64Array | Label[] {
  const { cells, voice } = target;
  if (ArrayBuffer.isView(cells)) return numbersOf(target, kept);
  return Array.from({ length: (kept ?? cells).length }, (_, i) => {
    const row = kept ? kept[i] : i, cell = cells[row];
    const label = typeof cell === "bigint" ? Number(cell) : cell;
    const isName = typeof label === "boolean" || (typeof label === "string" && !isMissing(label));
    if (isName || Number.isFinite(label)) return label as Label;
    throw badCell(voice, cell, row);
  });
}
