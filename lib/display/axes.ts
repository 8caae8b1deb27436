import type { ScaleOptions } from "npm:@observablehq/plot@^0.6.17";
import { extent, formatNumber } from "./format.ts";
import { printable } from "./text.ts";

/** A linear axis with short tick labels at any scale of the data. */
export function numberAxis(label: string | null, ticks = 6): ScaleOptions {
  return { label, labelArrow: "none", ticks, tickFormat: (x: number) => formatNumber(x, 6) };
}

/** An axis, and the map from data to the positions that it shows. */
export interface Axis {
  readonly scale: ScaleOptions;
  readonly place: (value: number) => number;
}

/**
 * A logarithmic axis for values >= 0, with about `ticks` powers of ten. Positions are exponents,
 * so that nothing overflows. Zero, if present, gets its own tick, one step before the others.
 */
export function logAxis(label: string, values: readonly number[], ticks: number): Axis {
  const [least, most] = extent(values.filter((x) => x > 0 && x < Infinity).map(Math.log10));
  const [low, high] = least <= most ? [Math.floor(least), Math.ceil(most)] : [0, 0];
  const step = [1, 2, 3, 4, 5, 10, 20, 50, 100].find((step) => high - low <= step * (ticks - 1)) ??
    200;
  // The axis ends at the data's decades, or further out where it would hold fewer than two ticks.
  const hasTwoTicks = Math.floor(high / step) > Math.ceil(low / step);
  const first = (hasTwoTicks ? Math.ceil : Math.floor)(low / step);
  const last = (hasTwoTicks ? Math.floor : Math.ceil)(high / step);
  const powers = Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step);
  const zero = Math.min(low, powers[0]) - step;
  if (values.some((x) => x <= 0)) powers.unshift(zero);
  if (powers.length === 1) powers.push(powers[0] + step);
  const plain = powers.every((power) => power === zero || (power >= -3 && power <= 5));
  const tickFormat = (power: number) =>
    power === zero ? "0" : plain || power === 0 ? formatNumber(10 ** power) : `1e${power}`;
  const domain = extent([low, high, ...powers]);
  return {
    scale: { type: "linear", label, labelArrow: "none", domain, ticks: powers, tickFormat },
    place: (value) => value <= 0 ? zero : Math.log10(value),
  };
}

/** A horizontal logarithmic axis that ends where the values do. They must span a factor of ten. */
export function tightLogAxis(label: string, values: readonly number[], ticks: number): Axis {
  const [least, most] = extent(values.filter((x) => x > 0).map(Math.log10));
  const zero = least - (most - least) / 10;
  const step = Math.ceil((most - least) / ticks);
  const mantissas = most - least < ticks / 2 ? [1, 3] : [1];
  const labels = new Map<number, string>(values.includes(0) ? [[zero, "0"]] : []);
  for (let power = step * Math.floor(least / step); power <= most; power += step) {
    for (const mantissa of mantissas) {
      const place = power + Math.log10(mantissa);
      if (place >= least && place <= most) labels.set(place, formatNumber(10 ** place));
    }
  }
  const scale = {
    ...horizontal(`${label} (log scale)`),
    domain: [labels.has(zero) ? zero : least, most],
    ticks: [...labels.keys()],
    tickFormat: (place: number) => labels.get(place),
  };
  return { scale, place: (value) => value <= 0 ? zero : Math.log10(value) };
}

/** A horizontal linear axis from zero. With `whole`, its ticks are whole numbers. */
export function axisFromZero(label: string, most: number, ticks: number, whole = false): Axis {
  const end = most > 0 ? most : 1;
  const scale = { ...horizontal(label, whole ? Math.min(ticks, end) : ticks), domain: [0, end] };
  return { scale, place: (value) => value };
}

/** A horizontal linear axis, named under its middle. */
export function horizontal(label: string, ticks?: number): ScaleOptions {
  return { ...numberAxis(label, ticks), type: "linear", labelAnchor: "center", inset: 6 };
}

/** A vertical axis with row k at the position k, from the top down, and its name beside it. */
export function namedRows(names: readonly string[]): ScaleOptions {
  return {
    domain: [Math.max(1, names.length) - 0.5, -0.5],
    ticks: [...names.keys()],
    tickFormat: (row: number) => printable(names[row]),
    tickSize: 0,
    label: null,
  };
}
