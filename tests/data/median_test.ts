import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { median } from "../../lib/data/median.ts";

function bySorting(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[(sorted.length - 1) >> 1] / 2 + sorted[sorted.length >> 1] / 2;
}

Deno.test("the median is the middle of the sorted values, and a weight of k is k copies", () => {
  const value = fc.oneof(
    fc.integer({ min: 1, max: 4 }),
    fc.double({ min: 1, noNaN: true, max: 1e308 }),
  );
  const pairs = fc.array(fc.tuple(value, fc.nat(3)), { minLength: 1, maxLength: 300, size: "max" });
  const property = fc.property(pairs, fc.constantFrom(1, -1), (pairs, sign) => {
    const values = pairs.map(([value]) => sign * value);
    const weights = pairs.map(([, weight], i) => i === 0 ? weight + 1 : weight);
    const copies = values.flatMap((value, i) => Array(weights[i]).fill(value));
    assertEquals(median(Float64Array.from(values)), bySorting(values));
    assertEquals(median(Float64Array.from(values), Float64Array.from(weights)), bySorting(copies));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

Deno.test("weights whose sum overflows or underflows still give a median", () => {
  for (const weight of [1.7e308, 5e-324, 0.1]) {
    assertEquals(median(Float64Array.of(5, 1, 9), new Float64Array(3).fill(weight)), 5);
  }
});

Deno.test("a value of weight 0 may be anything", () => {
  assertEquals(median(Float64Array.of(NaN, 2, 4, Infinity), Float64Array.of(0, 1, 1, 0)), 3);
});

Deno.test("long columns, sorted or periodic, and equal weights that do not sum exactly", () => {
  for (const value of [(i) => i, (i) => -i, (i) => i % 64, (i) => Math.sin(i * i)]) {
    const values = Array.from({ length: 20_000 }, (_, i) => value(i) + 0.5);
    assertEquals(median(Float64Array.from(values)), bySorting(values));
    const tenths = new Float64Array(values.length).fill(0.1);
    assertEquals(median(Float64Array.from(values), tenths), bySorting(values));
  }
});
