import { closeSync, openSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import type { Values } from "./arguments.ts";
import { flagOf } from "./flags.ts";

/** A task runs in the project's folder, but the user means the one where they typed it. */
export function locate(path: string): string {
  if (/^(https?:\/\/|npm:)/i.test(path)) return path;
  return /^file:\/\//i.test(path) ? fileURLToPath(path) : resolve(process.env.INIT_CWD ?? "", path);
}

/**
 * The paths that the flags of these `options` give. Before any work is done, it refuses those that
 * have no place, or would replace an input or each other.
 */
export function outputPaths(
  inputs: readonly string[],
  values: Values,
  options: readonly string[],
): Record<string, string | undefined> {
  const taken = new Map(inputs.map((input) => [identity(input), "it is the input file"]));
  const paths: Record<string, string> = {};
  for (const option of options.filter((option) => option in values)) {
    const path = locate(values[option] as string);
    const cause = obstacle(path) ?? taken.get(identity(path));
    if (cause) throw new Error(`Cannot write "${path}": ${cause}. Choose another path`);
    taken.set(identity(path), `both ${options.map(flagOf).join(" and ")} name it`);
    paths[option] = path;
  }
  return paths;
}

function obstacle(path: string): string | undefined {
  if (!status(dirname(path))?.isDirectory()) return "its folder does not exist";
  return status(path)?.isDirectory() ? "it is a folder" : undefined;
}

export function write(path: string, parts: Iterable<string>): void {
  try {
    const file = openSync(path, "w");
    try {
      for (const part of parts) writeFileSync(file, part);
    } finally {
      closeSync(file);
    }
  } catch (error) {
    throw new Error(`Cannot write "${path}": ${(error as Error).message}`, { cause: error });
  }
}

/** Writes to standard output. It is no error if the reader has had enough, as `head` does. */
export async function print(parts: Iterable<string>): Promise<void> {
  // A failure also reaches the write's callback, where it is handled.
  process.stdout.on("error", () => {});
  for (const part of parts) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(part, done)
    );
    if (error?.code === "EPIPE" || error?.name === "BrokenPipe") return;
    if (error) throw new Error(`Cannot write the output: ${error.message}`, { cause: error });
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
