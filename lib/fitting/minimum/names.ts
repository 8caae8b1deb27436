import { listOf, type Rule, text } from "../../common/options.ts";
import { count } from "../../common/wording.ts";

/** The option that names the coordinates of a minimum. */
export interface NameOptions {
  /** A name for each coordinate, for the card, the plot and the records. */
  readonly names?: readonly string[];
}

export const namesRule: Rule = listOf(text);

/** Refuses a wrong number of names. */
export function checkNames(action: string, { names }: NameOptions, dimension: number): void {
  if (!names || names.length === dimension) return;
  throw new TypeError(
    `Cannot ${action}: "names" has ${count(names.length, "name")}, but the polytope has ` +
      `dimension ${dimension}`,
  );
}
