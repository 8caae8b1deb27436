// Plain reimplementations that judge weights within bounds without the library.
import { assert } from "@std/assert";
import { dot, sum } from "./regression.ts";

export const each = (bound, length) =>
  typeof bound === "number" ? new Array(length).fill(bound) : Array.from(bound);

/** The least of gradient · v over the weights v within the bounds that sum to 1: a knapsack. */
export function leastOver(gradient, { lower = 0, upper = 1 }) {
  const [low, high] = [lower, upper].map((bound) => each(bound, gradient.length));
  const vertex = [...low];
  let rest = 1 - sum(low);
  for (const j of [...vertex.keys()].sort((i, j) => gradient[i] - gradient[j])) {
    vertex[j] += Math.min(rest, high[j] - low[j]);
    rest -= vertex[j] - low[j];
  }
  return dot(gradient, vertex);
}

/** The Frank-Wolfe gap of some weights. */
export const gapWithin = (weights, gradient, bounds) =>
  dot(gradient, weights) - leastOver(gradient, bounds);

/** Asserts that weights sum to 1, and that each is exactly at a bound or clearly between them. */
export function assertWithin(weights, { lower = 0, upper = 1 }, clearance = 1e-12) {
  const [low, high] = [lower, upper].map((bound) => each(bound, weights.length));
  assert(Math.abs(sum(weights) - 1) < 1e-13, `the weights sum to ${sum(weights)}`);
  weights.forEach((weight, j) => {
    const isInside = weight > low[j] + clearance && weight < high[j] - clearance;
    assert(weight === low[j] || weight === high[j] || isInside, `weight ${j} is ${weight}`);
  });
}

/** The nearest point within the bounds, by bisection on the multiplier of the sum. */
export function nearestWithin(y, { lower = 0, upper = 1 }) {
  const [low, high] = [lower, upper].map((bound) => each(bound, y.length));
  const at = (level) => y.map((entry, j) => Math.min(high[j], Math.max(low[j], entry - level)));
  let [below, above] = [-1e3, 1e3];
  for (let step = 0; step < 100; step++) {
    const middle = (below + above) / 2;
    if (sum(at(middle)) > 1) below = middle;
    else above = middle;
  }
  return at(below);
}
