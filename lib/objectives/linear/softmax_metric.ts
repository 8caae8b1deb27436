import { addScaled, dot, range, rescale, sum, weighted } from "../../common/vectors.ts";
import type { Accumulator } from "../../matrix/columns.ts";
import type { Design } from "./design.ts";
import { Metric } from "./metric.ts";
import { softmaxAccumulator } from "./softmax_accumulator.ts";

/** A free coefficient that keeps less than this share of its curvature depends on the others. */
const DEPENDENT = 1e-13;

/**
 * The metric of the softmax loss. A row's block of W is diag(c) − cpᵀ, where p = c / Σc holds its
 * probabilities: uᵀWu is the c-weighted variance of the row's scores. So a shift of all the classes
 * together has length 0, and the basis leaves out the free coefficients of one reference class.
 */
export class SoftmaxMetric extends Metric {
  readonly #chances: Float64Array;
  /** W's diagonal. */
  readonly #diagonal: Float64Array;
  /** For each row, where its likeliest class stands among the scores. */
  readonly #likeliest: Int32Array;

  constructor(design: Design, private readonly curvatures: Float64Array) {
    super(design, 1);
    const { rows } = design.matrix;
    this.#chances = new Float64Array(curvatures.length);
    this.#diagonal = new Float64Array(curvatures.length);
    this.#likeliest = new Int32Array(rows);
    for (let i = 0; i < rows; i++) this.#readRow(i);
    this.#findBasis();
  }

  meanWeight(): number {
    return sum(this.#diagonal) / this.design.width / this.design.totalWeight;
  }

  /** Scores are measured from the likeliest class's, lest a confident row lose its digits. */
  weigh(v: Float64Array): Float64Array {
    const { rows } = this.design.matrix;
    const product = new Float64Array(v.length);
    for (let i = 0; i < rows; i++) {
      const anchor = v[this.#likeliest[i]];
      let mean = 0;
      for (let at = i; at < v.length; at += rows) mean += this.#chances[at] * (v[at] - anchor);
      for (let at = i; at < v.length; at += rows) {
        product[at] = this.curvatures[at] * (v[at] - anchor - mean);
      }
    }
    return product;
  }

  coordinates(u: Float64Array): Float64Array {
    const { design } = this;
    const { length } = design.free;
    const products = new Float64Array(design.freeCount).map((_, l) =>
      dot(design.free[l % length], design.part(u, Math.floor(l / length)))
    );
    return Float64Array.from(this.basis, (combination) => dot(combination, products));
  }

  addBasis(v: Float64Array, lengths: Float64Array): Float64Array {
    return this.design.addFree(v, this.combination(lengths));
  }

  squares(places: Int32Array): Float64Array {
    return this.design.squares(places, this.#diagonal);
  }

  components(places: Int32Array): Float64Array[] {
    const { design, basis } = this;
    const components = basis.map(() => new Float64Array(places.length));
    if (basis.length === 0) return components;
    const duals = Array.from(range(design.freeCount), () => new Float64Array(design.matrix.rows));
    for (const { label, positions, columns } of design.blocks(places)) {
      const products = design.matrix.dots(columns, design.shifts, this.#weighFree(label, duals));
      basis.forEach((combination, m) => {
        const along = new Float64Array(columns.length);
        combination.forEach((factor, l) => factor !== 0 && addScaled(along, factor, products[l]));
        positions.forEach((position, k) => components[m][position] = along[k]);
      });
    }
    return components;
  }

  /** Each pair of classes has a weighted Gram matrix of its own. */
  products(places: Int32Array, first: number): Float64Array {
    const { design } = this;
    const { matrix, shifts } = design;
    const products = new Float64Array((places.length - first) * places.length);
    const blocks = design.blocks(places);
    for (const own of design.blocks(places.subarray(first))) {
      for (const other of blocks) {
        if (other.positions[0] > first + own.positions.at(-1)!) continue;
        const both = Int32Array.from([...other.columns, ...own.columns]);
        const sign = own.label === other.label ? 1 : -1;
        const weights = this.#sizes(own.label, other.label);
        const gram = matrix.gram(both, other.columns.length, shifts, weights);
        own.positions.forEach((row, k) => {
          other.positions.forEach((column, l) => {
            products[row * places.length + column] = sign * gram[k * both.length + l];
          });
        });
      }
    }
    return products;
  }

  accumulator(): Accumulator {
    return softmaxAccumulator(this.design, this.curvatures, this.#chances);
  }

  #readRow(i: number): void {
    const { curvatures, design: { matrix: { rows } } } = this;
    let top = i;
    for (let at = i; at < curvatures.length; at += rows) {
      if (curvatures[at] > curvatures[top]) top = at;
    }
    this.#likeliest[i] = top;
    let others = 0;
    for (let at = i; at < curvatures.length; at += rows) if (at !== top) others += curvatures[at];
    const total = curvatures[top] + others;
    if (total === 0) return;
    for (let at = i; at < curvatures.length; at += rows) {
      this.#chances[at] = curvatures[at] / total;
      this.#diagonal[at] = this.#chances[at] * (at === top ? others : total - curvatures[at]);
    }
  }

  /** For each row, the size of W's entry for two classes. It is negative unless they are one. */
  #sizes(k: number, l: number): Float64Array {
    const { design } = this;
    if (k === l) return design.part(this.#diagonal, k);
    return weighted(design.part(this.curvatures, k), design.part(this.#chances, l));
  }

  /** Writes one class's part of Wf into `duals`, for the scores f of each free coefficient. */
  #weighFree(label: number, duals: Float64Array[]): Float64Array[] {
    const { design } = this;
    const curvatures = design.part(this.curvatures, label);
    const diagonal = design.part(this.#diagonal, label);
    duals.forEach((dual, l) => {
      const column = design.free[l % design.free.length];
      const other = Math.floor(l / design.free.length);
      const chances = design.part(this.#chances, other);
      if (other === label) {
        for (let i = 0; i < dual.length; i++) dual[i] = column[i] * diagonal[i];
      } else {for (let i = 0; i < dual.length; i++) {
          dual[i] = -column[i] * curvatures[i] * chances[i];
        }}
    });
    return duals;
  }

  /** FᵀWF, with zeros for the class of most curvature, which is the reference. */
  #freeHessian(): Float64Array[] {
    const { design } = this;
    const { free, width, freeCount } = design;
    const labelOf = (l: number) => Math.floor(l / free.length);
    const timesFree = (vector: Float64Array) =>
      Array.from(range(freeCount), (l) => {
        return weighted(design.part(vector, labelOf(l)), free[l % free.length]);
      });
    const curvatures = timesFree(this.curvatures);
    const chances = timesFree(this.#chances);
    const diagonal = timesFree(this.#diagonal);
    const totals = Array.from(range(width), (label) => sum(design.part(this.#diagonal, label)));
    const reference = totals.indexOf(Math.max(...totals));
    const hessian = curvatures.map(() => new Float64Array(freeCount));
    for (let k = 0; k < freeCount; k++) {
      for (let l = 0; l <= k && labelOf(k) !== reference; l++) {
        if (labelOf(l) === reference) continue;
        hessian[k][l] = labelOf(k) === labelOf(l)
          ? dot(diagonal[k], free[l % free.length])
          : -dot(curvatures[k], chances[l]);
        hessian[l][k] = hessian[k][l];
      }
    }
    return hessian;
  }

  /** Gram-Schmidt on the free coefficients, with their small Hessian as the inner product. */
  #findBasis(): void {
    const { freeCount } = this.design;
    const duals: Float64Array[] = [];
    this.#freeHessian().forEach((row, l) => {
      const combination = new Float64Array(freeCount);
      const dual = row.slice();
      combination[l] = 1;
      this.basis.forEach((known, m) => {
        const component = dot(dual, known);
        addScaled(combination, -component, known);
        addScaled(dual, -component, duals[m]);
      });
      const rest = dot(combination, dual);
      if (!(rest > DEPENDENT * row[l])) return;
      this.basis.push(rescale(combination, 1 / Math.sqrt(rest)));
      duals.push(rescale(dual, 1 / Math.sqrt(rest)));
    });
  }
}
