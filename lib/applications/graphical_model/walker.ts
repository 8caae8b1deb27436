// The paper's step toward a vertex aE, where E has ones at one pair (i, j). A slope and a line search
// cost O(1), and a move is one update of rank two, in O(p²). Nothing is factored within a sweep.
//
// The diagonal is profiled out after each sweep. In a large ball it scales along with a step, and
// the line search is exact. In a small one that would shorten every step, so the diagonal is fixed
// during a sweep, and the steps minimise the self-concordant upper bound of the objective.
import { range } from "../../common/vectors.ts";
import { searchStep } from "../../objectives/line_search.ts";
import type { Walker } from "../../objectives/problem.ts";
import type { Axes } from "../../polytopes/axes.ts";
import type { Estimate } from "./estimate.ts";
import { packedIndex, type SymmetricAlgebra } from "./symmetric.ts";

/** A vertex aE: the place of its pair in a packed matrix, the pair's row and column, and a. */
interface PairVertex {
  readonly e: number;
  readonly i: number;
  readonly j: number;
  readonly a: number;
}

/**
 * The diagonal is held fixed while a² is at most this multiple of p. One that scales along adds p to
 * a step's own curvature of about 2a², which shortens the steps in a small ball. A fixed one limits
 * how far a sweep can go, which costs sweeps in a large ball.
 */
const SMALL_BALL = 4;

/** A walk from an estimate, with steps toward the listed vertices of the ball. */
export function walkerFrom(start: Estimate, ball: Axes, vertices: Int32Array): Walker {
  const { order, rows, columns } = start.setting.algebra;
  const vertexAt = (k: number): PairVertex => {
    const e = order + ball.axis(vertices[k]);
    return { e, i: rows[e], j: columns[e], a: ball.scale(vertices[k]) };
  };
  const isSmall = ball.semiAxes.every((a) => a * a <= SMALL_BALL * order);
  return new (isSmall ? FixedDiagonalWalker : ScalingWalker)(start, vertexAt);
}

/**
 * K becomes (1 − α)(K + tE) with t = aα / (1 − α). The line search is exact, by
 * det(K + tE) / det K = (1 + twᵢⱼ)² − t²wᵢᵢwⱼⱼ, and Woodbury's formula updates W = K⁻¹.
 */
class ScalingWalker implements Walker {
  readonly cost: number;
  readonly #algebra: SymmetricAlgebra;
  readonly #correlations: Float64Array;
  readonly #inverse: Float64Array;
  /** tr(RK). */
  #trace: number;

  constructor(start: Estimate, private readonly vertexAt: (k: number) => PairVertex) {
    this.#algebra = start.setting.algebra;
    this.#correlations = start.setting.correlations;
    this.cost = this.#algebra.size;
    this.#inverse = start.inverse.slice();
    this.#trace = this.#algebra.inner(this.#correlations, start.matrix);
  }

  slope(k: number): number {
    const { e, a } = this.vertexAt(k);
    return this.#algebra.order - this.#trace + 2 * a * (this.#correlations[e] - this.#inverse[e]);
  }

  bestStep(k: number, slope: number, lowest: number): number {
    const { e, i, j, a } = this.vertexAt(k);
    const w = this.#inverse;
    const linear = 2 * a * this.#correlations[e] - this.#trace;
    const minor = w[i] * w[j] - w[e] ** 2;
    const slopeAt = (alpha: number) => {
      const growth = 1 / (1 - alpha);
      const t = a * alpha * growth;
      const ratio = 1 + t * (2 * w[e] - t * minor);
      if (!(ratio > 0)) return NaN;
      return linear + growth * (this.#algebra.order - 2 * a * growth * (w[e] - t * minor) / ratio);
    };
    return searchStep(slopeAt, slope, lowest);
  }

  move(k: number, alpha: number): void {
    const { e, i, j, a } = this.vertexAt(k);
    const w = this.#inverse;
    const growth = 1 / (1 - alpha);
    const t = a * alpha * growth;
    const factor = growth * t / ((1 + t * w[e]) ** 2 - t * t * w[i] * w[j]);
    updateRankTwo(w, growth, rowOf(this.#algebra, w, i), rowOf(this.#algebra, w, j), {
      uu: factor * t * w[j],
      vv: factor * t * w[i],
      uv: -factor * (1 + t * w[e]),
    });
    this.#trace += alpha * (2 * a * this.#correlations[e] - this.#trace);
  }
}

/**
 * Only the pairs X move, from X₀ at the start of the sweep. Scaling them alone is no update of low
 * rank, so the steps minimise the bound that self-concordance gives (Nesterov and Nemirovskii, 1994):
 *
 *   f(K + Δ) ≤ f(K) + ⟨G, Δ⟩ − δ − log(1 − δ),   Δ = X − X₀,   δ² = ⟨WΔW, Δ⟩ < 1,
 *
 * with the gradient G and the inverse W of the start. So f falls and K stays positive definite. The
 * bound agrees with f to second order, so near the optimum these are the steps of exact line search.
 */
class FixedDiagonalWalker implements Walker {
  readonly cost: number;
  readonly #algebra: SymmetricAlgebra;
  readonly #inverse: Float64Array;
  readonly #gradient: Float64Array;
  /** WX₀W and WXW. */
  readonly #startImage: Float64Array;
  readonly #image: Float64Array;
  /** ⟨G, X⟩, ⟨WXW, X⟩, ⟨WΔW, X⟩ and δ². */
  #linear: number;
  #square: number;
  #cross = 0;
  #squaredDistance = 0;

  constructor(start: Estimate, private readonly vertexAt: (k: number) => PairVertex) {
    const { algebra } = start.setting;
    const all = range(algebra.size);
    const pairs = start.matrix.slice().fill(0, 0, algebra.order);
    this.cost = algebra.size;
    this.#algebra = algebra;
    this.#inverse = start.inverse;
    this.#gradient = start.gradient(all);
    this.#startImage = algebra.sandwich(start.inverse, all, pairs);
    this.#image = this.#startImage.slice();
    this.#linear = algebra.inner(this.#gradient, pairs);
    this.#square = algebra.inner(this.#image, pairs);
  }

  slope(k: number): number {
    return this.#slopeAt(this.#toward(k), 0);
  }

  bestStep(k: number, slope: number, lowest: number): number {
    const direction = this.#toward(k);
    return searchStep((alpha) => this.#slopeAt(direction, alpha), slope, lowest);
  }

  move(k: number, alpha: number): void {
    const { e, i, j, a } = this.vertexAt(k);
    const { linear, cross, square } = this.#toward(k);
    const alongX = 2 * a * this.#image[e] - this.#square;
    this.#linear += alpha * linear;
    this.#squaredDistance += alpha * (2 * cross + alpha * square);
    this.#cross += alpha * (cross + alongX + alpha * square);
    this.#square += alpha * (2 * alongX + alpha * square);
    const [u, v] = [i, j].map((row) => rowOf(this.#algebra, this.#inverse, row));
    updateRankTwo(this.#image, 1 - alpha, u, v, { uu: 0, vv: 0, uv: alpha * a });
  }

  #toward(k: number): Direction {
    const { e, i, j, a } = this.vertexAt(k);
    const w = this.#inverse;
    const own = 2 * a * a * (w[i] * w[j] + w[e] ** 2);
    return {
      linear: 2 * a * this.#gradient[e] - this.#linear,
      cross: 2 * a * (this.#image[e] - this.#startImage[e]) - this.#cross,
      square: Math.max(0, own - 4 * a * this.#image[e] + this.#square),
    };
  }

  /** The derivative of the bound after a step of α, or NaN past δ = 1. */
  #slopeAt({ linear, cross, square }: Direction, alpha: number): number {
    const squared = this.#squaredDistance + alpha * (2 * cross + alpha * square);
    const room = 1 - Math.sqrt(Math.max(0, squared));
    return room > 0 ? linear + (cross + alpha * square) / room : NaN;
  }
}

/** ⟨G, D⟩, ⟨WΔW, D⟩ and ⟨WDW, D⟩, for the direction D = aE − X. */
interface Direction {
  readonly linear: number;
  readonly cross: number;
  readonly square: number;
}

function rowOf({ order }: SymmetricAlgebra, matrix: Float64Array, i: number): Float64Array {
  const row = new Float64Array(order);
  for (let j = 0; j < order; j++) row[j] = matrix[packedIndex(order, i, j)];
  return row;
}

/** A ← scale × A + uu × uuᵀ + vv × vvᵀ + uv × (uvᵀ + vuᵀ), for a packed matrix A. */
function updateRankTwo(
  matrix: Float64Array,
  scale: number,
  u: Float64Array,
  v: Float64Array,
  { uu, vv, uv }: Record<"uu" | "vv" | "uv", number>,
): void {
  for (let i = 0; i < u.length; i++) {
    const x = uu * u[i] + uv * v[i];
    const y = uv * u[i] + vv * v[i];
    const first = packedIndex(u.length, i, 0);
    matrix[i] = scale * matrix[i] + x * u[i] + y * v[i];
    for (let j = 0; j < i; j++) matrix[first + j] = scale * matrix[first + j] + x * u[j] + y * v[j];
  }
}
