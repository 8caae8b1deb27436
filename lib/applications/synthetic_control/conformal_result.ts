import { copyOf } from "../../common/options.ts";
import { count } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { dataColumn } from "../../display/data_table.ts";
import { type Figure, figure, figureOf } from "../../display/figure.ts";
import { columnFormat, formatLevel, formatNumber } from "../../display/format.ts";
import { rightAligned } from "../../display/grid.ts";
import { listingOf } from "../../display/listing.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { jointVerdict } from "../../fitting/simplex_fits.ts";
import { unfinishedWarnings } from "./check.ts";
import { type Conformal, type ConformalRecord, leastTimesAt, neededAt } from "./conformal.ts";
import { nameOf } from "./panel.ts";
import { gapInBand, overTime, WIDE_SIZE } from "./plot.ts";
import { MOST_ROWS } from "./tables.ts";

/** The result of a study's `intervals()`. Its `objective` and `gap` are sums over all the fits. */
export class ConformalIntervals extends Result {
  /** The chance that an interval covers the effect at its own time. */
  readonly level: number;
  /**
   * The p-value of no effect at any time. The control is fitted on all the times, and the sum of
   * the residuals' sizes under treatment is ranked among those of all cyclic shifts of the times.
   * It is absent if a stop came first.
   */
  readonly pValue: number | undefined;
  /** What the card warns of, such as the reason why an interval is unbounded. */
  readonly warnings: readonly string[];
  readonly #conformal: Conformal;

  /**
   * Made by a study's `intervals()`.
   * @internal
   */
  constructor(conformal: Conformal) {
    super(conformal.run);
    this.level = conformal.level;
    this.pValue = conformal.pValue;
    this.warnings = warningsOf(conformal);
    this.#conformal = conformal;
  }

  /** One record for each time under treatment, in order. A stop leaves out the later ones. */
  toRecords(): ConformalRecord[] {
    return this.#conformal.records.map(copyOf);
  }

  /** The gap over time, with the intervals as a band. */
  plot(): Figure {
    const { study: { panel, estimate }, records, level } = this.#conformal;
    const { timeline: { positions }, before } = panel;
    const band = records.map(({ lower, upper }, k) => [positions[before + k], lower, upper]);
    const unbounded = records.filter(({ upper }) => upper === Infinity).length;
    const picture = figure({
      ...WIDE_SIZE,
      text: `The ${formatLevel(level)} intervals exclude 0 at ${this.#clearTimes()} times.`,
      records: () => this.toRecords(),
      draw: (Plot) => ({
        title: "Gap: observed − synthetic",
        subtitle: unbounded > 0
          ? `The ${formatLevel(level)} intervals are unbounded at ${count(unbounded, "time")}.`
          : `The band holds a ${formatLevel(level)} interval for each time.`,
        ...overTime(Plot, panel, gapInBand(Plot, panel, estimate.effects, band)),
      }),
    });
    return figureOf(this, picture);
  }

  /** The card: the band, the intervals and what they assume. */
  view(): View {
    const { study: { panel }, fits, level, pValue } = this.#conformal;
    const isMostlyTreated = panel.before - panel.first <= panel.timeline.length - panel.before;
    return card({
      title: `Conformal intervals: ${nameOf(panel, panel.treated)}`,
      run: this,
      verdict: jointVerdict(this, fits.all, fits.open),
      facts: [
        ["level", formatLevel(level)],
        ["times that exclude 0", this.#clearTimes()],
        ["p-value of no effect at all", pValue === undefined ? undefined : formatNumber(pValue, 3)],
      ],
      warnings: warningsOf(this.#conformal),
      notes: pValue !== undefined && isMostlyTreated ? [ASSUMPTION, WEAK_TEST] : [ASSUMPTION],
      views: [this.plot(), this.#table()],
    });
  }

  #clearTimes(): string {
    const { records } = this.#conformal;
    const clear = records.filter(({ lower, upper }) => lower > 0 || upper < 0);
    return `${clear.length} of ${records.length}`;
  }

  #table(): View {
    const { study: { panel: { timeline, before } }, records } = this.#conformal;
    const fields = ["effect", "lower", "upper"] as const;
    const listing = { noun: "later time", rowsInView: MOST_ROWS, records: () => this.toRecords() };
    return listingOf(records, listing, (shown) => {
      const format = columnFormat(
        shown.flatMap((record) => fields.map((field) => record[field])),
      );
      return [
        dataColumn("time", shown.map((_, k) => timeline.label(before + k))),
        ...fields.map((field) => rightAligned(field, shown.map((record) => format(record[field])))),
        rightAligned("p-value", shown.map(({ pValue }) => pValue.toFixed(3))),
      ];
    });
  }
}

const ASSUMPTION = "Each interval is for its own time. It assumes that without the treatment the " +
  "gap would have gone on as before: steady noise, little correlated in time, around one mixture " +
  "of donors.";

/** Fitted on all times, the test takes a lasting effect for the norm if it covers most of them. */
const WEAK_TEST = "At least half of the times are under treatment, so the p-value of no effect " +
  "at all can be large even for a clear effect. Go by the intervals, or by placebo().";

function warningsOf({ study, records, level }: Conformal): string[] {
  const { timeline, first, before } = study.panel;
  const [earlier, later] = [before - first, timeline.length - before];
  const unbounded = records.filter(({ upper }) => upper === Infinity).length;
  const warnings = unfinishedWarnings([study]);
  if (neededAt(level, earlier) === 0) {
    const highest = Math.floor(100 * earlier / (earlier + 1)) / 100;
    warnings.push(
      `The intervals are unbounded: a level of ${formatLevel(level)} needs ` +
        `${count(leastTimesAt(level), "time")} before the treatment, and the fit has ${earlier}. ` +
        `Use more times, or a "level" of at most ${highest}.`,
    );
  } else if (unbounded > 0) {
    warnings.push(
      `The interval is unbounded at ${count(unbounded, "time")}, where the correction can absorb ` +
        'any effect. Give a larger "ridge", or a lower "level".',
    );
  }
  if (records.length < later) {
    warnings.push(`Only ${records.length} of ${count(later, "time")} were finished.`);
  }
  return warnings;
}
