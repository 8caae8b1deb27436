/** From 1e-3 up to 1e7 a number is no longer in full than with an exponent. */
function readsInFull(size: number): boolean {
  return size >= 1e-3 && size < 1e7;
}

/** Digits are grouped if the `largest` of a column reaches 10,000, so that a year stays a year. */
function fixed(value: number, least: number, most: number, largest = Math.abs(value)): string {
  return value.toLocaleString("en-US", {
    minimumFractionDigits: least,
    maximumFractionDigits: most,
    useGrouping: largest >= 1e4,
  });
}

function decimalsFor(size: number, digits: number): number {
  return Math.max(0, digits - 1 - Math.floor(Math.log10(size)));
}

/** A number to `digits` significant digits: "0", "0.01235", "12,346", "1.235e-7", "∞". */
export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (!Number.isFinite(value)) return String(value).replace("Infinity", "∞");
  if (readsInFull(size)) return fixed(value, 0, Math.min(20, decimalsFor(size, digits)));
  return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
}

/**
 * A format for a column of numbers. Where their sizes allow, all get the same number of decimals,
 * so that the points line up: four digits for the largest, and at least two for the smallest.
 */
export function columnFormat(values: readonly number[]): (value: number) => string {
  const sizes = values.map(Math.abs).filter((size) => size > 0 && size < Infinity);
  const [least, most] = extent(sizes);
  if (sizes.every(Number.isSafeInteger)) {
    return (value) => Number.isInteger(value) ? fixed(value || 0, 0, 0, most) : formatNumber(value);
  }
  if (least < 1e-5 || !readsInFull(most) || most > 1e5 * least) {
    return (value) => formatNumber(value);
  }
  let decimals = Math.max(decimalsFor(most, 4), decimalsFor(least, 2));
  while (decimals > 0 && sizes.every((size) => Number(size.toFixed(decimals - 1)) === size)) {
    decimals--;
  }
  return (value) =>
    value !== 0 && Number.isFinite(value)
      ? fixed(value, decimals, decimals, most)
      : formatNumber(value);
}

/** A fraction as a percentage that never rounds to nothing: "12.5%", "<0.1%". */
export function formatPercent(fraction: number): string {
  if (fraction === 0) return "0%";
  return fraction > 0 && fraction < 0.0005 ? "<0.1%" : `${fixed(100 * fraction, 1, 1)}%`;
}

/** A confidence level with all its digits: "95%", "99.9%". */
export function formatLevel(level: number): string {
  return `${Number((100 * level).toPrecision(12))}%`;
}

/** A duration: "0.42 ms", "35 ms", "1.25 s", "3 min 20 s". */
export function formatSeconds(seconds: number): string {
  if (seconds < 0.9995) return `${formatNumber(1000 * seconds, 2)} ms`;
  if (seconds < 120) return `${formatNumber(seconds, 3)} s`;
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

/** The least and the greatest of any number of values, or [∞, −∞] of none. NaN is skipped. */
export function extent(values: Iterable<number>): [least: number, most: number] {
  let least = Infinity;
  let most = -Infinity;
  for (const value of values) {
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return [least, most];
}
