// NIST's Matrix Market exchange format: a banner, comments, a size, and then entries.
import { byteSize, count, describe } from "../../common/wording.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { type Matrix, matrixOf } from "../matrix.ts";
import type { SparseMatrix } from "../sparse_matrix.ts";
import { plainNumber } from "./cells.ts";
import { badLine, refusal } from "./refusals.ts";
import { linesOf, type TextFile } from "./text_file.ts";
import { longestSide, Triplets } from "./triplets.ts";

const BANNER = /^matrix (coordinate|array) (real|double|(?:unsigned-)?integer|pattern) (\S+)$/;
/** Entry (j, i) is this multiple of entry (i, j). It is 0 where the file lists both. */
const MIRRORS = new Map([["general", 0], ["symmetric", 1], ["hermitian", 1], [
  "skew-symmetric",
  -1,
]]);

export async function readMatrixMarket(file: TextFile): Promise<Matrix | SparseMatrix> {
  const lines = linesOf(file);
  let [banner, line]: [string, number] = lines.next().value;
  banner = banner.toLowerCase().split(/\s+/).slice(1).join(" ");
  const [, format, field, symmetry] = BANNER.exec(banner) ?? [];
  const mirror = MIRRORS.get(symmetry);
  if (mirror === undefined || (format === "array" && field === "pattern")) {
    const fix = "A matrix must be real, integer or a pattern, and general or (skew-)symmetric";
    throw badLine(file, line, `declares ${describe(banner)}`, fix);
  }

  /** The `length` numbers of the next line, or undefined at the end of the file. */
  const next = (length: number): number[] | undefined => {
    let step = lines.next();
    while (!step.done && step.value[0].startsWith("%")) step = lines.next();
    if (step.done) return undefined;
    const [content] = step.value;
    line = step.value[1];
    // Fortran writes the exponent of a double with D.
    const numbers = content.replace(/[dD]/, "e").split(/\s+/).map(plainNumber);
    if (numbers.length === length && numbers.every(Number.isFinite)) return numbers;
    throw badLine(file, line, `must hold ${count(length, "finite number")}: ${describe(content)}`);
  };

  const size = next(format === "array" ? 2 : 3);
  if (!size) throw refusal(file, "it ends before its size. It may have been cut short");
  const [rows, columns, entries = mirror ? rows * (rows + mirror) / 2 : rows * columns] = size;
  const badSize = (reason: string) =>
    badLine(file, line, `declares the size ${size.join(" × ")}, but ${reason}`);
  if (!size.every(Number.isInteger) || rows < 1 || columns < 1 || entries < 0) {
    throw badSize("sizes are positive whole numbers");
  }
  if (mirror && rows !== columns) throw badSize("a symmetric matrix is square");
  // An entry takes at least a digit and a line end.
  if (2 * entries > file.size || Math.max(rows, columns) > longestSide(file.size)) {
    throw badSize(`that is too large for a file of ${byteSize(file.size)}`);
  }

  const dense = format === "array" ? new DenseColumns(rows, columns) : undefined;
  const sparse = new Triplets();
  const put = (i: number, j: number, value: number) => {
    if (dense) dense.column(j - 1)[i - 1] = value;
    else sparse.add(i - 1, j - 1, value);
  };
  const length = dense ? 1 : field === "pattern" ? 2 : 3;
  const declared = `${count(entries, "entry", "entries")} that its size line declares`;
  let [i, j, value, triangle] = [mirror < 0 ? 1 : 0, 1, 0, 0];
  for (let k = 0; k < entries; k++) {
    await file.pause();
    const numbers = next(length);
    if (!numbers) throw refusal(file, `it ends after ${k} of the ${declared}. It may be cut short`);
    if (!dense) [i, j, value = 1] = numbers;
    // An array goes column by column, and from the diagonal down if there is symmetry.
    else if (i < rows) [i, value] = [i + 1, numbers[0]];
    else [i, j, value] = [mirror ? j + (mirror < 0 ? 2 : 1) : 1, j + 1, numbers[0]];
    if (!(i % 1 === 0 && j % 1 === 0 && Math.min(i, j) >= 1 && i <= rows && j <= columns)) {
      const fault = `has the entry (${i}, ${j}), outside a ${rows} × ${columns} matrix`;
      throw badLine(file, line, fault, "Indices are whole numbers from 1");
    }
    put(i, j, value);
    if (!mirror || (i === j && (mirror > 0 || value === 0))) continue;
    // Mirroring a file that lists both triangles would double its entries.
    triangle ||= Math.sign(i - j);
    if (i === j || Math.sign(i - j) !== triangle) {
      const fault = `has the entry (${i}, ${j}), outside the one triangle that the banner allows`;
      throw badLine(file, line, fault, 'If the file lists all entries, declare it "general"');
    }
    put(j, i, mirror * value || 0);
  }
  if (next(length)) throw badLine(file, line, `is one more than the ${declared}`);
  if (!dense) return sparse.toMatrix(rows, columns);
  for (let j = 0; j < columns; j++) dense.seal(j);
  return matrixOf(dense);
}
