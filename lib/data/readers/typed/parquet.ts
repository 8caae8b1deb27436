// Parquet, through hyparquet.
import type { Field } from "npm:@uwdata/flechette@2";
import type { Table } from "../../table.ts";
import { checkCellCount, checkSize, decoding, MOST_BYTES } from "../refusals.ts";
import type { Source } from "../source.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { type TypedColumn, typedTable } from "./columns.ts";
import { openArrow } from "./open_arrow.ts";
import { columnOf, withIndex } from "./schema.ts";

/** The logical types whose meaning we know, with "" for a plain number or bytes. */
const KNOWN = /^(|STRING|UTF8|ENUM|JSON|UUID|NULL|DECIMAL|FLOAT16|DATE|U?INT.*|TIME.*)$/;

export function readParquet(source: Source, options: ReadTableOptions): Promise<Table> {
  return decoding(source, "Parquet", async () => {
    const { parquetMetadata, parquetRead, parquetSchema } = await import("npm:hyparquet@1");
    const { compressors } = await import("npm:hyparquet-compressors@1");
    const flechette = await import("npm:@uwdata/flechette@2");
    const file = new Uint8Array(await source.bytes()).buffer;
    const metadata = parquetMetadata(file);
    const nodes = parquetSchema(metadata).children;
    const rows = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
    const size = metadata.row_groups.flatMap((group) => group.columns)
      .reduce((sum, chunk) => sum + Number(chunk.meta_data?.total_uncompressed_size ?? 0), 0);
    checkCellCount(source, rows, nodes.length);
    checkSize(source, size, MOST_BYTES, "Save fewer rows or columns");

    // Parquet has no categories, zones or periods, so writers add the Arrow schema of their table.
    const extras = new Map(metadata.key_value_metadata?.map(({ key, value }) => [key, value]));
    const schema = Uint8Array.from(atob(extras.get("ARROW:schema") ?? ""), (c) => c.charCodeAt(0));
    const fields = schema[0] === 0xff ? openArrow(flechette, schema).table.schema.fields : [];

    const columns: TypedColumn[] = [];
    for (const [j, { element, children }] of nodes.entries()) {
      await source.pause();
      const { name, type, logical_type: logical, converted_type: converted } = element;
      const kind = logical ? String(logical.type) : converted ?? "";
      // hyparquet converts these two only by their older annotation.
      const isKnown = KNOWN.test(kind) && (converted || !/^(DECIMAL|DATE)$/.test(kind));
      let cells: unknown[] | undefined;
      if (children.length === 0 && element.repetition_type !== "REPEATED" && isKnown) {
        const all = cells = new Array(rows);
        let filled = 0;
        const onChunk = (
          { columnData, rowStart }: { columnData: ArrayLike<unknown>; rowStart: number },
        ) => {
          for (let i = 0; i < columnData.length; i++) all[rowStart + i] = columnData[i];
          filled += columnData.length;
        };
        await parquetRead({ file, metadata, compressors, columns: [name], onChunk });
        if (filled !== rows) throw new Error(`"${name}" has ${filled} rows`);
        // Old writers do not mark text, so unmarked bytes are taken for text unless they are none.
        const isBinary = (cell: unknown) => /\ufffd|(?!\s)\p{Cc}/u.test(String(cell));
        if (type === "BYTE_ARRAY" && !kind && all.some(isBinary)) cells = undefined;
      }
      // A time of day has Parquet's unit, whatever the Arrow schema says.
      const unit = ["MILLIS", "MICROS", "NANOS"].indexOf(
        logical?.type === "TIME" ? logical.unit : kind.replace("TIME_", ""),
      );
      const field: Field | undefined = unit >= 0
        ? flechette.field(name, flechette.time((unit + 1) as 1 | 2 | 3))
        : fields[j];
      columns.push(
        field?.name === name
          ? columnOf(field, cells)
          : { name, cells, isCategorical: kind === "ENUM" },
      );
    }
    return typedTable(source, withIndex(columns, rows, extras.get("pandas")), options);
  });
}
