// The words in a column of text.
import { cellFault, type Fault } from "../cells.ts";

/** A rarer word could only stand for its row. */
export const FEWEST_ROWS = 2;

/** Letters and digits, with any inner apostrophes. Chinese has no spaces, so each character is one. */
const PIECE = String.raw`(?:[^\P{L}\p{sc=Han}]|[\p{M}\p{N}])+`;
const WORD = new RegExp(`\\p{sc=Han}|${PIECE}(?:'${PIECE})*`, "gu");

/** The different words of a text, in lower case. They are the same in every locale. */
export function wordsIn(text: string): Set<string> {
  return new Set(text.normalize("NFKC").toLowerCase().replaceAll("’", "'").match(WORD));
}

/** What is wrong with the first of the `kept` rows that holds no text, if there is one. */
export function textFault(cells: ArrayLike<unknown>, kept?: Int32Array): Fault | undefined {
  for (let i = 0; i < (kept ?? cells).length; i++) {
    const row = kept ? kept[i] : i;
    if (typeof cells[row] !== "string") return cellFault(cells[row], row);
  }
}

/** The words that occur in enough of the texts, of which each counts as so many `copies`. */
export function vocabularyOf(texts: readonly string[], copies: Float64Array): string[] {
  const rows = new Map<string, number>();
  texts.forEach((text, i) => {
    for (const word of wordsIn(text)) rows.set(word, (rows.get(word) ?? 0) + copies[i]);
  });
  return [...rows.keys()].filter((word) => rows.get(word)! >= FEWEST_ROWS).sort();
}
