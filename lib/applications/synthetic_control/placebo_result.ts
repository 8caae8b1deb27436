import { centered, rootMeanSquare } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { card, type Fact } from "../../display/card.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { jointVerdict } from "../../fitting/simplex_fits.ts";
import { eventRecords, eventStudyPlot } from "./event_study.ts";
import type { PlaceboRecord, Placebos, Trial } from "./placebo.ts";
import { placeboPlot, trajectoryPlot } from "./plot.ts";
import { axisOf } from "./pooling.ts";
import { rankTable } from "./tables.ts";

/** The 97.5% quantile of the normal distribution. */
const Z_95 = 1.959963984540054;

/** With fewer donors, a standard error is itself so uncertain that its interval covers too seldom. */
const FEW_DONORS = 20;

/** The result of a study's `placebo()`. Its `objective` and `gap` are sums over all the fits. */
export class PlaceboTest extends Result {
  /** The treated units' effect. In a placebo in time, it is that of the pretended treatment. */
  readonly effect: number;
  /** The number of fits that are at least as extreme as the treated units', theirs included. */
  readonly rank: number;
  /**
   * `rank` over the number of fits. They are ranked by `ratio`, or for `"sdid"` and for a study
   * with a `treatment` column by the size of `effect`.
   */
  readonly pValue: number;
  /** For `"sdid"` and for a `treatment` column, the standard deviation of the placebos' effects. */
  readonly standardError: number | undefined;
  /** What the card warns of. */
  readonly warnings: readonly string[];
  readonly #placebos: Placebos;

  /**
   * Made by a study's `placebo()`.
   * @internal
   */
  constructor(placebos: Placebos) {
    super(placebos.run);
    const { trials } = placebos;
    const own = trials.find(({ treated }) => treated)!;
    this.effect = own.effect;
    this.rank = own.rank;
    this.pValue = own.rank / trials.length;
    this.standardError = spreadOf(placebos, ({ effect }) => effect);
    this.warnings = warningsOf(placebos);
    this.#placebos = placebos;
  }

  /** One record for each fit, the most extreme first. */
  toRecords(): PlaceboRecord[] {
    return this.#placebos.trials.map(({ effects: _effects, ...record }) => record);
  }

  /**
   * Every fit's observed less synthetic outcome over time. Its records hold them all. It draws up
   * to 200 placebos.
   */
  plot(): Figure {
    return figureOf(this, placeboPlot(axisOf(this.#placebos.subject), this.#placebos.trials));
  }

  /**
   * Where the test has a `standardError`, the effect by the times since the treatment began, with a
   * 95% interval for each from the placebos. Its records hold them.
   */
  eventStudyPlot(): Figure {
    const placebos = this.#placebos;
    if (this.standardError === undefined) {
      throw new TypeError(
        'Cannot plot the event study: it needs the standard errors of "sdid" or of a "treatment" ' +
          "column, from at least two placebos. For a band without them, use fit.intervals()",
      );
    }
    const { cohorts } = placebos.subject;
    const records = eventRecords(cohorts).map((record, e) => {
      const standardError = spreadOf(placebos, ({ effects }) => effects[e])!;
      const [lower, upper] = [-Z_95, Z_95].map((z) => record.effect + z * standardError);
      return { ...record, standardError, lower, upper };
    });
    return figureOf(this, eventStudyPlot(cohorts, records));
  }

  /** The card: the p-value or the standard error, every unit's gap and the ranks. */
  view(): View {
    const { subject, amongDonors, trials, planned, realStart } = this.#placebos;
    const [study] = subject.cohorts;
    const hasBand = subject.isStaggered && this.standardError !== undefined;
    const { effect, standardError } = this;
    const { timeline, before } = study.panel;
    const converged = trials.filter(({ status }) => status === "converged").length;
    const spread: Fact[] = standardError === undefined ? [] : [
      ["standard error", standardError],
      [
        "95% interval",
        [-Z_95, Z_95].map((z) => formatNumber(effect + z * standardError)).join(" to "),
      ],
    ];
    return card({
      title: realStart === undefined
        ? "Placebo test"
        : `Placebo in time: as if treated from ${timeline.label(before)}`,
      run: this,
      verdict: jointVerdict(this, planned + 1, planned + 1 - converged),
      facts: [
        ["effect", effect],
        ...spread,
        ["rank", `${this.rank} of ${trials.length}`],
        ["p-value", formatNumber(this.pValue, 3)],
      ],
      warnings: warningsOf(this.#placebos),
      notes: notesOf(this.#placebos),
      views: realStart === undefined
        ? [hasBand ? this.eventStudyPlot() : this.plot(), rankTable(trials, amongDonors)]
        : [trajectoryPlot(study), this.plot()],
    });
  }
}

/** The standard deviation of a figure over the placebos, where that is a standard error. */
function spreadOf(
  { trials, amongDonors }: Placebos,
  figureOf: (trial: Trial) => number,
): number | undefined {
  const others = trials.filter(({ treated }) => !treated);
  if (!amongDonors || others.length < 2) return undefined;
  return rootMeanSquare(centered(Float64Array.from(others, figureOf)));
}

function warningsOf({ trials, planned, subject, amongDonors, realStart }: Placebos): string[] {
  const [study] = subject.cohorts;
  const warnings = realStart === undefined ? [] : [...study.warnings];
  const donors = study.panel.donors.length;
  if (amongDonors && donors < FEW_DONORS) {
    warnings.push(
      `With only ${count(donors, "donor")} the standard error is rough, and the interval may ` +
        "cover less often than it claims. Go by the p-value.",
    );
  }
  if (trials.length <= planned) {
    warnings.push(`The test rests on ${trials.length - 1} of ${count(planned, "placebo")}.`);
  }
  const perfect = trials.filter(({ ratio }) => ratio === Infinity).length;
  if (!amongDonors && perfect > 0) {
    warnings.push(
      `The fit before the treatment is perfect in ${perfect} of ${count(trials.length, "case")}, ` +
        'whose ratios are infinite and tie. Use more times, fewer "donors", or estimator: "sdid".',
    );
  }
  return warnings;
}

function notesOf({ subject, amongDonors, planned, isSample, realStart }: Placebos): string[] {
  const [study] = subject.cohorts;
  const size = study.panel.treated.length;
  const who = size === 1 ? "unit" : `group of ${size}`;
  const notes = amongDonors
    ? [
      subject.cohorts.length > 1
        ? "Each placebo gives the cohorts' sizes and starts to donors, without the treated."
        : `Each placebo treats another ${who}, without the treated.`,
      "The interval assumes that units are independent and equally noisy, treated or not, and " +
      "that the estimate is about normal.",
    ]
    : [
      `Each placebo treats another ${who}, with all the rest as its donors.`,
      `The p-value assumes that any ${who} was as likely to be treated.`,
    ];
  if (study.ridge !== undefined) notes.push("The placebos keep the study's ridge.");
  if (isSample) notes.push(`The ${count(planned, "placebo")} were drawn at random.`);
  if (study.predictors && !study.predictors.weights) {
    notes.push("Each fit has its own search for the predictors' weights, which is not proven.");
  }
  if (realStart !== undefined) {
    notes.push(
      `No time from ${realStart} on is used, so a clear effect here speaks against the study.`,
    );
  }
  return notes;
}
