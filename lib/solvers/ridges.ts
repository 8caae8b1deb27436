import { EPSILON } from "../common/vectors.ts";

/** The factor between the ridges that are tried. Less costs factorisations; more, a damped step. */
const GROWTH = 100;

/** The rounding errors that an entry of a Hessian brings with it, before it is factored. */
const ENTRY_ERRORS = 16;

/** The relative ridges to try on a Hessian of this order, from the least that rounding calls for. */
export function* ridgesFor(order: number): Generator<number> {
  for (let ridge = (ENTRY_ERRORS + order) * EPSILON; ridge < GROWTH; ridge *= GROWTH) yield ridge;
}
