import { byteSize, count } from "../common/wording.ts";
import { machineMemory } from "./machine_memory.ts";

/**
 * For a model that reads every entry, zeros included. It refuses a sparse matrix that could not be
 * held as a dense one, and so would take hours.
 */
export function requireDenseSize(
  action: string,
  { rows, columns }: { readonly rows: number; readonly columns: number },
): void {
  const bytes = 8 * rows * columns;
  const memory = machineMemory(bytes);
  if (bytes <= memory) return;
  throw new RangeError(
    `Cannot ${action}: this reads every entry, zeros included. ${count(rows, "row")} and ` +
      `${count(columns, "column")} come to ${byteSize(bytes)}, and the limit is ` +
      `${byteSize(memory)}. Use fewer rows or columns`,
  );
}
