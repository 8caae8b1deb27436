import { byteSize, describe } from "../../common/wording.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { type Matrix, matrixOf } from "../matrix.ts";
import type { Source } from "./source.ts";

/** Larger blocks mean fewer reads, and a transposition that no longer fits the cache. */
const BLOCK_BYTES = 2 ** 22;
const DOUBLES_IN_CACHE_LINE = 8;
/** Sizes that differ by less than this share are given in bytes, or they would read the same. */
const NEARLY_EQUAL = 0.01;
const LONGEST_HEADER = 2 ** 16;

/** The typed array for each of NumPy's type codes. */
const TYPES = {
  f8: Float64Array,
  f4: Float32Array,
  i8: BigInt64Array,
  i4: Int32Array,
  i2: Int16Array,
  i1: Int8Array,
  u8: BigUint64Array,
  u4: Uint32Array,
  u2: Uint16Array,
  u1: Uint8Array,
  b1: Uint8Array,
};

interface Header {
  readonly rows: number;
  readonly columns: number;
  readonly byColumns: boolean;
  readonly bigEndian: boolean;
  readonly Type: typeof TYPES[keyof typeof TYPES];
  /** Where the numbers start. */
  readonly offset: number;
}

/** Reads NumPy's .npy format, versions 1 to 3, a block at a time. A vector is one column. */
export async function readNpy(source: Source): Promise<Matrix> {
  const header = await readHeader(source);
  const { rows, columns } = header;
  const store = new DenseColumns(rows, columns);
  await (header.byColumns ? fillByColumns : fillByRows)(store, source, header);
  for (let j = 0; j < columns; j++) {
    if (store.seal(j)) continue;
    const i = store.column(j).findIndex((x) => !Number.isFinite(x));
    throw new RangeError(
      `${source.subject}: the entry [${i}, ${j}] is ${store.column(j)[i]}, and a matrix holds ` +
        "only finite numbers. Drop that row or fill it in",
    );
  }
  return matrixOf(store);
}

async function readHeader(source: Source): Promise<Header> {
  const head = await source.slice(0, LONGEST_HEADER);
  const [version, ...length] = [head[6], ...head.subarray(8, head[6] === 1 ? 10 : 12)];
  const start = 8 + length.length;
  const offset = start + length.reduceRight((total, byte) => 256 * total + byte, 0);
  const text = new TextDecoder().decode(head.subarray(start, offset));
  const field = (name: string, value: string) =>
    new RegExp(`['"]${name}['"]: ?${value}`).exec(text)?.[1];
  const type = field("descr", `(\\[|['"][^'"]*)`)?.slice(1);
  const order = field("fortran_order", "(True|False)");
  const shape = field("shape", "\\(([\\d, L]*)\\)")?.match(/\d+/g)?.map(Number) ?? [];
  const refusal = (cause: string) => new TypeError(`${source.subject}: ${cause}`);
  if (![1, 2, 3].includes(version) || offset > head.length || type === undefined || !order) {
    throw refusal("its .npy header is damaged, or of a version after 3");
  }
  if (!/^[<>|=]/.test(type) || !Object.hasOwn(TYPES, type.slice(1))) {
    throw refusal(
      type === ""
        ? 'it holds records. Save them as a table: pd.DataFrame(X).to_csv("X.csv", index=False)'
        : `it holds the type ${describe(type)}. Save real numbers: ` +
          `np.save("X.npy", X${type[1] === "c" ? ".real" : ""}.astype(float))`,
    );
  }
  const [rows, columns = 1] = shape;
  const Type = TYPES[type.slice(1) as keyof typeof TYPES];
  if (shape.length < 1 || shape.length > 2 || shape.includes(0)) {
    throw refusal(`its shape is (${shape.join(", ")}), and a matrix has rows and columns`);
  }
  const needed = rows * columns * Type.BYTES_PER_ELEMENT;
  const held = source.size - offset;
  if (needed !== held) {
    const sizes = Math.abs(needed - held) < NEARLY_EQUAL * held
      ? `${needed} bytes, but ${held}`
      : `${byteSize(needed)}, but ${byteSize(held)}`;
    const cause = needed > held ? "is damaged or cut short" : "is damaged or holds further arrays";
    throw new RangeError(
      `${source.subject}: its shape (${shape.join(", ")}) needs ${sizes} follow. The file ${cause}`,
    );
  }
  const byColumns = order === "True" || columns === 1 || rows === 1;
  return { rows, columns, byColumns, bigEndian: type[0] === ">", Type, offset };
}

/** The file's numbers in order, `length` at a time. Each block replaces the one before. */
async function* blocks(source: Source, { Type, offset, bigEndian }: Header, length: number) {
  const size = Type.BYTES_PER_ELEMENT;
  const step = Math.min(length * size, source.size - offset);
  const aligned = new Uint8Array(step);
  const doubles = new Float64Array(step / size);
  for (let start = offset; start < source.size; start += step) {
    const bytes = await source.slice(start, start + step);
    const count = bytes.length / size;
    aligned.set(bytes);
    if (bigEndian) {
      for (let k = 0; k < bytes.length; k++) aligned[k] = bytes[k ^ (size - 1)];
    }
    const numbers = new Type(aligned.buffer, 0, count);
    if (numbers instanceof BigInt64Array || numbers instanceof BigUint64Array) {
      for (let k = 0; k < count; k++) doubles[k] = Number(numbers[k]);
    } else doubles.set(numbers);
    yield doubles.subarray(0, count);
  }
}

async function fillByColumns(store: DenseColumns, source: Source, header: Header): Promise<void> {
  let done = 0;
  for await (const block of blocks(source, header, BLOCK_BYTES / 8)) {
    for (let k = 0; k < block.length;) {
      const i = done % store.rows;
      const part = block.subarray(k, k + store.rows - i);
      store.column((done - i) / store.rows).set(part, i);
      k += part.length;
      done += part.length;
    }
  }
}

/** Transposes a band of rows at a time: enough to fill a cache line of each column. */
async function fillByRows(store: DenseColumns, source: Source, header: Header): Promise<void> {
  const { columns } = store;
  const band = Math.max(DOUBLES_IN_CACHE_LINE, Math.floor(BLOCK_BYTES / 8 / columns));
  let top = 0;
  for await (const block of blocks(source, header, band * columns)) {
    for (let j = 0; j < columns; j++) {
      const column = store.column(j);
      for (let i = 0; i < block.length / columns; i++) column[top + i] = block[i * columns + j];
    }
    top += band;
  }
}
