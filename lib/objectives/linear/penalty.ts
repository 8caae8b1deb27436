// The two penalties of the elastic net, as smooth terms in the weights of a ball's vertices.
//
// In a ball of radius R that lists its origin, ‖x‖₁ is R times the weight that the other vertices
// hold, unless two opposite ones share some, which never pays. So μ‖x‖₁ is linear in the weights:
// each of those vertices has the *price* μR. In a ball large enough to hold the solution, the
// penalised problem is then one more smooth problem on a polytope, and every method applies.
import { isSafeScale, rescale, sum } from "../../common/vectors.ts";
import { Axes } from "../../polytopes/axes.ts";
import { projectOnSimplex } from "../../polytopes/projections.ts";
import type { Chart } from "../../polytopes/vertices.ts";

/** A sparse vector, by its places in ascending order. */
export interface Coefficients {
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** price × (the weight away from the origin) + ½ Σ ρⱼxⱼ². */
export interface Penalty {
  readonly price: number;
  /** ρ, for each place. */
  readonly ridge?: Float64Array;
}

export const NO_PENALTY: Penalty = { price: 0 };

/** Σ ρⱼaⱼbⱼ, for two vectors whose places ascend. */
export function ridgeProduct({ ridge }: Penalty, a: Coefficients, b: Coefficients = a): number {
  let total = 0;
  for (let k = 0, l = 0; ridge && k < a.columns.length; k++) {
    while (b.columns[l] < a.columns[k]) l++;
    if (b.columns[l] === a.columns[k]) total += ridge[a.columns[k]] * a.values[k] * b.values[l];
  }
  return total;
}

/** A ball whose vertices have a price. */
export class PricedBall extends Axes {
  constructor(semiAxes: Float64Array, signed: boolean) {
    super(semiAxes, signed, true);
  }

  /** The weights but the origin's. A projected gradient step in them is soft thresholding. */
  override chart(): Chart {
    return {
      coordinates: (weights) => weights.slice(0, -1),
      gradient: (slopes) => slopes.slice(0, -1).map((slope) => slope - slopes.at(-1)!),
      weights: (x) => Float64Array.from([...x, 1 - sum(x)]),
      project(y) {
        const clipped = y.map((entry) => Math.max(0, entry));
        return sum(clipped) <= 1 ? clipped : projectOnSimplex(y);
      },
    };
  }
}

/** The penalty along a walk over some vertices, which it names by position. A step costs O(1). */
export class PenaltyWalk {
  readonly #scales: Float64Array;
  readonly #prices: Float64Array;
  /** Each vertex's ρ, and its entry in `#x`, which opposite vertices share. */
  readonly #ridge: Float64Array;
  readonly #slots: Int32Array;
  /** The point is `#scale` × `#x`. */
  readonly #x: Float64Array;
  #scale = 1;
  /** The price of the point, and Σ ρⱼxⱼ². */
  #paid: number;
  #square: number;

  /** The walk starts at `x`, whose price is `paid`. */
  constructor(
    penalty: Penalty,
    axes: Axes,
    vertices: Int32Array,
    start: { readonly x: Coefficients; readonly paid: number },
  ) {
    const places = vertices.map((i) => axes.axis(i));
    this.#scales = Float64Array.from(vertices, (i) => axes.scale(i));
    this.#prices = Float64Array.from(vertices, (i) => i === axes.origin ? 0 : penalty.price);
    this.#paid = start.paid;
    this.#square = ridgeProduct(penalty, start.x);
    this.#ridge = new Float64Array(places.length);
    this.#slots = new Int32Array(places.length);
    this.#x = new Float64Array(places.length);
    if (!penalty.ridge) return;
    const slots = new Map(Array.from(places, (place, k) => [place, k]));
    places.forEach((place, k) => {
      this.#ridge[k] = penalty.ridge![place];
      this.#slots[k] = slots.get(place)!;
    });
    start.x.columns.forEach((place, k) => {
      if (slots.has(place)) this.#x[slots.get(place)!] = start.x.values[k];
    });
  }

  slope(k: number): number {
    return this.#prices[k] - this.#paid + (this.#withPoint(k) - this.#square);
  }

  /** The second derivative on the way to vertex `k`. */
  curvature(k: number): number {
    return Math.max(0, this.product(k, k) - 2 * this.#withPoint(k) + this.#square);
  }

  /** The second derivative on the way from one vertex to another. */
  curvatureBetween(k: number, l: number): number {
    return this.product(k, k) - 2 * this.product(k, l) + this.product(l, l);
  }

  /** Σ ρⱼvⱼwⱼ for two vertices. */
  product(k: number, l: number): number {
    if (this.#slots[k] !== this.#slots[l]) return 0;
    return this.#scales[k] * this.#ridge[k] * this.#scales[l];
  }

  /** Adds the ridge's Hessian on `positions` to these rows. */
  addHessian(positions: Int32Array, rows: Float64Array[]): void {
    const earlier = new Map<number, number>();
    positions.forEach((k, at) => {
      const own = this.product(k, k);
      if (own === 0) return;
      rows[at][at] += own;
      const opposite = earlier.get(this.#slots[k]);
      earlier.set(this.#slots[k], at);
      if (opposite === undefined) return;
      rows[at][opposite] -= own;
      rows[opposite][at] -= own;
    });
  }

  /** The ridge's Hessian on `positions`, times `direction`. */
  times(positions: Int32Array, direction: Float64Array): Float64Array {
    const change = new Float64Array(this.#x.length);
    positions.forEach((k, at) => change[this.#slots[k]] += direction[at] * this.#scales[k]);
    return Float64Array.from(
      positions,
      (k) => this.#scales[k] * this.#ridge[k] * change[this.#slots[k]],
    );
  }

  /** x += α(vₖ − x). */
  move(k: number, alpha: number): void {
    const rest = 1 - alpha;
    this.#paid *= rest;
    this.#square *= rest * rest;
    this.#scale *= rest;
    if (!isSafeScale(this.#scale)) {
      rescale(this.#x, this.#scale);
      this.#scale = 1;
    }
    this.add(k, alpha);
  }

  /** Gives vertex `k` more weight, and leaves the others theirs. */
  add(k: number, amount: number): void {
    this.#paid += amount * this.#prices[k];
    this.#square += amount * (2 * this.#withPoint(k) + amount * this.product(k, k));
    this.#x[this.#slots[k]] += amount * this.#scales[k] / this.#scale;
  }

  /** Σ ρⱼvⱼxⱼ for a vertex. */
  #withPoint(k: number): number {
    return this.#scales[k] * this.#ridge[k] * (this.#scale * this.#x[this.#slots[k]]);
  }
}
