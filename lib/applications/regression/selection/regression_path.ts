import type { Run } from "../../../common/run.ts";
import type { Label } from "../../../data/inputs.ts";
import { card } from "../../../display/card.ts";
import { coefficientPlot, type CoefficientPlotOptions } from "../../../display/coefficient_plot.ts";
import type { CoefficientPath } from "../../../display/coefficients.ts";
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
  /** The radii that a cross-validation chose, by name. Other paths have none. */
  readonly chosen: Readonly<Record<string, number>>;
  readonly #name: string;

  /** Made by {@linkcode glmPath} and its like. */
  constructor(run: Run, name: string, fits: readonly Fit[], chosen: Record<string, number> = {}) {
    super(run);
    this.#name = name;
    this.chosen = Object.freeze(chosen);
    this.fits = Object.freeze([...fits]);
    this.radii = Float64Array.from(this.#steps().radii);
  }

  /**
   * The same path, with the fits at these places marked.
   *
   * @internal
   */
  withChoice(best: number, oneStandardError: number): RegressionPath<Fit> {
    const { radii } = this.#steps();
    const chosen = { best: radii[best], "1 s.e.": radii[oneStandardError] };
    return new RegressionPath(this, this.#name, this.fits, chosen);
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

  /** The picture: each coefficient against the radius. `features` picks the lines to name. */
  plot(options?: CoefficientPlotOptions): Figure {
    return coefficientPlot(this.#steps(), options);
  }

  /** The card: each coefficient against the radius, and when each feature enters. */
  view(): View {
    const { title, facts, notes } = summaryOf(this.#name, this.fits[0]);
    return card({
      title,
      run: this,
      fits: this.fits,
      facts: [...facts, ["features", fieldsOfFit(this.fits[0]).encoding.columns]],
      warnings: dataWarnings(this.fits.find(({ status }) => status === "stalled") ?? this.fits[0]),
      notes,
      views: [this.plot(), sparsityTable(this.#steps())],
    });
  }

  #steps(): CoefficientPath {
    const { fits, chosen, status } = this;
    return { radii: fits.map((fit) => fieldsOfFit(fit).radius!), fits, chosen, status };
  }
}
