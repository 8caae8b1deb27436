// Writes the lock files afresh, with the newest versions that the project's npm: specifiers allow.
// With --check, it fails if a file lacks one, and writes nothing.
//
//   deno task lock [--check]
//
// The oldest supported Deno writes them. Later ones read its format, but it cannot read theirs.
import { join } from "node:path";
import { oldestDeno } from "./deno_versions.ts";

const PROJECT = join(import.meta.dirname!, "..");
const FORMAT = "4";

/**
 * The folder of each lock file, and the files whose packages it pins, as git names them. Deno
 * downloads all that a lock file holds, so the benchmarks and their large data sets stay out.
 */
const LOCKED = {
  ".": ["deno.json", "*.md", "lib", "tests/*.ts", "tools"],
  notebooks: ["lib", "notebooks/*.ipynb"],
};

/** A package and its range, after a quote. In a notebook, a backslash ends it. */
const SPECIFIER = /(?<=")npm:(?:@[\w.-]+\/)?[\w.-]+@[^/"\\\s]+/g;

function specifiersIn(paths: readonly string[]): string[] {
  const args = ["ls-files", ...paths];
  const { stdout } = new Deno.Command("git", { args, cwd: PROJECT }).outputSync();
  const found = new TextDecoder().decode(stdout).trim().split("\n")
    .flatMap((file) => Deno.readTextFileSync(join(PROJECT, file)).match(SPECIFIER) ?? []);
  return [...new Set(found)].sort();
}

const writer = Deno.args.includes("--check") ? undefined : await oldestDeno();

for (const [folder, paths] of Object.entries(LOCKED)) {
  const [config, lock] = ["deno.json", "deno.lock"].map((name) => join(PROJECT, folder, name));
  // Deno resolves what a module might import, so no package is run.
  const script = Deno.makeTempFileSync({ suffix: ".js" });
  const imports = specifiersIn(paths).map((specifier) => `import("${specifier}")`);
  Deno.writeTextFileSync(script, `export default () => [${imports}];`);
  const resolves = (deno: string, ...flags: string[]) => {
    const args = ["run", "--quiet", `--config=${config}`, `--lock=${lock}`, ...flags, script];
    return new Deno.Command(deno, { args, stderr: "inherit" }).outputSync().success;
  };

  if (writer) {
    Deno.writeTextFileSync(lock, JSON.stringify({ version: FORMAT }));
    resolves(writer);
  }
  const text = Deno.readTextFileSync(lock);
  const fault = (JSON.parse(text).version !== FORMAT && "a newer Deno has rewritten it") ||
    (text.includes("://") && "it names a host") ||
    (!resolves(Deno.execPath(), "--frozen") && "it lacks a package");
  Deno.removeSync(script);
  if (fault) {
    console.error(`${lock} is stale: ${fault}. Run "deno task lock" and commit the result`);
    Deno.exitCode = 1;
  }
}
