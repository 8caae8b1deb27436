// What an Arrow schema and pandas' metadata say about columns. Parquet files carry both.
import type { Field } from "npm:@uwdata/flechette@2";
import type { TypedColumn } from "./columns.ts";
import { periodText, timeText, zonedText } from "./times.ts";

type Range = { name: string | null; start: number; step: number };
type Pandas = { index_columns?: (string | Range)[]; columns?: Record<string, string>[] };

/** Type numbers of the Arrow format. */
const TYPE = { int: 2, time: 9, timestamp: 10, interval: 11, duration: 18 };

/** A column with the meaning that its field gives to the stored `cells`. */
export function columnOf(
  { name, type, metadata }: Field,
  cells: ArrayLike<unknown> | undefined,
): TypedColumn {
  const { typeId, unit = 0, timezone }: {
    typeId: number;
    unit?: number;
    timezone?: string | null;
  } = "dictionary" in type ? type.dictionary : type;
  const converted = (convert?: (stored: number) => unknown, remarks?: string[]) => ({
    name,
    remarks,
    cells: cells && convert &&
      Array.from(
        cells,
        (cell) => cell === null || cell === undefined ? null : convert(Number(cell)),
      ),
  });
  const extension = metadata?.get("ARROW:extension:name");
  if (extension === "pandas.period") {
    return converted(periodText(JSON.parse(metadata!.get("ARROW:extension:metadata")!).freq));
  }
  // Any other extension gives its integers a meaning that we do not know.
  if (
    typeId === TYPE.interval || (typeId === TYPE.int && extension && extension !== "arrow.bool8")
  ) return converted();
  if (typeId === TYPE.time) return converted((ticks) => timeText(ticks / 1000 ** unit));
  if (typeId === TYPE.duration) {
    return converted((ticks) => ticks / 1000 ** unit, ["the numbers are in seconds"]);
  }
  if (typeId === TYPE.timestamp && timezone) return converted(zonedText(timezone));
  return { name, cells, isCategorical: "dictionary" in type };
}

/** Marks the index and the categories in pandas' `metadata`. It stores a range as three numbers. */
export function withIndex(columns: TypedColumn[], rows: number, metadata?: string): TypedColumn[] {
  const { index_columns: index = [], columns: described = [] }: Pandas = JSON.parse(
    metadata ?? "{}",
  );
  const types = new Map(described.map(({ name, pandas_type: type }) => [name, type]));
  const ranges = index.flatMap((range) =>
    typeof range === "string" || range.name === null ? [] : {
      name: String(range.name),
      cells: new Float64Array(rows).map((_, i) => range.start + i * range.step),
      isIndex: true,
    }
  );
  return [
    ...ranges,
    ...columns.map((column) => {
      const level = /^__index_level_(\d+)__$/.exec(column.name)?.[1];
      if (level) return { ...column, name: level === "0" ? "" : `level_${level}`, isIndex: true };
      const isCategorical = column.isCategorical || types.get(column.name) === "categorical";
      return { ...column, isCategorical, isIndex: index.includes(column.name) || undefined };
    }),
  ];
}
