import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { curvePlot } from "../../lib/display/curve_plot.ts";
import { elementsOf, HOSTILE, pathsOf, textsOf } from "./support.ts";

Deno.test("the curve plot spaces linear and geometric grids evenly", async () => {
  for (const radii of [[0, 1, 2, 3, 4], [0, 0.01, 0.1, 1, 10]]) {
    const points = radii.map((x, k) => ({ x, mean: (k - 3) ** 2, standardError: 1, size: k }));
    const names = { parameter: "radius", measure: "deviance" };
    const plot = curvePlot({ points, ...names, best: 3, oneStandardError: 2 });
    const [line] = await pathsOf(plot, "line");
    assertAlmostEquals(line[2][0] - line[1][0], line[4][0] - line[3][0], 0.1);
    assert(line[0][0] < line[1][0]);
    assert((await textsOf(plot)).includes(`best radius ${radii[3]}`));
    assertMatch(plot.toString(), new RegExp(`^1 s.e. +${radii[2]} +1 +1 +2$`, "m"));
  }
});

Deno.test("the curve plot draws a line for each series, and needs no error bars", async () => {
  const points = HOSTILE.flatMap((series, s) => [1, 2, 3].map((x) => ({ x, mean: x + s, series })));
  const plot = curvePlot({ points, parameter: "cost", measure: "BIC", best: 0 });
  assertEquals((await pathsOf(plot, "line")).map((line) => line.length), [3, 3, 3, 3]);
  const texts = await textsOf(plot);
  assert(texts.includes(HOSTILE[0]) && texts.includes("best cost 1"));
  assert(!plot.toString().includes("standard error"));
});

Deno.test("the size nearest to each dashed line is that of its own radius", async () => {
  const points = Array.from({ length: 60 }, (_, k) => ({ x: k, mean: -k, size: 100 + k }));
  for (const [best, oneStandardError] of [[41, 17], [41, 39], [23, 23]]) {
    const plot = curvePlot({ points, parameter: "r", measure: "loss", best, oneStandardError });
    const elements = await elementsOf(plot);
    const sizes = elements.filter(({ mark, text }) => mark === "text" && /^1\d\d$/.test(text));
    const lines = elements.filter(({ mark, name }) => mark === "rule" && name === "line");
    const nearest = lines.map(({ attributes: { x1 } }) => {
      const distance = ({ attributes }) => Math.abs(/[\d.]+/.exec(attributes.transform)[0] - x1);
      return sizes.toSorted((a, b) => distance(a) - distance(b))[0].text - 100;
    });
    assertEquals(nearest, [best, oneStandardError]);
  }
});
