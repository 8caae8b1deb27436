import type { Blocks } from "../../polytopes/blocks.ts";
import { type Row, Rows } from "../../polytopes/rows.ts";
import type { Vertices } from "../../polytopes/vertices.ts";
import type { Cut } from "./problem.ts";

/**
 * The paper's steps scale all the weights of a block, which bounds forbid. So for them a bound is one
 * more row, on a point whose coordinates are followed by its weights.
 */
export function boundsAsRows({ rows, vertices }: Cut, given: Blocks): { cut: Cut; blocks: Blocks } {
  const blocks = given.relaxed();
  const { dimension, count } = vertices;
  const added = [...given.lower.keys()].flatMap((i): Row | [] => {
    const lower = given.lower[i] > blocks.lower[i] ? given.lower[i] : -Infinity;
    const upper = given.upper[i] < blocks.upper[i] ? given.upper[i] : Infinity;
    if (lower === -Infinity && upper === Infinity) return [];
    return { columns: Int32Array.of(dimension + i), values: Float64Array.of(1), lower, upper };
  });
  if (added.length === 0) return { cut: { rows, vertices }, blocks };
  const head = (y: Float64Array) => y.subarray(0, dimension);
  const lifted: Vertices = {
    dimension: dimension + count,
    count,
    dot: (i, y) => vertices.dot(i, head(y)) + y[dimension + i],
    absoluteDot: (i, y) => vertices.absoluteDot(i, head(y)) + y[dimension + i],
    addTo(i, factor, y) {
      vertices.addTo(i, factor, head(y));
      y[dimension + i] += factor;
    },
    magnitudes: (weights) => Float64Array.from([...vertices.magnitudes(weights), ...weights]),
  };
  return {
    cut: { rows: new Rows(lifted.dimension, rows.list.concat(added)), vertices: lifted },
    blocks,
  };
}
