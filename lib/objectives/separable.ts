// A sum with one term for each coordinate has its minimum on a simplex, a box or a monotone sequence
// nearly in closed form, also after any linear function has been added to it.
import { clamp, EPSILON } from "../common/vectors.ts";
import type { Block } from "../polytopes/blocks.ts";
import type { Layout } from "../polytopes/layout.ts";

/** Σⱼ ½ `curvatures`ⱼ xⱼ² + `slopes`ⱼ xⱼ + `entropy` × xⱼ log xⱼ, but for a constant. */
export interface Separable {
  readonly curvatures: Float64Array;
  readonly slopes: Float64Array;
  readonly entropy: number;
}

/** The minimum of a separable function plus a linear one. */
export interface Response {
  readonly x: Float64Array;
  /** How fast each coordinate yields to its slope: one over its curvature, or 0 at a bound. */
  readonly yields: Float64Array;
}

/** The least coordinate under an entropy, whose slope is infinite at 0. */
const LEAST = 1e-300;

/** The most trials for the multiplier of a simplex. A few are usual. */
const MOST_TRIALS = 200;

/** Minimises one separable function after another on a polytope. */
export class Responder {
  /** The coordinates of each simplex. */
  readonly simplices: readonly Block[];
  readonly #lower: Float64Array;
  readonly #upper: Float64Array;
  /** The slopes of the curved terms at a point inside. */
  readonly #middle: Float64Array;
  /** The last multiplier of each simplex. */
  readonly #shifts: number[] = [];

  private constructor(readonly f: Separable, readonly layout: Layout) {
    const { dimension } = layout.vertices;
    this.simplices = layout.parts.flatMap((part) =>
      part.kind === "simplex" ? part.coordinates : []
    );
    this.#lower = new Float64Array(dimension);
    this.#upper = new Float64Array(dimension).fill(1);
    for (const { bounds, limits = bounds, coordinates: { from } } of layout.parts) {
      this.#lower.set(limits?.lower ?? [], from);
      this.#upper.set(limits?.upper ?? [], from);
    }
    if (f.entropy > 0) this.#lower = this.#lower.map((lower) => Math.max(lower, LEAST));
    this.#middle = layout.pointAt(layout.blocks.center())
      .map((x, j) => f.entropy ? f.entropy * (1 + Math.log(x)) : f.curvatures[j] * x);
  }

  /** Nothing unless the terms are all parabolas or all entropies, on factors that suit them. */
  static of(f: Separable | undefined, layout: Layout, hasRows: boolean): Responder | undefined {
    const isSimple = f?.curvatures.every((curvature) => curvature > 0 !== f.entropy > 0);
    const suits = ({ kind, bounds, limits = bounds }: Layout["parts"][number]) =>
      kind === "monotone" ? !hasRows && !f!.entropy : (kind === "simplex" || kind === "box") &&
        !(f!.entropy && limits?.upper.some((upper) => upper <= 0));
    return isSimple && layout.parts.every(suits) ? new Responder(f!, layout) : undefined;
  }

  /** The function at x. */
  value(x: Float64Array): { value: number; size: number } {
    const { curvatures, slopes, entropy } = this.f;
    let value = 0;
    let size = 0;
    for (let j = 0; j < x.length; j++) {
      const curved = x[j] * (entropy ? entropy * Math.log(x[j]) : curvatures[j] * x[j] / 2);
      value += curved + slopes[j] * x[j];
      size += Math.abs(curved) + Math.abs(slopes[j] * x[j]);
    }
    return { value, size };
  }

  /** The minimum after `extra`ᵀx has been added. */
  respond(extra?: Float64Array): Response {
    const slopes = extra ? this.f.slopes.map((slope, j) => slope + extra[j]) : this.f.slopes;
    const response = {
      x: new Float64Array(slopes.length),
      yields: new Float64Array(slopes.length),
    };
    this.layout.parts.forEach(({ kind, coordinates }, index) => {
      if (kind === "box") this.#fill(response, slopes, coordinates, 0);
      else if (kind === "simplex") this.#share(response, slopes, coordinates, index);
      else this.#pool(response.x, slopes, coordinates);
    });
    return response;
  }

  /** Each coordinate's own minimum, if `shift` is added to its slope. Returns the sums of some. */
  #fill(
    { x, yields }: Response,
    slopes: Float64Array,
    { from, to }: Block,
    shift: number,
  ): { held: number; free: number; yielding: number } {
    const { curvatures, entropy } = this.f;
    let [held, free, yielding] = [0, 0, 0];
    for (let j = from; j < to; j++) {
      const slope = slopes[j] + shift;
      const best = entropy ? Math.exp(-slope / entropy - 1) : -slope / curvatures[j];
      x[j] = clamp(best, this.#lower[j], this.#upper[j]);
      yields[j] = x[j] !== best ? 0 : entropy ? best / entropy : 1 / curvatures[j];
      if (yields[j] === 0) held += x[j];
      else free += x[j];
      yielding += yields[j];
    }
    return { held, free, yielding };
  }

  /** Finds the shift at which a simplex sums to 1, by Newton's method within a bracket. */
  #share(response: Response, slopes: Float64Array, block: Block, index: number): void {
    const { entropy } = this.f;
    // At either end, every coordinate is on one side of the point inside.
    let [low, high] = [Infinity, -Infinity];
    for (let j = block.from; j < block.to; j++) {
      low = Math.min(low, -this.#middle[j] - slopes[j]);
      high = Math.max(high, -this.#middle[j] - slopes[j]);
    }
    let shift = entropy ? high : clamp(this.#shifts[index] ?? high, low, high);
    for (let trial = 0; trial < MOST_TRIALS; trial++) {
      const { held, free, yielding } = this.#fill(response, slopes, block, shift);
      const excess = held + free - 1;
      if (excess > 0) low = shift;
      else high = shift;
      const step = entropy ? entropy * Math.log(free / (1 - held)) : excess / yielding;
      const rounding = EPSILON * (Math.sqrt(block.to - block.from) + yielding * Math.abs(shift));
      const next = shift + step > low && shift + step < high ? shift + step : (low + high) / 2;
      if (Math.abs(excess) > 4 * rounding && next > low && next < high) {
        shift = next;
        continue;
      }
      // The shift has no digits left for the rest.
      const { x, yields } = response;
      for (let j = block.from; j < block.to && yielding > 0; j++) {
        x[j] = clamp(x[j] - excess * yields[j] / yielding, this.#lower[j], this.#upper[j]);
      }
      break;
    }
    this.#shifts[index] = shift;
  }

  /** Isotonic regression, by pooling adjacent violators (Ayer and others, 1955). */
  #pool(x: Float64Array, slopes: Float64Array, { from, to }: Block): void {
    const pools: { start: number; slope: number; curvature: number }[] = [];
    const levelOf = ({ slope, curvature }: typeof pools[number]) => -slope / curvature;
    for (let j = from; j < to; j++) {
      let pool = { start: j, slope: slopes[j], curvature: this.f.curvatures[j] };
      while (pools.length > 0 && levelOf(pools.at(-1)!) >= levelOf(pool)) {
        const { start, slope, curvature } = pools.pop()!;
        pool = { start, slope: slope + pool.slope, curvature: curvature + pool.curvature };
      }
      pools.push(pool);
    }
    pools.forEach((pool, k) => {
      const level = clamp(levelOf(pool), this.#lower[from], this.#upper[from]);
      x.fill(level, pool.start, pools[k + 1]?.start ?? to);
    });
  }
}
