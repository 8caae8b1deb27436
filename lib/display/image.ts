// One of our own SVG documents, as HTML.
import { box, unexported } from "./markup.ts";
import { dataUrl, element } from "./svg.ts";
import { escapeMarkup, shorten } from "./text.ts";
import { COLORS, FONT } from "./theme.ts";

/** A line that has a name, as Plot draws it from a `title`. */
const NAMED_LINE = /<path [^>]*?(?<= )d="([^"]+)"[^>]*><title>([^<]*)<\/title>/g;

const HOVER_STYLE = ".polycd-line{opacity:0}.polycd-line:hover{opacity:1}";

/** The pixels across a line in which the pointer finds it. */
const HOVER_WIDTH = 7;

/** The size in pixels at which the picture shows where there is room. */
export function widthOf(svg: string): number {
  return Number(/ width="([^"]+)"/.exec(svg)![1]);
}

/** An `<img>`, which even an untrusted notebook shows. The first line of `text` is its `alt`. */
export function imageHtml(svg: string, text: string): string {
  const alt = escapeMarkup(shorten(text.split("\n")[0], 200));
  const style = "display:block;max-width:100%;height:auto;margin:0;border-radius:4px";
  return unexported(
    `position:relative;max-width:${widthOf(svg)}px`,
    `<img alt="${alt}" style="${style}" src="${dataUrl(svg)}">` +
      (svg.search(NAMED_LINE) >= 0 ? hoverLayer(svg) : ""),
  );
}

/**
 * An image hears no pointer, so its named lines are laid over it again, unseen until one is pointed
 * at. An untrusted notebook keeps only their names, which a box without height then hides.
 */
function hoverLayer(svg: string): string {
  const viewBox = / viewBox="([^"]+)"/.exec(svg)![1];
  const transform = /<g transform="([^"]+)"/.exec(svg)![1];
  const caption = {
    ...{ x: "96%", y: 10, "text-anchor": "end", fill: COLORS.ink, "pointer-events": "none" },
    ...{ stroke: COLORS.paper, "stroke-width": 5, "paint-order": "stroke" },
  };
  const halo = { fill: "none", stroke: COLORS.ink, opacity: 0.35, "stroke-width": HOVER_WIDTH };
  const lines = Array.from(svg.matchAll(NAMED_LINE), ([, d, name]) =>
    element(
      "g",
      { class: "polycd-line" },
      element("path", { d, ...halo }, `<title>${name}</title>`) + element("text", caption, name),
    ));
  const style = `position:absolute;left:0;top:0;width:100%;height:100%;font:bold 12px ${FONT}`;
  return box("height:0;overflow:hidden", [
    `<style>${HOVER_STYLE}</style>`,
    element("svg", { viewBox, style }, element("g", { transform }, lines.join(""))),
  ]);
}
