import { count } from "../common/wording.ts";
import { cellWidth, escapeMarkup, pixelWidth, printable, shorten, wrap } from "./text.ts";
import { NO_MATH, RULE } from "./theme.ts";
import { type Lazy, LazyView, type View } from "./view.ts";

/** Plain text, or text with its own markup. */
export type Cell = string | { readonly text: string; readonly html: string };

export interface GridColumn {
  readonly header: string;
  readonly align: "left" | "right";
  readonly cells: readonly Cell[];
}

/** A table whose cells are already chosen and formatted. */
export interface Grid {
  readonly caption?: string;
  readonly columns: readonly GridColumn[];
  /** Sentences under the table, such as what it leaves out. */
  readonly footnotes: readonly string[];
  readonly records: Lazy<readonly object[]>;
}

/** The width at which prose wraps in the text form. */
export const TEXT_WIDTH = 88;

/** The most characters of a cell. In HTML a longer one has its whole text as a tooltip. */
const LONGEST_CELL = 36;

/** The pixels that a caption and footnotes may claim, even for the narrowest table. */
const PROSE_WIDTH = 300;

/** Lays a table out as aligned text and as HTML. */
export function gridView(grid: Grid): View {
  return new LazyView({
    text: () => asText(grid),
    html: () => asHtml(grid),
    records: grid.records,
  });
}

function rowsOf(columns: readonly GridColumn[]): Cell[][] {
  if (!columns[0]?.cells.length) return [];
  const body = columns[0].cells.map((_, i) => columns.map(({ cells }) => cells[i]));
  return [columns.map(({ header }) => header), ...body];
}

function asText({ caption, columns, footnotes }: Grid): string {
  const rows = rowsOf(columns).map((row) =>
    row.map((cell) => typeof cell === "string" ? shorten(cell, LONGEST_CELL) : cell.text)
  );
  const widths = columns.map((_, j) => rows.reduce((w, row) => Math.max(w, cellWidth(row[j])), 0));
  const lines = rows.map((row) =>
    row.map((text, j) => {
      const padding = " ".repeat(widths[j] - cellWidth(text));
      return columns[j].align === "left" ? text + padding : padding + text;
    }).join("  ").trimEnd()
  );
  const prose = (text: string) => wrap(text, TEXT_WIDTH);
  return [...caption ? prose(caption) : [], ...lines, ...footnotes.flatMap(prose)].join("\n");
}

function asHtml({ caption, columns, footnotes }: Grid): string {
  const [head, ...body] = rowsOf(columns).map((row, i) => {
    const [tag, rule] = i === 0 ? ["th", `;border-bottom:${RULE}`] : ["td", ""];
    const cells = row.map((cell, j) => {
      const { align } = columns[j];
      const style = `text-align:${align};padding:2px 7px${rule}`;
      // A notebook's own style sheet overrides a cell's `align`, but not that of a block inside it.
      const html = align === "left" ? `<div align="left">${cellHtml(cell)}</div>` : cellHtml(cell);
      return `<${tag} align="${align}" style="${style}">${html}</${tag}>`;
    });
    return `<tr>${cells.join("")}</tr>`;
  });
  const table = head === undefined ? "" : `<div style="overflow-x:auto">` +
    `<table cellpadding="3" style="border-collapse:collapse;margin:0;font-size:13px;color:inherit;` +
    `white-space:nowrap;font-variant-numeric:tabular-nums">` +
    `<thead>${head}</thead><tbody>${body.join("")}</tbody></table></div>`;
  // Prose adds no width of its own, so that it wraps at the table's edge and leaves room for plots.
  const prose = (html: string) => html && `<div style="width:0;min-width:100%">${html}</div>`;
  const heading = caption
    ? `<div style="margin-bottom:4px"><b>${escapeMarkup(caption)}</b></div>`
    : "";
  const room = Math.min(
    PROSE_WIDTH,
    Math.max(...[caption ?? "", ...footnotes].map((text) => pixelWidth(text, 15))),
  );
  const style = `display:inline-block;font-size:13px;min-width:${room}px;max-width:100%`;
  return `<div class="${NO_MATH}" style="${style}">` +
    `${prose(heading)}${table}${prose(footnotes.map(footnoteHtml).join(""))}</div>`;
}

/** The footnote on what a table leaves out, if anything: "Not shown: 3 more rows and 1 column." */
export function omissions(...parts: (readonly [omitted: number, noun: string])[]): string[] {
  const counts = parts.filter(([omitted]) => omitted > 0).map((part) => count(...part));
  return counts.length > 0 ? [`Not shown: ${counts.join(" and ")}.`] : [];
}

/** A quiet sentence under a table or card. */
export function footnoteHtml(text: string): string {
  return `<div style="margin-top:4px;font-size:12px;opacity:0.8">${escapeMarkup(text)}</div>`;
}

function cellHtml(cell: Cell): string {
  if (typeof cell !== "string") return cell.html;
  const short = shorten(cell, LONGEST_CELL);
  if (short === printable(cell)) return escapeMarkup(cell);
  return `<span title="${escapeMarkup(shorten(cell, 500))}">${escapeMarkup(short)}</span>`;
}

/** Coloured markup. An untrusted notebook strips styles, and keeps only this old element. */
export function inked(color: string, html: string): string {
  return `<font color="${color}">${html}</font>`;
}

/** A bar of length `fraction` of the longest. Its glyphs stand in for it if styles are stripped. */
export function bar(fraction: number, color: string): Cell {
  const eighths = Math.max(1, Math.round(80 * fraction));
  const text = "█".repeat(eighths >> 3) + " ▏▎▍▌▋▊▉"[eighths % 8].trim();
  const style = `display:inline-block;width:${eighths}px;height:10px;overflow:hidden;` +
    `background-color:${color};font-size:0`;
  return { text, html: `<span aria-hidden="true" style="${style}">${inked(color, text)}</span>` };
}
