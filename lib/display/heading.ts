import type { Scale } from "npm:@observablehq/plot@^0.6.17";
import { formatNumber } from "./format.ts";
import { element } from "./svg.ts";
import { escapeMarkup, pixelWidth, shorten, shortenToFit, wrap } from "./text.ts";
import { COLORS } from "./theme.ts";

const INDENT = 10;
const LINE = 18;

/** The steps between the swatches of a continuous scale. */
const KEY_STEPS = 6;

/**
 * The titles and colour key above a plot, in SVG. Plot sets them in HTML around the picture,
 * where they would be lost from a standalone file.
 */
export class Heading {
  markup = "";
  height = 0;
  readonly #width: number;

  constructor(width: number) {
    this.#width = width - 2 * INDENT;
  }

  addTitle(text: string): void {
    for (const line of wrap(text, this.#width, (part) => pixelWidth(part, 14))) {
      this.#newLine();
      this.#write(line, 0, { "font-size": 13, "font-weight": "bold" });
    }
  }

  addSubtitle(text: string, fill: string = COLORS.muted): void {
    for (const line of wrap(text, this.#width, pixelWidth)) {
      this.#newLine();
      this.#write(line, 0, { fill });
    }
  }

  /** A swatch for each category or interval, or for even steps of a continuous scale. */
  addKey(scale: Scale, label?: string | null, format: Format = keyText): void {
    this.#newLine();
    let x = label ? this.#write(shorten(label, 32), 0) + 12 : 0;
    for (const { text: whole, fill } of swatchesOf(scale, format)) {
      const text = shortenToFit(whole, this.#width - 14);
      if (x > 0 && x + 14 + pixelWidth(text) > this.#width) {
        this.#newLine();
        x = 0;
      }
      const swatch = { x: INDENT + x, y: this.height - 13, width: 10, height: 10 };
      this.markup += element("rect", { ...swatch, fill });
      x = this.#write(text, x + 14) + 12;
    }
  }

  #newLine(): void {
    this.height += this.height === 0 ? LINE + 6 : LINE;
  }

  /** Writes on the current line from `x`, and returns where the text ends. */
  #write(text: string, x: number, style: Record<string, string | number> = {}): number {
    const place = { x: INDENT + x, y: this.height - 4, "text-anchor": "start" };
    this.markup += element("text", { ...place, ...style }, escapeMarkup(text));
    return x + pixelWidth(text);
  }
}

/** Writes a value of a scale. */
export type Format = (value: unknown) => string;

/** Plot turns quantile and quantize scales into thresholds, which have one colour more than values. */
function swatchesOf(scale: Scale, format: Format): { text: string; fill: string }[] {
  const domain: unknown[] = Array.from(scale.domain ?? []);
  if (scale.type !== "threshold") {
    const values = scale.type === "ordinal" ? domain : stepsOf(domain, scale.type === "log");
    return values.map((value) => ({ text: format(value), fill: scale.apply(value) }));
  }
  const cuts = domain.toSorted((a, b) => Number(a) - Number(b));
  if (cuts.length === 0) return [{ text: "all", fill: scale.apply(0) }];
  return [
    { text: `< ${format(cuts[0])}`, fill: scale.apply(-Number.MAX_VALUE) },
    ...cuts.map((cut, k) =>
      k + 1 < cuts.length
        ? {
          text: `${format(cut)} to ${format(cuts[k + 1])}`,
          fill: scale.apply((Number(cut) + Number(cuts[k + 1])) / 2),
        }
        : { text: `≥ ${format(cut)}`, fill: scale.apply(Number.MAX_VALUE) }
    ),
  ];
}

function stepsOf(domain: readonly unknown[], geometric: boolean): unknown[] {
  const from = Number(domain[0]);
  const to = Number(domain.at(-1));
  const unit = 10 ** Math.floor(Math.log10(Math.abs(to - from) / 20 || 1));
  return Array.from({ length: KEY_STEPS + 1 }, (_, k) => {
    if (geometric) return Number((from * (to / from) ** (k / KEY_STEPS)).toPrecision(2));
    const value = (from * (KEY_STEPS - k) + to * k) / KEY_STEPS;
    return domain[0] instanceof Date ? new Date(value) : unit * Math.round(value / unit);
  });
}

function keyText(value: unknown): string {
  if (value instanceof Date) return value.toISOString().slice(0, 10);
  return typeof value === "number" ? formatNumber(value, 6) : String(value);
}
