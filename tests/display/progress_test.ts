import { assertEquals, assertMatch } from "@std/assert";
import { folderWith, spawnDeno } from "../cli/subprocess.ts";

const IMPORT = `import { watch } from "${import.meta.resolve("../../lib/display/progress.ts")}";`;

/** Runs a script with no permission at all, and returns its standard error. */
async function stderrOf(script: string): Promise<string> {
  using folder = folderWith({ "script.ts": IMPORT + script });
  const { code, stderr } = await spawnDeno(["run", "-q", `${folder.path}/script.ts`]).output();
  const text = new TextDecoder().decode(stderr);
  assertEquals(code, 0, text);
  return text;
}

const TERMINAL = `Object.defineProperties(process.stderr, {
  isTTY: { value: true }, columns: { value: 60 } });`;
const solve = (progress: boolean | undefined) =>
  `const watcher = watch("lasso", ${progress});
  watcher.update({ iteration: 1200, seconds: 0, objective: 3, gap: 0.025, support: 4 }, "fold 2");
  await new Promise((resolve) => setTimeout(resolve, 600));
  await watcher.close();`;

Deno.test("on a terminal, progress is one line that fits and is erased", async () => {
  const frames = (await stderrOf(TERMINAL + solve(true))).replaceAll("\x1b[K", "").split("\r");
  assertMatch(frames[1], /^lasso, fold 2 · [\d.]+ s · iteration 1,200 · gap 2\.5e-2 · /);
  assertEquals([frames[1].length, frames.at(-1)], [59, ""]);
});

Deno.test("nothing shows unless asked, in a pipe, or for a quick solve", async () => {
  const quick = 'await watch("lasso", true).close();';
  const scripts = [TERMINAL + solve(undefined), solve(true), TERMINAL + quick];
  assertEquals(await Promise.all(scripts.map(stderrOf)), ["", "", ""]);
});

Deno.test("a watcher that is left open keeps no script alive", async () => {
  assertEquals(await stderrOf('watch("lasso", undefined); watch("lasso", true);'), "");
});
