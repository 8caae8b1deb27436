/** Controls, which XML forbids and terminals obey; lone surrogates; overrides of direction. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/** Characters that take two cells of a terminal, or a whole em. */
const WIDE = /[\p{sc=Han}\p{sc=Hangul}\u3000-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/u;

/** Text on one line, with nothing in it that acts on a terminal or breaks XML. */
export function printable(text: string): string {
  return text.replace(/[\t\n\r]+/g, " ").replace(UNPRINTABLE, "\ufffd");
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Text as it must be written in HTML or XML, between tags or in a double-quoted attribute. */
export function escapeMarkup(text: string): string {
  return printable(text).replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

/** Cuts the middle out of a long name, since names often differ only at the end. */
export function shorten(text: string, length: number): string {
  const characters = [...printable(text)];
  if (characters.length <= length) return characters.join("");
  const tail = Math.floor(length / 3);
  return `${characters.slice(0, length - tail - 1).join("")}…${characters.slice(-tail).join("")}`;
}

/** The number of cells that text takes in a terminal. */
export function cellWidth(text: string): number {
  let cells = 0;
  for (const character of text) {
    cells += WIDE.test(character) ? 2 : /\p{M}/u.test(character) ? 0 : 1;
  }
  return cells;
}

/** A generous estimate of the width of text in pixels, where there is no browser to measure it. */
export function pixelWidth(text: string, fontSize = 12): number {
  let ems = 0;
  for (const character of text) {
    if (WIDE.test(character)) ems += 1.25;
    else if (/[mwMW@%…—]/.test(character)) ems += 1;
    else if (/[ijltfr .,:;'|()-]/.test(character)) ems += 0.36;
    else ems += /[a-z\d]/.test(character) ? 0.6 : 0.76;
  }
  return Math.ceil(ems * fontSize);
}

/** Shortens a name until it takes at most `pixels`. */
export function shortenToFit(text: string, pixels: number): string {
  let length = Math.ceil(pixels / 4);
  while (length > 3 && pixelWidth(shorten(text, length)) > pixels) length--;
  return shorten(text, length);
}

/** Breaks text into lines no wider than `width`, at spaces where it can. */
export function wrap(text: string, width: number, measure = cellWidth): string[] {
  const lines: string[] = [];
  let line = "";
  for (const character of printable(text)) {
    if (character !== " " && measure(line + character) > width) {
      const space = line.lastIndexOf(" ");
      lines.push(space > 0 ? line.slice(0, space) : line);
      line = space > 0 ? line.slice(space + 1) : "";
    }
    line += character;
  }
  return [...lines, line];
}
