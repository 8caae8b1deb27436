import { addScaled, dot, EPSILON, rescale, sum } from "../../common/vectors.ts";
import type { Product } from "./gauss_transform/products.ts";
import type { KdePoint, KdeProblem } from "./problem.ts";
import { descend } from "../../objectives/line_search.ts";
import { advance, boundary } from "../../solvers/auto/boundary.ts";
import type { Iteration } from "../../solvers/method.ts";

/**
 * Kim and Scott's reweighting, w ← p / Σp, which minimises a quadratic that lies above f. The new Kw
 * is the Kp of the last gradient, so an iteration costs one product.
 *
 * That quadratic is too steep, so every other step goes on to the minimum of f on its line. The plain
 * steps between break the zigzag of exact line searches, and keep the weights close to the pulls.
 */
export function reweighting(problem: KdeProblem): Iteration<KdePoint> {
  let isPlain = true;
  return function* (point) {
    const pulled = yield* point.pull();
    if (!pulled) return point.weights;
    const share = 1 / sum(pulled.vector);
    const plain = {
      vector: rescale(pulled.vector.slice(), share),
      sums: rescale(pulled.sums.slice(), share),
      error: (pulled.error * share) + EPSILON,
    };
    isPlain = !isPlain;
    const next = isPlain ? plain : extended(point, plain, problem.scale / share);
    problem.products.remember(next);
    return (yield* problem.at(next.vector).pull()) ? next.vector : point.weights;
  };
}

/** The minimum of f on the line from `point` through `plain`. `steepness` is the quadratic's. */
function extended(point: KdePoint, plain: Product, steepness: number): Product {
  const { vector, sums, error } = point.product;
  const d = addScaled(plain.vector.slice(), -1, vector),
    Kd = addScaled(plain.sums.slice(), -1, sums);
  // The slope at the start is known in closed form, without the cancellation that its sum suffers.
  const line = point.along(d, Kd), correction = -steepness * dot(d, Kd) - line(0);
  const slopeAt = (extra: number) => line(1 + extra) + correction, slope = slopeAt(0);
  const room = boundary(plain.vector, d).length;
  if (!(slope < 0 && room > 0 && room < Infinity)) return plain;
  const extra = descend(slopeAt, slope, Math.min(room, 1000));
  const moved = advance(plain.vector, d, extra), share = 1 / sum(moved);
  return {
    vector: rescale(moved, share),
    sums: rescale(addScaled(plain.sums.slice(), extra, Kd), share),
    error: (1 + extra) * (plain.error + 8 * EPSILON) + extra * error,
  };
}
