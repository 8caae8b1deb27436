// NumPy's .npy format, versions 1 to 3. It streams into the matrix, with no second copy.
import { byteSize, describe } from "../../common/wording.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { type Matrix, matrixOf } from "../matrix.ts";
import { refusal } from "./refusals.ts";
import type { Source } from "./source.ts";

/** Larger blocks mean fewer reads, and a transposition that no longer fits the cache. */
const BLOCK_NUMBERS = 2 ** 19;
const LONGEST_HEADER = 2 ** 16;

/** The typed arrays for each of NumPy's kinds of number. */
const TYPES = {
  f: [Float32Array, Float64Array],
  i: [Int8Array, Int16Array, Int32Array, BigInt64Array],
  u: [Uint8Array, Uint16Array, Uint32Array, BigUint64Array],
  b: [Uint8Array],
};

export async function readNpy(source: Source): Promise<Matrix> {
  const { rows, columns, byColumns, bigEndian, Type, offset } = await readHeader(source);
  const store = new DenseColumns(rows, columns);
  const size = Type.BYTES_PER_ELEMENT;
  const block = new Uint8Array(size * Math.min(BLOCK_NUMBERS, rows * columns));
  const numbers = new Type(block.buffer);
  // Entry (i, j) is number i × down + j × across of the file.
  const [down, across] = byColumns ? [1, rows] : [columns, 1];
  for (let first = 0; first < rows * columns; first += BLOCK_NUMBERS) {
    const bytes = await source.bytes(offset + size * first, offset + size * first + block.length);
    if (bigEndian) { for (let k = 0; k < bytes.length; k++) block[k] = bytes[k ^ (size - 1)]; }
    else block.set(bytes);
    for (let j = 0; j < columns; j++) {
      const shift = j * across - first;
      const end = Math.min(rows, (bytes.length / size - shift) / down);
      const start = Math.max(0, Math.ceil(-shift / down));
      const column = start < end ? store.column(j) : [];
      for (let i = start; i < end; i++) column[i] = Number(numbers[i * down + shift]);
    }
  }
  for (let j = 0; j < columns; j++) {
    if (store.seal(j)) continue;
    const i = store.column(j).findIndex((x) => !Number.isFinite(x));
    const fix = "A matrix holds only finite numbers: drop that row or fill it in";
    throw refusal(source, `the entry [${i}, ${j}] is ${store.column(j)[i]}. ${fix}`);
  }
  return matrixOf(store);
}

async function readHeader(source: Source) {
  const head = await source.bytes(0, LONGEST_HEADER);
  const [version, ...length] = [head[6], ...head.subarray(8, head[6] === 1 ? 10 : 12)];
  const offset = 8 + length.length + length.reduceRight((total, byte) => 256 * total + byte, 0);
  const text = new TextDecoder().decode(head.subarray(0, offset));
  const field = (name: string, value: string) =>
    new RegExp(`['"]${name}['"]: ?${value}`).exec(text)?.[1];
  const type = field("descr", `(\\[|['"][^'"]*)`)?.slice(1);
  const order = field("fortran_order", "(True|False)");
  const shape = field("shape", "\\(([\\d, L]*)\\)")?.match(/\d+/g)?.map(Number) ?? [];
  if (![1, 2, 3].includes(version) || offset > head.length || type === undefined || !order) {
    throw refusal(source, "its .npy header is damaged, or of a version after 3", TypeError);
  }
  const Type = TYPES[type[1] as keyof typeof TYPES]
    ?.find(({ BYTES_PER_ELEMENT }) => BYTES_PER_ELEMENT === Number(type.slice(2)));
  if (!Type) {
    const cause = type === ""
      ? 'records. Save them as a table: pd.DataFrame(X).to_csv("X.csv", index=False)'
      : `the type ${describe(type)}. Save real numbers: ` +
        `np.save("X.npy", X${type[1] === "c" ? ".real" : ""}.astype(float))`;
    throw refusal(source, `it holds ${cause}`, TypeError);
  }
  const [rows, columns = 1] = shape;
  const itsShape = `its shape (${shape.join(", ")})`;
  if (shape.length < 1 || shape.length > 2 || shape.includes(0)) {
    throw refusal(source, `${itsShape} is not that of a matrix`, TypeError);
  }
  const needed = rows * columns * Type.BYTES_PER_ELEMENT;
  const excess = source.size - offset - needed;
  if (excess !== 0) {
    const cause = excess < 0 ? "is damaged or cut short" : "is damaged or holds further arrays";
    const sizes = `needs ${byteSize(needed)}, and ${byteSize(needed + excess)} follow`;
    throw refusal(source, `${itsShape} ${sizes}. The file ${cause}`);
  }
  return { rows, columns, byColumns: order === "True", bigEndian: type[0] === ">", Type, offset };
}
