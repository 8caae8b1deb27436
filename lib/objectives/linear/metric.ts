import { addScaled, dot, EPSILON, rescale, weighted } from "../../common/vectors.ts";
import type { Design } from "./design.ts";
import { GramCache } from "./gram_cache.ts";

/** One direction of an orthonormal basis of the free columns. */
interface Direction {
  readonly vector: Float64Array;
  /** The vector times the metric's weights. */
  readonly dual: Float64Array;
  /** The vector as a combination of the free columns. */
  readonly recipe: Float64Array;
}

/** What a sweep needs to know of some columns, in their order. */
export interface Profile {
  /** For each direction of the basis, the columns' components along it. */
  readonly components: Float64Array[];
  /** ‖Pa‖². */
  readonly norms: Float64Array;
  /** The columns' products with each vector that was passed. */
  readonly products: Float64Array[];
}

/**
 * The inner product Σ wᵢuᵢvᵢ of a quadratic model, whose Hessian in the scores is `factor` × w.
 *
 * The free coefficients are minimised out of the model. That replaces each column a by Pa, its part
 * orthogonal to the free columns; for an intercept alone, this is centring. P is never applied to
 * a column, only to inner products, so sparse columns stay sparse.
 */
export class Metric {
  readonly basis: Direction[] = [];
  readonly gram: GramCache = new GramCache(this);

  /** `active` lists the free columns that no sign constraint holds at 0. */
  constructor(
    readonly design: Design,
    readonly weights: Float64Array | undefined,
    readonly factor: number,
    readonly active: readonly number[],
  ) {
    // Gram-Schmidt, twice for accuracy. A column that the others explain adds no direction.
    active.forEach((l) => {
      const vector = design.free[l].slice(), recipe = new Float64Array(design.free.length);
      const before = dot(vector, weighted(vector, weights));
      recipe[l] = 1;
      for (const known of [...this.basis, ...this.basis]) {
        const component = dot(vector, known.dual);
        addScaled(vector, -component, known.vector);
        addScaled(recipe, -component, known.recipe);
      }
      const after = this.basis.length === 0 ? before : dot(vector, weighted(vector, weights));
      if (!(after > 1e-29 * before)) return;
      for (const part of [vector, recipe]) rescale(part, 1 / Math.sqrt(after));
      this.basis.push({ vector, dual: weighted(vector, weights), recipe });
    });
  }

  /** Pv, in place. */
  project(v: Float64Array): Float64Array {
    for (const { vector, dual } of this.basis) addScaled(v, -dot(v, dual), vector);
    return v;
  }

  /** Reads the columns once, for their profile and their products with `vectors`. */
  profile(columns: Int32Array, vectors: readonly Float64Array[]): Profile {
    const { design, basis, weights } = this, { matrix, shifts, moments } = design;
    const norms = new Float64Array(columns.length);
    if (weights === design.rowWeights && this.active.length === Number(design.hasIntercept)) {
      // The matrix knows these moments already.
      const components = basis.map(() => new Float64Array(columns.length));
      const root = Math.sqrt(design.totalWeight);
      columns.forEach((j, k) => {
        norms[k] = design.hasIntercept ? moments.deviations[j] : design.squaredNorm(j);
        if (design.hasIntercept) components[0][k] = (moments.means[j] - shifts[j]) * root;
      });
      return { components, norms, products: matrix.dots(columns, shifts, vectors) };
    }
    const products = matrix.dots(columns, shifts, [...vectors, ...basis.map(({ dual }) => dual)]);
    const components = products.splice(vectors.length);
    if (weights) norms.set(matrix.squares(columns, shifts, weights));
    else columns.forEach((j, k) => norms[k] = design.squaredNorm(j));
    for (let k = 0; k < norms.length; k++) {
      let rest = norms[k];
      for (const along of components) rest -= along[k] * along[k];
      norms[k] = Math.max(rest, 16 * EPSILON * norms[k]);
    }
    return { components, norms, products };
  }
}
