// Variables that no budget holds, but a bound may: an unpenalised coefficient with a sign, say.
import type { Task } from "../../common/task.ts";
import { dot, gather } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { INDEPENDENT } from "./face_factor.ts";
import type { Model } from "./model.ts";

/** Newton's step in the variables at some positions, but for its sign, and twice what it gains. */
export interface FreeStep {
  readonly positions: readonly number[];
  readonly step: Float64Array;
  readonly decrement: number;
}

/**
 * The step of the variables at these `positions` on a model, if it is determined. One that presses on
 * its bound stays, unless the steps of the others could turn its slope. Those are taken to have no
 * bounds.
 */
export function* looseStep(
  { region: { lower, upper }, hessian, x, gradient }: Model,
  positions: Int32Array,
): Task<FreeStep | undefined> {
  const rows = yield* hessian.gram(positions, 0);
  if (!rows) return undefined;
  const slopes = gather(gradient, positions);
  const moving = (decrement: number) =>
    [...positions.keys()].filter((index) => {
      const k = positions[index];
      const doubt = Math.sqrt(decrement) * Math.sqrt(rows[index][index]);
      const isHeld = (x[k] === upper[k] && gradient[k] <= -doubt) ||
        (x[k] === lower[k] && gradient[k] >= doubt);
      return !isHeld && lower[k] < upper[k];
    });

  for (let indices = moving(0);;) {
    const entry = (k: number, l: number) => rows[indices[k]][indices[l]];
    const factor = yield* Cholesky.of(indices.length, entry);
    if (typeof factor === "string") return undefined;
    if (!indices.every((_, k) => factor.pivot(k) ** 2 > INDEPENDENT * entry(k, k))) {
      return undefined;
    }
    const step = factor.solve(gather(slopes, indices));
    const decrement = dot(gather(slopes, indices), step);
    const more = moving(decrement);
    if (more.length <= indices.length) {
      return { positions: indices.map((index) => positions[index]), step, decrement };
    }
    indices = more;
  }
}
