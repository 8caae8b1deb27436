import { assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { choose, edgeWarnings, meanOverFolds, worstStatus } from "../../lib/fitting/choosing.ts";

Deno.test("the mean and its standard error weigh the folds, at any scale", () => {
  for (const unit of [1, 1e200, 1e-200]) {
    const { mean, standardError } = meanOverFolds([unit, 2 * unit, 5 * unit], [2, 1, 1]);
    assertAlmostEquals(mean / unit, 2.25, 1e-14);
    const variance = (2 * 1.25 ** 2 + 0.25 ** 2 + 2.75 ** 2) / 4;
    assertAlmostEquals(standardError / unit, Math.sqrt(variance / 2), 1e-14);
  }
});

Deno.test("the simplest of the best wins, and NaN never does", () => {
  const curve = [NaN, 5, 2.5, 2, 2, 6].map((mean) => ({ mean, standardError: 1 }));
  assertEquals(choose(curve), { best: 3, oneStandardError: 2 });
  assertEquals(choose(curve, { higherIsBetter: true }), { best: 5, oneStandardError: 1 });
  assertEquals(choose([{ mean: 2 }, { mean: 1 }]), { best: 1, oneStandardError: 1 });
  assertEquals(choose([]), { best: 0, oneStandardError: 0 });
});

Deno.test("a best value at an edge draws a warning, unless nothing lies beyond", () => {
  assertMatch(edgeWarnings("radius", 3, [1, 2, 3], { option: "radii" })[0], /largest.*"radii"/);
  assertMatch(edgeWarnings("cost", 1, [1, 2, 3])[0], /smallest.*"cost"/);
  assertEquals(edgeWarnings("cost", 1, [1, 2, 3], { edges: ["largest"] }), []);
  for (const [best, tried] of [[2, [1, 2, 3]], [0, [0, 1]], [1, [1]]]) {
    assertEquals(edgeWarnings("cost", best, tried), []);
  }
});

Deno.test("a search has converged only if all of its solves have", () => {
  assertEquals(worstStatus(["converged", "converged"]), "converged");
  assertEquals(worstStatus(["stalled", "time-limit", "converged"]), "time-limit");
});
