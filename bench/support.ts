// What the benchmarks share.
import { join } from "node:path";
import process from "node:process";
import { dataTable } from "../lib/display/data_table.ts";

/** The least time of `repeats` runs, which other load on the machine disturbs least. */
export async function seconds(run: () => unknown, repeats = 3): Promise<number> {
  let least = Infinity;
  for (let k = 0; k < repeats; k++) {
    const began = performance.now();
    await run();
    least = Math.min(least, (performance.now() - began) / 1000);
  }
  return least;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
}

export function printTable(title: string, records: readonly object[]): void {
  console.log(`\n${dataTable(records, { caption: title, maxRows: Infinity })}`);
}

/** The process's peak resident memory so far. */
export function peakMegabytes(): number {
  return Math.round(process.resourceUsage().maxRSS * 1024 / 1e6);
}

/** Calls a function that `module` exports in a new process, so that its peak memory is its own. */
export async function inProcess<T>(module: string, name: string, ...args: unknown[]): Promise<T> {
  const call = `(await import(${JSON.stringify(module)})).${name}(...${JSON.stringify(args)})`;
  const { success, stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", `console.log(JSON.stringify(await ${call}))`],
    stderr: "inherit",
  }).output();
  if (!success) throw new Error(`The case ${name}(${args}) failed`);
  return JSON.parse(new TextDecoder().decode(stdout));
}

/**
 * Runs R code in which each of `vectors` is a variable, on one thread, and returns the numbers that
 * it prints. It gives `undefined` if R or a package that the code loads is missing.
 */
export async function rscript(
  code: string,
  vectors: Record<string, Float64Array>,
): Promise<number[] | undefined> {
  const reads = Object.entries(vectors)
    .map(([name, { length }]) => `${name} <- readBin("${name}", "double", ${length})`);
  return await runPeer("Rscript", [...reads, "options(digits = 17)", code].join("\n"), vectors);
}

/** Runs a script in a temporary folder that holds each vector as a file of doubles. */
export async function runPeer(
  program: string,
  script: string,
  vectors: Record<string, Float64Array>,
): Promise<number[] | undefined> {
  const cwd = await Deno.makeTempDir({ prefix: "polycd-bench-" });
  try {
    for (const [name, { buffer, byteOffset, byteLength }] of Object.entries(vectors)) {
      await Deno.writeFile(join(cwd, name), new Uint8Array(buffer, byteOffset, byteLength));
    }
    await Deno.writeTextFile(join(cwd, "script"), script);
    const env = { OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };
    const output = await new Deno.Command(program, { args: ["script"], cwd, env }).output();
    const [printed, errors] = [output.stdout, output.stderr].map((b) =>
      new TextDecoder().decode(b)
    );
    if (output.success) return printed.trim().split(/\s+/).map(Number);
    if (/no package called|No module named/.test(errors)) return undefined;
    throw new Error(`${program} failed:\n${errors}`);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}
