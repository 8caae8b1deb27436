import { clamp, dot } from "../../common/vectors.ts";
import { aligned, Arena } from "../../kernels/arena.ts";
import type { GaussianKernel } from "../../matrix/gaussian/kernel.ts";
import type { Product } from "./gauss_transform/products.ts";
import { searchStep } from "../../objectives/line_search.ts";
import type { Walker } from "../../objectives/problem.ts";

/** A Newton step this small, over the step so far, leaves an error of about its square. */
const LAST_CORRECTION = 1e-4;

/** The Newton steps along a line, before a slower search that cannot fail takes over. */
const NEWTON_STEPS = 4;

/** Steps of robust density estimation. Each costs one kernel column, and a few loops over it. */
export class KdeWalker implements Walker {
  readonly cost: number;
  readonly #arena: Arena;
  /** Kw. */
  readonly #sums: Float64Array;
  readonly #column: Float64Array;
  /** The first and second derivative where they were last asked for. */
  readonly #derivatives: Float64Array;
  #vertices: Int32Array = new Int32Array();
  /** wᵀKw. */
  #norm = 0;

  constructor(
    private readonly kernel: GaussianKernel,
    private readonly threshold: number,
  ) {
    const bytes = aligned(8 * kernel.size);
    this.cost = 2 * kernel.columnCost;
    this.#arena = new Arena(2 * bytes + 16);
    const { start } = this.#arena;
    this.#sums = this.#arena.floats(start, kernel.size);
    this.#column = this.#arena.floats(start + bytes, kernel.size);
    this.#derivatives = this.#arena.floats(start + 2 * bytes, 2);
  }

  /** Moves to the weights of `product`, with steps toward the listed vertices. */
  start({ vector, sums }: Product, vertices: Int32Array): this {
    this.#vertices = vertices;
    this.#sums.set(sums);
    this.#norm = dot(vector, sums);
    return this;
  }

  slope(k: number): number {
    this.kernel.column(this.#vertices[k], this.#column);
    return this.#differentiate(k, 0);
  }

  /** Over a short step f is nearly quadratic, so Newton's method mostly ends after one correction. */
  bestStep(k: number, slope: number, lowest: number): number {
    const derivatives = this.#derivatives;
    const [low, high] = slope < 0 ? [0, 1] : [lowest, 0];
    let alpha = 0;
    for (let trial = 0; trial < NEWTON_STEPS && derivatives[1] > 0; trial++) {
      const next = clamp(alpha - derivatives[0] / derivatives[1], low, high);
      const isTiny = trial === 0 &&
        Math.abs(next) <= LAST_CORRECTION ** 2 * Math.min(1, this.threshold);
      if (isTiny || Math.abs(next - alpha) <= LAST_CORRECTION * Math.abs(alpha)) return next;
      alpha = next;
      this.#differentiate(k, alpha);
    }
    return searchStep((alpha) => this.#differentiate(k, alpha), slope, lowest);
  }

  move(k: number, alpha: number): void {
    const sums = this.#sums;
    const rest = 1 - alpha;
    this.#norm = rest * rest * this.#norm + alpha * (2 * rest * sums[this.#vertices[k]] + alpha);
    this.#arena.kernels.blend(sums.byteOffset, this.#column.byteOffset, sums.byteLength, alpha);
  }

  /** Finds both derivatives at a step toward vertex `k`, and returns the first. */
  #differentiate(k: number, alpha: number): number {
    const sums = this.#sums;
    this.#arena.kernels.huberDerivatives(
      sums.byteOffset,
      this.#column.byteOffset,
      sums.byteLength,
      this.#norm,
      sums[this.#vertices[k]],
      this.threshold,
      alpha,
      this.#derivatives.byteOffset,
    );
    return this.#derivatives[0];
  }
}
