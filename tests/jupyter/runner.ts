import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { folderWith, runScript } from "../cli/subprocess.ts";
import { notebookOf } from "../support/jupyter.ts";

/** Without this part of the library, Deno's kernel loses outputs under nbconvert. */
const LINGER = `import "${import.meta.resolve("../../lib/display/jupyter.ts")}"; void 0;`;

const cell = (source, ...outputs) => ({ source, outputs });
const printed = (text) => ({ output_type: "stream", name: "stdout", text });
const notebook = (...cells) => notebookOf(cell(LINGER), ...cells);
const run = (folder: string, args: string[], CI = "") =>
  runScript("tools/notebooks.ts", args, { INIT_CWD: folder, CI });

Deno.test("a refresh stores what a front end would show, and a second one changes nothing", async () => {
  using folder = folderWith({
    "beside.txt": "found",
    "a.ipynb": notebook(
      cell('console.log(1); console.log(2); Deno.readTextFileSync("beside.txt")', printed("stale")),
      cell(`const show = (text, display_id, update) =>
        Deno.jupyter.display({ "text/plain": text }, { raw: true, display_id, update });
        await show("first", "kept"); await show("last", "kept", true);
        await show("working", "gone"); await show("", "gone", true);`),
      cell("void 0"),
      cell("void 0"),
    ),
  });
  assertMatch((await run(folder.path, ["a.ipynb"])).stdout, /^ok +[\d.]+ s {2}a\.ipynb\n$/);
  const text = folder.read("a.ipynb");
  const { cells } = JSON.parse(text);
  assertEquals(
    cells.map(({ outputs }) => outputs!.map(({ text, data }) => text ?? data!["text/plain"])),
    [[], [["1\n", "2\n"], ['"found"']], [["last"]], [], []],
  );
  assertEquals(cells.map((cell) => cell.execution_count), [1, 2, 3, 4, 5]);
  assertEquals((await run(folder.path, ["a.ipynb"])).code, 0);
  assertEquals(folder.read("a.ipynb"), text);
});

Deno.test("in CI every fault is named with its cell, and nothing is written", async () => {
  const files = {
    "faults.ipynb": notebook(
      cell("({}).typo"),
      cell("const quiet = 1", printed("once")),
      cell("Deno.cwd()"),
      cell('({ [Symbol.for("Jupyter.display")]() { throw new RangeError("no plot"); } })'),
    ),
    "large.ipynb": notebook(cell('console.log("x".repeat(1_100_000))', printed("x"))),
    "dies.ipynb": notebook(cell("Deno.exit(3)")),
  };
  using folder = folderWith(files);
  const { code, stdout } = await run(folder.path, Object.keys(files), "true");
  assertEquals(code, 1);
  assertMatch(stdout, /cell 2 .*shows nothing/);
  assertMatch(stdout, /cell 3 .*lacks the stored printed output/);
  assertMatch(stdout, /cell 4 .*absolute path/);
  assertMatch(stdout, /cell 4 .*is not stored/);
  assertMatch(stdout, /cell 5 .*RangeError: no plot/);
  assertStringIncludes(stdout, "over the 1 MB allowed");
  assertStringIncludes(stdout, "Kernel died");
  for (const [name, text] of Object.entries(files)) assertEquals(folder.read(name), text);
});

Deno.test("a hung cell times out and leaves the file as it was", async () => {
  const text = notebook(cell("while (true);", printed("kept")));
  using folder = folderWith({ "hung.ipynb": text });
  const { code, stdout } = await run(folder.path, ["hung.ipynb", "--timeout", "3"]);
  assertEquals(code, 1);
  assertMatch(stdout, /timed out[^]*while \(true\);/);
  assertEquals(folder.read("hung.ipynb"), text);
});
