import { centered, dot } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { card, type CardSpec } from "../../display/card.ts";
import type { Figure } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { jointVerdict } from "../../fitting/simplex_fits.ts";
import type { PlaceboRecord, Placebos } from "./placebo.ts";
import { placeboPlot, trajectoryPlot } from "./plot.ts";
import { rankTable } from "./tables.ts";

/** The 97.5% quantile of the normal distribution. */
const Z_95 = 1.959963984540054;

/** The result of a study's `placebo()`. Its `objective` and `gap` are sums over all the fits. */
export class PlaceboTest extends Result {
  /** The treated units' effect. In a placebo in time, it is that of the pretended treatment. */
  readonly effect: number;
  /** The number of fits that are at least as extreme as the treated units', theirs included. */
  readonly rank: number;
  /** `rank` over the number of fits. `"sc"` ranks by `ratio`, and `"sdid"` by the size of `effect`. */
  readonly pValue: number;
  /** For `"sdid"`, the standard deviation of the placebos' effects. */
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
    const { trials, study } = placebos;
    const own = trials.find(({ treated }) => treated)!;
    const others = trials.filter(({ treated }) => !treated);
    const deviations = centered(Float64Array.from(others, ({ effect }) => effect));
    this.effect = own.effect;
    this.rank = own.rank;
    this.pValue = own.rank / trials.length;
    this.standardError = study.estimator === "sdid" && others.length > 1
      ? Math.sqrt(dot(deviations, deviations) / others.length)
      : undefined;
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
    return placeboPlot(this.#placebos.study.panel, this.#placebos.trials);
  }

  /** The card: the p-value or the standard error, every unit's gap and the ranks. */
  view(): View {
    const { study, trials, planned, realStart } = this.#placebos;
    const { effect, standardError } = this;
    const { timeline, before } = study.panel;
    const converged = trials.filter(({ status }) => status === "converged").length;
    const spread: CardSpec["facts"] = standardError === undefined ? [] : [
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
        ? [this.plot(), rankTable(study, trials)]
        : [trajectoryPlot(study), this.plot()],
    });
  }
}

function warningsOf({ trials, planned, study, realStart }: Placebos): string[] {
  const warnings = realStart === undefined ? [] : [...study.warnings];
  if (trials.length <= planned) {
    warnings.push(`The test rests on ${trials.length - 1} of ${count(planned, "placebo")}.`);
  }
  const perfect = trials.filter(({ ratio }) => ratio === Infinity).length;
  if (study.estimator === "sc" && perfect > 0) {
    warnings.push(
      `The fit before the treatment is perfect in ${perfect} of ${count(trials.length, "case")}, ` +
        'whose ratios are infinite and tie. Use more times, fewer "donors", or estimator: "sdid".',
    );
  }
  return warnings;
}

function notesOf({ study, planned, isSample, realStart }: Placebos): string[] {
  const size = study.panel.treated.length;
  const who = size === 1 ? "unit" : `group of ${size}`;
  const notes = [
    study.estimator === "sdid"
      ? `Each placebo treats another ${who}, without the treated. All units are taken to be equally noisy.`
      : `Each placebo treats another ${who}, with all the rest as its donors.`,
  ];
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
