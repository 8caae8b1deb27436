import { once } from "../../common/once.ts";
import type { Status } from "../../common/run.ts";
import { median } from "../../data/median.ts";
import { card, stacked } from "../../display/card.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { jointVerdict } from "../../fitting/simplex_fits.ts";
import type { Mixtures } from "./mixtures.ts";
import { componentTable, type Composition, compositionPlot, worstTable } from "./plot.ts";
import type { Unmixed } from "./solver.ts";

export const TITLE = "Unmixing";

/**
 * The result of {@linkcode unmix}. Its `objective` and `gap` are the sums over the samples. Its
 * `status` is the worst of theirs.
 */
export class UnmixFit extends Result {
  /** The name of each component. */
  readonly names: readonly string[];
  /** A row for each sample, with a weight for each component. A row sums to 1. */
  readonly weights: readonly Float64Array[];
  /** Each sample's sum of squared residuals. */
  readonly objectives: Float64Array;
  /** For each sample, a proven bound on the distance from its objective to its optimum. */
  readonly gaps: Float64Array;
  /** How each sample's fit ended. */
  readonly statuses: readonly Status[];
  /** Each sample's root mean squared residual. */
  readonly rmse: Float64Array;
  /**
   * What the card warns of. Among these are samples 1.5 times larger or smaller than their fits,
   * and dependent components. Dependence is not tested where components² × rows is over 500
   * million, unless there are more components than rows + 1.
   */
  readonly warnings: readonly string[];
  readonly #composition: () => Composition;
  readonly #sampleName: (k: number) => string;
  readonly #warnings: readonly string[];
  readonly #rows: number;
  readonly #notes: readonly string[];
  #sampleNames: readonly string[] | undefined;

  /**
   * Made by {@linkcode unmix}.
   * @internal
   */
  constructor(mixtures: Mixtures, unmixed: Unmixed, warnings: readonly string[]) {
    super(unmixed.run);
    const { names, places, sampleName } = mixtures;
    const width = names.length;
    const rowsOf = (all: Float64Array) =>
      unmixed.statuses.map((_, k) => all.subarray(k * width, (k + 1) * width));
    this.names = [...names];
    this.weights = rowsOf(unmixed.weights.slice());
    this.objectives = unmixed.objectives;
    this.gaps = unmixed.gaps;
    this.statuses = unmixed.statuses;
    this.rmse = unmixed.rmse.slice();
    this.warnings = [...warnings];
    this.#warnings = warnings;
    this.#composition = once(() => (
      { names, places, weights: rowsOf(unmixed.weights), rmse: unmixed.rmse, sampleName }
    ));
    this.#sampleName = sampleName;
    this.#rows = mixtures.components[0].length;
    this.#notes = mixtures.notes;
  }

  /** The name of each sample: that of its column, or else "sample 1", "sample 2", …. */
  get sampleNames(): readonly string[] {
    this.#sampleNames ??= this.weights.map((_, k) => this.#sampleName(k));
    return this.#sampleNames;
  }

  /** One record for each sample and component, zeros included. */
  toRecords(): { sample: string; name: string; weight: number }[] {
    const { names, weights, sampleName } = this.#composition();
    return weights.flatMap((own, k) => {
      const sample = sampleName(k);
      return names.map((name, j) => ({ sample, name, weight: own[j] }));
    });
  }

  /** The composition of the samples, as stacked bars. It draws up to 150. */
  plot(): Figure {
    return figureOf(this, compositionPlot(this.#composition(), () => this.toRecords()));
  }

  /** The card: the certificate, the composition, the components and the worst fitted samples. */
  view(): View {
    const samples = this.weights.length;
    const open = this.statuses.filter((status) => status !== "converged").length;
    const tables = [componentTable(this.#composition())];
    if (samples > 1) tables.push(worstTable(this.#composition()));
    return card({
      title: TITLE,
      run: this,
      verdict: jointVerdict(this, samples, open),
      facts: [
        ["samples", samples],
        ["components", this.names.length],
        ["rows", this.#rows],
        ["median RMSE", median(this.rmse.slice())],
      ],
      warnings: this.#warnings,
      notes: this.#notes,
      views: [this.plot(), stacked(tables)],
    });
  }
}
