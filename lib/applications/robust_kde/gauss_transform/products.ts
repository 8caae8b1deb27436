import type { Task } from "../../../common/task.ts";
import { addScaled, clamp, EPSILON } from "../../../common/vectors.ts";
import type { Columns } from "../../../matrix/columns.ts";
import { GaussianKernel } from "../../../matrix/gaussian/kernel.ts";
import { GaussianBlocks } from "./blocks.ts";
import { GaussianGrid } from "./grid.ts";
import type { GaussianTransform } from "./transform.ts";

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

/** The share of a fresh product's error that one correction may add. */
const CORRECTION = 1 / 4;

/** The largest kernel value that a correction may leave out. */
const COARSEST = 0.1;

/** The entries from which the ratio of two vectors is guessed. A step changes one or two others. */
const RATIO_PROBES = 5;

/** A vector as factor × a known one + a rest. */
interface Split {
  readonly known?: Product;
  readonly factor: number;
  readonly rest: Float64Array;
  /** The rest's ℓ1 norm and its number of nonzeros. */
  readonly norm: number;
  readonly count: number;
  /** The error of the product, apart from the rest's. */
  readonly error: number;
}

/**
 * Products with a Gaussian kernel matrix, each as a correction to a recent one where that is cheaper.
 * After a step toward a vertex the correction is one column. Late in a solve it is small, so that a
 * coarse K will do, in which more points are out of each other's reach.
 */
export class GaussianProducts {
  /** The rounding error of a product with a vector of unit ℓ1 norm. */
  readonly #rounding: number;
  #recent: Product[] = [];

  static *of(points: Columns, bandwidth: number): Task<GaussianProducts> {
    const kernel = new GaussianKernel(points, bandwidth);
    const grid = GaussianGrid.of(points, bandwidth);
    return new GaussianProducts(kernel, grid ?? (yield* GaussianBlocks.of(points, bandwidth)));
  }

  private constructor(
    readonly kernel: GaussianKernel,
    private readonly transform: GaussianTransform,
  ) {
    // The rounding errors of a sum grow like √n, and like n where points coincide.
    this.#rounding = EPSILON * (Math.sqrt(kernel.size) + kernel.size / 8);
  }

  /** The product with `vector`, which nobody changes afterwards; or nothing if the task is stopped. */
  *times(vector: Float64Array): Task<Product | undefined> {
    const { transform } = this;
    const whole = split(vector);
    const unit = transform.error + this.#rounding;
    const fresh = unit * whole.norm;
    const isSparse = ({ count }: Split) => count <= transform.columns;
    let best = whole;
    for (const known of this.#recent) {
      if (known.vector === vector && known.error <= DRIFT * fresh) return known;
      if (isSparse(best)) break;
      const other = split(vector, known);
      if (other.error > DRIFT * fresh) continue;
      if (isSparse(other) || other.norm < best.norm) best = other;
    }

    const { known, factor, rest, norm } = best;
    const coarseness = isSparse(best)
      ? 0
      : clamp(CORRECTION * fresh / norm, transform.error, COARSEST);
    const sums = isSparse(best)
      ? this.kernel.times(rest)
      : yield* transform.times(rest, coarseness);
    if (!sums) return undefined;
    if (known) addScaled(sums, factor, known.sums);
    const error = best.error + norm * (Math.max(coarseness, transform.error) + this.#rounding);
    if (isSparse(best)) this.#recent = this.#recent.filter((other) => other !== known);
    return this.remember({ vector, sums, error });
  }

  /** Keeps a product, such as one that the caller has combined from others, and returns it. */
  remember(product: Product): Product {
    this.#recent = [product, ...this.#recent].slice(0, KEPT);
    return product;
  }
}

/** Splits a vector. Where an entry of the rest would be mere rounding, it counts as error instead. */
function split(vector: Float64Array, known?: Product): Split {
  const factor = known ? commonRatio(vector, known.vector) : 0;
  const base = known?.vector ?? vector;
  const rest = new Float64Array(vector.length);
  let norm = 0;
  let count = 0;
  let error = Math.abs(factor) * (known?.error ?? 0);
  for (let i = 0; i < vector.length; i++) {
    const part = factor * base[i];
    const entry = vector[i] - part;
    const noise = EPSILON * Math.abs(part);
    if (Math.abs(entry) > 4 * noise) {
      rest[i] = entry;
      norm += Math.abs(entry);
      count++;
    } else error += Math.abs(entry);
    error += 2 * noise;
  }
  return { known, factor, rest, norm, count, error };
}

/** The median of a[i] / b[i] at a few places: the ratio of most entries, if they share one. */
function commonRatio(a: Float64Array, b: Float64Array): number {
  const ratios: number[] = [];
  let i = -1;
  for (let k = 0; k < RATIO_PROBES; k++) {
    i = Math.max(i + 1, Math.floor(k * a.length / RATIO_PROBES));
    while (b[i] === 0) i++;
    if (Number.isFinite(a[i] / b[i])) ratios.push(a[i] / b[i]);
  }
  return ratios.sort((x, y) => x - y)[ratios.length >> 1] ?? 0;
}
