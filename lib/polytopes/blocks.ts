import { clamp, gather, range, select } from "../common/vectors.ts";
import { type Bounds, shortfall, SUM_ERROR } from "./bounds.ts";

/** The weights `from`…`to`, without the last. */
export interface Block {
  readonly from: number;
  readonly to: number;
  /** Whether the last weight only takes up what the others leave, so that each can move alone. */
  readonly isBox?: boolean;
}

/**
 * Weights between bounds, in consecutive blocks that each have a fixed sum. A simplex with bounds is
 * one block, and a product has one for each factor. Their vertices are never listed.
 */
export class Blocks {
  private constructor(
    readonly list: readonly Block[],
    readonly lower: Float64Array,
    /** ∞ in place of 1, which the sum implies. So a weight of 1 is free, and takes up rounding. */
    readonly upper: Float64Array,
  ) {}

  /** Blocks of these sizes, each with the sum 1. */
  static of(
    parts: readonly { readonly size: number; readonly bounds?: Bounds; readonly isBox?: boolean }[],
  ): Blocks {
    const total = parts.reduce((total, { size }) => total + size, 0);
    const lower = new Float64Array(total);
    const upper = new Float64Array(total).fill(Infinity);
    const list: Block[] = [];
    for (const { size, bounds, isBox } of parts) {
      const from = list.at(-1)?.to ?? 0;
      lower.set(bounds?.lower ?? [], from);
      upper.set(bounds?.upper.map((bound) => bound < 1 ? bound : Infinity) ?? [], from);
      list.push({ from, to: from + size, isBox });
    }
    return new Blocks(list, lower, upper);
  }

  /** Whether any weight outside a box has a bound other than 0 and 1. */
  get isBounded(): boolean {
    return this.list.some(({ from, to, isBox }) =>
      !isBox &&
      this.lower.subarray(from, to).some((bound, k) => bound > 0 || this.upper[from + k] < 1)
    );
  }

  /** The same blocks with bounds only on boxes, so that the others have listed vertices. */
  relaxed(): Blocks {
    const { list, lower, upper } = this;
    const blocks = new Blocks(list, lower.slice(), upper.slice());
    for (const { from, to } of list.filter(({ isBox }) => !isBox)) {
      blocks.lower.fill(0, from, to);
      blocks.upper.fill(Infinity, from, to);
    }
    return blocks;
  }

  /** Whether weight `i` lies strictly between its bounds. */
  isFree(weights: Float64Array, i: number): boolean {
    return weights[i] > this.lower[i] && weights[i] < this.upper[i];
  }

  /** The weights `which`, ascending, as blocks of their own. These keep whatever sums they have. */
  restrictedTo(which: Int32Array): Blocks {
    const list: Block[] = [];
    let to = 0;
    for (const block of this.list) {
      const from = to;
      while (to < which.length && which[to] < block.to) to++;
      if (to > from) list.push({ from, to });
    }
    return new Blocks(list, gather(this.lower, which), gather(this.upper, which));
  }

  /**
   * The vertex with the least inner product with `slopes`: in each block, the weights are raised from
   * their lower to their upper bounds in the order of their slopes, until they sum to 1. The last
   * one raised is the block's pivot, and its slope is the multiplier of that sum.
   */
  bestVertex(slopes: Float64Array): { vertex: Float64Array; pivots: number[] } {
    const { lower, upper } = this;
    const vertex = lower.slice();
    const order = range(slopes.length);
    const pivots = this.list.map(({ from, to }) => {
      let rest = shortfall(lower.subarray(from, to));
      // No weight after the first without a cap is raised, so those need no sorting.
      let last = -1;
      for (let i = from; i < to; i++) {
        if (upper[i] === Infinity && (last < 0 || slopes[i] < slopes[last])) last = i;
      }
      const raised = select(
        order.subarray(from, to),
        (i) => last < 0 || i === last || (slopes[i] - slopes[last] || i - last) < 0,
      );
      for (const i of raised.sort((i, j) => slopes[i] - slopes[j] || i - j)) {
        const room = upper[i] - lower[i];
        vertex[i] = room <= rest ? upper[i] : lower[i] + Math.max(0, rest);
        rest -= room;
        if (rest <= 0) return i;
      }
      return raised.at(-1)!;
    });
    return { vertex: this.tidy(vertex), pivots };
  }

  /** Each slope less its block's multiplier. At the optimum it is 0 for a free weight. */
  reducedSlopes(slopes: Float64Array): Float64Array {
    const { pivots } = this.bestVertex(slopes);
    const reduced = new Float64Array(slopes.length);
    this.list.forEach(({ from, to }, b) => {
      for (let i = from; i < to; i++) reduced[i] = slopes[i] - slopes[pivots[b]];
    });
    return reduced;
  }

  /**
   * The Frank-Wolfe gap max ⟨∇f, x − v⟩, from the reduced slopes: what each weight would gain on the
   * way to its bound. One that is beyond it counts as 0, so that nothing cancels.
   */
  gap(weights: Float64Array, reduced: Float64Array): number {
    let gap = 0;
    for (let i = 0; i < weights.length; i++) {
      if (reduced[i] === 0) continue;
      const bound = reduced[i] > 0 ? this.lower[i] : this.upper[i];
      gap += Math.max(0, reduced[i] * (weights[i] - bound));
    }
    return gap;
  }

  /** The nearest weights to `y`: each is clipped to its bounds, after a shift for its block. */
  nearest(y: Float64Array): Float64Array {
    const { lower, upper } = this;
    const weights = new Float64Array(y.length);
    for (const { from, to } of this.list) {
      // The sum falls piecewise linearly with the shift. Newton's method finds where it is 1, with
      // bisection for a step that leaves the bracket.
      let low = y.subarray(from, to).reduce((a, b) => Math.min(a, b)) - 1;
      let high = y.subarray(from, to).reduce((a, b) => Math.max(a, b));
      let shift = clamp(0, low, high);
      while (true) {
        let free = 0;
        for (let i = from; i < to; i++) {
          weights[i] = clamp(y[i] - shift, lower[i], upper[i]);
          free += Number(this.isFree(weights, i));
        }
        const rest = shortfall(weights.subarray(from, to));
        if (rest > 0) high = shift;
        else low = shift;
        const newton = shift - rest / free;
        shift = newton > low && newton < high ? newton : (low + high) / 2;
        if (Math.abs(rest) <= SUM_ERROR || !(shift > low && shift < high)) break;
      }
    }
    return this.movedInside(weights);
  }

  /** The point at which all weights of a block are the same share of the way between their bounds. */
  center(): Float64Array {
    return this.movedInside(this.lower);
  }

  /** Clips weights to their bounds, and shares out each block's shortfall by the room that is left. */
  movedInside(given: Float64Array): Float64Array {
    const { lower } = this;
    const upper = this.upper.map((bound) => Math.min(bound, 1));
    const weights = given.map((weight, i) => clamp(weight, lower[i], upper[i]));
    for (const { from, to } of this.list) {
      const rest = shortfall(weights.subarray(from, to));
      if (Math.abs(rest) <= SUM_ERROR) continue;
      const ends = rest > 0 ? upper : lower;
      const share = rest / (rest - shortfall(ends.subarray(from, to)));
      for (let i = from; i < to; i++) {
        weights[i] = clamp(weights[i] + share * (ends[i] - weights[i]), lower[i], upper[i]);
      }
    }
    return this.tidy(weights);
  }

  /**
   * Undoes rounding, in place: each block sums to 1 again, and a weight that only rounding keeps from
   * a bound is put there. Near a bound of 0 that is certain only for a block's last free weight.
   */
  tidy(weights: Float64Array): Float64Array {
    const { lower, upper } = this;
    const room = (i: number) => Math.min(weights[i] - lower[i], upper[i] - weights[i]);
    for (const { from, to } of this.list) {
      let roomiest = from;
      let free = 0;
      for (let i = from; i < to; i++) {
        if (weights[i] >= (1 - SUM_ERROR) * upper[i]) weights[i] = upper[i];
        if (weights[i] <= (1 + SUM_ERROR) * lower[i]) weights[i] = lower[i];
        if (room(i) > 0) free++;
        if (room(i) > room(roomiest)) roomiest = i;
      }
      if (free === 0) continue;
      const low = lower[roomiest];
      const high = upper[roomiest];
      const weight = weights[roomiest] + shortfall(weights.subarray(from, to));
      const error = free === 1 ? SUM_ERROR : 0;
      weights[roomiest] = weight - low <= error ? low : high - weight <= error ? high : weight;
    }
    return weights;
  }
}
