// Two things that polars writes stop flechette from opening a file. Both are mended in its bytes.

const INT = 2;
/** The bytes of a file's last fields, and of the entry for a batch in its footer. */
const BYTES = { tail: 10, entry: 24 };

/** Opens Arrow data, changing `bytes`. `isWide` tells which columns hold 128-bit integers. */
export function openArrow(flechette: typeof import("npm:@uwdata/flechette@2"), bytes: Uint8Array) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const int = (at: number) => view.getInt32(at, true);
  const follow = (at: number) => at + int(at);
  /** Where a FlatBuffers table keeps its k-th field, or 0. */
  const slot = (table: number, k: number) => {
    const [size, offset] = [0, 4 + 2 * k].map((at) => int(table - int(table) + at) & 0xffff);
    return 4 + 2 * k < size && offset > 0 ? table + offset : 0;
  };
  /** Where each entry of the list in a table's k-th field starts. */
  const entries = (table: number, k: number, size: number) => {
    const list = slot(table, k) && follow(slot(table, k));
    const length = list && Math.min(int(list), bytes.length / size);
    return Array.from({ length }, (_, j) => list + 4 + size * j);
  };
  /** Declares wide integers narrower, so that they cost only their own column. */
  const narrow = (field: number): boolean => {
    const bits = bytes[slot(field, 2)] === INT ? slot(follow(slot(field, 3)), 0) : 0;
    if (!bits || int(bits) <= 64) {
      return entries(field, 5, 4).map(follow).map(narrow).includes(true);
    }
    view.setInt32(bits, 64, true);
    return true;
  };
  // A file has its schema in the footer, and a stream in its first message.
  const end = bytes.length - BYTES.tail;
  const footer = bytes[0] === "A".charCodeAt(0) ? end - int(end) : 0;
  const root = follow(footer || 8);
  const isWide = entries(follow(slot(root, footer ? 1 : 2)), 1, 4).map(follow).map(narrow);

  // flechette needs dictionaries before the rows. If they come after, the rows are read in a copy.
  const [dictionaries, batches] = [2, 3].map((k) => footer ? entries(root, k, BYTES.entry) : []);
  if (batches.length > 0 && dictionaries.some((at) => int(at) > int(batches[0]))) {
    for (const at of batches) view.setBigInt64(at, BigInt(int(at) + footer), true);
    const doubled = new Uint8Array(footer + bytes.length);
    [0, footer].forEach((start) => doubled.set(bytes, start));
    bytes = doubled;
  }
  return { table: flechette.tableFromIPC(bytes, { useBigInt: true }), isWide };
}
