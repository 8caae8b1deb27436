import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { iteratesPlot } from "../../lib/display/iterates_plot.ts";
import { elementsOf, pathsOf } from "./support.ts";

const polygon = (vertices: number[][]) => (
  {
    dimension: vertices[0].length,
    vertexCount: vertices.length,
    vertex: (i: number) => vertices[i],
  }
);
const diamond = polygon([[1, 0], [-1, 0], [0, 0.1], [0, 1], [0, -1]]);
const bowl = { value: ([a, b]: Float64Array) => a * a + b * b };

Deno.test("the outline is the hull, and a round bowl has round contours", async () => {
  const plot = iteratesPlot(bowl, diamond, [[1, 0], [0, 0]]);
  const [outline, [start, centre]] = await pathsOf(plot, "line");
  const distance = ([x, y]: number[]) => Math.hypot(x - centre[0], y - centre[1]);
  assertEquals(outline.length, 5);
  for (const corner of outline) assertAlmostEquals(distance(corner), distance(start), 0.1);
  // Each contour is the frame with a hole in it.
  const radii = (await pathsOf(plot, "contour"))[4].map(distance).filter((radius) => radius < 150);
  assert(radii.length > 20 && Math.max(...radii) < 1.03 * Math.min(...radii));
  assertEquals(plot.toRecords()[0], { step: 0, x1: 1, x2: 0, objective: 1 });
});

Deno.test("contours stop at the edge if the objective fails outside", async () => {
  const triangle = polygon([[0, 0], [1, 0], [0, 1]]);
  const barrier = ([a, b]: Float64Array) => {
    if (a < 0) throw new RangeError("outside");
    return -Math.log(a * b * (1 - a - b));
  };
  const elements = await elementsOf(
    iteratesPlot({ value: barrier }, triangle, { run: [[0.2, 0.2]] }),
  );
  const clip = elements[elements.findIndex(({ name }) => name === "clipPath") + 1];
  assertEquals(clip.attributes.d.match(/[ML]/g)?.length, 3);
});

Deno.test("a segment, a point and a constant objective draw", async () => {
  for (const vertices of [[[1, 0], [0, 1]], [[1, 0], [2, 0]], [[1, 0]]]) {
    const plot = iteratesPlot({ value: () => 1 }, polygon(vertices), [[1, 0]]);
    assertEquals((await pathsOf(plot, "line")).length, 2);
  }
});

Deno.test("iteratesPlot refuses bad input", () => {
  assertThrows(() => iteratesPlot(bowl, polygon([[1, 2, 3]]), [[0, 0]]), RangeError, "dimension 2");
  assertThrows(
    () => iteratesPlot(bowl, diamond, { a: [[0, 0], [1]] }),
    TypeError,
    'point 1 of "a"',
  );
  assertThrows(() => iteratesPlot(bowl, diamond, [[0, NaN]]), RangeError, "finite");
  assertThrows(() => iteratesPlot(bowl, diamond, []), RangeError, "no points");
  assertThrows(() => iteratesPlot(diamond as never, diamond, [[0, 0]]), TypeError, '"value"');
});
