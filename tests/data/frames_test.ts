import { assertEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import pl from "nodejs-polars";
import * as flechette from "npm:@uwdata/flechette@2";
import * as arrow from "npm:apache-arrow@21";
import { prepare } from "../../lib/data/dataset.ts";
import { Matrix } from "../../lib/data/matrix.ts";
import { classTarget, numericTarget } from "../../lib/data/target.ts";
import { columnOf } from "../../lib/data/vector.ts";
import { columnsOf, refuses } from "./support.ts";

Deno.test("polars: names keep their order, also those that hide the frame's own members", () => {
  const names = [
    "height",
    "2020",
    "width",
    "1999",
    "shape",
    "columns",
    "length",
    "toArray",
    "then",
  ];
  for (const all of [names, [...names, "getColumns"]]) {
    const X = Matrix.from(pl.DataFrame(all.map((name, j) => pl.Series(name, [j, j + 0.5]))));
    assertEquals(X.names, all);
    assertEquals(X.toRows(), [all.map((_, j) => j), all.map((_, j) => j + 0.5)]);
  }
});

Deno.test("polars: every numeric type, with and without nulls", () => {
  const integers = [
    pl.Int8,
    pl.Int16,
    pl.Int32,
    pl.Int64,
    pl.UInt8,
    pl.UInt16,
    pl.UInt32,
    pl.UInt64,
  ];
  for (const type of [...integers, pl.Float32, pl.Float64, pl.Bool]) {
    const frame = pl.DataFrame([pl.Series("v", [1, 0, null, 1]).cast(type)]);
    assertEquals(Matrix.from(frame.slice(1, 1)).toRows(), [[0]]);
    const data = prepare("fit", frame, frame.getColumn("v"), { missing: "drop" });
    assertEquals(columnsOf(data.matrix), [[1, 0, 1]]);
    assertEquals([...numericTarget("fit", data)], [1, 0, 1]);
    refuses(() => Matrix.from(frame), RangeError, '"v"', "missing value", "row 2");
  }
});

Deno.test("polars: text, and categoricals even of numerals", () => {
  const frame = pl.DataFrame({ gears: ["5", "4", "4"], fuel: ["gas", "diesel", "gas"] });
  refuses(() => Matrix.from(frame), TypeError, '"gears"', "numbers as text");
  const declared = frame.withColumn(pl.col("gears").cast(pl.Categorical));
  assertEquals(Matrix.from(declared).names, ["gears=5", "fuel=gas"]);
  const { signs } = classTarget("fit", prepare("fit", declared, "fuel"));
  assertEquals([...signs], [1, -1, 1]);
});

Deno.test("polars: other types are refused by name, unless left out", () => {
  const whole = pl.Series("v", [1, 2], pl.Int32).cast(pl.Int64);
  const types = [pl.Date, pl.Datetime("ms"), pl.Time, pl.Duration("ms")];
  for (const series of [...types.map((type) => whole.cast(type)), pl.Series("v", [[1], [2]])]) {
    const frame = pl.DataFrame([pl.Series("x", [3, 4]), series]);
    refuses(() => Matrix.from(frame), TypeError, 'column "v"', 'exclude: ["v"]');
    assertEquals(Matrix.from(frame, { features: ["x"] }).toRows(), [[3], [4]]);
  }
  refuses(() => Matrix.from(pl.DataFrame({ x: [1] }).lazy()), TypeError, "collectSync");
});

Deno.test("Arrow: numbers, booleans, text and nulls, in slices of several batches", () => {
  const batch = new arrow.Table({
    whole: arrow.vectorFromArray([1n, 2n, 3n], new arrow.Int64()),
    half: arrow.vectorFromArray([0.5, 1.5, 2.5], new arrow.Float16()),
    gap: arrow.vectorFromArray([4, null, 6], new arrow.Float64()),
    flag: arrow.vectorFromArray([true, true, false]),
    plain: arrow.vectorFromArray(["u", "w", "v"], new arrow.Utf8()),
    coded: arrow.vectorFromArray(["b", "b", "a"]),
  });
  const table = batch.concat(batch).slice(1, 4);
  const data = prepare("fit", table, table.getChild("whole")!, { missing: "drop" });
  assertEquals(data.encoding.names, ["whole", "half", "gap", "flag", "plain=v", "coded=b"]);
  assertEquals(columnsOf(data.matrix), [[3, 1], [2.5, 0.5], [6, 4], [0, 1], [1, 0], [0, 1]]);
  assertEquals([...numericTarget("fit", data)], [3, 1]);
  refuses(() => Matrix.from(table), RangeError, '"gap"', "row 0");
  assertEquals(Matrix.from(batch.toArray(), { features: ["half"] }).column(0)[2], 2.5);
});

Deno.test("Arrow: a decimal keeps its scale and sign, and a date is not taken for a number", () => {
  const words = Uint32Array.of(1250, 0, 0, 0, -75, -1, -1, -1);
  const decimals = arrow.makeData({ type: new arrow.Decimal(2, 9, 128), length: 2, data: words });
  assertEquals(Matrix.from(arrow.makeVector(decimals)).toRows(), [[12.5], [-0.75]]);
  for (const type of [new arrow.DateDay(), new arrow.TimestampMillisecond()]) {
    const day = arrow.vectorFromArray([new Date("2024-03-01")], type);
    refuses(() => Matrix.from(new arrow.Table({ day })), TypeError, '"day"', "2024-03-01");
  }
  const time = arrow.vectorFromArray([60], new arrow.TimeSecond());
  refuses(() => Matrix.from(new arrow.Table({ time })), TypeError, '"time"', "Time");
});

Deno.test("Arrow: decimals of every width keep their value, from either library", () => {
  const cents = [1250n, -75n, 99n, 0n, -123456789n];
  const present = [[12.5, -0.75, 0, -1234567.89]];
  const read = (table) => columnsOf(prepare("fit", table, undefined, { missing: "drop" }).matrix);
  for (const [bits, precision] of [[32, 9], [64, 18], [128, 38], [256, 76]]) {
    const wordsOf = (n) => Array.from({ length: bits / 32 }, (_, k) => n >> BigInt(32 * k));
    const data = Uint32Array.from(cents.flatMap(wordsOf), (n) => Number(BigInt.asUintN(32, n)));
    const type = new arrow.Decimal(2, precision, bits);
    const nullBitmap = Uint8Array.of(0b11011);
    const price = arrow.makeVector(arrow.makeData({ type, length: 5, data, nullBitmap }));
    const file = arrow.tableToIPC(new arrow.Table({ price }));
    assertEquals(read(flechette.tableFromIPC(file)), present, `${bits} bits`);
    assertEquals(read(flechette.tableFromIPC(file, { useDecimalInt: true })), present, `${bits}`);
    assertEquals(read(arrow.tableFromIPC(file)), present, `${bits} bits, apache-arrow`);
    assertEquals(read(arrow.tableFromIPC(file).slice(1)), [present[0].slice(1)]);
  }
});

Deno.test("Arrow: a dictionary is a category, of text or of numbers, in either library", () => {
  const dictionary = (type) => new arrow.Dictionary(type, new arrow.Int8());
  const table = new arrow.Table({
    size: arrow.vectorFromArray(["4", "6", "8", "4"], dictionary(new arrow.Utf8())),
    zone: arrow.vectorFromArray([100, 20, 3, 20], dictionary(new arrow.Int32())),
  });
  for (const X of [table, flechette.tableFromIPC(arrow.tableToIPC(table))]) {
    assertEquals(Matrix.from(X).names, ["size=6", "size=8", "zone=20", "zone=100"]);
    assertEquals(Matrix.from(X).toRows(), [[0, 0, 0, 1], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 1, 0]]);
  }
});

Deno.test("polars: the types that JavaScript lacks are read, or refused alone", () => {
  const enumerated = arrow.vectorFromArray(["2", "1", null, "2"]);
  const fields = {
    half: arrow.vectorFromArray([0.5, -1.5, 2, null], new arrow.Float16()),
    grade: enumerated,
    blob: arrow.vectorFromArray([1, 2, 3, 4].map((k) => Uint8Array.of(k)), new arrow.Binary()),
    id: arrow.vectorFromArray(Array(4).fill(new Uint8Array(16)), new arrow.FixedSizeBinary(16)),
  };
  const table = new arrow.Table(fields);
  table.schema.fields[1].metadata.set("_PL_ENUM_VALUES2", "1;11;2");
  const frame = pl.readIPCStream(Buffer.from(arrow.tableToIPC(table)));
  for (const series of frame.getColumns()) assertThrows(() => series.dtype);
  refuses(() => Matrix.from(frame), TypeError, '"blob" has the type Binary', '["blob", "id"]');
  const X = Matrix.from(frame, { exclude: ["blob", "id"], missing: "impute" });
  assertEquals(X.names, ["half", "half=(missing)", "grade=2", "grade=(missing)"]);
  assertEquals(X.toRows(), [[0.5, 0, 1, 0], [-1.5, 0, 0, 0], [2, 0, 0, 1], [0.5, 1, 1, 0]]);
});

Deno.test("polars: decimals, codes and frames of several chunks", () => {
  const price = pl.Series("price", [12.5, -0.75]).cast(pl.Decimal(9, 2));
  const part = pl.DataFrame([
    price,
    pl.Series("zone", [30, 4], pl.Int32),
    pl.Series("s", ["b", "a"]),
  ]);
  const X = Matrix.from(pl.concat([part, part], { how: "vertical", rechunk: false }).slice(1, 3), {
    categorical: ["zone"],
  });
  assertEquals(X.names, ["price", "zone=30", "s=b"]);
  assertEquals(X.toRows(), [[-0.75, 0, 0], [12.5, 1, 1], [-0.75, 0, 0]]);
});

Deno.test("polars: text keeps its rows when there are so many levels that hashes collide", () => {
  const words = Array.from({ length: 150_000 }, (_, i) => `w${i % 120_000}`);
  const column = columnOf("it", pl.Series("w", words));
  assertEquals(column.cells().join(), words.join());
});

Deno.test("polars: the advice on a lazy frame and on a duration works", () => {
  const wait = pl.Series("wait", [1, 2], pl.Int32).cast(pl.Int64).cast(pl.Duration("ms"));
  refuses(() => Matrix.from(pl.DataFrame([wait])), TypeError, "cast(pl.Float64)");
  const lazy = pl.DataFrame([wait.cast(pl.Float64)]).lazy();
  assertEquals(Matrix.from(lazy.collectSync()).toRows(), [[1], [2]]);
});
