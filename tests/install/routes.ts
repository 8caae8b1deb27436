// Each route of docs/install.md, from a folder outside the checkout: deno task test:install
// These need npm, git, Chromium and nbconvert. The git route installs the last commit.
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "npm:playwright-core@1";
import config from "../../deno.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { joined } from "../../tools/jupyter/notebook.ts";
import { folderWith, PROJECT } from "../cli/subprocess.ts";
import { runCells } from "../support/jupyter.ts";
import {
  addTables,
  assertDrawn,
  assertRead,
  assertSolved,
  run,
  serve,
  userFolder,
} from "./support.ts";

const DENO_RUN = ["deno", "run", "--no-prompt"];
const NPM_INSTALL = ["npm", "install", "--no-audit", "--no-fund", "--prefer-offline"];

/** A step that passes once a worker has loaded the library and scored a fold with it. */
function workerStep(name: string, printed: () => Promise<string>): Deno.TestStepDefinition {
  return {
    name,
    ignore: navigator.hardwareConcurrency < 2,
    fn: async () => assertStringIncludes(await printed(), "a worker scored a fold"),
  };
}

/** Makes the folder an npm project with these packages. */
async function install(folder: string, ...packages: string[]): Promise<void> {
  Deno.writeTextFileSync(join(folder, "package.json"), '{ "type": "module" }');
  await run(folder, [...NPM_INSTALL, ...packages]);
}

async function pack(folder: string): Promise<string> {
  const tarball = join(folder, "polycd.tgz");
  await run(PROJECT, ["deno", "task", "pack", "--output", tarball]);
  return tarball;
}

Deno.test("Deno imports mod.ts by URL, with an empty cache and no import map", async (test) => {
  await using server = serve(PROJECT);
  const host = `127.0.0.1:${server.addr.port}`;
  using folder = userFolder(`http://${host}/mod.ts`);
  const cache = join(folder.path, "cache");
  const deno = (script: string) =>
    run(folder.path, [...DENO_RUN, `--allow-import=${host}`, script], { DENO_DIR: cache });

  await test.step("it draws", async () => assertDrawn(await deno("draw.ts")));
  await test.step(workerStep("it uses workers", () => deno("workers.js")));
  await test.step("it solves without loading Plot", async () => {
    for (const path of readdirSync(cache, { recursive: true, encoding: "utf8" })) {
      if (!/observablehq.plot.*\.js$/.test(path)) continue;
      Deno.writeTextFileSync(join(cache, path), 'throw new Error("Plot was loaded");');
    }
    assertSolved(await deno("solve.ts"));
    await assertRejects(() => deno("draw.ts"), Error, "Plot was loaded");
  });
});

const SOURCES = {
  "the tarball": pack,
  "a git URL": () => `git+${pathToFileURL(PROJECT)}`,
};

for (const [name, source] of Object.entries(SOURCES)) {
  Deno.test(`npm installs ${name}`, async (test) => {
    using folder = userFolder();
    await install(folder.path, await source(folder.path), "typescript@5", "@types/d3@7");
    const here = (...command: string[]) => run(folder.path, command);
    const installed = join("node_modules", config.name);

    await test.step("it holds the library alone, and the two manifests agree", () => {
      const files = readdirSync(join(folder.path, installed), { recursive: true }).map(String);
      const needed = /^(dist\/?)?(mod|lib(?!\/cli)[\w/]*)?(\.js|\.d\.ts)?$/;
      const others = files.filter((file) => !needed.test(file));
      assertEquals(others.sort(), ["LICENSE", "README.md", "package.json"]);
      const { version, dependencies } = JSON.parse(folder.read(join(installed, "package.json")));
      // deno pack puts a caret before every version, also before one that is pinned.
      const bare = (ranges: object) => JSON.parse(JSON.stringify(ranges).replaceAll("^", ""));
      assertEquals([version, bare(dependencies)], [config.version, bare(manifest.dependencies)]);
    });
    await test.step("its types pass tsc and deno check", async () => {
      await here(
        ...["npx", "tsc", "--strict", "--module", "nodenext", "--target", "es2022"],
        ...["--rewriteRelativeImportExtensions", "draw.ts"],
      );
      await here("deno", "check", "draw.ts");
    });
    await test.step("Node draws", async () => assertDrawn(await here("node", "draw.js")));
    await test.step("Deno draws, with no permission", async () => {
      assertDrawn(await here(...DENO_RUN, "draw.ts"));
    });
    await test.step("both read every format of table", async () => {
      addTables(folder.path);
      assertRead(await here("node", "read.js"));
      assertRead(await here(...DENO_RUN, "-R", "read.js"));
    });
    await test.step(workerStep("Node uses workers", () => here("node", "workers.js")));
    await test.step(workerStep("Deno uses workers", () => here(...DENO_RUN, "-R", "workers.js")));
    await test.step("both solve with every dependency removed", async () => {
      for (const dependency of Object.keys(manifest.dependencies)) {
        Deno.removeSync(join(folder.path, "node_modules", dependency), { recursive: true });
      }
      assertSolved(await here("node", "solve.js"));
      assertSolved(await here(...DENO_RUN, "solve.ts"));
      await assertRejects(() => here("node", "draw.js"), Error, "ERR_MODULE_NOT_FOUND");
    });
  });
}

Deno.test("a notebook in an unrelated folder imports a clone", async () => {
  using folder = folderWith({});
  const library = pathToFileURL(join(PROJECT, "mod.ts")).href;
  using programs = userFolder(library);
  const { solve, card, picture } = await runCells({
    solve: programs.read("solve.ts").replace("export const", "const"),
    card: "fit",
    picture: `(await import("${library}")).coefficientPlot(fit)`,
  }, folder.path);
  assertSolved(solve.printed);
  assertStringIncludes(joined(card.outputs[0].data["text/html"]), "data:image/svg+xml");
  assertStringIncludes(joined(picture.outputs[0].data["image/svg+xml"]), "<text");
});

Deno.test("a bundle runs in Chromium, on one thread and with no special headers", async () => {
  using folder = userFolder();
  await install(folder.path, await pack(folder.path), "esbuild@0.25");
  const page = `import { lassoCv, leastSquaresData } from "@polycd/polycd";
    import "./draw.ts";
    const { X, y } = leastSquaresData({ rows: 1000, columns: 100, nonzeros: 10 });
    const cv = await lassoCv(X, y);
    await import("./read.js");
    await import("./crowd.js");
    document.body.innerHTML = await cv.toHtml();
    await document.images[0].decode();
    console.log("done:", cv.status, typeof SharedArrayBuffer);`;
  addTables(folder.path);
  Deno.writeTextFileSync(join(folder.path, "page.js"), page);
  Deno.writeTextFileSync(
    join(folder.path, "index.html"),
    '<!doctype html><meta charset="utf-8"><script type="module" src="out/page.js"></script>',
  );
  const bundle = ["esbuild", "page.js", "--bundle", "--format=esm", "--splitting", "--minify"];
  await run(folder.path, ["npx", ...bundle, "--outdir=out"]);

  await using server = serve(folder.path);
  const executablePath = Deno.env.get("CHROMIUM") || (await run(".", ["which", "chromium"])).trim();
  await using browser = await chromium.launch({ executablePath });
  const tab = await browser.newPage();
  const printed: string[] = [];
  tab.on("console", (message) => message.type() === "log" && printed.push(message.text()));
  tab.on("pageerror", (error) => console.error(error));
  await Promise.all([
    tab.waitForEvent("console", { predicate: (message) => /^done/.test(message.text()) }),
    tab.goto(`http://127.0.0.1:${server.addr.port}/index.html`),
  ]);
  assertDrawn(printed.join("\n"));
  assertRead(printed.join("\n"));
  assertEquals(printed.at(-2), "5000 matrices, 1000 fits at once, 200 of 3 MB: all correct");
  assertEquals(printed.at(-1), "done: converged undefined");
  assertEquals(tab.workers(), []);
});
