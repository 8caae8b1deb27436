import { addScaled, dot, range, rescale, sum, weighted } from "../../common/vectors.ts";
import type { Design } from "./design.ts";
import { Metric } from "./metric.ts";
import { SoftmaxHessian } from "./score_hessian.ts";

/** A free coefficient that keeps less than this share of its curvature depends on the others. */
const DEPENDENT = 1e-13;

/**
 * The metric of the softmax loss. A shift of all the classes together has length 0, so the basis
 * leaves out the free coefficients of one reference class.
 */
export class SoftmaxMetric extends Metric {
  readonly #hessian: SoftmaxHessian;

  constructor(design: Design, curvatures: Float64Array) {
    super(design, 1);
    this.#hessian = new SoftmaxHessian(curvatures, design.matrix.rows);
    if (design.freeCount > 0) this.#findBasis();
  }

  weigh(v: Float64Array): Float64Array {
    return this.#hessian.weigh(v.slice());
  }

  override anchor(v: Float64Array): void {
    this.#hessian.anchor(v);
  }

  coordinates(u: Float64Array): Float64Array {
    const products = this.design.freeDots(u);
    return Float64Array.from(this.basis, (combination) => dot(combination, products));
  }

  addBasis(v: Float64Array, lengths: Float64Array): Float64Array {
    return this.design.addFree(v, this.combination(lengths));
  }

  components(places: Int32Array): Float64Array[] {
    const { design } = this;
    return this.basis.map((combination) => {
      const direction = design.addFree(new Float64Array(design.scoreCount), combination);
      return design.dots(places, this.#hessian.weigh(direction));
    });
  }

  /** FᵀWF, with zeros for the class of most curvature, which is the reference. */
  #freeHessian(): Float64Array[] {
    const { free, width, freeCount } = this.design;
    const totals = Array.from(range(width), (label) => sum(this.#hessian.between(label, label)));
    const labels = [...range(width)].filter((label) =>
      label !== totals.indexOf(Math.max(...totals))
    );
    const hessian = Array.from(range(freeCount), () => new Float64Array(freeCount));
    for (const label of labels) {
      for (const other of labels.filter((other) => other <= label)) {
        const weights = this.#hessian.between(label, other);
        free.forEach((column, a) => {
          const dual = weighted(column, weights);
          free.forEach((second, b) => {
            const [k, l] = [label * free.length + a, other * free.length + b];
            hessian[k][l] = hessian[l][k] = dot(dual, second);
          });
        });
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
