import { kind, type Rule } from "../../common/options.ts";
import { byteSize } from "../../common/wording.ts";
import { refusal, type Stoppable } from "./refusals.ts";
import type { Source } from "./source.ts";

/** No string holds a large file. Small pieces and their cells also die young, which is cheap. */
const PIECE_BYTES = 2 ** 15;
const LONGEST_LINE = 32e6;
/** Control characters close together, as in a binary file, or in UTF-16 that is read as UTF-8. */
const NO_TEXT = /^.{0,64}?((?!\s)\p{Cc}.{0,8}?){3}/su;

export const LINE_END = /\r\n?|\n/;

/** The option of every reader of text. */
export interface EncodingOption {
  /** Any encoding that `TextDecoder` knows, such as `"windows-1252"`. By default, UTF-8. */
  readonly encoding?: string;
}

export const encodingRule: Rule = kind('an encoding such as "windows-1252"', (value) => {
  try {
    return typeof value === "string" && Boolean(new TextDecoder(value));
  } catch {
    return false;
  }
});

export interface TextFile extends Stoppable {
  /** The number of bytes. */
  readonly size: number;
  /** Decodes the text afresh, in pieces of whole lines. Each piece ends with a line end. */
  pieces(leastBytes?: number): Generator<string>;
}

export async function readText(source: Source, encoding = "utf-8"): Promise<TextFile> {
  const { subject, pause, size } = source;
  const bytes = await source.bytes();
  const fault = `it is not text in ${encoding}. Save it as UTF-8, or set the option "encoding": ` +
    '"windows-1252" is Western, "windows-1250" Central European, and "utf-16" is "Unicode text"';
  function* pieces(leastBytes = 0) {
    const decoder = new TextDecoder(encoding, { fatal: true });
    let rest = "";
    for (let start = 0, end = 0; start < size; start = end) {
      end += Math.max(PIECE_BYTES, Math.min(start, leastBytes));
      let text;
      try {
        text = decoder.decode(bytes.subarray(start, end), { stream: end < size });
      } catch {
        throw refusal(source, fault, TypeError);
      }
      if (start === 0 && NO_TEXT.test(text)) throw refusal(source, fault, TypeError);
      // A final \r may be the first half of \r\n.
      const cut = text.lastIndexOf("\n") + 1 || text.slice(0, -1).lastIndexOf("\r") + 1;
      if (cut > 0) yield rest + text.slice(0, cut);
      rest = cut > 0 ? text.slice(cut) : rest + text;
      if (rest.length > LONGEST_LINE) {
        throw refusal(source, `a line is longer than ${byteSize(LONGEST_LINE)}`);
      }
    }
    // DOS programs end a file with Ctrl-Z.
    if (rest !== "" && rest !== "\x1a") yield `${rest}\n`;
  }
  return { subject, pause, size, pieces };
}

/** Each line that is not blank, trimmed, with its number from 1. */
export function* linesOf(file: TextFile): Generator<[content: string, line: number]> {
  let line = 0;
  for (const piece of file.pieces()) {
    for (const content of piece.split(LINE_END).slice(0, -1)) {
      line++;
      if (content.trim() !== "") yield [content.trim(), line];
    }
  }
}
