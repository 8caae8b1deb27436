// Writes deno.lock afresh, with the newest versions that the project's npm: specifiers allow, those
// in notebooks and docs too. With --check, it fails if the file lacks one, and writes nothing.
//
//   deno task lock [--check]
//
// The oldest supported Deno writes the file. Later ones read its format, but it cannot read theirs.
import { extname, join } from "node:path";
import { oldestDeno } from "./deno_versions.ts";

const PROJECT = join(import.meta.dirname!, "..");
const LOCK = join(PROJECT, "deno.lock");
const FORMAT = "4";

/** A package and its range, after a quote. In a notebook, a backslash ends it. */
const SPECIFIER = /(?<=")npm:(?:@[\w.-]+\/)?[\w.-]+@[^/"\\\s]+/g;

/**
 * The same in an import. `deno task` downloads all that is locked, so the benchmarks' large data sets
 * stay out, and their tasks run without the lock.
 */
const IMPORTED = new RegExp(`(?<=(?:from |import\\()")${SPECIFIER.source}`, "g");

async function specifiers(): Promise<string[]> {
  const { stdout } = await new Deno.Command("git", { args: ["ls-files"], cwd: PROJECT }).output();
  const found = new TextDecoder().decode(stdout).split("\n")
    .filter((file) => file === "deno.json" || [".ts", ".ipynb", ".md"].includes(extname(file)))
    .flatMap((file) =>
      Deno.readTextFileSync(join(PROJECT, file)).match(
        file.startsWith("bench/") ? IMPORTED : SPECIFIER,
      ) ?? []
    );
  return [...new Set(found)].sort();
}

/** Has a Deno resolve all the specifiers, without running any package. Returns whether it could. */
async function resolve(deno: string, ...flags: string[]): Promise<boolean> {
  const imports = (await specifiers()).map((specifier) => `import("${specifier}")`);
  const script = Deno.makeTempFileSync({ suffix: ".js" });
  Deno.writeTextFileSync(script, `export default () => [${imports}];`);
  const args = ["run", "--quiet", `--config=${join(PROJECT, "deno.json")}`, ...flags, script];
  const { success } = await new Deno.Command(deno, { args }).spawn().status;
  Deno.removeSync(script);
  return success;
}

async function faultOfLock(): Promise<string | undefined> {
  const text = Deno.readTextFileSync(LOCK);
  if (JSON.parse(text).version !== FORMAT) return "a newer Deno has rewritten it";
  if (text.includes("://")) return "it names a host";
  return await resolve(Deno.execPath(), "--frozen") ? undefined : "it lacks a package";
}

if (!Deno.args.includes("--check")) {
  const deno = await oldestDeno();
  Deno.writeTextFileSync(LOCK, JSON.stringify({ version: FORMAT }));
  if (!await resolve(deno)) Deno.exit(1);
}
const fault = await faultOfLock();
if (fault) {
  console.error(`deno.lock is stale: ${fault}. Run "deno task lock" and commit the result`);
  Deno.exit(1);
}
