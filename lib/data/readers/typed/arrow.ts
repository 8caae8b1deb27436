import { type ArrowVector, fromArrow } from "../../arrow.ts";
import type { Table } from "../../table.ts";
import { checkCellCount, checkExpansion, MOST_BYTES } from "../limits.ts";
import { decoding } from "../refusals.ts";
import { contentOf, type Source } from "../source.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { type TypedColumn, typedTable } from "./columns.ts";
import { decodeLz4Frame } from "./lz4.ts";

type Decompress = (bytes: Uint8Array, size: number) => Uint8Array;

/** Reads Arrow's file and stream formats, and so Feather, through flechette. */
export function readArrow(source: Source, options: ReadTableOptions): Promise<Table> {
  return decoding(source, "Arrow", async () => {
    const flechette = await import("npm:@uwdata/flechette@2");
    const { decompressZstd } = await import("npm:hyparquet-compressors@1");
    const { CompressionType, getCompressionCodec, setCompressionCodec } = flechette;
    const bytes = new Uint8Array(await contentOf(source));

    let expanded = 0;
    const codecOf = (decompress: Decompress) => ({
      decode(bytes: Uint8Array, size: number) {
        expanded += size;
        checkExpansion(source, expanded, MOST_BYTES, "Save fewer rows or columns");
        return decompress(bytes, size);
      },
      encode: (bytes: Uint8Array) => bytes,
    });
    const codecs = [
      [CompressionType.LZ4_FRAME, codecOf(decodeLz4Frame)],
      [CompressionType.ZSTD, codecOf((bytes, size) => decompressZstd(bytes, new Uint8Array(size)))],
    ] as const;
    // flechette keeps one set of codecs for the whole program, so the user's own are put back.
    const before = codecs.map(([type]) => getCompressionCodec(type));
    let table;
    try {
      for (const [type, codec] of codecs) setCompressionCodec(type, codec);
      table = flechette.tableFromIPC(bytes, { useBigInt: true });
    } finally {
      codecs.forEach(([type], k) => setCompressionCodec(type, before[k]!));
    }

    checkCellCount(source, table.numRows, table.numCols);
    const columns = table.children.map((vector, j): TypedColumn => {
      const column = fromArrow(source.subject, vector as ArrowVector);
      const cells = () => column.unreadable ? undefined : column.cells();
      return { name: table.names[j], isCategorical: column.categorical, cells };
    });
    return await typedTable(source, columns, options);
  });
}
