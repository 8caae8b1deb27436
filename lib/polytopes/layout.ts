import { clamp, EPSILON } from "../common/vectors.ts";
import { Axes } from "./axes.ts";
import { type Block, Blocks } from "./blocks.ts";
import type { Factor } from "./factor.ts";
import { Steps } from "./monotone.ts";
import { sideBySide } from "./product.ts";
import { pointOf, type Vertices } from "./vertices.ts";

/** A factor in its place: its coordinates, its weights, and the vertices that those belong to. */
export interface Part extends Factor {
  readonly coordinates: Block;
  readonly block: Block;
}

/** The factors of a polytope as one list of vertices, whose weights are in blocks. */
export class Layout {
  readonly vertices: Vertices;
  readonly blocks: Blocks;
  readonly parts: readonly Part[];

  /** If `isCentred`, a ball or a sequence also lists the origin, so that a small x is no difference of large numbers. */
  constructor(private readonly factors: readonly Factor[], isCentred = true) {
    const lists = factors.map(({ kind, vertices }) => {
      if (isCentred && kind === "ball") return new Axes((vertices as Axes).semiAxes, true, true);
      return isCentred && vertices instanceof Steps ? vertices.centred() : vertices;
    });
    this.vertices = sideBySide(lists);
    this.blocks = Blocks.of(
      factors.map(({ kind, bounds }, b) => ({
        size: lists[b].count,
        bounds,
        isBox: kind === "box",
      })),
    );
    let end = 0;
    this.parts = factors.map((factor, b) => ({
      ...factor,
      vertices: lists[b],
      coordinates: { from: end, to: end += lists[b].dimension },
      block: this.blocks.list[b],
    }));
  }

  /** The point with these weights, without the rounding that would break a sequence's bounds. */
  pointAt(weights: Float64Array): Float64Array {
    const x = pointOf(this.vertices, weights);
    for (const { kind, vertices, limits, block, coordinates: { from, to } } of this.parts) {
      if (kind !== "monotone") continue;
      const [lower, upper] = [limits!.lower[0], limits!.upper[0]];
      const sizes = vertices.magnitudes(weights.subarray(block.from, block.to));
      for (let j = from; j < to; j++) {
        const error = 4 * EPSILON * sizes[j - from];
        x[j] = x[j] - lower <= error ? lower : upper - x[j] <= error ? upper : x[j];
      }
    }
    return x;
  }

  /** Moves x, in place, within the limits of each box and sequence, and into a sequence's order. */
  clip(x: Float64Array): Float64Array {
    for (const { kind, limits, coordinates: { from, to } } of this.parts) {
      for (let j = from; limits && j < to; j++) {
        const least = kind === "monotone" && j > from ? x[j - 1] : limits.lower[j - from];
        x[j] = clamp(x[j], least, limits.upper[j - from]);
      }
    }
    return x;
  }

  /** The weights of x, or of a point near it if it lies outside. Those of a hull come from `others`. */
  weightsAt(x: Float64Array, others: Float64Array = this.blocks.center()): Float64Array {
    const weights = others.slice();
    for (const { kind, vertices, limits, coordinates, block } of this.parts) {
      const own = x.subarray(coordinates.from, coordinates.to);
      if (vertices instanceof Steps) weights.set(vertices.weightsOf(own), block.from);
      else if (kind === "simplex") weights.set(own, block.from);
      else if (kind !== "hull") {
        const inside = limits ? own.map((v, j) => clamp(v, limits.lower[j], limits.upper[j])) : own;
        weights.set((vertices as Axes).weightsOf(inside), block.from);
      }
    }
    return this.blocks.movedInside(weights);
  }

  /** The weights of a point in the middle. As far as the polytope allows, its coordinates have this `sign`. */
  middle(sign: number): Float64Array {
    const center = this.blocks.center();
    const x = pointOf(this.vertices, center);
    for (const { kind, vertices, limits, coordinates: { from, to } } of this.parts) {
      for (let j = 0; j < to - from; j++) {
        if (kind === "ball") x[from + j] = sign * (vertices as Axes).semiAxes[j] / (to - from + 1);
        if (!limits) continue;
        const lower = sign > 0 ? Math.max(0, limits.lower[j]) : limits.lower[j];
        const upper = sign < 0 ? Math.min(0, limits.upper[j]) : limits.upper[j];
        const share = kind === "box" ? 1 / 2 : (j + 1) / (to - from + 1);
        x[from + j] = (1 - share) * lower + share * upper;
      }
    }
    return this.weightsAt(x, center);
  }

  /** How many weights a user sees of a factor: a box has one for each end of each segment. */
  shownCount(index: number): number {
    const { kind, vertices } = this.factors[index];
    return kind === "box" ? 2 * vertices.dimension : vertices.count;
  }

  /** The weights as a user sees them. */
  shown(weights: Float64Array): Float64Array {
    return Float64Array.from(this.parts.flatMap(({ kind, vertices, limits, block }, b) => {
      const own = weights.subarray(block.from, block.to);
      if (kind === "box") {
        return [...pointOf(vertices, own)].flatMap((value, j) => {
          const share = (value - limits!.lower[j]) / (limits!.upper[j] - limits!.lower[j]) || 0;
          return [1 - share, share];
        });
      }
      if (vertices === this.factors[b].vertices) return [...own];
      if (vertices instanceof Steps) return [...vertices.withoutOrigin(own)];
      const signed = (vertices as Axes).cancel(own).slice(0, -1);
      return [...(this.factors[b].vertices as Axes).complete(signed)];
    }));
  }
}
