// Each piece of advice in an error about data is followed here, and must lead to the right result.
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { lasso, logistic, Matrix, readLibsvm, readTable } from "../../mod.ts";
import { refuses, repeat } from "./support.ts";

const bytes = (text) => new TextEncoder().encode(text);
const rounded = (values) => Array.from(values, Math.round);

Deno.test("a single row or record goes in an array", async () => {
  const fit = await lasso({ a: [1, 2, 3], b: [0, 1, 0] }, [2, 5, 6], { radius: 9 });
  for (const [single, advice] of [[[4, 1], "[row]"], [{ a: 4, b: 1 }, "[record]"]]) {
    refuses(() => fit.predict(single), TypeError, advice);
    assertEquals(rounded(fit.predict([single])), [9]);
  }
});

Deno.test("a path is read with readTable, and a promise is awaited", async () => {
  refuses(() => Matrix.from("sales.csv"), TypeError, "readTable");
  const promise = readTable(bytes("a\n1\n"));
  refuses(() => Matrix.from(promise), TypeError, "await");
  assertEquals(Matrix.from(await promise).toRows(), [[1]]);
});

Deno.test("two classes go to logistic, and labels that look alike are pointed out", async () => {
  const y = ["low", "low", "high", "high"];
  await assertRejects(() => lasso([1, 2, 3, 4], y, { radius: 1 }), TypeError, "use logistic");
  assertEquals((await logistic([1, 2, 3, 4], y, { radius: 5 })).predict([1, 2, 3, 4]), y);
  const fit = () => logistic([1, 2, 3, 4], y.with(1, "low."), { radius: 5 });
  await assertRejects(fit, RangeError, '"low", "low." look like one class');
});

Deno.test("an identifier can be insisted on, and codes in a file can be read as text", async () => {
  const X = { id: repeat(12, (i) => `k${i}`) };
  refuses(() => Matrix.from(X), TypeError, "identifier");
  assertEquals(Matrix.from(X, { categorical: ["id"] }).columns, 11);
  const file = bytes("zip,y\n020,1\n100,5\n020,1\n100,5\n");
  const fit = await lasso(await readTable(file, { textColumns: ["zip"] }), "y", { radius: 9 });
  assertEquals([fit.names, rounded(fit.predict({ zip: [20, 100] }))], [["zip=100"], [1, 5]]);
});

Deno.test("a LIBSVM test file lines up with its training file once the advice is taken", async () => {
  const read = async (text, options) => await readLibsvm(bytes(text), options);
  const fitOn = async (...file) => {
    const { X, y } = await read(...file);
    return await lasso(X, y, { radius: 100, intercept: false });
  };
  const fromZero = await fitOn("1 0:1\n2 1:1\n4 2:1\n");
  const short = (await read("0 1:1\n")).X;
  refuses(() => fromZero.predict(short), TypeError, "{ columns: 3 }");
  assertEquals(rounded(fromZero.predict((await read("0 1:1\n", { columns: 3 })).X)), [2]);

  const withoutZero = "2 1:1\n4 2:1\n";
  const guessed = await fitOn(withoutZero);
  const test = "0 0:1\n0 1:1\n";
  const { message } = await assertRejects(async () => guessed.predict((await read(test)).X), Error);
  assertStringIncludes(message, "{ firstIndex: 0 }");
  const refitted = await fitOn(withoutZero, { firstIndex: 0 });
  assertEquals(rounded(refitted.predict((await read(test, { columns: 3 })).X)), [0, 2]);
  assertEquals(rounded(guessed.predict((await read(test, { firstIndex: 0 })).X)), [2, 4]);
});

Deno.test("markers, bounds and scales among numbers get advice that keeps the column", async () => {
  const fileOf = (cell) => bytes(`x,y\n${repeat(40, (i) => `${cell(i)},${2 * i}`).join("\n")}`);
  for (const [marker, rows] of [["withheld", 3], ["ND", 30], ["<1", 3], ["<1", 37]]) {
    const file = fileOf((i) => i < rows ? marker : i);
    const table = await readTable(file);
    refuses(() => Matrix.from(table), TypeError, JSON.stringify(marker), "missingValues");
    const mended = await readTable(file, { missingValues: [marker] });
    const fit = await lasso(mended, "y", { lambda: 0, missing: "drop" });
    assertEquals(rounded(fit.coefficients), [2]);
  }
  const amounts = await readTable(fileOf((i) => `${i}.5K`));
  refuses(() => Matrix.from(amounts), TypeError, '"0.5K"', "plain numbers");
  refuses(() => Matrix.from({ sold: ["20141013T000000", "20141209T000000"] }), TypeError, "dates");
});
