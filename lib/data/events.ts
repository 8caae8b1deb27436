import { describe } from "../common/wording.ts";
import { inRow, toNumber } from "./cells.ts";

const CODES: ReadonlyMap<string, number> = new Map(
  [["0", "false", "no", "n", "f"], ["1", "true", "yes", "y", "t"]]
    .flatMap((words, code) => words.map((word): [string, number] => [word, code])),
);

/** A cell that says yes or no, as a number. Files of R, pandas and spreadsheets hold booleans as text. */
export function indicatorOf(cell: unknown): number {
  return typeof cell === "string" ? CODES.get(cell.trim().toLowerCase()) ?? NaN : toNumber(cell);
}

/** 1 for each event and 0 for each censored time. `rows` are the labels' numbers in the user's data. */
export function eventsOf(
  subject: string,
  labels: ArrayLike<unknown>,
  rows?: Int32Array,
): Float64Array {
  return new Float64Array(labels.length).map((_, i) => {
    const label = labels[i];
    const code = indicatorOf(label);
    if (code === 0 || code === 1) return code;
    throw new RangeError(
      `${subject} has ${describe(label)} ${inRow(rows?.[i] ?? i)}. It must be 1, true or "yes" ` +
        'where the event happened, and 0, false or "no" where the time is censored. Recode it',
    );
  });
}
