import type { Task } from "../common/task.ts";
import { addScaled, EPSILON } from "../common/vectors.ts";
import type { Columns } from "./columns.ts";
import { GaussianKernel } from "./gaussian.ts";
import { GaussianBlocks } from "./gaussian_blocks.ts";
import { GaussianGrid } from "./gaussian_grid.ts";
import type { GaussianTransform } from "./gaussian_transform.ts";

/** A vector v with Kv. */
export interface Product {
  readonly vector: Float64Array;
  readonly sums: Float64Array;
  /** The most by which an entry of `sums` is off. */
  readonly error: number;
}

/** The number of products kept. */
const KEPT = 3;

/** The most error that a product derived from others may gather, over that of a fresh one. */
const DRIFT = 4;

/**
 * Products with a Gaussian kernel matrix, each by the cheapest route. A vector that is a multiple of
 * a recent one but for a few entries, as after a step toward a vertex, costs only those columns.
 */
export class GaussianProducts {
  /** The error of a fresh product with a vector of unit ℓ1 norm. */
  readonly error: number;
  #recent: Product[] = [];

  static *of(points: Columns, bandwidth: number): Task<GaussianProducts> {
    const kernel = new GaussianKernel(points, bandwidth), grid = GaussianGrid.of(points, bandwidth);
    return new GaussianProducts(kernel, grid ?? (yield* GaussianBlocks.of(points, bandwidth)));
  }

  private constructor(
    readonly kernel: GaussianKernel,
    private readonly transform: GaussianTransform,
  ) {
    // The rounding errors of a sum grow like √n, and like n where points coincide.
    this.error = transform.error + EPSILON * (Math.sqrt(kernel.size) + kernel.size / 8);
  }

  /** The product with `vector`, which nobody changes afterwards; or nothing if the task is stopped. */
  *times(vector: Float64Array): Task<Product | undefined> {
    const error = this.error * absoluteSum(vector), { columns } = this.transform;
    for (const known of this.#recent) {
      const derived = this.#derive(vector, known);
      if (derived && derived.error <= DRIFT * error) return this.#keep(derived, known);
    }
    const isSparse = vector.reduce((count, entry) => count + Number(entry !== 0), 0) <= columns;
    const sums = isSparse ? this.kernel.times(vector) : yield* this.transform.times(vector);
    return sums && this.#keep({ vector, sums, error });
  }

  /** Takes note of a product that the caller has combined from others. */
  remember(product: Product): void {
    this.#keep(product);
  }

  #keep(product: Product, replaced?: Product): Product {
    this.#recent = [product, ...this.#recent.filter((other) => other !== replaced)].slice(0, KEPT);
    return product;
  }

  /** Kv = a K(known) + K(v − a × known), if that rest has few entries above rounding. */
  #derive(vector: Float64Array, known: Product): Product | undefined {
    if (vector === known.vector) return known;
    const factor = commonRatio(vector, known.vector), rest = new Float64Array(vector.length);
    let count = 0, dropped = 0;
    for (let i = 0; i < vector.length; i++) {
      const entry = vector[i] - factor * known.vector[i];
      if (Math.abs(entry) <= 4 * EPSILON * Math.abs(vector[i])) dropped += Math.abs(entry);
      else if (++count > this.transform.columns) return undefined;
      else rest[i] = entry;
    }
    const sums = addScaled(this.kernel.times(rest), factor, known.sums);
    const fresh = dropped + 2 * EPSILON * absoluteSum(vector) + this.error * absoluteSum(rest);
    return { vector, sums, error: Math.abs(factor) * known.error + fresh };
  }
}

/** The median of a[i] / b[i] at five places: the ratio of most entries, if they share one. */
function commonRatio(a: Float64Array, b: Float64Array): number {
  const ratios: number[] = [];
  for (let k = 0, i = 0; k < 5; k++, i++) {
    i = Math.max(i, Math.floor(k * a.length / 5));
    while (b[i] === 0) i++;
    if (Number.isFinite(a[i] / b[i])) ratios.push(a[i] / b[i]);
  }
  return ratios.sort((x, y) => x - y)[ratios.length >> 1] ?? 0;
}

function absoluteSum(vector: Float64Array): number {
  let total = 0;
  for (let i = 0; i < vector.length; i++) total += Math.abs(vector[i]);
  return total;
}
