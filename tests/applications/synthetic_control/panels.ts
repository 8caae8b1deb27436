import { Random } from "../../../lib/common/random.ts";

export const COLUMNS = { unit: "unit", time: "time", outcome: "y" };

/** Random walks around a common one, by the names u0, u1, …. */
export function walks(units, times, seed = 1) {
  const random = new Random(seed);
  const walk = (position) => Array.from({ length: times }, () => position += random.normal());
  const common = walk(0);
  return Object.fromEntries(Array.from({ length: units }, (_, u) => {
    return [`u${u}`, walk(3 * random.normal()).map((x, t) => x + common[t] + random.normal())];
  }));
}

/** The long form of some series. `extra` gives more columns. */
export function long(series, timeOf = (t) => t, extra = () => ({})) {
  return Object.entries(series).flatMap(([unit, values], u) =>
    values.map((y, t) => ({ unit, time: timeOf(t), y, ...extra(u, t) }))
  );
}
