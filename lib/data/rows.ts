// The vectors that have one value for each row: the target, the weights, the offset and the folds.
import { count } from "../common/wording.ts";
import { numbersIn } from "./amounts.ts";
import { allFinite, badCell, firstBadCell, inRow, isMissing, toNumber } from "./cells.ts";
import type { Voice } from "./cells.ts";
import type { Column } from "./column.ts";
import { type Frame, labelAt } from "./frame.ts";
import { gapsOf } from "./gaps.ts";
import type { Label, Target } from "./inputs.ts";
import { findColumns } from "./names.ts";
import { requireColumn } from "./vector.ts";

/** The cells of such a vector, and how to speak of them. */
export interface PerRow {
  readonly cells: ArrayLike<unknown>;
  readonly voice: Voice;
}

/** A vector that the user gave, or named among the columns of the data. */
export interface Role extends PerRow {
  /** How messages call it. */
  readonly label: string;
  /** Its place in the data, if it was named. */
  readonly place?: number;
  /** The rows in which its value is missing. */
  readonly gaps: readonly number[];
}

/** What the checks of a target need of a dataset. */
export interface Labelled {
  readonly target: ArrayLike<Label> | undefined;
  readonly targetName: string | undefined;
  readonly positiveClass?: Label;
  readonly rowWeights?: Float64Array;
  /** Present if the target counts successes. */
  readonly trials?: unknown;
  readonly keptRows: Int32Array | undefined;
  readonly dropped: number;
}

/** Reads `role`, which is called `what` unless it is the name of one of the frame's columns. */
export function roleOf(action: string, frame: Frame, what: string, role: Target): Role {
  if (typeof role === "string") return roleAt(action, frame, findColumns(action, frame, [role])[0]);
  const subject = `Cannot ${action}: ${what}`;
  const column = requireColumn(subject, role);
  if (column.length === frame.rows) return roleFrom(action, what, column);
  throw new TypeError(
    `${subject} has ${count(column.length, "value")}, but X has ${count(frame.rows, "row")}`,
  );
}

/** The frame's column at `place` as such a vector. */
export function roleAt(action: string, frame: Frame, place: number): Role {
  return { ...roleFrom(action, labelAt(frame, place), frame.column(place)), place };
}

function roleFrom(action: string, label: string, column: Column): Role {
  const voice = { subject: `Cannot ${action}: ${label}`, ifMissing: "Fill it in." };
  return { cells: column.cells(), voice, label, gaps: gapsOf(column) };
}

/** The rows whose weight is 0. */
export function weightless(weights: PerRow | undefined): number[] {
  const cells = weights?.cells ?? [];
  const rows: number[] = [];
  for (let row = 0; row < cells.length; row++) {
    if (cells[row] === 0 || cells[row] === 0n || cells[row] === false) rows.push(row);
  }
  return rows;
}

/** The rows that say nothing, as their trials or their exposure are 0, and so is their target. */
export function unobserved(sizes: PerRow | undefined, target: PerRow | undefined): number[] {
  return weightless(sizes).filter((row) => !toNumber(target?.cells[row]));
}

/** The rows below `total` that are in none of the lists, or `undefined` if that is all of them. */
export function rowsWithout(
  total: number,
  lists: readonly (readonly number[])[],
): Int32Array | undefined {
  if (lists.every(({ length }) => length === 0)) return undefined;
  const isOut = new Uint8Array(total);
  for (const list of lists) for (const row of list) isOut[row] = 1;
  const kept = new Int32Array(total);
  let size = 0;
  for (let row = 0; row < total; row++) {
    kept[size] = row;
    size += 1 - isOut[row];
  }
  return kept.slice(0, size);
}

/** Picks, out of a list of rows, those that are among the `kept` ones. */
export function among(
  total: number,
  kept?: Int32Array,
): (rows: readonly number[]) => readonly number[] {
  if (!kept) return (rows) => rows;
  const isKept = new Uint8Array(total);
  for (let i = 0; i < kept.length; i++) isKept[kept[i]] = 1;
  return (rows) => rows.filter((row) => isKept[row]);
}

/** The finite numbers in the `kept` rows, or in all rows, as a new array. */
export function numbersOf({ cells, voice }: PerRow, kept?: Int32Array): Float64Array {
  const numbers = numbersIn(cells, kept);
  if (!allFinite(numbers)) throw firstBadCell(voice, cells, numbers, kept);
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

/** The trials or the exposures of the `kept` rows. */
export function sizesOf(role: PerRow, kept?: Int32Array, ifNegative = ""): Float64Array {
  const sizes = numbersOf(role, kept);
  const i = sizes.findIndex((size) => size <= 0);
  if (i < 0) return sizes;
  throw new RangeError(
    `${role.voice.subject} must be above 0${sizes[i] === 0 ? " where the target is" : ""}, ` +
      `received ${sizes[i]} ${inRow(kept ? kept[i] : i)}. Correct it, or leave that row out` +
      (sizes[i] < 0 ? ifNegative : ""),
  );
}

/** The offsets of the `kept` rows, with the logarithms of their exposures. */
export function offsetsOf(
  offset: PerRow | undefined,
  exposure: PerRow | undefined,
  kept?: Int32Array,
): Float64Array | undefined {
  const given = offset && numbersOf(offset, kept);
  const sizes = exposure &&
    sizesOf(exposure, kept, '. If it holds logarithms, pass it as "offset"');
  return sizes?.map((x, i) => Math.log(x) + (given?.[i] ?? 0)) ?? given;
}

/**
 * The labels of groups in the `kept` rows, which are equal just where the group is the same. Dates
 * become numbers. Numbers become text if they stand among text, or would lose digits.
 */
export function groupsIn({ cells, voice }: PerRow, kept?: Int32Array, areTimes = false): Label[] {
  const isLong = (cell: unknown) => typeof cell === "bigint" && !Number.isSafeInteger(Number(cell));
  const own = Array.from(cells, (cell) => {
    return cell instanceof Date ? cell.getTime() : !areTimes && isLong(cell) ? String(cell) : cell;
  });
  const labels = labelsIn({ cells: own, voice }, kept) as Label[];
  return labels.some((label) => typeof label === "string") ? labels.map(String) : labels;
}

/** The labels in the `kept` rows, as a new array without missing values. */
export function labelsIn(role: PerRow, kept?: Int32Array): Float64Array | Label[] {
  const { cells, voice } = role;
  if (ArrayBuffer.isView(cells)) return numbersOf(role, kept);
  const labels = new Array<Label>((kept ?? cells).length);
  for (let i = 0; i < labels.length; i++) {
    const row = kept ? kept[i] : i;
    const cell = cells[row];
    const label = typeof cell === "string" || typeof cell === "boolean" ? cell : toNumber(cell);
    const isName = typeof label === "boolean" || (typeof label === "string" && !isMissing(label));
    if (!isName && !Number.isFinite(label)) throw badCell(voice, cell, row);
    labels[i] = label as Label;
  }
  return labels;
}
