import { isStopped, type Run } from "../../../common/run.ts";
import { count, quoteSome } from "../../../common/wording.ts";
import { card } from "../../../display/card.ts";
import { formatNumber } from "../../../display/format.ts";
import { sparsityTable } from "../../../display/sparsity_table.ts";
import { effortOf } from "../../../display/verdict.ts";
import type { View } from "../../../display/view.ts";
import { Result } from "../../../fitting/result.ts";
import { dataWarnings, summaryOf } from "../card.ts";
import type { RegressionFit } from "../fit.ts";

const MOST_NAMED = 5;

interface Findings {
  readonly frequencies: Float64Array;
  readonly threshold: number;
  readonly size: number;
  /** The number of columns that could be selected. */
  readonly eligible: number;
  readonly samples: number;
  /** The names of the columns of penalty factor 0. */
  readonly controls: readonly string[];
  readonly warnings: readonly string[];
  /** Of all the fits. */
  readonly runs: readonly Run[];
  /** A fit without features, which knows what a card must say of the data. */
  readonly blank: RegressionFit;
}

/**
 * The result of {@linkcode stabilitySelection}. Its `objective`, `gap` and `history` are those of
 * its last fit. Its `status` is `"converged"` only if all its fits converged.
 */
export class StabilitySelection extends Result {
  /** The names of the columns. */
  readonly names: readonly string[];
  /** For each of `names`, the share of the half-samples that selected it; 0 for a control. */
  readonly frequencies: Float64Array;
  /** The frequency from which a feature is stable. */
  readonly threshold: number;
  /** The number of features that each half-sample selected, given or chosen. */
  readonly size: number;
  /** The names of the stable features, the most frequent first. */
  readonly stable: readonly string[];
  /**
   * A bound on the expected number of stable features that are noise. It assumes that all noise
   * features are equally likely to be selected, and that the fits do no worse than guessing. It is
   * size² / ((2 × threshold − 1) × columns). Columns of penalty factor 0 are controls, which are in
   * every fit and are not counted.
   */
  readonly falseSelections: number;
  readonly #findings: Findings;

  /**
   * Made by {@linkcode stabilitySelection}.
   *
   * @internal
   */
  constructor(run: Run, findings: Findings) {
    super(run);
    const { frequencies, threshold, size, eligible, blank } = findings;
    this.#findings = findings;
    this.names = blank.names;
    this.frequencies = frequencies.slice();
    this.threshold = threshold;
    this.size = size;
    this.stable = this.toRecords().filter(({ stable }) => stable)
      .sort((a, b) => b.frequency - a.frequency).map(({ name }) => name);
    this.falseSelections = Math.min(size, eligible) ** 2 / (2 * threshold - 1) /
      Math.max(1, eligible);
  }

  /** One record for each column. */
  toRecords(): { name: string; frequency: number; stable: boolean }[] {
    const { frequencies, threshold } = this.#findings;
    return this.names.map((name, j) => ({
      name,
      frequency: frequencies[j],
      stable: frequencies[j] >= threshold,
    }));
  }

  /** The card: the selection frequencies, and the bound on false selections. */
  view(): View {
    const { frequencies, threshold, size, samples, runs, blank, controls } = this.#findings;
    const { title, facts, notes } = summaryOf("Stability selection", blank);
    const warnings = [...this.#findings.warnings, ...dataWarnings(blank)];
    if (controls.length > 0) {
      notes.push(
        `In every fit as controls, and so not judged: ${quoteSome(controls, MOST_NAMED)}.`,
      );
    }
    if (isStopped(this.status)) {
      warnings.unshift(
        `The frequencies rest on the ${count(samples, "half-sample")} that finished.`,
      );
    }
    const bound = formatNumber(this.falseSelections, 2);
    return card({
      title,
      run: this,
      fits: runs,
      verdict: {
        headline: this.status === "converged"
          ? `Converged on ${count(samples, "half-sample")} (${effortOf(this)}).`
          : undefined,
        advice: 'Raise the limit that ended it, or ask for fewer "samples".',
      },
      facts: [...facts, ["half-samples", samples], ["selected in each", size], [
        "stable",
        this.stable.length,
      ], ["expected false", `≤ ${bound}`]],
      warnings,
      notes: [
        `On average at most ${bound} of the stable features are noise. That assumes that all noise ` +
        "features are equally likely to be selected, which fails for one that resembles a true " +
        'feature. A smaller "size" tightens the bound, and finds fewer features.',
        ...notes.filter((note) => !note.includes("coefficient")),
      ],
      views: [sparsityTable({ names: this.names, frequencies, threshold })],
    });
  }
}
