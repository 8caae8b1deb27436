// What it costs to turn a raw table into a matrix, on the first call in a process and after that.
// The table is ggplot2's diamonds: 53,940 rows, with six columns of numbers and three of text.
import { prepare } from "../lib/data/dataset.ts";
import { type Data, lassoCv, Matrix, readTable } from "../mod.ts";
import { inProcess, printTable, seconds } from "./support.ts";

const DIAMONDS = "npm:@observablehq/sample-datasets@1.0.1/diamonds.csv";

const SOURCES: Record<string, () => Promise<Data>> = {
  "polars": async () => {
    const { default: pl } = await import("npm:nodejs-polars@0.25.2");
    return pl.readRecords((await readTable(DIAMONDS)).toRecords());
  },
  "Table": () => readTable(DIAMONDS),
  "records": async () => (await readTable(DIAMONDS)).toRecords(),
  "Matrix": async () => Matrix.from(await readTable(DIAMONDS)),
};

/** The seconds of the first cross-validation and of a warm one, and of the conversion in the latter. */
export async function firstAndWarm(source: string): Promise<[number, number, number]> {
  const X = await SOURCES[source]();
  const fit = () => lassoCv(X, "price", { standardize: true, threads: 1 });
  const first = await seconds(fit, 1);
  return [first, await seconds(fit), await seconds(() => prepare("convert", X, "price"))];
}

export async function benchConversion(): Promise<void> {
  const records = [];
  for (const source of Object.keys(SOURCES)) {
    const [first, warm, conversion] = await inProcess<number[]>(
      import.meta.url,
      "firstAndWarm",
      source,
    );
    records.push({
      "from": source,
      "first (s)": first,
      "warm (s)": warm,
      "of which conversion (s)": conversion,
      "first / warm": first / warm,
    });
  }
  printTable("lassoCv on the diamonds, on one thread", records);
}
