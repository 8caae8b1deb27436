import { count, listSome } from "../common/wording.ts";
import { box, footnoteHtml, NO_MATH, proseHtml, tableBox } from "./markup.ts";
import { cellWidth, escapeMarkup, pixelWidth, printable, shorten, wrap } from "./text.ts";
import { RULE } from "./theme.ts";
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
  readonly footnotes?: readonly string[];
  readonly records: Lazy<readonly object[]>;
  /** In HTML, the rows after these are reached by scrolling. */
  readonly rowsInView?: number;
  /** In HTML, columns that do not fit the window go on below, in place of scrolling sideways. */
  readonly folds?: boolean;
}

/** The width at which prose wraps in the text form. */
export const TEXT_WIDTH = 88;

/** The most characters of a cell. In HTML a longer one has its whole text as a tooltip. */
const LONGEST_CELL = 36;

/** The pixels that a caption and footnotes may claim, even for the narrowest table. */
const PROSE_WIDTH = 300;

/** In pixels, unless its text wraps. */
const ROW_HEIGHT = 20;

/** The pixels on each side of a cell's text. */
const CELL_PADDING = 5;

/** That much in a window of 1,400 px, and less in a narrow one. Every cell repeats it, so it is short. */
const PADDING = "padding:2px .36vw";

/** In a narrow window a text of more characters may break anywhere. */
const LONGEST_UNBROKEN = 10;

/** An untrusted notebook drops each second rule. They spare whole words, and room in a narrow window. */
const BREAKABLE =
  "word-break:break-all;word-break:break-word;min-width:80px;min-width:min(80px,7vw)";
const UNBROKEN = "white-space:nowrap";

/** The longest bar, in pixels and in hundredths of the window's width. */
const BAR_WIDTH = { px: 64, vw: 4 };

/** Smaller in a narrow window. A sanitiser that drops the second size leaves the first. */
const FONT_SIZE = "font-size:13px;font-size:clamp(11px,1.3vw,13px)";

/** The most columns that a footnote names. */
const MOST_NAMED = 200;

export function leftAligned(header: string, cells: readonly Cell[]): GridColumn {
  return { header, align: "left", cells };
}

export function rightAligned(header: string, cells: readonly Cell[]): GridColumn {
  return { header, align: "right", cells };
}

/** Lays a table out as aligned text and as HTML. */
export function gridView(grid: Grid): View {
  return new LazyView({
    text: () => gridText(grid),
    html: () => gridHtml(grid),
    records: grid.records,
  });
}

function rowsOf(columns: readonly GridColumn[]): Cell[][] {
  if (!columns[0]?.cells.length) return [];
  const body = columns[0].cells.map((_, i) => columns.map(({ cells }) => cells[i]));
  return [columns.map(({ header }) => header), ...body];
}

export function gridText({ caption, columns, footnotes = [] }: Grid): string {
  const rows = rowsOf(columns).map((row) => row.map(cellText));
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

export function gridHtml({ caption, columns, footnotes = [], rowsInView, folds }: Grid): string {
  const table = folds
    ? box(
      "display:flex;flex-wrap:wrap;row-gap:8px",
      blocksOf(columns).map((block) => tableHtml(block, { wraps: false })),
    )
    : tableHtml(columns, { rowsInView });
  // Prose adds no width of its own, so that it wraps at the table's edge and leaves room for plots.
  const prose = (html: string) => html && box("width:0;min-width:100%", [html]);
  const heading = caption ? box("margin-bottom:4px", [`<b>${proseHtml(caption)}</b>`]) : "";
  const room = Math.min(
    PROSE_WIDTH,
    Math.max(...[caption ?? "", ...footnotes].map((text) => pixelWidth(text, 15))),
  );
  const style = `display:inline-block;font-size:13px;min-width:${room}px;max-width:100%`;
  return `<div class="${NO_MATH}" style="${style}">` +
    `${prose(heading)}${table}${prose(footnotes.map(footnoteHtml).join(""))}</div>`;
}

/** Runs of columns, each narrow enough for a narrow window unless it is a single one. */
function blocksOf(columns: readonly GridColumn[]): GridColumn[][] {
  const blocks: GridColumn[][] = [];
  let room = 0;
  for (const column of columns) {
    const texts = [column.header, ...column.cells].map(cellText);
    const width = 2 * CELL_PADDING + Math.max(...texts.map((text) => pixelWidth(text, 13)));
    if (width > room) {
      blocks.push([]);
      room = PROSE_WIDTH;
    }
    blocks.at(-1)!.push(column);
    room -= width;
  }
  return blocks;
}

/** Where the table `wraps`, headers and text may break, so that the numbers stay whole and in sight. */
function tableHtml(
  columns: readonly GridColumn[],
  { rowsInView, wraps = true }: { readonly rowsInView?: number; readonly wraps?: boolean },
): string {
  const [head, ...body] = rowsOf(columns);
  if (!head) return "";
  const headers = head.map((cell, j) => {
    const style = `border-bottom:${RULE};${wraps ? "" : UNBROKEN}`;
    return `<td role="columnheader" ${placing(columns[j], style)}><b>${cellHtml(cell)}</b></td>`;
  });
  const rows = body.map((row) =>
    row.map((cell, j) => {
      const isText = wraps && columns[j].align === "left" && typeof cell === "string";
      const style = isText && cell.length > LONGEST_UNBROKEN ? BREAKABLE : UNBROKEN;
      return `<td ${placing(columns[j], style)}>${cellHtml(cell)}</td>`;
    })
  );
  const rowHtml = (cells: readonly string[], style = "") =>
    `<tr style="height:${ROW_HEIGHT}px${style}">${cells.join("")}</tr>`;
  // Half a row more shows that the table goes on. Only a scroll bar that is always there gets room.
  const height = rowsInView
    ? `;overflow-y:scroll;max-height:${(rowsInView + 1.5) * ROW_HEIGHT}px`
    : "";
  const pinned = ";position:sticky;top:0;background:var(--jp-layout-color0,Canvas)";
  return tableBox(
    `overflow:auto${height}`,
    `<table cellpadding="3" style="border-collapse:collapse;margin:0;${FONT_SIZE};color:inherit;` +
      `font-variant-numeric:tabular-nums">${rowHtml(headers, rowsInView ? pinned : "")}` +
      `${rows.map((cells) => rowHtml(cells)).join("")}</table>`,
  );
}

/** The attributes of a cell. A notebook resets its padding, alignment and wrapping unless they are its own. */
function placing({ align }: GridColumn, style: string): string {
  return `style="text-align:${align};${PADDING};${style}"`;
}

/** The footnote on what a table leaves out, if anything: "Not shown: 3 more rows and 1 column." */
export function omissions(...parts: (readonly [omitted: number, noun: string])[]): string[] {
  const counts = parts.filter(([omitted]) => omitted > 0).map((part) => count(...part));
  return counts.length > 0 ? [`Not shown: ${counts.join(" and ")}.`] : [];
}

/** The footnote that names the columns which a table leaves out, if any. */
export function omittedColumns(names: readonly string[]): string[] {
  if (names.length === 0) return [];
  const list = listSome(names.map((name) => shorten(name, LONGEST_CELL)), MOST_NAMED);
  return [`Not shown: ${count(names.length, "more column")} (${list}).`];
}

function cellText(cell: Cell): string {
  return typeof cell === "string" ? shorten(cell, LONGEST_CELL) : cell.text;
}

function cellHtml(cell: Cell): string {
  if (typeof cell !== "string") return cell.html;
  const short = shorten(cell, LONGEST_CELL);
  if (short === printable(cell)) return escapeMarkup(cell);
  return `<span title="${escapeMarkup(shorten(cell, 500))}">${escapeMarkup(short)}</span>`;
}

/** A bar of length `fraction` of the longest. Its glyphs stand in for it if styles are stripped. */
export function bar(fraction: number, color: string): Cell {
  const eighths = Math.max(1, Math.round(80 * fraction));
  const text = "█".repeat(eighths >> 3) + " ▏▎▍▌▋▊▉"[eighths % 8].trim();
  const [px, vw] = [BAR_WIDTH.px, BAR_WIDTH.vw].map((most) => (most * eighths / 80).toFixed(2));
  const style = `display:block;width:${px}px;max-width:${vw}vw;height:10px;overflow:hidden;` +
    `background-color:${color};font-size:0`;
  return { text, html: `<span aria-hidden="true" style="${style}">${text}</span>` };
}
