import {
  flag,
  isList,
  isRecord,
  kind,
  listOf,
  oneOf,
  type Rules,
  text,
  wholeNumber,
} from "../../common/options.ts";
import { describe } from "../../common/wording.ts";

/** The options of {@linkcode readTable}. Each settles something that is otherwise detected. */
export interface ReadTableOptions {
  /** A workbook's sheet: its name, or its place from 1. By default, the first with a table. */
  readonly sheet?: string | number;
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
  /**
   * The codes for a missing value, in place of the usual ones: one list for the whole table, or
   * lists by column, as in `{ depth: [-999], country: [] }`. A number matches however it is
   * written, and an empty cell is always missing.
   */
  readonly missingValues?:
    | readonly (string | number)[]
    | Readonly<Record<string, readonly (string | number)[]>>;
  /** Columns that stay text, such as postal codes. A fit takes them as categories. */
  readonly textColumns?: readonly string[];
  /** Keeps an unnamed first column of row labels, as `index`. By default it is dropped. */
  readonly keepIndex?: boolean;
  /** Completes a row that has too few cells with missing values. By default it is an error. */
  readonly fillShortRows?: boolean;
}

const codes = listOf(kind("a string or a number", (code) => /^(string|number)$/.test(typeof code)));

export const TABLE_RULES: Rules<ReadTableOptions> = {
  sheet: (value, subject) => (typeof value === "number" ? wholeNumber(1) : text)(value, subject),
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
  missingValues(value, subject) {
    if (isList(value) || !isRecord(value)) return codes(value, subject);
    for (const name of Object.keys(value)) codes(value[name], `${subject} of ${describe(name)}`);
  },
  textColumns: listOf(text),
  keepIndex: flag,
  fillShortRows: flag,
};
