import { joined, zeroIndices, zeros } from "../../common/allocation.ts";
import type { Task } from "../../common/task.ts";
import { addConstant, clamp, EPSILON, range } from "../../common/vectors.ts";
import { type Accumulator, shiftOf, type SparseFactor } from "../../matrix/columns.ts";
import { GRAM_ROWS, VECTORS_AT_ONCE } from "../../matrix/panelled.ts";
import type { Hessian, HessianCosts, HessianOperator } from "../hessian.ts";
import type { Design } from "./design.ts";
import type { Coupling } from "./loss.ts";
import { type ScoreHessian, scoreHessian } from "./score_hessian.ts";

/** The rounding error of a sum, as a share of its terms. */
const ROUNDING = 16 * EPSILON;

/** Rough times in nanoseconds: for an entry in a pass, a score, a coupled one, a call, and a pair in a Gram matrix. */
const COST = {
  dense: { entry: 0.25, pair: 0.15 },
  sparse: { entry: 0.8, pair: 0.8 },
  score: 3,
  coupledScore: 6,
  call: 5e3,
};

/** Up to so many rows for each class, a product for each row is quicker than a block for each pair. */
const FEW_ROWS = 2;

/** The multiply-adds between two pauses, and the rows of the Gram kernel's tile. */
const BETWEEN_PAUSES = 3e8;
const TILE = 4;

/** XᵀWX, the Hessian of a loss in the coefficients at some places. Any intercepts come first. */
export class LinearHessian implements Hessian, HessianOperator {
  readonly operator: HessianOperator = this;
  readonly #scores: ScoreHessian;

  /**
   * `room` holds one vector of scores, and is overwritten by each product. With a `coupling`, W is
   * that, and the `diagonal` is only a bound from above.
   */
  constructor(
    protected readonly design: Design,
    private readonly curvatures: Float64Array,
    private readonly room?: Float64Array,
    private readonly coupling?: Coupling,
  ) {
    this.#scores = scoreHessian(curvatures, design.matrix.rows);
  }

  /**
   * Each pair of classes has a block, which is part of a Gram matrix under weights of its own. A row
   * of W sums to 0, so a class's block with itself is minus the sum of those with the others.
   */
  *gram(places: Int32Array, first: number): Task<Float64Array[] | undefined> {
    const { design } = this;
    if (this.coupling) return yield* this.#coupledGram(places, first);
    if (design.width === 1) return yield* this.#gramOfColumns(places, first, this.curvatures);
    const count = places.length;
    if (count - first <= FEW_ROWS * design.width) return yield* this.#gramByProducts(places, first);
    const whole = zeros((count - first) * count);
    const rows = Array.from(
      { length: count - first },
      (_, k) => whole.subarray(k * count, k * count + first + k + 1),
    );
    const classes = Array.from({ length: design.width }, (): number[] => []);
    for (let k = 0; k < count; k++) classes[design.classOf(places[k])].push(k);
    for (const [label, own] of classes.entries()) {
      for (const [otherLabel, other] of classes.slice(0, label).entries()) {
        if (Math.max(own.at(-1) ?? -1, other.at(-1) ?? -1) < first) continue;
        const { columns, slots, known } = this.#columnsOf(places, own.concat(other), first);
        const weights = this.#scores.between(label, otherLabel);
        const block = yield* this.#gramOfColumns(columns, known, weights);
        if (!block || (yield)) return undefined;
        const add = (left: number[], right: number[], sign: number) => {
          for (const k of left) {
            for (let at = 0; k >= first && right[at] <= k; at++) {
              const a = slots[k];
              const b = slots[right[at]];
              rows[k - first][right[at]] += sign *
                (a > b ? block[a - known][b] : block[b - known][a]);
            }
          }
        };
        add(own, other, 1);
        add(other, own, 1);
        add(own, own, -1);
        add(other, other, -1);
      }
    }
    return rows;
  }

  costs(places: Int32Array): HessianCosts {
    const { design: { matrix, matrix: { rows, columns }, width, scoreCount } } = this;
    const count = places.length;
    let entries = 0;
    for (let k = 0; k < count; k++) entries += this.design.cost(places[k]);
    const { entry, pair } = entries === count * rows ? COST.dense : COST.sparse;
    const fixed = COST.call * width + COST.score * scoreCount;
    if (this.coupling) {
      const weighing = COST.coupledScore * rows;
      const gram = count * (COST.call / VECTORS_AT_ONCE + weighing + entry * entries / 3);
      return { product: fixed + weighing + 2 * entry * entries, gram };
    }
    // Two classes' block is cut from the triangle of both their columns, which are at most all.
    const wasted = width === 1 ? 1 : Math.min(2, (width - 1) * width * (columns / count) ** 2 / 2);
    const crowding = entries < count * rows ? matrix.crowding?.() ?? 1 : 1;
    const pairs = wasted * crowding * pair * entries * entries / rows / 2 + count * count;
    const gram = fixed * (width + 1) + 2 * width * entry * entries + pairs;
    return { product: fixed + 2 * entry * entries, gram, overlap: entries / rows };
  }

  diagonal(places: Int32Array): Float64Array {
    return this.design.squares(places, (label) => this.#scores.between(label, label));
  }

  times(places: Int32Array, direction: Float64Array): Float64Array {
    const { design } = this;
    const image = design.combine(places, direction, this.room);
    return design.dots(places, (this.coupling ?? this.#scores).weigh(image));
  }

  accumulator(places: Int32Array): Accumulator | undefined {
    const { design, curvatures } = this;
    if (design.width > 1 || this.coupling) return undefined;
    const inner = design.matrix.accumulator(design.shifts, curvatures);
    return {
      dot: (k) => inner.dot(places[k]),
      add: (k, amount) => inner.add(places[k], amount),
      scale: (factor) => inner.scale(factor),
    };
  }

  sparse(places: Int32Array): SparseFactor | undefined {
    const { design, design: { matrix, shifts, width }, curvatures } = this;
    if (!matrix.compress || width > 1 || this.coupling) return undefined;
    const { rows } = matrix;
    let entries = 0;
    for (let k = 0; k < places.length; k++) {
      entries += shiftOf(shifts, places[k]) !== 0 ? rows : design.cost(places[k]);
    }
    return {
      rows,
      entries,
      write: (out) => {
        const roots = this.room ?? new Float64Array(rows);
        for (let i = 0; i < rows; i++) roots[i] = Math.sqrt(curvatures[i]);
        out.starts[0] = 0;
        matrix.compress!(places, shifts, roots, out, 0);
      },
    };
  }

  /**
   * Each new column is weighed, and one pass takes the products of several. Of two new columns the
   * shorter is the one that is read, which spares the few long ones of sparse data. There is no intercept.
   */
  *#coupledGram(places: Int32Array, first: number): Task<Float64Array[] | undefined> {
    const { design, design: { matrix, shifts } } = this;
    const order = range(places.length);
    order.subarray(first).sort((k, l) => design.cost(places[k]) - design.cost(places[l]) || k - l);
    const columns = order.map((k) => places[k]);
    const rows = Array.from(order.subarray(first), (_, k) => zeros(first + k + 1));
    const rooms: Float64Array[] = [];
    for (let from = first; from < columns.length; from += VECTORS_AT_ONCE) {
      const listed = columns.subarray(0, from + VECTORS_AT_ONCE);
      const images: Float64Array[] = [];
      for (let a = from; a < listed.length; a++) {
        const column = matrix.read(listed[a], rooms[a - from] ??= zeros(matrix.rows));
        const shift = shifts[listed[a]];
        images.push(this.coupling!.weigh(shift === 0 ? column : addConstant(column, -shift)));
      }
      matrix.dots(listed, shifts, images).forEach((products, m) => {
        const k = order[from + m];
        for (let b = 0; b <= from + m; b++) {
          if (order[b] <= k) rows[k - first][order[b]] = products[b];
          else rows[order[b] - first][k] = products[b];
        }
      });
      if (yield) return undefined;
    }
    // Where a column's rows run off, its curvature is lost in the rounding of its terms, and so is its slope.
    const diagonal = this.coupling!.diagonal(rooms[0] ?? zeros(matrix.rows));
    design.squares(places.subarray(first), () => diagonal)
      .forEach((terms, k) => rows[k][first + k] += ROUNDING * terms);
    return rows;
  }

  *#gramByProducts(places: Int32Array, first: number): Task<Float64Array[] | undefined> {
    const { design } = this;
    const rows: Float64Array[] = [];
    const image = new Float64Array(design.scoreCount);
    for (let k = first; k < places.length; k++) {
      design.combine(places.subarray(k, k + 1), Float64Array.of(1), image);
      rows.push(design.dots(places.subarray(0, k + 1), this.#scores.weigh(image)));
      if (yield) return undefined;
    }
    return rows;
  }

  /**
   * The different columns of some variables, and the slot of each variable's among them. The `known`
   * ones come first: those that no variable from `first` on has.
   */
  #columnsOf(
    places: Int32Array,
    variables: number[],
    first: number,
  ): { columns: Int32Array; slots: Int32Array; known: number } {
    const { design } = this;
    const isFresh = new Map<number, boolean>();
    for (const k of variables) {
      const j = design.columnOf(places[k]);
      isFresh.set(j, k >= first || (isFresh.get(j) ?? false));
    }
    const [known, fresh] = [false, true].map((wanted) =>
      [...isFresh.keys()].filter((j) => isFresh.get(j) === wanted)
    );
    const slotOf = new Map<number, number>();
    for (const j of known.concat(fresh)) slotOf.set(j, slotOf.size);
    const slots = zeroIndices(places.length);
    for (const k of variables) slots[k] = slotOf.get(design.columnOf(places[k]))!;
    return { columns: joined(known, fresh), slots, known: known.length };
  }

  /** The rows from `first` on of the Gram matrix of some columns. */
  *#gramOfColumns(
    columns: Int32Array,
    first: number,
    weights: Float64Array,
  ): Task<Float64Array[] | undefined> {
    const { matrix, shifts } = this.design;
    let entries = 0;
    for (let k = 0; k < columns.length; k++) entries += matrix.cost(columns[k]);
    const density = entries / columns.length / matrix.rows;
    const batch = TILE *
      Math.floor(clamp(BETWEEN_PAUSES / entries / density || TILE, TILE, GRAM_ROWS) / TILE);
    const rows: Float64Array[] = [];
    for (let from = first; from < columns.length; from += batch) {
      if (from > first && (yield)) return undefined;
      const listed = columns.subarray(0, from + batch);
      const block = matrix.gram(listed, from, shifts, weights);
      for (let k = from, at = 0; k < listed.length; k++, at += listed.length) {
        rows.push(block.subarray(at, at + k + 1));
      }
    }
    return rows;
  }
}

/** That of least squares under the design's own weights. Its diagonal is known without a pass. */
export class SquaresHessian extends LinearHessian {
  override diagonal(places: Int32Array): Float64Array {
    const diagonal = zeros(places.length);
    for (let k = 0; k < places.length; k++) diagonal[k] = 2 * this.design.norm(places[k]) ** 2;
    return diagonal;
  }
}
