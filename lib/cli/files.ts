import { realpathSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

/** A task runs in the project's folder, but the user means the one where they typed it. */
export function locate(path: string): string {
  if (/^https?:\/\//i.test(path)) return path;
  return /^file:\/\//i.test(path) ? fileURLToPath(path) : resolve(process.env.INIT_CWD ?? "", path);
}

/** Refuses, before any work is done, outputs that have no place or would replace the data. */
export function checkOutputs(input: string | undefined, outputs: readonly string[]): void {
  const taken = new Map(input === undefined ? [] : [[identity(input), "it is the input file"]]);
  for (const path of outputs) {
    const cause = !status(dirname(path))?.isDirectory()
      ? "its folder does not exist"
      : status(path)?.isDirectory()
      ? "it is a folder"
      : taken.get(identity(path));
    if (cause) throw new Error(`Cannot write "${path}": ${cause}. Choose another path`);
    taken.set(identity(path), "both --report and --save name it");
  }
}

export function write(path: string, text: string): void {
  try {
    writeFileSync(path, text);
  } catch (error) {
    throw new Error(`Cannot write "${path}": ${(error as Error).message}`, { cause: error });
  }
}

/** The same for all names of a file: through links, and in any letter case where that is ignored. */
function identity(path: string): string {
  const file = status(path);
  if (file?.ino) return `${file.dev}:${file.ino}`;
  return status(dirname(path)) ? join(realpathSync(dirname(path)), basename(path)) : path;
}

function status(path: string) {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}
