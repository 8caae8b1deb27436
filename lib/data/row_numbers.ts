// Columns that only number the rows.
import { quoteSome } from "../common/wording.ts";
import { readerOf } from "../matrix/points.ts";
import type { Stored } from "./stored.ts";

/** Fewer rows count upward in many a small experiment. */
const FEWEST_ROWS = 20;

/** The names of identifiers: "id", "Unnamed: 0", "row_no", "customer id", "PassengerId". */
const IDENTIFIER = [
  /^(index|idx|row(.?(no|num|number))?|no\.?|#|unnamed.*)$|(^|[ _.])id$/i,
  /[a-z]I[dD]$/,
];

/** What may well count upward from row to row, and be meant. */
const TIME =
  /^t$|time|trend|period|step|year|quarter|month|week|day|date|hour|minute|second|^age$/i;

/**
 * A warning for the features that count up or down by 1 from row to row, or that have the name of
 * an identifier and another whole number in each row. `kept` are the rows' numbers in the data.
 */
export function rowNumberWarnings({ matrix, encoding }: Stored, kept?: Int32Array): string[] {
  const { features, width } = encoding;
  if (width !== undefined || features!.length < 2 || matrix.rows < FEWEST_ROWS) return [];
  const read = readerOf(matrix);
  const rowAt = (i: number) => kept?.length === matrix.rows ? kept[i] : i;
  const found = features!.filter((name, k) => {
    const { first, levels, parts } = encoding.feature(k);
    if (levels || parts || matrix.cost(first) < matrix.rows - 1) return false;
    const values = read(first);
    if (!values.subarray(0, FEWEST_ROWS).every(Number.isInteger)) return false;
    if (IDENTIFIER.some((pattern) => pattern.test(name))) {
      return new Set(values).size === values.length;
    }
    const sign = values[1] > values[0] ? 1 : -1;
    return values.every((value, i) => value - values[0] === sign * (rowAt(i) - rowAt(0))) &&
      !TIME.test(name);
  });
  if (found.length === 0) return [];
  return [
    `${quoteSome(found, 4)} only ${found.length > 1 ? "number" : "numbers"} the rows, so a model ` +
    `may learn how they were sorted. Unless that is meant, try exclude: ${JSON.stringify(found)}.`,
  ];
}
