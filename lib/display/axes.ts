import type { ScaleOptions } from "npm:@observablehq/plot@^0.6.17";
import { extent, formatNumber } from "./format.ts";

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
 * A logarithmic axis for values >= 0, with at most `ticks` powers of ten. Positions are exponents,
 * so that nothing overflows. Zero, if present, gets its own tick, one step before the others.
 */
export function logAxis(label: string, values: readonly number[], ticks: number): Axis {
  const [least, most] = extent(values.filter((x) => x > 0 && x < Infinity).map(Math.log10));
  const [low, high] = least <= most ? [Math.floor(least), Math.ceil(most)] : [0, 0];
  const step = Math.max(1, Math.ceil((high - low) / (ticks - 1)));
  const powers: number[] = [];
  for (let k = Math.floor(low / step); k <= Math.ceil(high / step); k++) powers.push(k * step);
  const zero = powers[0] - step;
  if (values.some((x) => x <= 0)) powers.unshift(zero);
  if (powers.length === 1) powers.push(powers[0] + step);
  const plain = powers.every((power) => power === zero || (power >= -3 && power <= 5));
  const tickFormat = (power: number) =>
    power === zero ? "0" : plain || power === 0 ? formatNumber(10 ** power) : `1e${power}`;
  const domain = [powers[0], powers.at(-1)];
  return {
    scale: { type: "linear", label, labelArrow: "none", domain, ticks: powers, tickFormat },
    place: (value) => value <= 0 ? zero : Math.log10(value),
  };
}

/** A linear axis from zero. With `whole`, its ticks are whole numbers. */
export function axisFromZero(label: string, most: number, ticks: number, whole = false): Axis {
  const end = most > 0 ? most : 1;
  const scale = { ...numberAxis(label, whole ? Math.min(ticks, end) : ticks), domain: [0, end] };
  return { scale, place: (value) => value };
}
