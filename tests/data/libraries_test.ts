import { assertEquals } from "@std/assert";
import { DuckDBInstance } from "npm:@duckdb/node-api@1.5.6-r.1";
import * as aq from "npm:arquero@8";
import * as ml from "npm:ml-matrix@6";
import { prepare } from "../../lib/data/dataset.ts";
import { Matrix } from "../../lib/data/matrix.ts";
import { columnsOf, refuses } from "./support.ts";

Deno.test("Arquero: a table is read as it is filtered and ordered", () => {
  const table = aq.table({ n: [1, 2, 3, 4], kind: ["a", "b", "c", "b"], 2020: [5, 6, 7, 8] })
    .filter((row) => row.n > 1).orderby(aq.desc("n")).select("n", "kind", "2020");
  const data = prepare("fit", table, "n");
  assertEquals([data.encoding.names, data.target], [["kind=c", "2020"], [4, 3, 2]]);
  assertEquals(columnsOf(data.matrix), [[0, 1, 0], [8, 7, 6]]);
});

Deno.test("ml-matrix: a matrix or a view is data, and a single column is a target", () => {
  const matrix = new ml.Matrix([[1, 2, 3], [4, 5, 6]]);
  assertEquals(Matrix.from(matrix).toRows(), [[1, 2, 3], [4, 5, 6]]);
  const data = prepare(
    "fit",
    new ml.MatrixTransposeView(matrix),
    ml.Matrix.columnVector([7, 8, 9]),
  );
  assertEquals([columnsOf(data.matrix), data.target], [[[1, 2, 3], [4, 5, 6]], [7, 8, 9]]);
});

Deno.test("DuckDB: a result that has been read is data, and any other says how", async () => {
  const instance = await DuckDBInstance.create(":memory:");
  const connection = await instance.connect();
  const sql = `
    select (i - 1.25)::decimal(9, 2) as price, i::hugeint as n, (i % 2)::text::enum('0', '1') as side,
      date '2024-03-01' + i::int as day, [i] as list, nullif(i, 1) * 0.5 as half
    from range(3) as t(i)`;
  const reader = await connection.runAndReadAll(sql);
  refuses(() => Matrix.from(reader), TypeError, '"day" holds dates', 'exclude: ["day", "list"]');
  const data = prepare("fit", reader, "half", { exclude: ["day", "list"], missing: "drop" });
  assertEquals([data.encoding.names, data.target], [["price", "n"], [0, 1]]);
  const X = Matrix.from(reader, { features: ["price", "n", "side"] });
  assertEquals(X.toRows(), [[-1.25, 0, 0], [-0.25, 1, 1], [0.75, 2, 0]]);
  assertEquals(Matrix.from(reader.getRowObjects(), { features: ["price"] }).column(0), X.column(0));
  for (const unread of [await connection.run(sql), await connection.runAndRead(sql)]) {
    refuses(() => Matrix.from(unread), TypeError, "connection.runAndReadAll(sql)");
  }
  connection.closeSync();
  instance.closeSync();
});

Deno.test("an unknown library's frame is not mistaken for an object of columns", () => {
  class Frame {
    cells = [[1, 2]];
    size = 2;
  }
  refuses(() => Matrix.from(new Frame()), TypeError, "instance of Frame", "array of rows");
  assertEquals(Matrix.from(new Frame().cells).toRows(), [[1, 2]]);
});
