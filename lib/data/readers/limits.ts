// The limits of docs/files.md that several formats share.
import { byteSize } from "../../common/wording.ts";
import type { Subject } from "./refusals.ts";

/** The most bytes that a file may hold or expand to, which is what Node reads in one call. */
export const MOST_BYTES = 2 ** 31 - 1;

/** The most bytes that are parsed as one string, which V8 ends at 2²⁹ characters. */
export const MOST_STRING_BYTES = 500e6;

/** Refuses a file whose content, in `bytes`, is past the `limit`. */
export function checkExpansion(file: Subject, bytes: number, limit: number, fix: string): void {
  if (bytes <= limit) return;
  throw new RangeError(
    `${file.subject}: it expands past the limit of ${byteSize(limit)}. ${fix}`,
  );
}

/** Refuses a table that a small file declares, before it takes 8 bytes for each cell. */
export function checkCellCount(file: Subject, rows: number, columns: number): void {
  const size = `${rows.toLocaleString("en-US")} × ${columns.toLocaleString("en-US")}`;
  const fix = `It has ${size} cells: save fewer rows or columns`;
  checkExpansion(file, 8 * rows * columns, MOST_BYTES, fix);
}
