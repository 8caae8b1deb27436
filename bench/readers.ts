// Time and peak memory of each reader at 20 MB and 200 MB. Linear cost shows as ratios of at most
// about 10. Each read runs in its own process, so that the peak is its own. Then a race with
// pandas.read_csv, where python3 or $PYTHON has it: deno run -A bench/readers.ts race
import { resourceUsage } from "node:process";

import { Random } from "../lib/common/random.ts";
import { readLibsvm, readMatrix, readTable } from "../mod.ts";

const SIZES = [20e6, 200e6];
const ROWS = 1000;
const COLUMNS = 20;
const RACE_SIZE = 94e6;
const TURNS = 3;

/** A file is a head and then copies of one block of `ROWS` rows. */
interface Format {
  readonly read: (path: string) => Promise<unknown>;
  readonly head: (rows: number) => Uint8Array;
  readonly block: (random: Random) => Uint8Array;
  /** The arguments with which `pandas.read_csv` reads it. */
  readonly pandas?: string;
}

interface Cost {
  readonly seconds: number;
  readonly megabytes: number;
}

const encode = (text: string) => new TextEncoder().encode(text);
const cells = (between: string, cell: (j: number) => string) =>
  Array.from({ length: COLUMNS }, (_, j) => cell(j)).join(between);
const lines = (line: () => string, end = "\n") =>
  encode(Array.from({ length: ROWS }, () => line() + end).join(""));
const round = (x: number) => Number(x.toPrecision(3));
const number = (random: Random) => random.normal().toFixed(6);

/** A table with a header, whose cell in column j is `cell(random, j)`. */
function csv(cell: (random: Random, j: number) => unknown, width = COLUMNS, between = ","): Format {
  const line = (cell: (j: number) => unknown) =>
    Array.from({ length: width }, (_, j) => cell(j)).join(between);
  return {
    read: readTable,
    head: () => encode(`${line((j) => `c${j}`)}\n`),
    block: (random) => lines(() => line((j) => cell(random, j))),
    pandas: `sep=${JSON.stringify(between)}`,
  };
}

const FORMATS: Record<string, Format> = {
  "CSV of numbers": csv(number),
  "CSV of 17 digits": csv((random) => random.normal()),
  "CSV of integers": csv((random) => random.below(1000)),
  "CSV with tabs": csv(number, COLUMNS, "\t"),
  "CSV with 3% gaps": csv((random) => random.below(100) < 3 ? "" : number(random)),
  "CSV with dates": csv((random, j) => j ? number(random) : `2024-05-1${random.below(10)}`),
  "CSV of 2 columns": csv(number, 2),
  "CSV of 2,000 columns": csv(number, 2000),
  "CSV with text, decimal commas": {
    read: readTable,
    head: () => encode(`${cells(";", (j) => `c${j}`)}\r\n`),
    block(random) {
      const cell = (j: number) =>
        j % 4 ? number(random).replace(".", ",") : `"town ${random.below(50)}"`;
      return lines(() => cells(";", cell), "\r\n");
    },
    pandas: 'sep=";", decimal=","',
  },
  "LIBSVM": {
    read: readLibsvm,
    head: () => encode(""),
    block: (random) =>
      lines(() => `1 ${cells(" ", (j) => `${500 * j + 1 + random.below(500)}:${number(random)}`)}`),
  },
  "Matrix Market": {
    read: readMatrix,
    head: (rows) => encode(`%%MatrixMarket matrix coordinate real general\n9999 9999 ${rows}\n`),
    block: (random) =>
      lines(() => `${1 + random.below(9999)} ${1 + random.below(9999)} ${number(random)}`),
  },
  ".npy by rows": {
    read: readMatrix,
    head(rows) {
      const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${rows}, ${COLUMNS})}\n`;
      return Uint8Array.of(0x93, ...encode("NUMPY"), 1, 0, header.length, 0, ...encode(header));
    },
    block: (random) =>
      new Uint8Array(new Float64Array(ROWS * COLUMNS).map(() => random.normal()).buffer),
  },
};

/** Prints one line for each format. */
export async function benchReaders(): Promise<void> {
  const path = await Deno.makeTempFile();
  const results: Record<string, Record<string, number>> = {};
  try {
    for (const [name, format] of Object.entries(FORMATS)) {
      const costs: Cost[] = [];
      for (const size of SIZES) {
        await write(path, format, size);
        costs.push(await measureApart(name, path));
      }
      const [small, large] = costs;
      results[name] = {
        "20 MB: s": round(small.seconds),
        "200 MB: s": round(large.seconds),
        "time ratio": round(large.seconds / small.seconds),
        "20 MB: peak MB": round(small.megabytes),
        "200 MB: peak MB": round(large.megabytes),
        "memory ratio": round(large.megabytes / small.megabytes),
      };
    }
  } finally {
    await Deno.remove(path);
  }
  console.log("Readers. Peak memory is the whole process's, with the runtime.");
  console.table(results);
  await racePandas();
}

/** The first read in a fresh process, for both, as the least of a few turns each. */
async function racePandas(): Promise<void> {
  const path = await Deno.makeTempFile();
  const results: Record<string, Record<string, number>> = {};
  try {
    for (const [name, format] of Object.entries(FORMATS)) {
      if (format.pandas === undefined) continue;
      await write(path, format, RACE_SIZE);
      let [ours, theirs] = [Infinity, Infinity];
      for (let turn = 0; turn < TURNS; turn++) {
        ours = Math.min(ours, (await measureApart(name, path)).seconds);
        theirs = Math.min(theirs, await pandasSeconds(path, format.pandas));
      }
      const ratio = ours / theirs;
      results[name] = { "polycd: s": round(ours), "pandas: s": round(theirs), ratio: round(ratio) };
    }
  } finally {
    await Deno.remove(path);
  }
  console.log("94 MB of synthetic CSV. Importing polycd and pandas is not timed.");
  console.table(results);
}

/** NaN if no Python has pandas. */
async function pandasSeconds(path: string, options: string): Promise<number> {
  const program = `import sys, time, pandas
start = time.perf_counter()
pandas.read_csv(sys.argv[1], ${options})
print(time.perf_counter() - start)`;
  for (const python of [Deno.env.get("PYTHON") ?? "python3", "/usr/bin/python3"]) {
    try {
      const child = await new Deno.Command(python, { args: ["-c", program, path] }).output();
      if (child.success) return Number(new TextDecoder().decode(child.stdout));
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
  return NaN;
}

async function write(path: string, format: Format, size: number): Promise<void> {
  const block = format.block(new Random(1));
  const copies = Math.round(size / block.length);
  const parts = [format.head(copies * ROWS), ...Array<Uint8Array>(copies).fill(block)];
  await Deno.writeFile(path, ReadableStream.from(parts));
}

async function measureApart(name: string, path: string): Promise<Cost> {
  const args = ["run", "-A", import.meta.url, name, path];
  const child = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).output();
  if (!child.success) throw new Error(`Reading ${name} failed`);
  return JSON.parse(new TextDecoder().decode(child.stdout));
}

async function measure(name: string, path: string): Promise<Cost> {
  const start = performance.now();
  await FORMATS[name].read(path);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, megabytes: resourceUsage().maxRSS * 1024 / 1e6 };
}

if (import.meta.main) {
  const [name, path] = Deno.args;
  if (path) console.log(JSON.stringify(await measure(name, path)));
  else await (name === "race" ? racePandas() : benchReaders());
}
