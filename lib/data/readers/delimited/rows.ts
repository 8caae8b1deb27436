// From text to rows of cells. Papa Parse does the splitting.
import type { Plan, Row } from "../grid/grid.ts";
import { badLine } from "../refusals.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { LINE_END, type TextFile } from "../text_file.ts";
import { blockOf } from "./bulk.ts";

/** What we use of Papa Parse, which ships no types. */
type Papa = { parse(text: string, config: object): { data: string[][]; errors: Fault[] } };
type Fault = { code: string; row: number };

type Dialect = ReadTableOptions & { readonly delimiter: string };

/** An open quote is read again with each further piece, so its reach must be bounded. */
const LONGEST_QUOTE = 2 ** 20;
/** The bytes of a block. Each column needs a run of cells, but all should stay in the cache. */
const BLOCK = { perColumn: 256, most: 2 ** 21 };
/** Takes the place of a line that the option `comment` names, so that the lines keep their count. */
const SKIPPED = "\x1e";

/** The rows below the first `skip` lines. A space as the delimiter stands for any run of them. */
export function* rowsOf(file: TextFile, papa: Papa, dialect: Dialect, plan?: Plan): Generator<Row> {
  const { delimiter, skip = 0, quote = true } = dialect;
  const badQuote = (fault: string, fix: string) =>
    badLine(file, line, fault, `${fix}. If quotes are text, pass { quote: false }`, {
      quote: false,
    });
  let line = 1;
  let isSetOff = false;
  /** The text from `line` on, if it opens a quote that has not closed yet. */
  let unclosed = "";
  for (const piece of file.pieces(Math.min(BLOCK.most, BLOCK.perColumn * (plan?.width ?? 0)))) {
    const lineEnds = new RegExp(LINE_END, "g");
    while (line <= skip && lineEnds.test(piece)) line++;
    if (line <= skip) continue;
    const raw = unclosed + piece.slice(lineEnds.lastIndex);
    const isPlain = plan && line > plan.lastAbove && (quote || !raw.includes('"'));
    // No cell of a block spans lines, so quotes need care only where spaces are dropped.
    const block = isPlain &&
      blockOf(tidy(raw, { ...dialect, quote: delimiter === " " }), delimiter, plan);
    if (block) {
      yield { cells: block.slice(0, plan.width), block, line, isSetOff };
      [line, isSetOff, unclosed] = [line + block.length / (plan.width + 1), false, ""];
      continue;
    }
    const text = tidy(raw, dialect);
    const config = { delimiter, newline: "\n", fastMode: !quote };
    const { data, errors: [error] } = papa.parse(text, config);
    const [firstLine, hasQuotes] = [line, text.includes('"')];
    // The last row is the empty one after the final line end, or the one with the faulty quote.
    for (const padded of data.slice(0, error?.row ?? -1)) {
      const cells = padded.map((cell) => cell.trim());
      const isBlank = !cells.some(Boolean);
      if (cells[0] !== SKIPPED) {
        if (!isBlank) yield { cells, line, isSetOff, isSpaced: padded[1]?.[0] === " " };
        isSetOff = isBlank;
      }
      line += hasQuotes ? padded.join().split(LINE_END).length : 1;
    }
    if (error?.code === "InvalidQuotes") {
      const fix = 'Write a quote inside quotes as "", or pass over a title with the option "skip"';
      throw badQuote("has a stray or missing quote", fix);
    }
    unclosed = error ? text.split(/(?<=\n|\r(?!\n))/).slice(line - firstLine).join("") : "";
    if (unclosed.length > LONGEST_QUOTE) break;
  }
  if (unclosed) throw badQuote("opens a quote that does not close", "Close it");
}

/**
 * Mends, outside quoted cells, what Papa Parse does not take: mixed line ends, comments, padding
 * before an opening quote, and columns aligned with runs of spaces.
 */
function tidy(text: string, { delimiter, quote = true, comment }: Dialect): string {
  const isAligned = delimiter === " ";
  const mend = (part: string) => {
    const lines = part.includes("\r") ? part.replace(/\r\n?/g, "\n") : part;
    return isAligned ? lines.replace(/[ \t]{2,}|\t/g, " ").replace(/ \n ?|\n /g, "\n") : lines;
  };
  const cellStart = isAligned ? "(?<=^|[\\r\\n \\t])" : `(?<=^|[\\r\\n${escaped(delimiter)}]) *`;
  const kept = comment ? [`(?<=^|[\\r\\n])[ \\t]*${escaped(comment)}[^\\r\\n]*`] : [];
  const isUntidy = comment || isAligned || text.includes("\r") || text.includes(' "');
  if (quote && isUntidy && text.includes('"')) kept.push(`${cellStart}"[^"]*(?:""[^"]*)*"?`);
  const parts = kept.length > 0 ? text.split(new RegExp(`(${kept.join("|")})`)) : [text];
  const mended = parts.map((part, k) => {
    if (k % 2 === 0) return mend(part);
    return comment && part.trimStart().startsWith(comment) ? SKIPPED : part.trimStart();
  }).join("");
  return isAligned ? mended.replace(/^ /, "") : mended;
}

function escaped(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}-]/g, "\\$&");
}
