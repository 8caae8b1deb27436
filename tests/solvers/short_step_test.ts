// The bounds of a step that evaluates no loss, against the closed forms of a loss and its conjugate.
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { boundShortStep } from "../../lib/objectives/linear/dual_point.ts";

const entropy = (p) => p > 0 ? p * Math.log(p) : p === 0 ? 0 : Infinity;
const logistic = (z) => 1 / (1 + Math.exp(-z));
const LOSSES = {
  logistic: {
    value: (z) => Math.log1p(Math.exp(z)),
    slope: logistic,
    curvature: (z) => logistic(z) * logistic(-z),
    conjugate: (t) => entropy(t) + entropy(1 - t),
  },
  exponential: {
    value: Math.exp,
    slope: Math.exp,
    curvature: Math.exp,
    conjugate: (t) => entropy(t) - t,
  },
};

function bounds({ slope, curvature }, z, d, staleness, limit = Infinity) {
  const one = (value) => Float64Array.of(value);
  return boundShortStep(one(d), limit, {
    dual: one(slope(z)),
    curvatures: one(curvature(z)),
    frozen: one(staleness * curvature(z)),
    weights: one(1),
  });
}

for (const [name, loss] of Object.entries(LOSSES)) {
  Deno.test(`a short step bounds the ${name} loss from above, and its dual from below`, () => {
    const between = (min, max) =>
      fc.integer({ min: 1e4 * min, max: 1e4 * max }).map((k) => k / 1e4);
    let bounded = 0;
    fc.assert(
      fc.property(between(-5, 5), between(-1.5, 1.5), between(0, 3), (z, d, staleness) => {
        const found = bounds(loss, z, d, staleness);
        if (!found) return assert(Math.abs(d) > 1 || Math.abs(staleness * d) > 0.999);
        bounded++;
        const highest = loss.value(z) + found.rise;
        const theta = loss.slope(z) + staleness * loss.curvature(z) * d;
        assert(loss.value(z + d) <= highest + 1e-12);
        assert(highest + loss.conjugate(theta) - theta * (z + d) <= found.slack + 1e-12);
      }),
      { seed: 3, numRuns: 3000 },
    );
    assert(bounded > 1000);
  });
}

Deno.test("the slack of a short step with a fresh Hessian is of third order", () => {
  assert(bounds(LOSSES.exponential, 0, 1e-3, 1).slack < 1e-9);
  assertEquals(bounds(LOSSES.exponential, 0, 1e-3, 2, 1e-9), undefined);
});
