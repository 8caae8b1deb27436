// What a user does first, on the oldest supported Deno: deno task test:oldest
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { OLDEST_DENO, oldestDeno } from "../../tools/deno_versions.ts";
import { runNotebook } from "../../tools/jupyter/run.ts";
import { PROJECT } from "../cli/subprocess.ts";
import { assertDrawn, run, userFolder } from "./support.ts";

const deno = await oldestDeno();
const library = pathToFileURL(join(PROJECT, "mod.ts")).href;
const read = (file) => Deno.readTextFileSync(join(PROJECT, file));

Deno.test("it is the version that the manual states", async () => {
  assertStringIncludes(await run(PROJECT, [deno, "--version"]), `deno ${OLDEST_DENO} `);
  assertStringIncludes(read("docs/install.md"), `Deno ${OLDEST_DENO.replace(/\.0$/, "")} or later`);
});

Deno.test("task start fits the sample", async () => {
  assertStringIncludes(await run(PROJECT, [deno, "task", "start"]), "Converged");
});

Deno.test("the README's first example runs as printed, and a program draws", async () => {
  using folder = userFolder(library);
  const example = /```ts\n(.*?)```/s.exec(read("README.md"))[1];
  Deno.writeTextFileSync(
    join(folder.path, "readme.ts"),
    example.replace("@polycd/polycd", library),
  );
  assertMatch(await run(folder.path, [deno, "run", "-A", "readme.ts"]), /Converged/);
  assertMatch(Deno.readTextFileSync(join(folder.path, "penguin_path.svg")), /flipper_length_mm/);
  assertDrawn(await run(folder.path, [deno, "run", "--no-prompt", "draw.ts"]));
});

Deno.test("the first notebook runs in its kernel", async () => {
  const path = join(PROJECT, "notebooks/01_first_analysis.ipynb");
  assertEquals(await runNotebook(path, { check: true, seconds: 180, deno }), []);
});
