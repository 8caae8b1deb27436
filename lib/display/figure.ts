import type * as Plot from "npm:@observablehq/plot@^0.6.17";

import type { Run } from "../common/run.ts";
import { type Format, Heading } from "./heading.ts";
import { imageHtml } from "./image.ts";
import { attributesOf, contentOf, type DomNode, element, withUniqueIds } from "./svg.ts";
import { pixelWidth, shortenToFit } from "./text.ts";
import { COLORS, FONT } from "./theme.ts";
import { shortfallNotes } from "./verdict.ts";
import { copyRecords, force, type Lazy, View } from "./view.ts";

/** Observable Plot, as a drawing function receives it. */
export type PlotLibrary = typeof Plot;

/** A plot: a view that can also be had as SVG. */
export abstract class Figure extends View {
  /** One standalone SVG document, with explicit colours and an opaque background. */
  abstract toSvg(): Promise<string>;

  /** The plot as an `<img>` with the SVG inside, which even an untrusted notebook shows. */
  async toHtml(): Promise<string> {
    return imageHtml(await this.toSvg(), this.toString());
  }

  /**
   * The forms that Jupyter receives. There is no HTML, which Jupyter's export would prefer to the
   * SVG and then sanitise. A script shows it in JupyterLab instead, where a bare SVG would neither
   * shrink with the window nor name its lines on hover.
   */
  override async toMimeBundle(): Promise<Record<string, string>> {
    const [text, svg] = [this.toString(), await this.toSvg()];
    const script = `element.innerHTML = ${JSON.stringify(imageHtml(svg, text))};`;
    return { "text/plain": text, "image/svg+xml": svg, "text/javascript": script };
  }
}

export interface FigureSpec {
  /** What the picture shows, for a terminal. Its first line is also the image's `alt` text. */
  readonly text: Lazy<string>;
  readonly records: Lazy<readonly object[]>;
  /** In pixels, where there is room. Past `WIDEST`, the picture is magnified and not widened. */
  readonly width?: number;
  readonly height?: number;
  /** What the reader must know before trusting the picture. It stands above it, in red. */
  readonly warnings?: readonly string[];
  /** Plot's options. `title`, `subtitle`, `caption` and `color.legend` are drawn inside the SVG. */
  readonly draw: (library: PlotLibrary) => Plot.PlotOptions;
}

/** A figure that loads Plot only when it is drawn. */
export function figure(spec: FigureSpec): Figure {
  return new PlotFigure(spec);
}

/** The figure of a result, with a warning if its run did not converge. */
export function figureOf(run: Pick<Run, "status">, picture: Figure): Figure {
  const warnings = shortfallNotes([{ status: run.status }]);
  const { spec } = picture as PlotFigure;
  const text = () => [force(spec.text), ...warnings].join("\n");
  return figure({ ...spec, text, warnings });
}

/**
 * The widest drawing, in pixels. Shrunk to the 330 px that a card has in an 800 px window beside
 * JupyterLab's file browser, its text is still 9 px high.
 */
export const WIDEST = 420;

/** The most that a drawing is magnified. Its text is then as large as a notebook's own. */
const MOST_ZOOM = 1.2;

/** The pixels left of the frame if tick labels are short, and those that they need besides their text. */
const MARGIN_LEFT = 44;
const TICK_ROOM = 12;

/** The share of the width that a label of the vertical axis may take. */
const TICK_SHARE = 0.42;

/** The least pixels between two labels of the horizontal axis. */
const LABEL_GAP = 6;

/** Plot sets axis names against the edge of the picture. */
const PADDING = 7;

class PlotFigure extends Figure {
  constructor(readonly spec: FigureSpec) {
    super();
  }

  toString(): string {
    return force(this.spec.text);
  }

  toRecords(): Record<string, unknown>[] {
    return copyRecords(this.spec.records);
  }

  async toSvg(): Promise<string> {
    const [library, document] = await Promise.all([
      import("npm:@observablehq/plot@^0.6.17"),
      Reflect.get(globalThis, "document") ?? shimDocument(),
    ]);
    const { width: wanted = Infinity, height, warnings = [], draw } = this.spec;
    const width = Math.min(wanted, WIDEST);
    const { title, subtitle, caption, color, ...options } = draw(library);
    const drawWith = (marginLeft: number) =>
      library.plot({
        width,
        height: options.aspectRatio ? undefined : height,
        ...options.margin === undefined && { marginTop: 28, marginBottom: 38, marginLeft },
        ...options,
        color: { ...color, legend: false },
        figure: false,
        document,
      });
    // Plot does not measure text, so long tick labels need a second drawing with more room.
    let drawn = drawWith(MARGIN_LEFT);
    const room = TICK_ROOM + fitTickLabels(drawn, TICK_SHARE * width);
    if (room > MARGIN_LEFT) {
      drawn = drawWith(room);
      fitTickLabels(drawn, TICK_SHARE * width);
    }
    thinTickLabels(drawn);
    const root = attributesOf(drawn);
    const heading = new Heading(Number(root.width));
    if (title) heading.addTitle(String(title));
    for (const text of [subtitle, caption]) if (text) heading.addSubtitle(String(text));
    const scale = drawn.scale("color");
    for (const warning of warnings) heading.addSubtitle(warning, COLORS.alarm);
    if (color?.legend && scale) {
      heading.addKey(scale, color.label, await formatOf(color.tickFormat, scale));
    }
    const zoom = Number(root.width) === width ? Math.min(wanted / width, MOST_ZOOM) : 1;
    return standalone(drawn, heading, zoom);
  }
}

/** Shortens the labels of the vertical axis to `pixels`, and returns the width of the widest. */
function fitTickLabels(drawn: ReturnType<PlotLibrary["plot"]>, pixels: number): number {
  let widest = 0;
  for (const tick of drawn.querySelectorAll('[aria-label="y-axis tick label"] text')) {
    const lines = tick.children.length > 0 ? tick.children : [tick];
    for (const line of lines) {
      line.textContent = shortenToFit(line.textContent, pixels);
      widest = Math.max(widest, pixelWidth(line.textContent));
    }
  }
  return widest;
}

/** Where the numbers along the horizontal axis would touch, keeps every second or third of them. */
function thinTickLabels(drawn: ReturnType<PlotLibrary["plot"]>): void {
  const nodes = drawn.querySelectorAll('[aria-label="x-axis tick label"] text');
  const labels = [...nodes].map((node) => ({
    node,
    x: Number(/^translate\(([^,]+),[^)]*\)$/.exec(node.getAttribute("transform") ?? "")?.[1]),
    width: pixelWidth(node.textContent),
  }));
  const isNumber = (text: string) => /^[-−]?\d[\d.,e-]*[kMB]?$/.test(text);
  if (!labels.every(({ node, x }) => Number.isFinite(x) && isNumber(node.textContent))) return;
  const zero = Math.max(0, labels.findIndex(({ node }) => node.textContent === "0"));
  const every = (stride: number) => labels.filter((_, k) => (k - zero) % stride === 0);
  const touch = (kept: typeof labels) =>
    kept.slice(1).some((next, k) =>
      Math.abs(next.x - kept[k].x) < (next.width + kept[k].width) / 2 + LABEL_GAP
    );
  let stride = 1;
  while (touch(every(stride))) stride++;
  const kept = every(stride);
  for (const label of labels) if (!kept.includes(label)) label.node.remove();
}

/** A `tickFormat` is a function, or a specifier of d3's for numbers or for times. */
async function formatOf(tickFormat: unknown, { domain }: Plot.Scale): Promise<Format | undefined> {
  if (typeof tickFormat === "function") return (value) => String(tickFormat(value));
  if (typeof tickFormat !== "string") return undefined;
  const { format, utcFormat } = await import("npm:d3@^7.9.0");
  return (Array.from(domain ?? [])[0] instanceof Date ? utcFormat : format)(tickFormat);
}

/** The single-file build of linkedom loads fastest, and never looks for a native canvas. */
async function shimDocument(): Promise<unknown> {
  const { parseHTML } = await import("npm:linkedom@^0.18.12/worker");
  return Reflect.get(parseHTML("<!doctype html><html></html>"), "document");
}

function standalone(drawn: DomNode, heading: Heading, zoom: number): string {
  const root = attributesOf(drawn);
  const size = {
    width: Number(root.width) + 2 * PADDING,
    height: Number(root.height) + heading.height + 2 * PADDING,
  };
  const content = element("rect", { ...size, fill: COLORS.paper }) + heading.markup +
    element(
      "g",
      { transform: `translate(${PADDING},${heading.height + PADDING})` },
      contentOf(drawn),
    );
  return withUniqueIds(element("svg", {
    xmlns: "http://www.w3.org/2000/svg",
    "xmlns:xlink": "http://www.w3.org/1999/xlink",
    width: Math.round(zoom * size.width),
    height: Math.round(zoom * size.height),
    viewBox: `0 0 ${size.width} ${size.height}`,
    fill: COLORS.ink,
    color: COLORS.ink,
    "font-family": FONT,
    "font-size": 12,
    "text-anchor": "middle",
  }, content));
}
