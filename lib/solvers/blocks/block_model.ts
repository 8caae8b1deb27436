import type { Task } from "../../common/task.ts";
import { addScaled, EPSILON, range, select } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import type { Block, Blocks } from "../../polytopes/blocks.ts";
import { ridgesFor } from "../ridges.ts";
import { room, shifted, steepestPair, violationOf } from "./moves.ts";

/** The most rounds of pair steps and a face step on one model. */
const ROUNDS = 30;

/** The rounds without a smaller violation after which only rounding is taken to be left. */
const SETBACKS = 4;

/** A face of n weights takes as long as about n² / this many pair steps on it. */
const FACE_SPEED = 100;

/** A face of up to this many weights is solved even if pair steps reached the target: it is exact. */
const CHEAP_FACE = 600;

/** The pair steps between two pauses. */
const BETWEEN_PAUSES = 256;

/** A free weight, and the weight of its block that balances its changes. */
interface Edge {
  readonly index: number;
  readonly pivot: number;
}

/** A convex quadratic on blocks, with its Hessian written out, and a point that moves. */
export class BlockModel {
  readonly #diagonal: Float64Array;

  /** It takes over `weights` and `slopes`, and keeps both up to date. */
  constructor(
    private readonly blocks: Blocks,
    private readonly hessian: readonly Float64Array[],
    readonly weights: Float64Array,
    private readonly slopes: Float64Array,
  ) {
    this.#diagonal = weights.map((_, k) => hessian[k][k]);
  }

  /**
   * Alternates pair steps, which find the face, with Newton steps, which minimise on it, until the
   * KKT violation is at most `target`. Returns whether it got there.
   */
  *minimize(target: number): Task<boolean> {
    let least = Infinity;
    let setbacks = 0;
    for (let round = 0; round < ROUNDS && setbacks < SETBACKS; round++) {
      if (yield* this.#sweep(target)) return false;
      if (this.#violation() <= target && this.#free().length > CHEAP_FACE) return true;
      if (yield* this.#faceStep()) return false;
      const violation = this.#violation();
      if (violation <= target) return true;
      if (violation >= least) setbacks++;
      least = Math.min(least, violation);
    }
    return false;
  }

  #violation(): number {
    return violationOf(this.blocks, this.weights, this.slopes);
  }

  #free({ from, to }: Block = { from: 0, to: this.weights.length }): Int32Array {
    return select(range(to).subarray(from), (k) => this.blocks.isFree(this.weights, k));
  }

  /** Sweeps the blocks in turn, for as long as a face step would take. Returns whether stopped. */
  *#sweep(target: number): Task<boolean> {
    const { list } = this.blocks;
    const size = this.weights.length;
    let steps = 0;
    for (let before = -1; steps > before;) {
      if (steps > size + this.#free().length ** 3 / (FACE_SPEED * size)) break;
      before = steps;
      for (const block of list) {
        for (let k = block.from; k < block.to && this.#pairStep(block, target / list.length); k++) {
          steps++;
          if (steps % BETWEEN_PAUSES === 0 && (yield)) return true;
        }
      }
    }
    return false;
  }

  /**
   * One step of sequential minimal optimisation, unless the block's violation is within `target`. The
   * donor is the one that promises most for the steepest receiver (Fan, Chen and Lin, 2005).
   */
  #pairStep(block: Block, target: number): boolean {
    const { blocks, hessian, weights, slopes } = this;
    const { donor: steepest, receiver, violation } = steepestPair(blocks, block, weights, slopes);
    if (!(violation > target)) return false;
    const row = hessian[receiver];
    const diagonal = this.#diagonal;
    const curvature = (k: number) => {
      const size = diagonal[receiver] + diagonal[k];
      return Math.max(size - 2 * row[k], 4 * EPSILON * Math.abs(size));
    };
    let donor = steepest;
    let most = 0;
    for (let k = block.from; k < block.to; k++) {
      const rate = slopes[k] - slopes[receiver];
      if (!(rate > 0 && weights[k] > blocks.lower[k])) continue;
      const gain = rate * (rate / curvature(k));
      if (gain <= most) continue;
      most = gain;
      donor = k;
    }
    const newton = (slopes[donor] - slopes[receiver]) / curvature(donor);
    const amount = Math.min(newton, room(blocks, weights, { donor, receiver }));
    weights[receiver] = shifted(blocks, receiver, weights[receiver], amount);
    weights[donor] = shifted(blocks, donor, weights[donor], -amount);
    const other = hessian[donor];
    for (let k = 0; k < slopes.length; k++) slopes[k] += amount * (row[k] - other[k]);
    return true;
  }

  /**
   * Newton's step in the free weights. Where it leaves the face it is cut, the weight that met its
   * bound stays there, and the step is taken again. Returns whether it was stopped.
   */
  *#faceStep(): Task<boolean> {
    const { blocks, weights, slopes } = this;
    while (true) {
      const edges = this.#edges();
      const factor = yield* this.#factorize(edges);
      if (typeof factor === "string") return factor === "stopped";
      do {
        const descents = Float64Array.from(
          edges,
          (edge) => slopes[edge.pivot] - slopes[edge.index],
        );
        const changes = factor.solve(descents);
        if (!changes.every(Number.isFinite) || this.#advance(edges, changes) === 1) return false;
        if (yield) return true;
        for (let e = edges.length - 1; e >= 0; e--) {
          if (blocks.isFree(weights, edges[e].index)) continue;
          edges.splice(e, 1);
          factor.remove(e);
        }
      } while (edges.every(({ pivot }) => blocks.isFree(weights, pivot)));
    }
  }

  /**
   * The edges that span the face. A pivot is the free weight of least curvature, so that it swamps no
   * other. Weights near a bound come last, where a row of the factor is cheapest to remove.
   */
  #edges(): Edge[] {
    const { blocks, weights } = this;
    const distance = ({ index }: Edge) =>
      Math.min(weights[index] - blocks.lower[index], blocks.upper[index] - weights[index]);
    return blocks.list.flatMap((block) => {
      const free = [...this.#free(block)];
      const pivot = free.reduce((p, k) => this.#diagonal[k] < this.#diagonal[p] ? k : p, free[0]);
      return free.filter((index) => index !== pivot).map((index) => ({ index, pivot }));
    }).sort((a, b) => distance(b) - distance(a));
  }

  /**
   * Factors the Hessian along the edges, plus the least ridge that rounding calls for. Along a flat
   * direction that gives a very long step, which a bound cuts: so a singular face loses weights.
   */
  *#factorize(edges: readonly Edge[]): Task<Cholesky | "indefinite" | "stopped"> {
    const { hessian, slopes } = this;
    for (const ridge of ridgesFor(edges.length)) {
      const factor = yield* Cholesky.of(edges.length, (a, b) => {
        const { index: k, pivot: p } = edges[a];
        const { index: l, pivot: q } = edges[b];
        const entry = hessian[k][l] - hessian[k][q] - (hessian[p][l] - hessian[p][q]);
        if (a !== b) return entry;
        const size = Math.abs(hessian[k][k]) + Math.abs(hessian[p][p]);
        return entry + ridge * (size + Math.abs(slopes[k] - slopes[p]) || 1);
      });
      if (factor !== "indefinite") return factor;
    }
    return "indefinite";
  }

  /** Moves by `changes` along the edges, or up to the first bound. Returns the share that it went. */
  #advance(edges: readonly Edge[], changes: Float64Array): number {
    const { blocks, hessian, weights, slopes } = this;
    const direction = new Float64Array(weights.length);
    edges.forEach(({ index, pivot }, e) => {
      direction[index] = changes[e];
      direction[pivot] -= changes[e];
    });
    const length = direction.reduce((length, change, k) => {
      const bound = change < 0 ? blocks.lower[k] : blocks.upper[k];
      return change === 0 ? length : Math.min(length, (bound - weights[k]) / change);
    }, 1);
    direction.forEach((change, k) => {
      if (change === 0) return;
      weights[k] = shifted(blocks, k, weights[k], length * change);
      addScaled(slopes, length * change, hessian[k]);
    });
    return length;
  }
}
