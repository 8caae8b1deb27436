// The quick way through a large file. Lines of numbers are nearly JSON, and JSON.parse, which makes
// no string for a number, reads them three times as fast as Papa Parse.
import type { Cell } from "../cells.ts";
import { GAP, type Plan } from "../grid/grid.ts";

/** Marks the end of a line. Like `GAP` it is a number, since V8 is quickest with nothing else. */
const END = -987654321;
const GAPS = /([\n,])(?:NA|NaN|nan)?(?=[,\n])/g;
/** A cell that does not start like a number. A first column of text may, as in 2024-05-10. */
const WORDS = /([\n,])(?!"|-?\d|$)([^,\n]*)/g;
const LABELS_AND_WORDS = /(\n(?!"|$)|,(?!"|-?\d))([^,\n]*)/g;

/** The cells of some lines, with one more after each line, if every line is plainly data. */
export function blockOf(text: string, delimiter: string, plan: Plan): Cell[] | undefined {
  const { mark, width, textColumns, isSpecial } = plan;
  const isNumeric = textColumns.length === 0;
  const barred = mark === "." ? "]}\\" : "]}\\.";
  if ([...barred].some((sign) => text.includes(sign)) || delimiter > "~") return undefined;
  const lines = `\n${delimiter === "," ? text : withCommas(text, delimiter, plan)}`;
  const cells = isNumeric && parse(lines, width) ||
    isNumeric && plan.hasUsualGaps && parse(lines.replace(GAPS, "$1-1e999"), width) ||
    parse(lines.replace(textColumns[0] === 0 ? LABELS_AND_WORDS : WORDS, '$1"$2"'), width);
  for (let first = 0; cells && first < cells.length; first += width + 1) {
    // A line must have the right width, a number, and no label such as "Total".
    let k = first;
    for (; typeof cells[k] !== "number" || cells[k] === GAP; k++) {
      if (isSpecial(String(cells[k]).trim())) return undefined;
    }
    if (k >= first + width || cells[first + width] !== END) return undefined;
    for (const j of textColumns) if (typeof cells[first + j] === "number") return undefined;
  }
  return cells;
}

/** Outside quotes, turns the delimiter into commas, and decimal commas into points. */
function withCommas(text: string, delimiter: string, { mark, width, textColumns }: Plan): string {
  const bytes = new TextEncoder().encode(text);
  const [between, comma, point, quote, end, zero, nine] = new TextEncoder().encode(
    `${delimiter},."\n09`,
  );
  // Any other comma becomes a control character, which spoils the JSON.
  const marks = new Uint8Array(width).fill(mark === "," ? point : 0);
  for (const j of textColumns) marks[j] = 0;
  for (let k = 0, j = 0, isQuoted = false; k < bytes.length; k++) {
    const byte = bytes[k];
    if (byte === quote) isQuoted = !isQuoted;
    else if (isQuoted) continue;
    else if (byte === end) j = 0;
    else if (byte === comma) bytes[k] = bytes[k + 1] >= zero && bytes[k + 1] <= nine ? marks[j] : 0;
    else if (byte === between) {
      bytes[k] = comma;
      j++;
    }
  }
  return new TextDecoder().decode(bytes);
}

function parse(lines: string, width: number): Cell[] | undefined {
  // The line ends stay, so that one inside quotes is an error.
  const json = lines.replaceAll("\n", `,${END},\n`);
  const count = (json.length - lines.length) / `,${END},`.length - 1;
  try {
    const cells = JSON.parse(`[${json.slice(json.indexOf("\n"), -2)}]`);
    return cells.length === count * (width + 1) ? cells : undefined;
  } catch {
    return undefined;
  }
}
