import type * as Plot from "npm:@observablehq/plot@^0.6.17";
import { callback, checkOptions, isObject, kind, type Rules, text } from "../common/options.ts";
import { type Figure, figure } from "./figure.ts";

/** The options of {@linkcode plot}. */
export interface CustomPlotOptions {
  /** What the picture shows: its text form, and its `alt` text in HTML. */
  readonly description?: string;
}

const ACTION = "draw a plot";
const RULES: Rules<CustomPlotOptions> = { description: text };

/**
 * Shows your own Observable Plot as one standalone SVG, which reads in any notebook theme. `draw`
 * receives the library and returns the options of `Plot.plot`. It runs when the plot is shown.
 *
 * `title`, `subtitle`, `caption` and the colour legend are drawn above the plot, inside the SVG.
 * The picture is static, so tips and `style` have no effect, and it has no records. `Plot.raster`
 * and legends for symbols or opacity are refused.
 *
 * @example
 * ```ts
 * import { plot } from "@polycd/polycd";
 * import { assertStringIncludes } from "@std/assert";
 *
 * const rows = [{ dose: 1, effect: 2 }, { dose: 2, effect: 3.5 }];
 * const picture = plot((Plot) => ({ marks: [Plot.dot(rows, { x: "dose", y: "effect" })] }));
 * assertStringIncludes(await picture.toSvg(), "effect");
 * ```
 */
export function plot(
  draw: (library: typeof Plot) => NonNullable<Parameters<(typeof Plot)["plot"]>[0]>,
  options: CustomPlotOptions = {},
): Figure {
  callback(draw, `Cannot ${ACTION}: the first argument, as in (Plot) => ({ marks: […] }),`);
  checkOptions(ACTION, options, RULES);
  return figure({
    text: options.description ?? "A plot. To see it, end a notebook cell with it or call toSvg().",
    records: [],
    draw: (library) => drawable(draw(library)),
  });
}

/** Refuses what a standalone SVG cannot hold. */
function drawable(options: Plot.PlotOptions): Plot.PlotOptions {
  kind("options such as { marks: […] }", (value) => isObject(value) && Array.isArray(value.marks))(
    options,
    `Cannot ${ACTION}: what the function returns`,
  );
  const marks = (options.marks as unknown[]).flat(Infinity);
  if (marks.some((mark) => isObject(mark) && mark.ariaLabel === "raster")) {
    throw new TypeError(
      `Cannot ${ACTION}: Plot.raster needs a canvas. Use Plot.rect or Plot.contour`,
    );
  }
  if (options.symbol?.legend || options.opacity?.legend) {
    throw new TypeError(`Cannot ${ACTION}: only "color" can have a legend. Label with Plot.text`);
  }
  return options;
}
