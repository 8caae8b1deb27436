import { byteSize, count, describe } from "../../common/wording.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { type Matrix, matrixOf } from "../matrix.ts";
import type { SparseMatrix } from "../sparse_matrix.ts";
import { plainNumber } from "./cells.ts";
import { badLine } from "./refusals.ts";
import type { Source } from "./source.ts";
import { TextFile } from "./text_file.ts";
import { longestSide, Triplets } from "./triplets.ts";

const BANNER = new RegExp(
  "^%%?MatrixMarket\\s+matrix\\s+(coordinate|array)\\s+" +
    "(real|double|(?:unsigned-)?integer|pattern)\\s+(general|symmetric|hermitian|skew-symmetric)$",
  "i",
);

/** What the first line declares. */
interface Banner {
  readonly isSparse: boolean;
  /** The count of numbers in the size line, and in each line below it. */
  readonly sizeLength: number;
  readonly entryLength: number;
  /** Entry (j, i) is this multiple of entry (i, j); 0 if the file lists both. */
  readonly mirror: 0 | 1 | -1;
}

/** Takes the lines below the size, each as its numbers. */
interface Builder {
  /** The number of entries that the size line promises. */
  readonly expected: number;
  add(numbers: readonly number[], line: number): void;
  finish(): Matrix | SparseMatrix;
}

/** Reads NIST's Matrix Market exchange format: a banner, comments, a size, and then entries. */
export async function readMatrixMarket(source: Source): Promise<Matrix | SparseMatrix> {
  const text = await TextFile.read(source);
  let banner: Banner | undefined;
  let builder: Builder | undefined;
  let entries = 0;
  text.forEachLine((content, line) => {
    if (!banner) {
      banner = parseBanner(text, content, line);
      return;
    }
    if (content.startsWith("%")) return;
    // Fortran writes the exponent of a double with D.
    const numbers = content.replace(/[dD]/, "e").split(/\s+/).map(plainNumber);
    const wanted = builder ? banner.entryLength : banner.sizeLength;
    if (numbers.length !== wanted || numbers.some(Number.isNaN)) {
      const fault = `must hold ${count(wanted, "finite number")}, but reads ${describe(content)}`;
      throw badLine(text, line, fault);
    }
    if (!builder) {
      builder = begin(text, banner, numbers, line);
      return;
    }
    entries++;
    if (entries > builder.expected) {
      throw badLine(text, line, `is one more than the ${promised(builder.expected)}`);
    }
    builder.add(numbers, line);
  });
  if (builder && entries === builder.expected) return builder.finish();
  const progress = builder ? `after ${entries} of the ${promised(builder.expected)}` : "too soon";
  throw new RangeError(`${text.subject}: it ends ${progress}. It may have been cut short`);
}

function promised(entries: number): string {
  return `${count(entries, "entry", "entries")} that its size line declares`;
}

function parseBanner(text: TextFile, content: string, line: number): Banner {
  const [, format, field, symmetry] = BANNER.exec(content.toLowerCase()) ?? [];
  if (!format || (format === "array" && field === "pattern")) {
    throw badLine(
      text,
      line,
      `declares ${describe(content.replace(/^\S+\s*/, ""))}`,
      "Supported are real, integer and pattern matrices that are general, symmetric or " +
        "skew-symmetric",
    );
  }
  const mirror = symmetry === "general" ? 0 : symmetry === "skew-symmetric" ? -1 : 1;
  if (format === "array") return { isSparse: false, sizeLength: 2, entryLength: 1, mirror };
  return { isSparse: true, sizeLength: 3, entryLength: field === "pattern" ? 2 : 3, mirror };
}

/** Checks the size against the file's own, before anything is allocated. */
function begin(text: TextFile, banner: Banner, size: number[], line: number) {
  const [rows, columns, listed] = size;
  const { isSparse, mirror } = banner;
  const refusal = (reason: string) =>
    badLine(text, line, `declares the size ${size.join(" × ")}, but ${reason}`);
  if (!size.every(Number.isInteger) || rows < 1 || columns < 1 || listed < 0) {
    throw refusal("sizes are positive whole numbers");
  }
  if (mirror !== 0 && rows !== columns) throw refusal("a symmetric matrix is square");
  const expected = listed ?? (mirror === 0 ? rows * columns : rows * (rows + mirror) / 2);
  // An entry takes at least a digit and a line end.
  if (2 * expected > text.size || Math.max(rows, columns) > longestSide(text.size)) {
    throw refusal(`that is too large for a file of ${byteSize(text.size)}`);
  }
  const builder = isSparse ? sparse(text, rows, columns, mirror) : dense(rows, columns, mirror);
  return { expected, ...builder };
}

function sparse(text: TextFile, rows: number, columns: number, mirror: number) {
  const entries = new Triplets();
  let triangle = 0;
  return {
    add([i, j, value = 1]: readonly number[], line: number) {
      if (!(isWithin(i, rows) && isWithin(j, columns))) {
        const fault = `has the entry (${i}, ${j}), outside a ${rows} × ${columns} matrix`;
        throw badLine(text, line, fault, "Indices are whole numbers from 1");
      }
      entries.add(i - 1, j - 1, value);
      if (mirror === 0 || (i === j && (mirror === 1 || value === 0))) return;
      // Mirroring a file that lists both triangles would double its entries.
      triangle ||= Math.sign(i - j);
      if (i === j || Math.sign(i - j) !== triangle) {
        const fault = `has the entry (${i}, ${j}), outside the one triangle that the banner allows`;
        throw badLine(text, line, fault, 'If the file lists all entries, declare it "general"');
      }
      entries.add(j - 1, i - 1, mirror * value);
    },
    finish: () => entries.toMatrix(rows, columns),
  };
}

function isWithin(index: number, size: number): boolean {
  return Number.isInteger(index) && index >= 1 && index <= size;
}

/** Entries come column by column, from the diagonal down if there is symmetry. */
function dense(rows: number, columns: number, mirror: number) {
  const store = new DenseColumns(rows, columns);
  const top = (j: number) => mirror === 0 ? 0 : mirror === 1 ? j : j + 1;
  let j = 0;
  let i = top(0);
  let column = store.column(0);
  return {
    add([value]: readonly number[]) {
      if (i === rows) {
        j++;
        i = top(j);
        column = store.column(j);
      }
      column[i] = value;
      // Adding 0 turns −0 into 0.
      if (mirror !== 0) store.column(i)[j] = mirror * value + 0;
      i++;
    },
    finish() {
      for (let j = 0; j < columns; j++) store.seal(j);
      return matrixOf(store);
    },
  };
}
