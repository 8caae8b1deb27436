import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { least } from "../../lib/solvers/auto/least.ts";

Deno.test("the least values are those that a stable sort puts first, ties included", () => {
  const lists = fc.array(fc.integer({ min: -9, max: 9 }), { maxLength: 200, size: "max" });
  const property = fc.property(lists, fc.nat(70), (values, count) => {
    const isCandidate = (i) => i % 5 !== 0;
    const sorted = [...values.keys()].filter(isCandidate).sort((i, j) => values[i] - values[j]);
    const expected = sorted.slice(0, count).sort((i, j) => i - j);
    assertEquals(least(Float64Array.from(values), count, isCandidate), expected);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
