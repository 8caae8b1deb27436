import { join } from "node:path";

export const PROJECT = join(import.meta.dirname!, "../..");

/** Starts Deno in the project's folder, with its output piped and without colour. */
export function spawnDeno(args: string[], env: Record<string, string> = {}): Deno.ChildProcess {
  return new Deno.Command(Deno.execPath(), {
    args,
    cwd: PROJECT,
    env: { NO_COLOR: "1", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

/** Runs one of the project's scripts to its end. */
export async function runScript(script: string, args: string[], env: Record<string, string> = {}) {
  const command = ["run", "-qA", "--lock=deno.lock", "--frozen", script, ...args];
  const { code, stdout, stderr } = await spawnDeno(command, env).output();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** A temporary folder with these files, removed by `using`. */
export function folderWith(files: Record<string, string>) {
  const path = Deno.realPathSync(Deno.makeTempDirSync());
  for (const [name, text] of Object.entries(files)) Deno.writeTextFileSync(join(path, name), text);
  return {
    path,
    read: (name: string) => Deno.readTextFileSync(join(path, name)),
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}
