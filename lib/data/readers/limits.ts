// The limits of docs/files.md that several formats share.
import { byteSize } from "../../common/wording.ts";
import type { Subject } from "./refusals.ts";

/** The most bytes that a file may hold or expand to, which is what Node reads in one call. */
export const MOST_BYTES = 2 ** 31 - 1;

/** The most bytes that are parsed as one string, which V8 ends at 2²⁹ characters. */
export const MOST_STRING_BYTES = 500e6;

const CELL_BYTES = Float64Array.BYTES_PER_ELEMENT;

/** Refuses a file whose content, in `bytes`, is past the `limit`. */
export function checkExpansion(file: Subject, bytes: number, limit: number, fix: string): void {
  if (bytes > limit) throw pastLimit(file, limit, fix);
}

function pastLimit({ subject }: Subject, limit: number, fix: string): RangeError {
  return new RangeError(`${subject}: it expands past the limit of ${byteSize(limit)}. ${fix}`);
}

/** Refuses a table that a small file declares, before its cells take any memory. */
export function checkCellCount(file: Subject, rows: number, columns: number): void {
  if (CELL_BYTES * rows * columns <= MOST_BYTES) return;
  const size = `${rows.toLocaleString("en-US")} × ${columns.toLocaleString("en-US")}`;
  throw pastLimit(file, MOST_BYTES, `It has ${size} cells: save fewer rows or columns`);
}
