import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { folderWith } from "../cli/subprocess.ts";
import { MISPLACED_TEXTS } from "../support/chromium.ts";
import { notebookOf } from "../support/jupyter.ts";
import { hasLab, startLab } from "../support/lab.ts";

const CELLS = {
  setup: `
    import * as polycd from "${import.meta.resolve("../../mod.ts")}";
    const { X, y } = polycd.leastSquaresData({ rows: 120, columns: 60, nonzeros: 25, snr: 20 });
    const columns = Object.fromEntries(
      Array.from({ length: 60 }, (_, j) => ["a long name of column " + j, X.column(j)]),
    );
    const cv = await polycd.lassoCv(columns, y.map((value) => 1e-5 * value));`,
  table: `await polycd.readTable(new TextEncoder().encode(
    [Object.keys(columns), Object.values(columns).map(([first]) => first)].join("\\n")))`,
  cv: "cv",
  best: "cv.best",
  path: "cv.path",
  plot: "cv.path.plot()",
  methods:
    `await polycd.compareMethods((options) => polycd.lasso(X, y, { radius: 9, ...options }), {
    methods: ["polycd", "polycdwa"], maxIterations: 20 })`,
  intervals: `await polycd.confidenceIntervals(columns, y, { of: ["a long name of column 1"] })`,
  count: "cv.best.coefficients.filter(Boolean).length",
};

const ENDLESS = `const fits = [];
  const forever = { method: "polycd", tolerance: 0, maxIterations: 1e9 };
  while (true) fits.push(await polycd.lassoCv(X, y, forever));`;

const notebook = (...sources) =>
  JSON.stringify({
    ...JSON.parse(notebookOf(...sources.map((source) => ({ source })))),
    metadata: { kernelspec: { name: "deno", display_name: "Deno", language: "typescript" } },
  });

const outputOf = (tab, place) =>
  tab.locator(".jp-Cell").nth(typeof place === "number" ? place : Object.keys(CELLS).indexOf(place))
    .locator(".jp-OutputArea");

const command = (tab, name) => tab.evaluate((name) => jupyterapp.commands.execute(name), name);

/** Runs in the page: what a reader of the outputs would find too small, cut off or broken. */
function faultsInPage() {
  const all = (selector) => [...document.querySelectorAll(`.jp-OutputArea-output ${selector}`)];
  const textSize = (image) =>
    12 * image.clientWidth / /viewBox="0 0 (\d+)/.exec(atob(image.src.split(",")[1]))[1];
  const isBroken = (node) =>
    [...node.data.matchAll(/\d[\d.]*e-\d+/g)].some(({ index, 0: { length } }) => {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + length);
      return new Set([...range.getClientRects()].map(({ top }) => top)).size > 1;
    });
  return [
    ...all("img").filter((image) => !(textSize(image) >= 8.95)).map(({ alt }) => `small: ${alt}`),
    ...all("").flatMap((output) => [output, ...output.querySelectorAll("div:has(> table)")])
      .filter(({ scrollWidth, clientWidth }) => scrollWidth > clientWidth + 1)
      .map(({ innerText }) => `cut off: ${innerText.slice(0, 40)}`),
    ...all("*").flatMap(({ childNodes }) => [...childNodes])
      .filter((node) => node.data && isBroken(node)).map(({ data }) => `broken: ${data}`),
  ];
}

/** Runs in the page: the text that a reader can see. */
function visibleText() {
  return [...document.querySelectorAll(".jp-OutputArea-output, .jp-OutputArea-output *")]
    .filter((node) => node.checkVisibility() && getComputedStyle(node).color !== "rgba(0, 0, 0, 0)")
    .flatMap(({ childNodes }) => [...childNodes].map(({ data = "" }) => data)).join(" ");
}

Deno.test({
  name: "in JupyterLab",
  ignore: !hasLab || Deno.build.os === "windows",
  sanitizeOps: false,
  sanitizeResources: false,
  async fn(test) {
    using folder = folderWith({ "cards.ipynb": notebook(...Object.values(CELLS)) });
    await using lab = await startLab(folder.path);
    const tab = await lab.open("cards.ipynb", 1400);
    await tab.getByText("Deno | Idle").waitFor();
    await command(tab, "notebook:run-all-cells");
    await command(tab, "docmanager:save");
    const saved = JSON.parse(folder.read("cards.ipynb"));
    const chosen = Number(
      await outputOf(tab, "count").locator(".jp-OutputArea-output").innerText(),
    );

    const hasEveryFeature = async (tab) => {
      const last = outputOf(tab, "best").locator("tr").last();
      await last.scrollIntoViewIfNeeded();
      assert(chosen > 20);
      assertMatch(await last.innerText(), new RegExp(`^${chosen}\\s+a long name of column \\d+`));
    };
    const fitsBothWidths = async (tab) => {
      for (const width of [800, 1400]) {
        await tab.setViewportSize({ width, height: 900 });
        // JupyterLab lays itself out in a later frame.
        await tab.waitForTimeout(500);
        assert(await tab.locator("#filebrowser").isVisible());
        assertEquals(await tab.evaluate(faultsInPage), [], `at ${width} px`);
      }
    };

    await test.step("nothing is small, cut off or broken, at full width or at 800 px", async () => {
      assert(await tab.locator(".jp-OutputArea-output img").count() >= 4);
      await fitsBothWidths(tab);
    });

    await test.step("a fit's card scrolls to its last feature", () => hasEveryFeature(tab));

    await test.step("a line of a path tells its name on hover, in a card and alone", async () => {
      for (const name of ["path", "plot"]) {
        const line = outputOf(tab, name).locator(".polycd-line").last();
        await line.scrollIntoViewIfNeeded();
        const opacity = () => line.evaluate((node) => getComputedStyle(node).opacity);
        assertEquals(await opacity(), "0");
        const [x, y] = await line.locator("path").evaluate((path) => {
          const middle = path.getPointAtLength(path.getTotalLength() / 2);
          const { x, y } = middle.matrixTransform(path.getScreenCTM());
          return [x, y];
        });
        await tab.mouse.move(x, y);
        assertEquals(await opacity(), "1");
        assertMatch(await line.locator("text").textContent(), /^a long name of column \d+$/);
      }
    });

    await test.step("no label of a plot is clipped or overlaps another", async () => {
      const svgs = await tab.locator(".jp-OutputArea-output img").evaluateAll((images) =>
        Promise.all(images.map(async ({ src }) => (await fetch(src)).text()))
      );
      const blank = await lab.blank();
      await blank.setContent(svgs.join(""));
      assertEquals(await blank.evaluate(MISPLACED_TEXTS), []);
    });

    await test.step("the default export keeps bare plots, statuses and tables", async () => {
      const page = await lab.blank();
      await page.setContent(await lab.exported("cards.ipynb"));
      const text = await page.evaluate(visibleText);
      assertEquals(text.match(/<\/?[a-z]+/g), null);
      assertStringIncludes(text, "Converged");
      assertEquals(await outputOf(page, "best").locator("tr:visible").count(), chosen + 1);
      assert(
        await outputOf(page, "plot").locator("img").evaluate((image) => image.naturalWidth > 0),
      );
    });

    await test.step("two presses of the stop button end a loop, and lose nothing", async () => {
      const run = (source) =>
        tab.evaluate(async (source) => {
          const { content } = jupyterapp.shell.currentWidget;
          content.activeCellIndex = content.widgets.length - 1;
          await jupyterapp.commands.execute("notebook:insert-cell-below");
          content.activeCell.model.sharedModel.setSource(source);
          jupyterapp.commands.execute("notebook:run-cell");
        }, source);
      const first = Object.keys(CELLS).length;
      const stop = tab.locator('[data-command="notebook:interrupt-kernel"]');
      await run(ENDLESS);
      await outputOf(tab, first).getByText("iteration").waitFor();
      await stop.click();
      await outputOf(tab, first).getByText("the stop button was pressed").first().waitFor();
      await stop.click();
      await run("`${fits.map((fit) => fit.status)} and ${cv.status}`");
      await outputOf(tab, first + 1).getByText("interrupted and converged").waitFor();
    });

    await test.step("an untrusted copy keeps the cards' plots, rows and layout", async () => {
      // Any change voids the signature.
      saved.cells[0].source = "";
      // Without the rules for narrow windows, the six columns of this table scroll sideways.
      saved.cells[Object.keys(CELLS).indexOf("intervals")].outputs = [];
      for (const { metadata } of saved.cells) delete metadata.trusted;
      Deno.writeTextFileSync(`${folder.path}/copy.ipynb`, JSON.stringify(saved));
      const copy = await lab.open("copy.ipynb", 1400);
      await outputOf(copy, "path").locator("img").waitFor();
      assertEquals(await copy.locator(".jp-OutputArea-output svg").count(), 0);
      const [shown, trusted] = await Promise.all(
        [copy, tab].map((tab) => outputOf(tab, "path").boundingBox()),
      );
      assert(shown.height < 1.3 * trusted.height);
      await hasEveryFeature(copy);
      await fitsBothWidths(copy);
    });
  },
});
