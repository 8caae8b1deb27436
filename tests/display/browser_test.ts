import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { card } from "../../lib/display/card.ts";
import { coefficientPlot } from "../../lib/display/coefficient_plot.ts";
import { convergencePlot } from "../../lib/display/convergence_plot.ts";
import { page } from "../../lib/display/page.ts";
import { sparsityTable } from "../../lib/display/sparsity_table.ts";
import { hasChromium, launchChromium, MISPLACED_TEXTS } from "../support/chromium.ts";
import { HOSTILE, runOf } from "./support.ts";

const names = [...HOSTILE, "W".repeat(80), "a long name that goes on and on and on and on"];
const fit = { coefficients: [5e6, -4e6, 3, 2, 1, 0.5], names, radius: 1e7 };
const run = runOf([1e5, 10, 1e-3, 1e-12], "time-limit");

Deno.test({
  name: "in Chromium",
  ignore: !hasChromium,
  sanitizeOps: false,
  sanitizeResources: false,
  async fn(test) {
    const browser = await launchChromium();
    try {
      const tab = await browser.newPage({ viewport: { width: 900, height: 700 } });
      await test.step("a card shows its status, its names as text and its plot", async () => {
        const requests: string[] = [];
        tab.on("request", (request) => requests.push(request.url()));
        const view = card({ title: HOSTILE[1], run, views: [sparsityTable(fit)] });
        await tab.setContent(await page(HOSTILE[1], view));
        assertStringIncludes(await tab.innerText("body"), "Not converged: reached the time limit");
        assertEquals((await tab.locator("td:first-child").allInnerTexts()).slice(1, 5), HOSTILE);
        assertEquals(await tab.locator("script").count(), 0);
        assertEquals(await tab.evaluate("[...document.images].map((i) => i.naturalWidth > 0)"), [
          true,
        ]);
        assertEquals(
          await tab.evaluate("document.documentElement.scrollWidth <= innerWidth"),
          true,
        );
        assertEquals(requests.filter((url) => !url.startsWith("data:")), []);
      });
      await test.step("its table takes the text colour of a light or a dark page", async () => {
        for (const [colorScheme, level] of [["light", 0], ["dark", 255]] as const) {
          await tab.emulateMedia({ colorScheme });
          const color = await tab.evaluate('getComputedStyle(document.querySelector("td")).color');
          assertEquals(color, `rgb(${level}, ${level}, ${level})`);
        }
      });
      await test.step("its parts share a row where they fit, and stack on a phone", async () => {
        const plot = coefficientPlot(fit);
        const table = sparsityTable({ coefficients: [1, 2] });
        await tab.setContent(
          await page("", card({ title: "A path", run, fits: [run], views: [plot, table] })),
        );
        for (const width of [1400, 900, 400]) {
          await tab.setViewportSize({ width, height: 700 });
          const [status, image, cells] = await Promise.all(
            ["text=Not converged", "img", "table"].map((part) => tab.locator(part).boundingBox()),
          );
          assertEquals(cells.x >= image.x + image.width, width > 400);
          assertEquals(image.x >= status.x + status.width, width > 900);
          assert(await tab.evaluate("document.documentElement.scrollWidth <= innerWidth"));
        }
      });
      await test.step("no label is clipped or overlaps another", async () => {
        const figures = [
          convergencePlot(Object.fromEntries(names.map((name) => [name, run])), {
            title: names[4],
          }),
          coefficientPlot({ [names[4]]: fit, [names[5]]: fit }),
          coefficientPlot({ radii: [1, 1e7], fits: [fit, fit] }),
        ];
        const svgs = await Promise.all(figures.map((figure) => figure.toSvg()));
        await tab.setContent(svgs.join(""));
        assertEquals(await tab.evaluate(MISPLACED_TEXTS), []);
      });
    } finally {
      await browser.close();
    }
  },
});
