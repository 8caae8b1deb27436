// Arrow's file and stream formats, and so Feather, through flechette.
import { type ArrowVector, fromArrow } from "../../arrow.ts";
import type { Table } from "../../table.ts";
import { checkCellCount, checkSize, decoding, MOST_BYTES, refusal } from "../refusals.ts";
import type { Source } from "../source.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { typedTable } from "./columns.ts";
import { openArrow } from "./open_arrow.ts";
import { columnOf, withIndex } from "./schema.ts";

type Decompress = (packed: Uint8Array, content: Uint8Array) => Uint8Array;

export function readArrow(source: Source, options: ReadTableOptions): Promise<Table> {
  return decoding(source, "Arrow", async () => {
    const flechette = await import("npm:@uwdata/flechette@2");
    const { CompressionType: { LZ4_FRAME, ZSTD }, getCompressionCodec, setCompressionCodec } =
      flechette;
    const { decompressZstd } = await import("npm:hyparquet-compressors@1");
    const codecs = [[LZ4_FRAME, await lz4()], [ZSTD, decompressZstd]] as const;
    const bytes = new Uint8Array(await source.bytes());

    // flechette keeps one set of codecs for the whole program, so the user's own are put back.
    const before = codecs.map(([type]) => getCompressionCodec(type));
    let expanded = 0;
    let opened;
    try {
      for (const [type, decompress] of codecs) {
        const decode = (packed: Uint8Array, size: number) => {
          checkSize(source, expanded += size, MOST_BYTES, "Save fewer rows or columns");
          return decompress(packed, new Uint8Array(size));
        };
        setCompressionCodec(type, { decode, encode: (bytes) => bytes });
      }
      opened = openArrow(flechette, bytes);
    } finally {
      codecs.forEach(([type], k) => setCompressionCodec(type, before[k]!));
    }

    const { table: { schema, children, numRows }, isWide } = opened;
    if (schema.endianness) {
      throw refusal(source, "its byte order is big-endian. Save it as Parquet");
    }
    checkCellCount(source, numRows, children.length);
    const columns = children.map((vector, j) => {
      const column = fromArrow(source.subject, vector as ArrowVector);
      const cells = column.unreadable ? Array.from(vector) : column.cells();
      return columnOf(schema.fields[j], isWide[j] ? undefined : cells);
    });
    return typedTable(source, withIndex(columns, numRows, schema.metadata?.get("pandas")), options);
  });
}

/** Walks the blocks of an LZ4 frame, since lz4js misplaces the checksums that polars writes. */
async function lz4(): Promise<Decompress> {
  const { decompressBlock } = (await import("npm:lz4js@0.2")).default;
  return (frame, content) => {
    const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
    const [hasSize, hasChecksums] = [frame[4] & 8, frame[4] & 16];
    let [at, written] = [hasSize ? 15 : 7, 0];
    // The top bit of a block's length says that it is stored as it is.
    for (let word; (word = view.getInt32(at, true)) !== 0;) {
      const block = frame.subarray(at + 4, at + 4 + (word & 0x7fffffff));
      if (word < 0) content.set(block, written);
      written = word < 0
        ? written + block.length
        : decompressBlock(block, content, 0, block.length, written);
      at += block.length + (hasChecksums ? 8 : 4);
    }
    if (written === content.length) return content;
    throw new Error("an LZ4 frame has the wrong size");
  };
}
