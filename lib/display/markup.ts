// Cards and tables pass through two sanitisers. An untrusted notebook keeps most tags and the
// commoner inline styles. Jupyter's HTML export keeps classes but no styles, and prints as text
// every tag but a few: of ours it knows div, span, b, i, table, tr and td.
import { escapeMarkup } from "./text.ts";

/** Classes that stop a notebook from reading the text between two dollar signs as mathematics. */
export const NO_MATH = "tex2jax_ignore mathjax_ignore";

export function box(style: string, children: readonly string[]): string {
  return `<div style="${style}">${children.join("")}</div>`;
}

/** Markup that the export would print as text. There, one of Jupyter's own classes hides it. */
export function unexported(style: string, html: string): string {
  return `<div class="jp-LastModified-hidden" style="display:block;${style}">${html}</div>`;
}

/**
 * The export prints "<tbody>" above any table, written or not. This class of Jupyter's makes text
 * transparent, and a table sets its own colour.
 */
export function tableBox(style: string, table: string): string {
  return `<div class="jp-ToolbarButton" style="color:inherit;${style}">${table}</div>`;
}

export function inked(color: string, html: string): string {
  return `<span style="color:${color}">${html}</span>`;
}

/** A browser would break a line after the minus of 1e-9, or between a time and its unit. */
export function proseHtml(text: string): string {
  return escapeMarkup(text).replace(
    /-?\b\d[\d.]*e-\d+|\b\d[\d.]* m?s\)/g,
    '<span style="white-space:nowrap">$&</span>',
  );
}

/** A quiet sentence under a table or card. */
export function footnoteHtml(text: string): string {
  return box("margin-top:4px;font-size:12px;opacity:0.8", [proseHtml(text)]);
}
