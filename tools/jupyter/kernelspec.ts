import { homedir } from "node:os";
import { basename, join } from "node:path";
import { kernelFault } from "../deno_versions.ts";

/** npx keeps Deno in a cache that may be emptied any day, and a project's packages come and go. */
const PERISHABLE = /[\\/](_npx|node_modules)[\\/]/;

/**
 * Makes Deno known to Jupyter and VS Code, unless a lasting kernel is there already. Returns the
 * kernel's folder if it installed one. A perishable Deno is copied there: to start it through npx
 * would not do, as the stop button would kill npx.
 */
export function installKernel(): string | undefined {
  const program = kernelProgram();
  if (program && !PERISHABLE.test(program) && runs(program)) return undefined;
  const folder = kernelFolder();
  Deno.mkdirSync(folder, { recursive: true });
  let deno = Deno.execPath();
  if (PERISHABLE.test(Deno.realPathSync(deno))) {
    deno = join(folder, basename(deno));
    Deno.copyFileSync(Deno.execPath(), deno);
  }
  writeKernelspec(folder, deno);
  return folder;
}

/** Describes the kernel of a Deno to Jupyter. */
export function writeKernelspec(folder: string, deno: string): void {
  const argv = [deno, "jupyter", "--kernel", "--conn", "{connection_file}"];
  const specification = { argv, display_name: "Deno", language: "typescript" };
  Deno.writeTextFileSync(join(folder, "kernel.json"), JSON.stringify(specification, null, 2));
}

/** A warning if the installed kernel is too old or known to be broken. */
export function kernelWarning(): string | undefined {
  const program = kernelProgram();
  const version = program && /^deno (\d+\.\d+\.\d+)/.exec(versionText(program) ?? "")?.[1];
  const fault = version && kernelFault(version);
  if (!fault) return undefined;
  return `Warning: Jupyter's Deno kernel, ${program}, is Deno ${version}, ${fault}. Upgrade that ` +
    `Deno, or delete ${kernelFolder()} and run "deno task lab" with a current one.`;
}

/** Whether a program is installed and starts. */
export function runs(program: string): boolean {
  return versionText(program) !== undefined;
}

function versionText(program: string): string | undefined {
  try {
    const { success, stdout } = new Deno.Command(program, { args: ["--version"] }).outputSync();
    return success ? new TextDecoder().decode(stdout) : undefined;
  } catch {
    return undefined;
  }
}

/** The program that the installed kernel starts, if there is one. */
function kernelProgram(): string | undefined {
  try {
    return JSON.parse(Deno.readTextFileSync(join(kernelFolder(), "kernel.json"))).argv[0];
  } catch {
    return undefined;
  }
}

function kernelFolder(): string {
  return join(dataFolder(), "kernels", "deno");
}

/** Where Jupyter looks for a user's own kernels. */
function dataFolder(): string {
  const { JUPYTER_DATA_DIR, APPDATA, XDG_DATA_HOME } = Deno.env.toObject();
  if (JUPYTER_DATA_DIR) return JUPYTER_DATA_DIR;
  if (Deno.build.os === "darwin") return join(homedir(), "Library", "Jupyter");
  if (Deno.build.os === "windows") return join(APPDATA, "jupyter");
  return join(XDG_DATA_HOME || join(homedir(), ".local", "share"), "jupyter");
}
