import type { Table } from "../../table.ts";
import { checkCellCount, checkExpansion, MOST_BYTES } from "../limits.ts";
import { decoding } from "../refusals.ts";
import { contentOf, type Source } from "../source.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { type TypedColumn, typedTable } from "./columns.ts";

/** The codecs that hyparquet has built in. The others take a second package. */
const BUILT_IN = ["UNCOMPRESSED", "SNAPPY"];

/** Reads Parquet through hyparquet, one column at a time. */
export function readParquet(source: Source, options: ReadTableOptions): Promise<Table> {
  return decoding(source, "Parquet", async () => {
    const { parquetMetadata, parquetRead, parquetSchema } = await import("npm:hyparquet@1");
    const file = new Uint8Array(await contentOf(source)).buffer;
    const metadata = parquetMetadata(file);
    const fields = parquetSchema(metadata).children;
    const rows = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
    const chunks = metadata.row_groups.flatMap((group) => group.columns)
      .flatMap((chunk) => chunk.meta_data ?? []);
    const size = chunks.reduce((sum, chunk) => sum + Number(chunk.total_uncompressed_size), 0);
    checkCellCount(source, rows, fields.length);
    checkExpansion(source, size, MOST_BYTES, "Save fewer rows or columns");
    const compressors = chunks.every(({ codec }) => BUILT_IN.includes(codec))
      ? undefined
      : (await import("npm:hyparquet-compressors@1")).compressors;

    const columns = fields.map(({ element, children }): TypedColumn => ({
      name: element.name,
      isCategorical: element.converted_type === "ENUM",
      async cells() {
        const isUnreadable = element.converted_type === "INTERVAL" ||
          element.converted_type === "BSON" || element.repetition_type === "REPEATED";
        if (children.length > 0 || isUnreadable) return undefined;
        const parts: { columnData: ArrayLike<unknown>; rowStart: number }[] = [];
        const onChunk = (part: typeof parts[number]) => void parts.push(part);
        await parquetRead({ file, metadata, compressors, columns: [element.name], onChunk });
        const cells = joined(
          parts.sort((a, b) => a.rowStart - b.rowStart).map((p) => p.columnData),
        );
        if (cells.length !== rows) throw new Error(`"${element.name}" has ${cells.length} rows`);
        // Old writers do not mark text, so unmarked bytes are taken for text unless they are none.
        const isBytes = element.type === "BYTE_ARRAY" && !element.converted_type;
        return isBytes && Array.prototype.some.call(cells, isBinary) ? undefined : cells;
      },
    }));
    return await typedTable(source, columns, options);
  });
}

function joined(parts: readonly ArrayLike<unknown>[]): ArrayLike<unknown> {
  if (parts.length === 1) return parts[0];
  const cells = new Array(parts.reduce((length, part) => length + part.length, 0));
  let start = 0;
  for (const part of parts) {
    for (let i = 0; i < part.length; i++) cells[start + i] = part[i];
    start += part.length;
  }
  return cells;
}

function isBinary(cell: unknown): boolean {
  return typeof cell === "string" && /\ufffd|(?!\s)\p{Cc}/u.test(cell);
}
