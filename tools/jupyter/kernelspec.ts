import { homedir } from "node:os";
import { basename, join } from "node:path";

/** npx keeps Deno in a cache that may be emptied any day, and a project's packages come and go. */
const PERISHABLE = /[\\/](_npx|node_modules)[\\/]/;

/**
 * Makes Deno known to Jupyter and VS Code, unless a lasting kernel is there already. Returns the
 * kernel's folder if it installed one. A perishable Deno is copied there: to start it through npx
 * would not do, as the stop button would kill npx.
 */
export function installKernel(): string | undefined {
  const folder = join(dataFolder(), "kernels", "deno");
  const file = join(folder, "kernel.json");
  if (isLasting(file)) return undefined;
  Deno.mkdirSync(folder, { recursive: true });
  let deno = Deno.execPath();
  if (PERISHABLE.test(Deno.realPathSync(deno))) {
    deno = join(folder, basename(deno));
    Deno.copyFileSync(Deno.execPath(), deno);
  }
  const argv = [deno, "jupyter", "--kernel", "--conn", "{connection_file}"];
  const specification = { argv, display_name: "Deno", language: "typescript" };
  Deno.writeTextFileSync(file, JSON.stringify(specification, null, 2));
  return folder;
}

/** Whether a program is installed and starts. */
export function runs(program: string): boolean {
  try {
    return new Deno.Command(program, { args: ["--version"] }).outputSync().success;
  } catch {
    return false;
  }
}

function isLasting(file: string): boolean {
  try {
    const [program] = JSON.parse(Deno.readTextFileSync(file)).argv;
    return !PERISHABLE.test(program) && runs(program);
  } catch {
    return false;
  }
}

/** Where Jupyter looks for a user's own kernels. */
function dataFolder(): string {
  const { JUPYTER_DATA_DIR, APPDATA, XDG_DATA_HOME } = Deno.env.toObject();
  if (JUPYTER_DATA_DIR) return JUPYTER_DATA_DIR;
  if (Deno.build.os === "darwin") return join(homedir(), "Library", "Jupyter");
  if (Deno.build.os === "windows") return join(APPDATA, "jupyter");
  return join(XDG_DATA_HOME || join(homedir(), ".local", "share"), "jupyter");
}
