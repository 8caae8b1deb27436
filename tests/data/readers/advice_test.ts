// Each piece of advice that a reader's error gives is followed here, and must lead to the data.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { unzipSync, zipSync } from "npm:fflate@0.8";
import * as polycd from "../../../mod.ts";
import { folderWith } from "../../cli/subprocess.ts";
import { bytes, type Columns, fixture, latin, read } from "./support.ts";

const { Matrix, readLibsvm, readMatrix, readTable } = polycd;

const messageOf = async (reading: Promise<unknown>) =>
  (await assertRejects(() => reading, Error, "Cannot ")).message;

/** The options that a message offers, such as `{ skip: 2 }`. */
const offers = (message: string): object[] =>
  [...message.matchAll(/\{ (\w+): ([^}]+) \}/g)].map(([, name, value]) => ({
    [name]: JSON.parse(value),
  }));

/** A file, one byte a character, and what each of the options in its error gives. */
const OFFERED: [file: string, ...results: Columns[]][] = [
  ["a;b\n1.234;5", { a: [1.234], b: [5] }, { a: [1234], b: [5] }],
  ["a;b\n1,234 kg;5", { a: [1234], b: [5] }, { a: [1.234], b: [5] }],
  ["1990,2015\n0.5,3", { 1990: [0.5], 2015: [3] }, { x1: [1990, 0.5], x2: [2015, 3] }],
  ["a,b\n1,2\n3\n4,5", { a: [1, 3, 4], b: [2, NaN, 5] }],
  ["a,b\n1,2\n\nLater\n3,4", { a: [1], b: [2] }],
  ['a\tb\nx\t1\n"y\t2\nz\t3\nw\t4', { a: ["x", '"y', "z", "w"], b: [1, 2, 3, 4] }],
  ["Notes\n\nAl,,\nBo,1,2\nCy,3,4", { x1: ["Bo", "Cy"], x2: [1, 3], x3: [2, 4] }, {
    x1: ["Al", "Bo", "Cy"],
    x2: [NaN, 1, 3],
    x3: [NaN, 2, 4],
  }],
];

Deno.test("each option that an error offers reads the file", async () => {
  for (const [file, ...results] of OFFERED) {
    const options = offers(await messageOf(readTable(latin(file))));
    assertEquals(await Promise.all(options.map((option) => read(latin(file), option))), results);
  }
  const sparse = {
    "1 4:1": { columns: 3 },
    "1 17000000:1": {},
    "1 0:1": { firstIndex: 1 as const },
  };
  for (const [file, given] of Object.entries(sparse)) {
    const [option] = offers(await messageOf(readLibsvm(bytes(file), given)));
    const { X } = await readLibsvm(bytes(file), option);
    assertEquals([...X.column(X.columns - 1)], [1]);
  }
});

Deno.test("the reader that an error names reads the file", async () => {
  const files = [
    ...["c_f8.npy", "array.mtx", "report.xlsx"].map((name) => Deno.readFileSync(fixture(name))),
    ...["1 1:2 2:3 5:1\n", "# note\n1 0:2 2:3 5:1\n", '[{"a": 1}]', "a,b\n1,2\n"].map(bytes),
  ];
  const readers = { readTable, readMatrix, readLibsvm };
  for (const file of files) {
    const outcomes = await Promise.allSettled(Object.values(readers).map((reader) => reader(file)));
    const right = Object.keys(readers).filter((_, k) => outcomes[k].status === "fulfilled");
    assertEquals(right.length, 1);
    for (const outcome of outcomes) {
      if (outcome.status === "rejected") assertStringIncludes(outcome.reason.message, right[0]);
    }
  }
  const table = bytes("a,b\n1,2\n");
  assertStringIncludes(await messageOf(readMatrix(table)), "Matrix.from(await readTable(path))");
  assertEquals([...Matrix.from(await readTable(table)).column(1)], [2]);
});

/** A file, the advice in its error, and the file with that advice followed. */
const EDITED: [file: string, advice: string, edited: string, options?: object][] = [
  ["a,b\nx,1\nBo, Al,2\nz,3", "delimiter in quotes", 'a,b\nx,1\n"Bo, Al",2\nz,3'],
  ['a,b\nx,1\n"y,2\nz,3', "Close it", 'a,b\nx,1\n"y",2\nz,3'],
  ['a,b\nx,1\n"5" y",2\nz,3', 'inside quotes as ""', 'a,b\nx,1\n"5"" y",2\nz,3'],
  ['"Odd" title\na,b\nx,1\ny,2\nz,3', 'option "skip"', "", { skip: 1 }],
  ["a:b\nx,u:1\ny,v,w:2\nz,t:3", 'option "delimiter"', "", { delimiter: ":" }],
];

Deno.test("the edits that errors describe mend the file", async () => {
  for (const [file, advice, edited, options] of EDITED) {
    assertStringIncludes(await messageOf(readTable(bytes(file))), advice);
    assertEquals((await read(edited || file, options)).b, [1, 2, 3]);
  }
  const both = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 3\n1 2 3";
  assertStringIncludes(await messageOf(readMatrix(bytes(both))), 'declare it "general"');
  assertEquals([...(await readMatrix(bytes(both.replace("symmetric", "general")))).column(0)], [
    0,
    3,
  ]);

  const text = "a,b\n1,2";
  assertStringIncludes(await messageOf(readTable(text)), "new TextEncoder().encode(text)");
  assertEquals((await readTable(new TextEncoder().encode(text))).rowCount, 1);
  const zipped = zipSync({ "data.csv": bytes(text) });
  assertStringIncludes(await messageOf(readTable(zipped)), "Unzip it");
  assertEquals((await readTable(unzipSync(zipped)["data.csv"])).rowCount, 1);
  const twice = gzipSync(gzipSync(text));
  assertStringIncludes(await messageOf(readTable(twice)), "Unpack it");
  assertEquals((await readTable(gunzipSync(twice))).rowCount, 1);
});

const IMPORTS = "import numpy as np, pandas as pd, scipy.io, scipy.sparse\n";

function runs(python: string, program: string, cwd?: string): boolean {
  try {
    return new Deno.Command(python, { args: ["-c", IMPORTS + program], cwd }).outputSync().success;
  } catch {
    return false;
  }
}

const PYTHON = ["python3", "/usr/bin/python3"].find((python) => runs(python, ""));

Deno.test({
  name: "the Python that an error gives converts the file",
  ignore: PYTHON === undefined,
  async fn() {
    using folder = folderWith({});
    const python = (program: string) => assert(runs(PYTHON!, program, folder.path), program);
    python(`X = np.array([[1.5, 0], [0, 4]])
for kind in ["csr", "csc", "coo", "dia", "bsr"]:
    scipy.sparse.save_npz(kind + ".npz", scipy.sparse.csr_matrix(X).asformat(kind))
np.savez("dense.npz", X=X)
for kind in ["float16", "complex", "object"]: np.save(kind + ".npy", X.astype(kind))
np.save("records.npy", np.rec.fromarrays(X.T, names="a,b"))`);

    const names = [...Deno.readDirSync(folder.path)].map(({ name }) => name);
    const programs = [];
    const outputs = [];
    for (const name of names) {
      const message = await messageOf(readMatrix(join(folder.path, name)));
      if (name === "dense.npz") {
        assertStringIncludes(message, "Unzip it, and use readMatrix");
        const file = unzipSync(Deno.readFileSync(join(folder.path, name)))["X.npy"];
        assertEquals([...(await readMatrix(file)).column(1)], [0, 4]);
        continue;
      }
      const [advice, output] = /(?:scipy|np|pd)\.\w[^ ]*\("(X\.\w+)".*/.exec(message)!;
      programs.push(`path = "${name}"; X = np.load(path, allow_pickle=True)`);
      programs.push(advice.replace(output, `${name}.${output}`));
      outputs.push(join(folder.path, `${name}.${output}`));
    }
    python(programs.join("\n"));
    assertEquals(outputs.length, 9);
    for (const path of outputs) {
      const X = path.endsWith(".csv") ? Matrix.from(await readTable(path)) : await readMatrix(path);
      assertEquals([...X.column(1)], [0, 4], path);
    }
  },
});
