// The effect by the times since each unit's treatment began.
import { count } from "../../common/wording.ts";
import { type Figure, figure } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import { COLORS } from "../../display/theme.ts";
import { meanOf } from "./panel.ts";
import { gapInBand, overTime, points, WIDE_SIZE } from "./plot.ts";
import { aligned, eventAxis } from "./pooling.ts";
import type { Fitted } from "./study.ts";

/** The means over the treated units that the panel shows at one distance from their start. */
export interface EventRecord {
  /** The number of the panel's times since the treatment began: 0 at the first, and −1 before it. */
  readonly eventTime: number;
  /** The mean outcome. */
  readonly observed: number;
  /** That of their controls. */
  readonly synthetic: number;
  /** `observed` less `synthetic`. */
  readonly effect: number;
  /** The number of those units. */
  readonly units: number;
}

/** More dots would run into each other. */
const MOST_DOTS = 60;

export function eventRecords(cohorts: readonly Fitted[]): EventRecord[] {
  const panels = cohorts.map(({ panel }) => panel);
  const observed = aligned(
    panels,
    panels.map(({ outcomes, treated }) => meanOf(outcomes, treated)),
  );
  const { means, units } = aligned(panels, cohorts.map(({ estimate }) => estimate.effects));
  return Array.from(means, (effect, e) => ({
    eventTime: e - panels.at(-1)!.before,
    observed: observed.means[e],
    synthetic: observed.means[e] - effect,
    effect,
    units: units[e],
  }));
}

/** The effects, in a band if the records have intervals. */
export function eventStudyPlot(
  cohorts: readonly Fitted[],
  records: readonly (EventRecord & { readonly lower?: number; readonly upper?: number })[],
): Figure {
  const axis = eventAxis(cohorts);
  const [start, end] = [records[axis.before], records.at(-1)!];
  const band = records.flatMap(({ eventTime, lower, upper }) =>
    lower === undefined ? [] : [[eventTime, lower, upper!]]
  );
  const effects = records.map(({ effect }) => effect);
  return figure({
    ...WIDE_SIZE,
    text: `The effect is ${formatNumber(start.effect)} when the treatment begins, and ` +
      `${formatNumber(end.effect)} after ${count(end.eventTime, "more time")}.`,
    records,
    draw: (Plot) => {
      const hasDots = records.length <= MOST_DOTS && cohorts.length > 1;
      const dots = hasDots ? points(axis, effects).map((xy, e) => [...xy, records[e].units]) : [];
      return {
        title: "Event study: observed − synthetic",
        subtitle: [
          band.length > 0 && "The band holds 95% intervals.",
          hasDots && "Larger dots rest on more units.",
        ].filter(Boolean).join(" "),
        r: { domain: [0, start.units], range: [0, 4] },
        ...overTime(Plot, axis, [
          ...gapInBand(Plot, axis, effects, band),
          Plot.dot(dots, { r: "2", fill: COLORS.negative }),
        ]),
      };
    },
  });
}
