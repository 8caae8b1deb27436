import { flag, kind, listOf, oneOf, type Rules, text, wholeNumber } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";

/** The options of {@linkcode readTable}. Each settles something that is otherwise detected. */
export interface ReadTableOptions {
  /** The one character between cells. A space stands for any run of spaces and tabs. */
  readonly delimiter?: string;
  /** The decimal mark. The other of the two may separate thousands. */
  readonly decimal?: "." | ",";
  /** Any encoding that `TextDecoder` knows, such as `"windows-1251"` or `"shift_jis"`. */
  readonly encoding?: string;
  /** Whether the table's first row holds names. Without them, they are `x1`, `x2`, …. */
  readonly header?: boolean;
  /** The number of lines above the table. With it, no title is looked for. */
  readonly skip?: number;
  /** The spellings of a missing value, in place of the usual ones. An empty cell always is one. */
  readonly missingValues?: readonly string[];
  /** Columns that stay text even if they look like numbers, such as postal codes. */
  readonly textColumns?: readonly string[];
  /** Keeps an unnamed first column of row labels, as `index`. By default it is dropped. */
  readonly keepIndex?: boolean;
  /** Completes a row that has too few cells with missing values. By default it is an error. */
  readonly fillShortRows?: boolean;
}

export const TABLE_RULES: Rules<ReadTableOptions> = {
  delimiter: kind(
    "one character other than a quote or a line end",
    (value) => typeof value === "string" && /^[^"\r\n\ufeff]$/.test(value),
  ),
  decimal: oneOf(".", ","),
  encoding(value, subject) {
    text(value, subject);
    try {
      new TextDecoder(value as string);
    } catch {
      const expected = 'an encoding such as "utf-8" or "windows-1251"';
      throw new RangeError(`${subject} must be ${expected}, received ${describe(value)}`);
    }
  },
  header: flag,
  skip: wholeNumber(0),
  missingValues: listOf(text),
  textColumns: listOf(text),
  keepIndex: flag,
  fillShortRows: flag,
};
