// Dates, times and periods as ISO 8601 writes them.

/** The milliseconds in each of pandas' periods of fixed length. */
const PERIODS: Record<string, number> = {
  D: 86400e3,
  H: 3600e3,
  h: 3600e3,
  T: 60e3,
  min: 60e3,
  S: 1e3,
  s: 1e3,
};

/** A moment in milliseconds since 1970, without the parts that are zero. */
export function dateText(moment: number): string {
  return new Date(moment).toJSON()?.replace(/(T00:00:00)?(\.000)?Z$/, "") ?? "";
}

/** A time of day, from its seconds. */
export function timeText(seconds: number): string {
  return new Date(Math.round(1000 * seconds)).toJSON()?.slice(11).replace(/(\.000)?Z$/, "") ?? "";
}

/** Writes moments by the clocks of a zone, with their offset. Undefined if the zone is unknown. */
export function zonedText(timeZone: string): ((moment: number) => string) | undefined {
  let format: Intl.DateTimeFormat | undefined;
  try {
    if (!/^[-+]/.test(timeZone)) {
      format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    }
  } catch {
    return undefined;
  }
  if (format?.resolvedOptions().timeZone === "UTC") return dateText;
  return (moment) => {
    const [, sign = "+", hours = "00", minutes = "00"] =
      /([-+])(\d\d):?(\d\d)/.exec(format?.format(moment) ?? timeZone) ?? [];
    const local = new Date(
      moment + Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) * 60e3,
    );
    return local.toJSON().replace(/(\.000)?Z$/, `${sign}${hours}:${minutes}`);
  };
}

/** Writes pandas' periods, which count from 1970. Undefined for weeks and other rare ones. */
export function periodText(frequency: string): ((ordinal: number) => string | number) | undefined {
  if (/^[AY](-|$)/.test(frequency)) return (k) => 1970 + k;
  if (/^Q(-|$)/.test(frequency)) return (k) => `${1970 + Math.floor(k / 4)}Q${(k & 3) + 1}`;
  if (frequency === "M") return (k) => dateText(Date.UTC(1970, k)).slice(0, -3);
  return Object.hasOwn(PERIODS, frequency) ? (k) => dateText(k * PERIODS[frequency]) : undefined;
}
