// A mandate as one simplex with bounds. Each asset's range is cut where a limit has a kink: at 0 for
// the gross exposure, and at the current holding for the turnover. A weight is the foot of its range
// plus the fills of its pieces, and every limit is linear in those. Pieces that are filled out of
// order only overstate the exposure and the turnover, so no optimum needs that.
import { clamp, EPSILON, sum } from "../../common/vectors.ts";
import { Blocks } from "../../polytopes/blocks.ts";
import { shortfall } from "../../polytopes/bounds.ts";
import type { Mandate } from "./mandate.ts";

/** How far from 1 fills can sum that were made from weights with the sum 1. */
const ROUNDING = 1e-12;

/** A stretch of one asset's range. */
export interface Piece {
  readonly asset: number;
  readonly from: number;
  readonly to: number;
}

/** The pieces of a mandate. Without short positions or kinks, their fills are the weights. */
export class Pieces {
  /** By asset, and then from the bottom up. */
  readonly list: readonly Piece[];
  /** Where each asset's pieces begin in the list, and at last its length. */
  readonly starts: Int32Array;
  /** The weights at which every piece is empty. */
  readonly feet: Float64Array;
  /** The weight that a fill of 1 stands for, so that the fills sum to 1. */
  readonly scale: number;
  readonly blocks: Blocks;

  constructor(readonly mandate: Mandate) {
    const { lower, upper, gross, turnover, current } = mandate;
    const list: Piece[] = [];
    this.feet = lower.map((bound) => Math.min(bound, 0));
    this.scale = shortfall(this.feet);
    this.starts = new Int32Array(lower.length + 1);
    this.feet.forEach((foot, asset) => {
      const kinks = new Set<number>();
      if (gross !== undefined) kinks.add(0);
      if (turnover !== undefined) kinks.add(current!.weights[asset]);
      // A kink on a bound leaves a piece without room, whose slope is what relaxing that would gain.
      const cuts = [...kinks].sort((a, b) => a - b)
        .filter((kink) => kink >= lower[asset] && kink <= upper[asset] && (kink || lower[asset]));
      const ends = [foot, ...cuts, upper[asset]];
      ends.slice(1).forEach((to, k) => list.push({ asset, from: ends[k], to }));
      this.starts[asset + 1] = list.length;
    });
    this.list = list;
    const bounds = {
      lower: Float64Array.from(list, (piece) => this.#fillAt(piece, lower[piece.asset])),
      upper: Float64Array.from(list, (piece) => this.#fillAt(piece, piece.to)),
    };
    this.blocks = Blocks.of([{ size: list.length, bounds }]);
  }

  /** Whether piece `i` lies below a kink of its asset. */
  isBelow(i: number, kink: number): boolean {
    const { asset, to } = this.list[i];
    return to < kink || (to === kink && i + 1 < this.starts[asset + 1]);
  }

  /** The weights of some fills, which may lie outside their bounds. */
  weightsOf(fills: Float64Array): Float64Array {
    const { list, starts, scale, blocks } = this;
    return this.feet.map((_, j) => {
      // Counting from the first piece that is not full puts a weight exactly on its kink or bound.
      let i = starts[j];
      while (i < starts[j + 1] && fills[i] === blocks.upper[i]) i++;
      if (i === starts[j + 1]) return list[i - 1].to;
      const { from } = list[i];
      let rest = 0;
      for (; i < starts[j + 1]; i++) rest += fills[i];
      return from + scale * rest;
    });
  }

  /** The same for fills within their bounds, without what rounding leaves beside a bound or a kink. */
  tidyWeightsOf(fills: Float64Array): Float64Array {
    const { list, starts, feet, mandate: { lower, upper } } = this;
    return this.weightsOf(fills).map((weight, j) => {
      const ends = [lower[j], ...list.slice(starts[j], starts[j + 1]).map(({ to }) => to)];
      const error = 4 * EPSILON * (Math.abs(weight) - feet[j]);
      return ends.find((end) => Math.abs(weight - end) <= error) ??
        clamp(weight, lower[j], upper[j]);
    });
  }

  /** The fills of some weights, moved inside the bounds. */
  fillsOf(weights: Float64Array): Float64Array {
    const fills = Float64Array.from(
      this.list,
      (piece) => this.#fillAt(piece, weights[piece.asset]),
    );
    // Sharing out what is only rounding would take every fill off its bound.
    if (Math.abs(shortfall(fills)) <= ROUNDING) this.blocks.tidy(fills);
    return this.blocks.movedInside(fills);
  }

  /** The same weights from pieces that are filled in order, of which fewer are free. */
  ordered(fills: Float64Array): Float64Array {
    return this.list.length > this.feet.length ? this.fillsOf(this.tidyWeightsOf(fills)) : fills;
  }

  /** The change of the weights for a change in the fills `which`. */
  changeOf(which: Int32Array, direction: Float64Array): Float64Array {
    const change = new Float64Array(this.feet.length);
    which.forEach((i, k) => change[this.list[i].asset] += this.scale * direction[k]);
    return change;
  }

  /** Slopes in the weights, as slopes in the fills. */
  slopesOf(slopes: Float64Array): Float64Array {
    const { list, scale } = this;
    const own = new Float64Array(list.length);
    for (let i = 0; i < own.length; i++) own[i] = scale * slopes[list[i].asset];
    return own;
  }

  /** Whether any weight may be negative. */
  get hasShorts(): boolean {
    return sum(this.feet) < 0;
  }

  #fillAt({ from, to }: Piece, weight: number): number {
    return (clamp(weight, from, to) - from) / this.scale;
  }
}
