import type { Run } from "../../../common/run.ts";
import type { Label } from "../../../data/inputs.ts";
import { card } from "../../../display/card.ts";
import { coefficientPlot } from "../../../display/coefficient_plot.ts";
import type { Figure } from "../../../display/figure.ts";
import { sparsityTable } from "../../../display/sparsity_table.ts";
import type { View } from "../../../display/view.ts";
import { Result } from "../../../fitting/result.ts";
import { dataWarnings, summaryOf } from "../card.ts";
import { fieldsOfFit, type RegressionFit } from "../fit.ts";

/**
 * The fits at a sequence of radii. Its `objective`, `gap` and `history` are those at the largest
 * radius. Its `status` is `"converged"` only if every radius was reached and every fit converged.
 */
export class RegressionPath<Fit extends RegressionFit> extends Result {
  /** The radii that were reached. */
  readonly radii: Float64Array;
  /** The fit at each radius. */
  readonly fits: readonly Fit[];
  readonly #name: string;

  /** Made by {@linkcode glmPath} and its like. */
  constructor(run: Run, name: string, fits: readonly Fit[]) {
    super(run);
    this.#name = name;
    this.fits = Object.freeze([...fits]);
    this.radii = this.#steps().radii;
  }

  /** One record for each nonzero coefficient at each radius, with its class if it has one. */
  toRecords(): {
    radius: number;
    lambda: number;
    name: string;
    coefficient: number;
    class?: Label;
  }[] {
    return this.fits.flatMap((fit) => {
      const { radius = 0, lambda = 0, support, values, encoding, intercepts, classes } =
        fieldsOfFit(fit);
      return support.map((place, k) => ({
        radius,
        lambda,
        name: encoding.nameOf(place % encoding.columns),
        coefficient: values[k],
        ...intercepts && { class: classes![Math.floor(place / encoding.columns)] },
      }));
    });
  }

  /** The picture: each coefficient against the radius. */
  plot(): Figure {
    return coefficientPlot(this.#steps());
  }

  /** The card: each coefficient against the radius, and when each feature enters. */
  view(): View {
    const { title, facts, notes } = summaryOf(this.#name, this.fits[0]);
    return card({
      title,
      run: this,
      fits: this.fits,
      facts: [...facts, ["features", fieldsOfFit(this.fits[0]).encoding.columns]],
      warnings: dataWarnings(this.fits[0]),
      notes,
      views: [this.plot(), sparsityTable(this.#steps())],
    });
  }

  #steps(): { radii: Float64Array; fits: readonly Fit[] } {
    const { fits } = this;
    return { radii: Float64Array.from(fits, (fit) => fieldsOfFit(fit).radius!), fits };
  }
}
