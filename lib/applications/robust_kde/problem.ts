// Robust kernel density estimation (Kim and Scott, 2012; Section 5.3 of the paper).
//
// The estimate g = Σ wⱼ k(·, xⱼ) lies at distance tᵢ from point i in the kernel's Hilbert space, with
// tᵢ² = wᵀKw − 2(Kw)ᵢ + 1, and f = Σ huber(tᵢ). With the Huber weights hᵢ = min(1, threshold / tᵢ),
// the gradient is (Σh) Kw − Kh. The kernel's peak is 1 here: units.ts gives the user's units.
import { finish, type Task } from "../../common/task.ts";
import { dot, sum } from "../../common/vectors.ts";
import type { GaussianProducts, Product } from "./gauss_transform/products.ts";
import { Axes } from "../../polytopes/axes.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import { KdeWalker } from "./walker.ts";
import { gapOf } from "../../objectives/gap.ts";
import type { Point, Problem, Rounding, Walker } from "../../objectives/problem.ts";

/** A threshold that no distance reaches. */
const UNREACHED = 1e10;

/** The distances tᵢ, given the weights and their product with K. */
export function distancesOf({ vector, sums }: Product): Float64Array {
  const norm = dot(vector, sums);
  const distances = new Float64Array(sums.length);
  for (let i = 0; i < sums.length; i++) {
    distances[i] = Math.sqrt(Math.max(0, norm + 1 - 2 * sums[i]));
  }
  return distances;
}

/** Σ huber(tᵢ) on the simplex. */
export class KdeProblem implements Problem<KdePoint> {
  readonly isQuadratic = false;
  readonly isDefinedEverywhere = true;
  readonly lowerBound = 0;
  readonly absoluteTolerance = 0;
  readonly vertices: Axes;
  readonly threshold: number;
  /** The evaluated points, for as long as somebody holds their weights. */
  readonly #points = new WeakMap<Float64Array, KdePoint>();
  #walker: KdeWalker | undefined;

  /** An infinite `threshold` gives the loss t² / 2. */
  constructor(readonly products: GaussianProducts, threshold: number) {
    this.vertices = Axes.simplex(products.kernel.size);
    this.threshold = Math.min(threshold, UNREACHED);
  }

  /** A point that a method has already evaluated is not evaluated again. */
  at(weights: Float64Array): KdePoint {
    const point = this.#points.get(weights) ??
      new KdePoint(this, finish(this.products.times(weights))!);
    this.#points.set(weights, point);
    return point;
  }

  /** ∇²f ≼ nK, and K's largest row sum bounds its eigenvalues. */
  // deno-lint-ignore require-yield
  *smoothness(): Task<number> {
    const { count } = this.vertices;
    const { sums } = finish(this.products.times(new Float64Array(count).fill(1)))!;
    return count * sums.reduce((a, b) => Math.max(a, b));
  }

  /** Starts a walk, and thereby ends the one before: they share their memory. */
  walkFrom(product: Product, vertices: Int32Array): Walker {
    this.#walker ??= new KdeWalker(this.products.kernel, this.threshold);
    return this.#walker.start(product, vertices);
  }
}

/** The objective costs the product Kw, and the slopes the product Kh. */
export class KdePoint implements Point {
  readonly weights: Float64Array;
  readonly objective: number;
  readonly distances: Float64Array;
  readonly huberWeights: Float64Array;
  #huberProduct: Product | undefined;
  #slopes: Float64Array | undefined;

  constructor(private readonly problem: KdeProblem, readonly product: Product) {
    const { threshold } = problem;
    const distances = distancesOf(product);
    this.distances = distances;
    this.weights = product.vector;
    this.huberWeights = new Float64Array(distances.length);
    // Kahan's summation: late iterations change f in its last digits only.
    let total = 0;
    let lost = 0;
    for (let i = 0; i < distances.length; i++) {
      const t = distances[i];
      const capped = Math.min(t, threshold);
      const term = capped * (t - capped / 2) - lost;
      const next = total + term;
      lost = next - total - term;
      total = next;
      this.huberWeights[i] = threshold / Math.max(t, threshold);
    }
    this.objective = total;
  }

  /** Computes Kh with pauses. It gives nothing if the task is stopped. */
  *huberProduct(): Task<Product | undefined> {
    this.#huberProduct ??= yield* this.problem.products.times(this.huberWeights);
    return this.#huberProduct;
  }

  slopes(): Float64Array {
    if (this.#slopes) return this.#slopes;
    const { sums } = this.product;
    const huberSums = finish(this.huberProduct())!.sums;
    const total = sum(this.huberWeights);
    const slopes = new Float64Array(sums.length);
    for (let i = 0; i < slopes.length; i++) slopes[i] = total * sums[i] - huberSums[i];
    const level = dot(slopes, this.weights);
    for (let i = 0; i < slopes.length; i++) slopes[i] -= level;
    this.#slopes = slopes;
    return slopes;
  }

  /**
   * What the errors of the two products can hide. An error e in Kw moves each tᵢ² by at most 3e, so
   * it moves f by 1.5eΣh and a slope by 2eΣh. It also moves each hᵢ below 1 by the share 1.5e / tᵢ²,
   * and the term of hᵢ in a slope is at most hᵢtᵢ × the largest distance.
   */
  get #error(): number {
    const { distances, huberWeights, product: { error }, problem: { threshold } } = this;
    let farthest = 0;
    let sensitivity = 0;
    for (let i = 0; i < huberWeights.length; i++) {
      const t = distances[i];
      farthest = Math.max(farthest, t);
      if (t * t + 3 * error <= threshold * threshold) continue;
      sensitivity += huberWeights[i] / Math.max(t, threshold, Math.sqrt(error));
    }
    const throughSums = error * (3.5 * sum(huberWeights) + 1.5 * farthest * sensitivity);
    return throughSums + 2 * finish(this.huberProduct())!.error;
  }

  gap(): number {
    return gapOf(this.slopes()) + this.#error;
  }

  rounding(): Rounding {
    return { objective: this.#error, gap: this.gap() };
  }

  walker(vertices: Int32Array): Walker {
    return this.problem.walkFrom(this.product, vertices);
  }

  line(vertices: Int32Array, direction: Float64Array): (t: number) => number {
    const { problem } = this;
    const change = pointOf(problem.vertices, direction, vertices);
    return this.along(change, problem.products.kernel.times(change));
  }

  /** The derivative of α ↦ f(w + αd), given Kd. There tᵢ² has grown by 2αbᵢ + α²c. */
  along(d: Float64Array, Kd: Float64Array): (alpha: number) => number {
    const { distances, problem: { threshold } } = this;
    const shift = dot(d, this.product.sums);
    const c = dot(d, Kd);
    const least = threshold * threshold;
    return (alpha) => {
      let total = 0;
      for (let i = 0; i < Kd.length; i++) {
        const b = shift - Kd[i];
        const square = distances[i] * distances[i] + alpha * (2 * b + alpha * c);
        total += (b + alpha * c) * (square > least ? threshold / Math.sqrt(square) : 1);
      }
      return total;
    };
  }
}
