// Each format loads a library of its own. The test puts these files beside the program.
import { readTable } from "@polycd/polycd";

const names = ["table.csv.gz", "table.json", "table.parquet", "table.arrow", "report.xlsx"];
const sums = [];
for (const name of names) {
  const table = await readTable(new URL(name, globalThis.document?.baseURI ?? import.meta.url));
  sums.push(table.column("price").reduce((sum, price) => sum + price).toFixed(3));
}
console.log("read:", sums.join(" "));
