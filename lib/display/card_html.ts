// A card in HTML. Its styles are inline, and only of the kinds that JupyterLab's sanitiser keeps.
// Nested flex boxes do the layout, so it follows the width of the notebook:
//
//   room for both:  [ summary | panels ]     otherwise:  [ summary         ]
//                                                        [ panels in a row ]
import { Figure } from "./figure.ts";
import { imageHtml, widthOf } from "./image.ts";
import { box, footnoteHtml, inked, NO_MATH, proseHtml } from "./markup.ts";
import { escapeMarkup } from "./text.ts";
import { RULE } from "./theme.ts";
import type { Verdict } from "./verdict.ts";
import type { View } from "./view.ts";

/** What a card shows, already put into words. */
export interface CardContent {
  readonly title: string;
  readonly verdict?: Verdict;
  readonly warnings: readonly string[];
  readonly facts: readonly (readonly [label: string, value: string])[];
  readonly convergence?: Figure;
  readonly panels: readonly View[];
  readonly notes: readonly string[];
}

/** The widest card, in pixels. Beyond it, lines of prose get hard to follow. */
export const CARD_WIDTH = 1200;

/** The least width of the summary, in pixels. With less room, it goes above the panels. */
const SUMMARY_WIDTH = 260;

/** The share of its size to which a plot shrinks before it wraps. Its text is then at least 9 px high. */
const LEAST_SCALE = 0.75;

/** The share of its size to which a plot shrinks to keep the summary beside it. */
const BESIDE_SCALE = 0.8;

const GREEN = "#2ea043";
const AMBER = "#db9600";
const RED = "#e5483c";

const FRAME = `max-width:${CARD_WIDTH}px;box-sizing:border-box;padding:10px;border:${RULE};` +
  "border-radius:6px;font-family:system-ui,sans-serif;font-size:13px;line-height:1.45;" +
  "overflow-wrap:break-word";

const ROW = "display:flex;flex-wrap:wrap;align-items:flex-start;column-gap:20px;max-width:100%";

/** An empty line that shows only where styles, and so margins, are stripped. */
const SPACER = '<div style="display:none">&nbsp;</div>';

export async function cardHtml(content: CardContent): Promise<string> {
  const { title, verdict, warnings, facts, convergence, notes } = content;
  const words = [
    verdict ? verdictHtml(verdict) : "",
    ...warnings.map((text) => banner(AMBER, `<b>${inked(AMBER, "⚠")}</b> ${proseHtml(text)}`)),
    facts.map(factHtml).join(" "),
  ];
  const stretching = `flex-grow:2;flex-basis:${SUMMARY_WIDTH}px;min-width:0`;
  const summary = (words.some(Boolean) ? box(stretching, words) : "") +
    (convergence ? await panelHtml(convergence) : "");
  const panels = await Promise.all(content.panels.map(panelHtml));
  return [
    `<div class="${NO_MATH}" style="${FRAME}">`,
    box("font-size:15px", [`<b>${escapeMarkup(title)}</b>`]),
    box(ROW, [
      summary && box(`${ROW};${stretching}`, [summary]),
      panels.length > 0 ? box(`${ROW};flex-grow:1`, panels) : "",
    ]),
    box(ROW, notes.map(footnoteHtml)),
    "</div>",
  ].join("");
}

/** A table keeps its width, and the plots share what is left of their row. */
async function panelHtml(view: View): Promise<string> {
  if (!(view instanceof Figure)) {
    return box("margin-top:8px;max-width:100%", [SPACER, await view.toHtml()]);
  }
  const svg = await view.toSvg();
  const width = widthOf(svg);
  const size = `flex-grow:${width};flex-basis:${Math.round(LEAST_SCALE * width)}px;` +
    `width:${Math.round(BESIDE_SCALE * width)}px;max-width:${width}px`;
  return box(`margin-top:8px;${size}`, [imageHtml(svg, String(view))]);
}

/** A value under its label. Where styles are stripped, the facts read as one line. */
function factHtml([label, value]: readonly [string, string], index: number): string {
  const separator = index > 0 ? '<span style="display:none">· </span>' : "";
  return `${separator}<span style="display:inline-block;margin:8px 18px 0 0;vertical-align:top">` +
    `<span style="display:block;font-size:12px;opacity:0.8">${escapeMarkup(label)}</span> ` +
    `<b style="font-size:14px">${escapeMarkup(value)}</b></span>`;
}

function verdictHtml({ headline, certificate, advice }: Verdict): string {
  if (advice === undefined) {
    return banner(
      GREEN,
      `<b>${inked(GREEN, "✓")} ${proseHtml(headline)}</b> ${proseHtml(certificate)}`,
    );
  }
  const heading = `<b>${inked(RED, `⚠ ${proseHtml(headline)}`)}</b>`;
  return banner(RED, `${heading} ${proseHtml(certificate)}<div>${proseHtml(advice)}</div>`);
}

/** The words and the mark carry the meaning; the tint only repeats it. */
function banner(color: string, html: string): string {
  const tint = `${color}${color === GREEN ? "14" : "29"}`;
  const style = `margin-top:8px;padding:4px 10px;border-left:4px solid ${color}`;
  return box(`${style};background-color:${tint}`, [html]);
}
