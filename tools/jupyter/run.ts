import { dirname, resolve } from "node:path";
import { byteSize } from "../../lib/common/wording.ts";
import { differences, errors, localPaths, silence } from "./faults.ts";
import { Kernel } from "./kernel.ts";
import { type Cell, joined, type Notebook, Outputs, serialize } from "./notebook.ts";

/** The most that a notebook may hold, with its outputs, so that it stays quick to open. */
const MAX_BYTES = 500_000;

const PROJECT = resolve(import.meta.dirname!, "../..");

export interface RunOptions {
  /** Compare with the stored outputs instead of replacing them. */
  readonly check: boolean;
  /** The time after which a cell counts as hung. */
  readonly seconds: number;
  /** The Deno whose kernel runs it. By default this one. */
  readonly deno?: string;
}

/**
 * Runs a notebook in a fresh kernel and returns its faults. A run that ends early leaves the file
 * as it was.
 */
export async function runNotebook(path: string, options: RunOptions): Promise<string[]> {
  const { check, seconds, deno } = options;
  const storedText = await Deno.readTextFile(path);
  const stored: Notebook = JSON.parse(storedText);
  if (!Array.isArray(stored?.cells)) return ["not a notebook: it has no list of cells"];
  const folder = dirname(resolve(path));
  const fresh = structuredClone(stored);
  const outputs = new Outputs();
  const faults: string[] = [];
  await using kernel = await Kernel.start(folder, deno);
  let count = 0;
  for (const [index, cell] of fresh.cells.entries()) {
    if (cell.cell_type !== "code" || joined(cell.source).trim() === "") continue;
    count++;
    cell.execution_count = count;
    const place = (fault: string) => `cell ${count} (${firstLine(cell)}): ${fault}`;
    try {
      cell.outputs = outputs.of(await kernel.execute(joined(cell.source), { seconds }));
    } catch (error) {
      return [...faults, place((error as Error).message)];
    }
    if (errors(cell).length > 0) return [...faults, ...errors(cell).map(place)];
    const old = stored.cells[index];
    const found = [
      ...silence(cell),
      ...(check ? [cell, old] : [cell]).flatMap((cell) => localPaths(cell, [PROJECT, folder])),
      ...(check ? [...errors(old), ...differences(old, cell)] : []),
    ];
    faults.push(...[...new Set(found)].map(place));
  }
  const text = serialize(fresh);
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
