import { assertStringIncludes, assertThrows } from "@std/assert";
import type { Columns } from "../../lib/matrix/columns.ts";

/** The columns of a matrix as plain arrays. */
export function columnsOf(matrix: Columns): number[][] {
  const read = (j: number) => [...matrix.read(j, new Float64Array(matrix.rows))];
  return Array.from({ length: matrix.columns }, (_, j) => read(j));
}

/** Asserts an error of that type whose message has each of the `parts`. */
export function refuses(run: () => unknown, type: ErrorConstructor, ...parts: string[]): void {
  const { message } = assertThrows(run, type);
  for (const part of parts) assertStringIncludes(message, part);
}
