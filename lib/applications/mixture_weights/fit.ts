import type { Run } from "../../common/run.ts";
import { supportOf } from "../../common/vectors.ts";
import type { Encoding } from "../../data/encoding.ts";
import { card } from "../../display/card.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { componentTables, mixturePlot } from "./plot.ts";

interface Fields {
  readonly weights: Float64Array;
  readonly encoding: Encoding;
  readonly grid: Float64Array | undefined;
  readonly rows: number;
  readonly dropped: number;
}

/** The result of {@linkcode mixtureWeights}. */
export class MixtureWeightsFit extends Result {
  /** The weight of each component. They sum to 1, and a zero is exactly 0. */
  readonly weights: Float64Array;
  /** The name of each component: that of its column. */
  readonly names: readonly string[];
  readonly #fields: Fields;

  /** @internal Made by {@linkcode mixtureWeights}. */
  constructor(run: Run, fields: Fields) {
    super(run);
    this.#fields = fields;
    this.weights = fields.weights.slice();
    this.names = fields.encoding.names;
  }

  /** The names under which tables and plots show the weights. @internal */
  get weightNames(): readonly string[] {
    return this.names;
  }

  /** One record for each component, zeros included. It has `grid` if that option was given. */
  toRecords(): { name: string; grid?: number; weight: number }[] {
    const { encoding: { names }, grid, weights } = this.#fields;
    return names.map((name, j) => ({ name, ...grid && { grid: grid[j] }, weight: weights[j] }));
  }

  /** The mixing distribution: a stem for each component with weight. */
  plot(): Figure {
    return figureOf(
      this,
      mixturePlot(this.toRecords(), this.#fields.encoding.features !== undefined),
    );
  }

  /** The card: the certificate, the convergence and the mixing distribution. */
  view(): View {
    const { weights, rows, dropped, encoding } = this.#fields;
    const used = supportOf(weights).length;
    return card({
      title: "Mixture weights",
      run: this,
      facts: [["rows", rows], ["components", weights.length], ["with weight", used]],
      notes: [...droppedNotes(dropped), ...encoding.notes],
      views: [this.plot(), ...componentTables(this.toRecords())],
    });
  }
}
