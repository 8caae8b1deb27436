import type { Run } from "../../common/run.ts";
import { scatter } from "../../common/vectors.ts";
import { coefficientPlot, type CoefficientPlotOptions } from "../../display/coefficient_plot.ts";
import type { SparseCoefficients } from "../../display/coefficients.ts";
import type { Figure } from "../../display/figure.ts";
import { Result } from "../../fitting/result.ts";
import type { Fields } from "./fields.ts";

type Part = "values" | "shares";

/** What a family adds to the cards of its fits, paths and cross-validations. */
export interface Legend {
  /** The name of exp(coefficient) in its field, such as "odds ratio". */
  readonly ratio?: string;
  readonly facts?: readonly [string, number | string][];
  readonly notes?: readonly string[];
  readonly plots?: readonly Figure[];
  /** Opens the warning that coefficients are on their way to infinity. By default it speaks of classes. */
  readonly separation?: string;
}

/** The nonzeros that are looked at before a vector is handed out again. It bounds that cost. */
const SPOT_CHECKS = 16;

/** A fitted regression. It stores its nonzeros only, so a long path over many columns is small. */
export abstract class RegressionFit extends Result {
  /** The weight of the ℓ2 penalty; 0 without one. */
  readonly ridge: number;
  /** The column from which `predict` reads the offset, if there is one. */
  readonly offset: string | undefined;
  readonly #fields: Fields;
  readonly #trainingPlot: Figure | undefined;
  readonly #vectors: { [part in Part]?: WeakRef<Float64Array> } = {};

  /** Made by the fitting functions and by {@linkcode loadModel}. */
  constructor(run: Run, fields: Fields, trainingPlot?: Figure) {
    super(run);
    this.#trainingPlot = trainingPlot;
    this.#fields = fields;
    this.ridge = fields.ridge ?? 0;
    this.offset = this.columnFor("offset");
    for (const list of Object.values(fields)) if (Array.isArray(list)) Object.freeze(list);
    // As own properties they survive a spread, like the vectors of every other result.
    for (const name of ["coefficients", "shares", "names"]) {
      const get = () => Reflect.get(Object.getPrototypeOf(this), name, this);
      Object.defineProperty(this, name, { get, enumerable: true, configurable: true });
    }
  }

  /**
   * What a fit holds.
   *
   * @internal
   */
  static fieldsOf<Own = object>(fit: RegressionFit): Fields & Own {
    return fit.#fields as Fields & Own;
  }

  /**
   * How its cards speak of it.
   *
   * @internal
   */
  static legendOf(fit: RegressionFit): Legend {
    return fit.legend;
  }

  /**
   * The picture for a card without a convergence plot: the training rows, if the fit has kept some.
   *
   * @internal
   */
  static standbyOf(fit: RegressionFit): Figure | undefined {
    const { intercepts, support } = fit.#fields;
    return fit.#trainingPlot ?? (intercepts && support.length > 0 ? fit.plot() : undefined);
  }

  /** The names of the columns. A text feature has one for each indicator: `feature=level`. */
  get names(): readonly string[] {
    return this.#fields.encoding.names;
  }

  /** The nonzero coefficients, at a cost that does not grow with the columns. */
  sparseCoefficients(): SparseCoefficients {
    const { encoding, support, values, shares, radius, intercepts, classes } = this.#fields;
    return {
      dimension: encoding.columns,
      radius,
      nameOf: (j) => encoding.nameOf(j),
      indices: support,
      values,
      shares,
      classes: intercepts && classes,
      ratio: this.legend.ratio,
    };
  }

  /** The picture: the nonzero coefficients. `features` picks among them. */
  plot(options?: CoefficientPlotOptions): Figure {
    return coefficientPlot(this, options);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  abstract toJSON(): object;

  /**
   * How the family's cards speak of a fit.
   *
   * @internal
   */
  protected get legend(): Legend {
    return {};
  }

  /** The column that an option named, unless it gave a vector. */
  protected columnFor(option: "offset" | "exposure" | "trials"): string | undefined {
    const source = this.#fields[option];
    return source === true ? undefined : source;
  }

  /**
   * The coefficients or their shares with the zeros filled in, class after class. The vector is a
   * copy, which the fit never reads. It is reused for the sake of loops, unless it has been sorted.
   */
  protected written(part: "values" | "shares"): Float64Array {
    const { support, encoding, intercepts, [part]: entries } = this.#fields;
    let vector = this.#vectors[part]?.deref();
    const stride = Math.ceil(support.length / SPOT_CHECKS);
    for (let k = 0; vector && k < support.length; k += stride) {
      if (vector[support[k]] !== entries[k]) vector = undefined;
    }
    if (vector) return vector;
    const places = encoding.columns * (intercepts?.length ?? 1);
    const fresh = scatter(entries, support, new Float64Array(places));
    this.#vectors[part] = new WeakRef(fresh);
    return fresh;
  }

  /** One record for each place, zeros included. */
  protected records(): { name: string; coefficient: number; share: number }[] {
    const { support, values, shares, intercepts = [0] } = this.#fields;
    const records = intercepts.flatMap(() =>
      this.names.map((name) => ({ name, coefficient: 0, share: 0 }))
    );
    support.forEach((place, k) => {
      records[place].coefficient = values[k];
      records[place].share = shares[k];
    });
    return records;
  }
}

/** What a fit holds, with the fields of its `Own` family. */
export const fieldsOfFit: typeof RegressionFit.fieldsOf = RegressionFit.fieldsOf;
