import { assert, assertEquals } from "@std/assert";
import { homedir } from "node:os";
import { localPaths, silence } from "../../tools/jupyter/faults.ts";

const cell = (source, ...outputs) => ({ source, outputs });
const printed = (text) => ({ output_type: "stream", name: "stdout", text });

Deno.test("only a closing expression must show something", () => {
  for (const source of ["const a: number = 1;", "void await save();", "for (;;) f(); // end"]) {
    assertEquals(silence(cell(source)), []);
  }
  assertEquals(silence(cell("await print();", printed("a"))), []);
  assertEquals(silence(cell("await print();")).length, 1);
  assertEquals(silence(cell("print(); fit.typo; // end", printed("a"))).length, 1);
});

Deno.test("a local path is told from a web address", () => {
  const holds = (text: string) => localPaths(cell("", printed(text)), ["/srv/polycd"]).length > 0;
  assert(holds("saved\n/srv/polycd/a.json") && holds("at file:///a.ts") && holds(homedir()));
  assert(!holds("https://example.org/srv/polycd") && !holds("data/a.csv"));
});
