import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import {
  lasso,
  leastSquares,
  leastSquaresData,
  loadModel,
  minimize,
  simplex,
  weightsPlot,
} from "../../mod.ts";
import { elementsOf, textsOf } from "./support.ts";

// The nearest point to (0, ½, ½, −1) has no use for the first vertex, where the solve starts.
const identity = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]];
const target = [0, 0.6, 0.6, -1];
const solve = (method, options = {}) =>
  minimize(leastSquares(identity, target), simplex(4), { method, keepWeights: true, ...options });

Deno.test("the kept weights are those of a run that ends at each sweep", async () => {
  const { history } = await solve("polycd", { maxIterations: 4 });
  assertEquals(history.length, 5);
  for (const [maxIterations, { weights }] of history.entries()) {
    const { x } = await solve("polycd", { maxIterations, keepWeights: false });
    x.forEach((value, k) => assertAlmostEquals(weights![k], value, 1e-15));
  }
});

Deno.test("a vertex is drawn for just as long as it has weight", async () => {
  const runs = {
    toward: await solve("polycd", { maxIterations: 6 }),
    away: await solve("polycdwa"),
  };
  const plot = weightsPlot(runs);
  const last = (run: string) =>
    plot.toRecords().findLast((row) => row.run === run && row.vertex === 0)!.iteration;
  assertEquals([last("toward"), last("away")], [6, 1]);

  const rects = (await elementsOf(plot)).filter(({ name, mark }) => name === "rect" && mark);
  const area = ({ attributes: { width, height } }) => width * height;
  const [frames, stripes] = [false, true].map((isFilled) =>
    rects.filter(({ attributes }) => "fill" in attributes === isFilled)
  );
  const cell = area(frames[0]) / (3 * 7);
  const covered = stripes.reduce((sum, stripe) => sum + area(stripe), 0);
  assertAlmostEquals(covered / cell, plot.toRecords().length, 0.1);
  assert((await textsOf(plot)).includes("toward: 3 vertices with weight after 6 iterations"));
});

Deno.test("weights are kept on request, for 100 iterations, and are not saved", async () => {
  const options = { radius: 1, method: "polycd", tolerance: 0, maxIterations: 120 };
  const { X, y } = leastSquaresData({ rows: 30, columns: 12, nonzeros: 4 });
  const fit = await lasso(X, y, { ...options, keepWeights: true });
  assertEquals([fit.history.length, fit.history.filter(({ weights }) => weights).length], [
    121,
    101,
  ]);
  assert(loadModel(JSON.stringify(fit)).history.every((entry) => !("weights" in entry)));
  const plain = await lasso(X, y, options);
  assertThrows(() => weightsPlot({ fit, plain }), RangeError, "plain has kept none");
  const three = await minimize(leastSquares([[1, 2, 3]], [1]), simplex(3), {
    method: "fw",
    keepWeights: true,
  });
  assertThrows(() => weightsPlot({ fit, three }), RangeError, "24, 3 vertices");
});
