import { addScaled, difference, dot, EPSILON, rescale, sum } from "../../common/vectors.ts";
import type { Product } from "./gauss_transform/products.ts";
import type { KdePoint, KdeProblem } from "./problem.ts";
import { descend } from "../../objectives/line_search.ts";
import type { Iteration } from "../../solvers/method.ts";
import { advance, boundary } from "./boundary.ts";

/** The longest extension of a step, in plain steps. It multiplies the error of the products too. */
const LONGEST_EXTENSION = 1000;

/**
 * `"auto"` for the robust KDE: Kim and Scott's iteratively reweighted least squares, w ← h / Σh for
 * the Huber weights h. Each step minimises a quadratic that lies above f. The new Kw is the Kh of the
 * last gradient, so an iteration costs one product, and takes no step toward a vertex.
 *
 * That quadratic is too steep, so every other step goes on to the minimum of f on its line. The plain
 * steps between them break the zigzag of exact line searches, and keep w nearly proportional to h.
 */
export function reweighting(problem: KdeProblem): Iteration<KdePoint> {
  let isPlain = true;
  return function* (point) {
    const huber = yield* point.huberProduct();
    if (!huber) return point.weights;
    const share = 1 / sum(huber.vector);
    const plain = {
      vector: rescale(huber.vector.slice(), share),
      sums: rescale(huber.sums.slice(), share),
      error: (huber.error * share) + EPSILON,
    };
    isPlain = !isPlain;
    const next = isPlain ? plain : extended(point, plain, 1 / share);
    problem.products.remember(next);
    return (yield* problem.at(next.vector).huberProduct()) ? next.vector : point.weights;
  };
}

/** The minimum of f on the line from `point` through `plain`. `curvature` × K is the quadratic's Hessian. */
function extended(point: KdePoint, plain: Product, curvature: number): Product {
  const { vector, sums, error } = point.product;
  const d = difference(plain.vector, vector);
  const Kd = difference(plain.sums, sums);
  // The slope at the start is known in closed form, without the cancellation that its sum suffers.
  const line = point.along(d, Kd);
  const correction = -curvature * dot(d, Kd) - line(0);
  const slopeAt = (extra: number) => line(1 + extra) + correction;
  const slope = slopeAt(0);
  const room = boundary(plain.vector, d).length;
  if (!(slope < 0 && room > 0 && room < Infinity)) return plain;
  const extra = descend(slopeAt, slope, Math.min(room, LONGEST_EXTENSION));
  const moved = advance(plain.vector, d, extra);
  const share = 1 / sum(moved);
  return {
    vector: rescale(moved, share),
    sums: rescale(addScaled(plain.sums.slice(), extra, Kd), share),
    error: (1 + extra) * (plain.error + 8 * EPSILON) + extra * error,
  };
}
