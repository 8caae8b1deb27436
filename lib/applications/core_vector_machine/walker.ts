import { clamp, EPSILON } from "../../common/vectors.ts";
import type { CoreBlock } from "./core_block.ts";
import { parabolaStep } from "../../objectives/line_search.ts";
import type { Walker } from "../../objectives/problem.ts";

/** The multiply-adds for each row in a step: it reads a column, signs it and adds it. */
const STEP_COST = 8;

/** A walk on λᵀHλ, H = Q + diag(ridges). A slope costs nothing, and a step one kernel column. */
export class CoreWalker implements Walker {
  readonly cost: number;
  readonly #column: Float64Array;

  /** Takes over `product`, which is Hλ on the rows of `block`. */
  constructor(
    private readonly block: CoreBlock,
    private readonly product: Float64Array,
    private objective: number,
  ) {
    this.cost = STEP_COST * product.length;
    this.#column = new Float64Array(product.length);
  }

  slope(k: number): number {
    return 2 * (this.product[k] - this.objective);
  }

  bestStep(k: number, slope: number, lowest: number): number {
    return parabolaStep(slope, 2 * this.#curvature(k), lowest);
  }

  move(k: number, alpha: number): void {
    this.objective += alpha * (this.slope(k) + alpha * this.#curvature(k));
    this.#add(1 - alpha, alpha, k);
  }

  exchange(k: number, l: number, lowest: number, highest: number): number {
    const { block } = this;
    const slope = this.slope(k) - this.slope(l);
    const curvature = 4 - 2 * block.column(k, this.#column)[l] + block.ridges[k] + block.ridges[l];
    const amount = clamp(-slope / (2 * curvature), lowest, highest);
    if (amount === 0) return 0;
    this.objective += amount * (slope + amount * curvature);
    this.#add(1, amount, k);
    this.#add(1, -amount, l);
    return amount;
  }

  /** (eₖ − λ)ᵀH(eₖ − λ), and no less than its rounding error. */
  #curvature(k: number): number {
    const diagonal = 2 + this.block.ridges[k];
    return Math.max(diagonal - 2 * this.product[k] + this.objective, 8 * EPSILON * diagonal);
  }

  /** Hλ for λ ← keep × λ + amount × eₖ. */
  #add(keep: number, amount: number, k: number): void {
    const { product, block } = this;
    const column = block.column(k, this.#column);
    for (let l = 0; l < product.length; l++) product[l] = keep * product[l] + amount * column[l];
    product[k] += amount * block.ridges[k];
  }
}
