import { assert, assertStringIncludes, assertThrows } from "@std/assert";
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

/** The cells of a column of `n` rows. */
export function repeat<T>(n: number, cell: (i: number) => T): T[] {
  return Array.from({ length: n }, (_, i) => cell(i));
}

/** The options with which the error of `run` ends, evaluated as a user would paste them. */
export function pastedFrom(run: () => unknown): object {
  const { message } = assertThrows(run, Error);
  const [, code] = /\nTo go on, add the options (\{.*\})$/.exec(message) ?? [];
  assert(code, `No options to paste in: ${message}`);
  return new Function(`return ${code}`)();
}
