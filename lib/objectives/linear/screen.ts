import { addScaled, dot, rescale, weighted } from "../../common/vectors.ts";
import type { Design } from "./design.ts";

/** The most directions remembered. */
const MEMORY = 12;

/** With fewer columns, or fewer entries in a column, estimating costs about as much as reading. */
const FEWEST_COLUMNS = 800;
const FEWEST_ENTRIES = 200;

/** The share of the columns that may be read in doubt before a full pass is the better buy. */
const MOST_DOUBTFUL = 0.6;

/** A residual with a smaller share outside the known span would give too noisy a direction. */
const LEAST_NEW = 1e-4;

/** The relative error granted to the remembered gradients. */
const ROUNDING = 1e-8;

/** An estimate of a gradient: entry j is within `margin` × ‖aⱼ‖ of the truth. */
export interface Estimate {
  readonly gradient: Float64Array;
  readonly margin: number;
}

/**
 * What earlier full passes prove about the next one. The gradient Aᵀr is linear in r, so for the
 * part of r in the span of earlier residuals it is known already. The rest, e, changes entry j by
 * at most ‖aⱼ‖‖e‖. Late in a solve, that rules out nearly every column unread.
 *
 * Norms of columns are taken with the row weights, and those of residuals with their inverses.
 */
export class Screen {
  readonly #columns: number;
  readonly #inverseWeights: Float64Array | undefined;
  #known: { direction: Float64Array; gradient: Float64Array }[] = [];
  /** The columns read in doubt since the last full pass. */
  #spent = 0;

  /** Whether reading a column costs clearly more than estimating it. */
  static pays({ entries, matrix: { columns }, width }: Design): boolean {
    return width === 1 && columns >= FEWEST_COLUMNS && entries >= FEWEST_ENTRIES * columns;
  }

  constructor(design: Design) {
    this.#columns = design.all.length;
    this.#inverseWeights = design.rowWeights?.map((weight) => weight > 0 ? 1 / weight : 0);
  }

  estimate(residual: Float64Array): Estimate {
    const rest = residual.slice();
    const gradient = new Float64Array(this.#columns);
    for (const known of this.#known) {
      const component = dot(weighted(rest, this.#inverseWeights), known.direction);
      addScaled(rest, -component, known.direction);
      addScaled(gradient, component, known.gradient);
    }
    return { gradient, margin: this.#norm(rest) + ROUNDING * this.#norm(residual) };
  }

  /** Whether to read these many doubtful columns. A full pass costs more, but sharpens the screen. */
  affords(doubtful: number): boolean {
    this.#spent += Math.max(0, doubtful);
    return this.#spent <= MOST_DOUBTFUL * this.#columns;
  }

  /** Remembers a full pass. */
  learn(residual: Float64Array, gradient: Float64Array): void {
    this.#spent = 0;
    if (this.#known.length === MEMORY) this.#known = [];
    const direction = residual.slice();
    const rest = gradient.slice();
    for (const known of this.#known) {
      const component = dot(weighted(direction, this.#inverseWeights), known.direction);
      addScaled(direction, -component, known.direction);
      addScaled(rest, -component, known.gradient);
    }
    const length = this.#norm(direction);
    if (!(length > LEAST_NEW * this.#norm(residual))) return;
    this.#known.push({
      direction: rescale(direction, 1 / length),
      gradient: rescale(rest, 1 / length),
    });
  }

  #norm(residual: Float64Array): number {
    return Math.sqrt(dot(residual, weighted(residual, this.#inverseWeights)));
  }
}
