import { Random } from "../../common/random.ts";
import { finish } from "../../common/task.ts";
import { dot, EPSILON, gather, rescale, select, weighted } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { gapBeyond } from "../gap.ts";
import type { Rounding } from "../problem.ts";
import type { LinearPoint } from "./linear_point.ts";

/** The relative error granted to one computed number. */
const UNIT = 4 * EPSILON;

/**
 * The most cancellation in Ax that may excuse a slope, unless the columns are provably independent.
 * Nearly collinear ones could hide a real descent, and the solve must rather report that it stalled.
 */
const CANCELLATION = 100;

/**
 * The rounding errors of a linear objective. Score i is uncertain by δᵢ, in proportion to its
 * terms. That moves f by Σ |h′|δ + h″δ², and the product of a column with the derivatives by
 * Σ |aᵢ| nᵢ, where nᵢ = h″δᵢ + ε|h′|. Cauchy-Schwarz bounds the latter with one pass.
 */
export function roundingAt(point: LinearPoint): Rounding {
  const { f, axes, image, fit: { scores, derivatives } } = point;
  const { matrix, shifts, rowWeights } = f.design, curvatures = f.curvatures(scores);
  const terms = sizeOfTerms(point),
    norm = (v: Float64Array) => Math.sqrt(dot(v, weighted(v, rowWeights)));
  const share = CANCELLATION * norm(scores) / norm(terms) || 0;
  const excused = share >= 1 || isResolved(point) ? 1 : share;

  const noise = new Float64Array(scores.length);
  let objective = UNIT * Math.abs(point.objective), common = 0, largest = 0;
  for (let i = 0; i < scores.length; i++) {
    const pull = Math.abs(derivatives[i]), error = UNIT * (Math.abs(scores[i]) + terms[i]);
    objective += (pull + curvatures[i] * error) * error;
    noise[i] = UNIT * (curvatures[i] * (Math.abs(scores[i]) + excused * terms[i]) + pull);
    common += noise[i] * Math.abs(image[i]);
    largest = Math.max(largest, noise[i]);
  }
  if (largest > 0) rescale(noise, 1 / largest);
  const squares = matrix.squares(f.design.all, shifts, weighted(noise, noise));
  const slopes = new Float64Array(axes.count).map((_, i) => {
    const j = axes.axis(i), entries = shifts[j] === 0 ? matrix.cost(j) : matrix.rows;
    return Math.abs(axes.scale(i)) * Math.sqrt(entries * Math.max(0, squares[j])) * largest +
      common;
  });
  return { objective, gap: gapBeyond(point.slopes(), slopes) + point.remainder };
}

/**
 * Whether the columns' correlations have no eigenvalue below 1e-13. Newton's step then sees every
 * direction, and where it gains nothing there is nothing to gain. Past 500 columns it is not checked.
 */
function isResolved({ f: { design }, axes, metric }: LinearPoint): boolean {
  const columns = select(design.all, (j) => axes.reach[j] > 0);
  if (columns.length > Math.min(500, design.matrix.rows)) return false;
  const scales = gather(design.norms, columns).map((norm) => 1 / norm);
  const hessian = finish(metric.gram.hessian(columns, scales))!;
  const least = 1e-13 * hessian.reduce((most, row, k) => Math.max(most, row[k]), 0);
  const shifted = (k: number, l: number) => hessian[k][l] - (k === l ? least : 0);
  return finish(Cholesky.of(columns.length, shifted)) !== "indefinite";
}

/** About (Σⱼ (aᵢⱼxⱼ)²)^½ for each row: the largest of a few sums with random signs. */
function sizeOfTerms({ f, x, image, fit }: LinearPoint): Float64Array {
  const { matrix, shifts, free } = f.design, random = new Random(0), sizes = image.map(Math.abs);
  for (let trial = 0; trial < 3; trial++) {
    const signed = x.values.map((value) => random.uniform() < 0.5 ? -value : value);
    matrix.combine(x.columns, shifts, signed)
      .forEach((entry, i) => sizes[i] = Math.max(sizes[i], Math.abs(entry)));
  }
  free.forEach((column, l) => {
    column.forEach((entry, i) =>
      sizes[i] = Math.max(sizes[i], Math.abs(entry * fit.coefficients[l]))
    );
  });
  return sizes;
}
