import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { spread } from "../../lib/display/labels.ts";
import { plot } from "../../lib/display/plot.ts";
import { sourcesIn } from "../support/sources.ts";
import { bundleOf, elementsOf, HOSTILE, textsOf } from "./support.ts";

const bars = (names: string[]) =>
  plot((Plot) => ({
    title: names[0],
    color: { legend: true },
    marks: [Plot.barX(names, { x: 1, y: names, fill: names, ariaLabel: names, clip: true })],
  }), { description: "Bars" });

Deno.test("a plot is one standalone SVG on an opaque background, with its title and key", async () => {
  const figure = bars(HOSTILE);
  const { "text/javascript": script, ...forms } = await bundleOf(figure);
  assertEquals(forms, { "text/plain": "Bars", "image/svg+xml": await figure.toSvg() });
  const element = { innerHTML: "" };
  new Function("element", script)(element);
  assertEquals(element.innerHTML, await figure.toHtml());
  const [root, background] = await elementsOf(figure);
  const [, , width, height] = root.attributes.viewBox.split(" ");
  assertEquals(background.attributes, { width, height, fill: "#ffffff" });
  const texts = await textsOf(figure);
  const counts = HOSTILE.map((name) => texts.filter((text) => text === name).length);
  assertEquals(counts, [3, 2, 2, 2]);
});

Deno.test("any string leaves the SVG well formed", async () => {
  const unit = fc.constantFrom(..."<>&\"'\0\x1b\n\uffff😀é ]", "\ud800");
  const names = fc.array(fc.string({ unit, minLength: 1 }), { minLength: 1, maxLength: 3 });
  const parses = async (names: string[]) => (await elementsOf(bars(names)))[0].name === "svg";
  await fc.assert(fc.asyncProperty(names, parses), { seed: 4, numRuns: 20 });
});

Deno.test("clip ids differ between pictures and are the same for the same picture", async () => {
  const idOf = async (name: string) => {
    const elements = await elementsOf(bars([name]));
    const { id } = elements.find(({ name }) => name === "clipPath")!.attributes;
    assert(elements.some(({ attributes }) => attributes["clip-path"] === `url(#${id})`));
    return id;
  };
  assertEquals(await idOf("a"), await idOf("a"));
  assert(await idOf("a") !== await idOf("b"));
});

Deno.test("plot refuses what it cannot draw", async () => {
  const raster = plot((Plot) => ({ marks: [Plot.raster([1], { width: 1, height: 1 })] }));
  await assertRejects(() => raster.toSvg(), TypeError, "needs a canvas");
  await assertRejects(() => plot(() => ({})).toSvg(), TypeError, "marks");
});

Deno.test("labels keep their order, their distance and their bounds", () => {
  const holds = (wanted: number[]) => {
    const places = spread(wanted.toSorted((a, b) => a - b), 15, 0, 300);
    return places.every((place, k) => place >= (places[k - 1] ?? -15) + 15 - 1e-9 && place <= 300);
  };
  const heights = fc.array(fc.integer({ min: -50, max: 350 }), { maxLength: 21, size: "max" });
  fc.assert(fc.property(heights, holds), { seed: 5 });
  assertEquals(spread([200, 100, 100], 10, 0, 300), [200, 95, 105]);
});

Deno.test("drawing needs no permission", async () => {
  const module = new URL("../../lib/display/plot.ts", import.meta.url);
  const script = `import { plot } from "${module}";
    console.log(await plot((Plot) => ({ marks: [Plot.dot([[1, 2]])] })).toSvg());`;
  const args = ["run", "--no-prompt", `data:text/javascript,${encodeURIComponent(script)}`];
  const { stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  const decoder = new TextDecoder();
  assertStringIncludes(decoder.decode(stdout), "<circle", decoder.decode(stderr));
});

Deno.test("the display layer imports packages only dynamically or for their types", () => {
  for (const [name, source] of sourcesIn("display/")) {
    assert(!/^(import|export) (?!type )[^;]*from "npm:/m.test(source), name);
  }
});

Deno.test("the key of a threshold or quantile scale has every colour, in the given format", async () => {
  const values = [0.1, 0.2, 0.4, 0.6, 0.8];
  const range = ["red", "green", "blue"];
  const keyOf = async (color: object) => {
    const figure = plot((Plot) => ({
      color: { ...color, range, legend: true },
      marks: [Plot.dot(values, { x: values, fill: values })],
    }));
    const key = (await elementsOf(figure)).slice(2, 8);
    return key.map(({ attributes, text }) => text || attributes.fill);
  };
  assertEquals(
    await keyOf({ type: "threshold", domain: [0.3, 0.5], tickFormat: ".0%" }),
    ["red", "< 30%", "green", "30% to 50%", "blue", "≥ 50%"],
  );
  assertEquals(
    await keyOf({ type: "quantile", n: 3, tickFormat: (cut) => cut.toFixed(1) }),
    ["red", "< 0.3", "green", "0.3 to 0.5", "blue", "≥ 0.5"],
  );
});
