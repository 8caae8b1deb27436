import { dirname, resolve } from "node:path";
import { byteSize } from "../../lib/common/wording.ts";
import { differences, errors, localPaths, silence } from "./faults.ts";
import { execute, type ExecuteOptions } from "./nbconvert.ts";
import { type Cell, joined, type Notebook } from "./notebook.ts";
import { addRasters } from "./raster.ts";

/** The most that a notebook may hold, with its outputs, so that it stays quick to open. */
const MAX_BYTES = 1_000_000;

const PROJECT = resolve(import.meta.dirname!, "../..");

export interface RunOptions extends ExecuteOptions {
  /** Compare with the stored outputs instead of replacing them. */
  readonly check: boolean;
}

/**
 * Runs a notebook in a fresh kernel and returns its faults. A run with an error leaves the file
 * as it was.
 */
export async function runNotebook(path: string, options: RunOptions): Promise<string[]> {
  const { check } = options;
  const storedText = await Deno.readTextFile(path);
  const stored: Notebook = JSON.parse(storedText);
  if (!Array.isArray(stored?.cells)) return ["not a notebook: it has no list of cells"];
  const folder = dirname(resolve(path));
  const fresh = await execute(storedText, folder, options);
  const faults: string[] = [];
  for (const [index, cell] of fresh.cells.entries()) {
    if (!cell.execution_count) continue;
    const place = (fault: string) => `cell ${cell.execution_count} (${firstLine(cell)}): ${fault}`;
    if (errors(cell).length > 0) return [...faults, ...errors(cell).map(place)];
    const old = stored.cells[index];
    const found = [
      ...silence(cell),
      ...(check ? [cell, old] : [cell]).flatMap((cell) => localPaths(cell, [PROJECT, folder])),
      ...(check ? [...errors(old), ...differences(old, cell)] : []),
    ];
    faults.push(...[...new Set(found)].map(place));
  }
  if (!check) await addRasters(fresh.cells);
  const text = `${JSON.stringify(fresh, null, 1)}\n`;
  const bytes = Math.max(new Blob([text]).size, check ? new Blob([storedText]).size : 0);
  if (bytes > MAX_BYTES) {
    faults.push(`${byteSize(bytes)} is over the ${byteSize(MAX_BYTES)} allowed`);
  }
  if (!check) await Deno.writeTextFile(path, text);
  return faults;
}

function firstLine({ source }: Cell): string {
  const line = joined(source).trim().split("\n")[0];
  return line.length > 40 ? `${line.slice(0, 39)}…` : line;
}
