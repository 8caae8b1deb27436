import type { Grid } from "../grid/grid.ts";
import type { Source } from "../source.ts";
import type { ReadTableOptions } from "../table_options.ts";
import { TextFile } from "../text_file.ts";
import { findAlignment, splitAligned } from "./aligned.ts";
import { findDelimiter, firstRows } from "./delimiter.ts";
import { RowParser } from "./rows.ts";

/** Delimited text as a grid. The encoding and the delimiter are detected unless given. */
export async function textGrid(source: Source, options: ReadTableOptions): Promise<Grid> {
  const file = await TextFile.read(source, options.encoding);
  const { subject, notes } = file;
  // Excel takes the delimiter from a first line such as "sep=;".
  const [start = ""] = file.pieces();
  const declared = /^"?sep=([^"\r\n])"?\1*[\r\n]/i.exec(start)?.[1];
  const parser = await RowParser.of(file, Math.max(options.skip ?? 0, declared ? 1 : 0));
  const stated = options.delimiter ?? declared;
  const delimiter = stated ?? findDelimiter(parser);
  const rows = () => parser.rows(delimiter);

  const alignment = !stated && delimiter === "\t" && findAlignment(firstRows(parser, delimiter));
  if (alignment) {
    const note = 'Numbers were split at spaces as well as at tabs (option "delimiter").';
    return {
      subject,
      notes: [...notes, note],
      delimiter,
      rows: () => splitAligned(rows(), alignment),
    };
  }
  return { subject, notes, delimiter, rows, blocks: (plan) => parser.blocks(delimiter, plan) };
}
