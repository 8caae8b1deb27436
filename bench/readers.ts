// Time and peak memory of each reader at 20 MB and 200 MB. Linear cost shows as ratios of at most
// about 10. Each read runs in its own process, so that the peak is its own. Then a race with
// pandas.read_csv, where Python has it: deno run -A bench/readers.ts race
import { resourceUsage } from "node:process";
import { fileURLToPath } from "node:url";
import { Random } from "../lib/common/random.ts";
import { npmFile } from "../lib/data/readers/npm_file.ts";
import { readLibsvm, readMatrix, readTable } from "../mod.ts";

const SIZES = [20e6, 200e6];
const ROWS = 1000;
const COLUMNS = 20;
const RACE_SIZE = 94e6;
const DIAMONDS = "npm:@observablehq/sample-datasets@1.0.1/diamonds.csv";

/** A file is a head and then copies of one block of `ROWS` rows. */
interface Format {
  readonly read: (path: string) => Promise<unknown>;
  readonly head: (rows: number) => Uint8Array;
  readonly block: (random: Random) => Uint8Array;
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

const FORMATS: Record<string, Format> = {
  "CSV of numbers": {
    read: readTable,
    head: () => encode(`${cells(",", (j) => `c${j}`)}\n`),
    block: (random) => lines(() => cells(",", () => number(random))),
  },
  "CSV of numbers, 17 digits": {
    read: readTable,
    head: () => encode(`${cells(",", (j) => `c${j}`)}\n`),
    block: (random) => lines(() => cells(",", () => String(random.normal()))),
  },
  "CSV with text, decimal commas": {
    read: readTable,
    head: () => encode(`${cells(";", (j) => `c${j}`)}\r\n`),
    block(random) {
      const cell = (j: number) =>
        j % 4 ? number(random).replace(".", ",") : `"town ${random.below(50)}"`;
      return lines(() => cells(";", cell), "\r\n");
    },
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

/** The first read in a fresh process, for both. Loading the package itself is not timed. */
async function racePandas(): Promise<void> {
  const path = await Deno.makeTempFile();
  const results: Record<string, Record<string, number>> = {};
  const race = async (label: string, file: string) => {
    const { seconds } = await measureApart("CSV of numbers", file);
    const peer = await pandasSeconds(file);
    results[label] = { "polycd: s": round(seconds) };
    if (peer) {
      Object.assign(results[label], { "pandas: s": round(peer), lead: round(peer / seconds) });
    }
  };
  try {
    for (const name of ["CSV of numbers", "CSV of numbers, 17 digits"]) {
      await write(path, FORMATS[name], RACE_SIZE);
      await race(`${name}, 94 MB, synthetic`, path);
    }
    await race("diamonds.csv, 2.4 MB", fileURLToPath(await npmFile(DIAMONDS)));
  } finally {
    await Deno.remove(path);
  }
  console.table(results);
}

async function pandasSeconds(path: string): Promise<number | undefined> {
  const program = `import sys, time, pandas
start = time.perf_counter()
pandas.read_csv(sys.argv[1])
print(time.perf_counter() - start)`;
  for (const python of ["python3", "/usr/bin/python3"]) {
    try {
      const child = await new Deno.Command(python, { args: ["-c", program, path] }).output();
      if (child.success) return Number(new TextDecoder().decode(child.stdout));
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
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
