import { assertEquals } from "@std/assert";
import { binds } from "../../lib/fitting/binding.ts";
import { problemOf } from "../../lib/objectives/structure.ts";
import { Axes } from "../../lib/polytopes/axes.ts";
import { leastSquares } from "../../mod.ts";

/** Whether the ball binds for ‖x − target‖², judged at `x`. */
function bindsAt(ball, target, x) {
  const problem = problemOf("test", leastSquares([[1, 0], [0, 1]], target), ball);
  return binds(ball, problem.at(ball.weightsOf(Float64Array.from(x))));
}

for (const [signed, hasOrigin] of [[true, true], [true, false], [false, true]]) {
  Deno.test(`a ball binds if the optimum lies outside (${signed}, ${hasOrigin})`, () => {
    const ball = new Axes(Float64Array.of(1, 1), signed, hasOrigin);
    assertEquals(bindsAt(ball, [3, 0.5], [1, 0]), true);
    assertEquals(bindsAt(ball, [0.3, 0.5], [0.3, 0.5]), false);
    assertEquals(bindsAt(ball, [0.3, 0.5], [0.2999, 0.5]), false);
    // The whole ball gains 2e-9 of the objective, so its centre passes as a solution.
    assertEquals(bindsAt(ball, [0, 1e9], [0, 0]), true);
    assertEquals(bindsAt(ball, [0, -1e9], [0, 0]), signed);
    assertEquals(bindsAt(new Axes(Float64Array.of(0, 0), signed, hasOrigin), [1, 1], [0, 0]), true);
  });
}
