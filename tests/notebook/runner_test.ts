import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { homedir } from "node:os";
import { localPaths, silence } from "../../tools/jupyter/faults.ts";
import { type Cell, type Notebook, type Output, serialize } from "../../tools/jupyter/notebook.ts";
import { folderWith, runScript } from "../cli/subprocess.ts";

const cell = (source: string, ...outputs: Output[]): Cell => ({
  cell_type: "code",
  metadata: {},
  source,
  outputs,
});
const printed = (text: string) => ({ output_type: "stream", name: "stdout", text });
const notebook = (...cells: Cell[]) => serialize({ cells, metadata: {} });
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
  const { cells }: Notebook = JSON.parse(text);
  assertEquals(
    cells.map(({ outputs }) => outputs!.map(({ text, data }) => text ?? data!["text/plain"])),
    [[["1\n", "2\n"], ['"found"']], [["last"]], [], []],
  );
  assertEquals(cells.map((cell) => cell.execution_count), [1, 2, 3, 4]);
  assertEquals(new Set(cells.map((cell) => cell.id)).size, 4);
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
    "large.ipynb": notebook(cell('console.log("x".repeat(600_000))', printed("x"))),
    "dies.ipynb": notebook(cell("Deno.exit(3)")),
  };
  using folder = folderWith(files);
  const { code, stdout } = await run(folder.path, Object.keys(files), "true");
  assertEquals(code, 1);
  assertMatch(stdout, /cell 1 .*shows nothing/);
  assertMatch(stdout, /cell 2 .*lacks the stored printed output/);
  assertMatch(stdout, /cell 3 .*absolute path/);
  assertMatch(stdout, /cell 3 .*is not stored/);
  assertMatch(stdout, /cell 4 .*RangeError: no plot/);
  assertStringIncludes(stdout, "over the 500 kB allowed");
  assertStringIncludes(stdout, "The kernel ended with code 3");
  for (const [name, text] of Object.entries(files)) assertEquals(folder.read(name), text);
});

Deno.test("a hung cell times out and leaves the file as it was", async () => {
  const text = notebook(cell("while (true);", printed("kept")));
  using folder = folderWith({ "hung.ipynb": text });
  const { code, stdout } = await run(folder.path, ["hung.ipynb", "--timeout", "0.3"]);
  assertEquals(code, 1);
  assertMatch(stdout, /cell 1 .*did not finish in time/);
  assertEquals(folder.read("hung.ipynb"), text);
});

Deno.test("only a closing expression must show something", () => {
  for (const source of ["const a: number = 1;", "void await save();", "for (;;) f(); // end"]) {
    assertEquals(silence(cell(source)), []);
  }
  assertEquals(silence(cell("await print();", printed("a"))), []);
  assertEquals(silence(cell("await print();")).length, 1);
  assertEquals(silence(cell("print(); fit.typo; // end", printed("a"))).length, 1);
});

Deno.test("a local path is told from a web address", () => {
  const holds = (text: string) => localPaths(cell("", printed(text)), ["/srv/polycd"]).length > 0;
  assert(holds("saved\n/srv/polycd/a.json") && holds("at file:///a.ts") && holds(homedir()));
  assert(!holds("https://example.org/srv/polycd") && !holds("data/a.csv"));
});
