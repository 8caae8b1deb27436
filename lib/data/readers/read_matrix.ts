import { takeOptions } from "../../common/options.ts";
import type { Matrix } from "../matrix.ts";
import type { SparseMatrix } from "../sparse_matrix.ts";
import { recognize } from "./formats.ts";
import { readMatrixMarket } from "./matrix_market.ts";
import { readNpy } from "./npy.ts";
import { refusal } from "./refusals.ts";
import { type FileSource, withSource } from "./source.ts";
import { type EncodingOption, encodingRule, readText } from "./text_file.ts";

/**
 * Reads a NumPy .npy file or a Matrix Market file, known by its content. Matrix Market's coordinate
 * format gives a `SparseMatrix`, with repeated entries summed, and the others a `Matrix`. Entries
 * may be floats, integers, booleans or a pattern, and must be finite. A vector is one column.
 */
export async function readMatrix(
  file: FileSource,
  options: EncodingOption = {},
): Promise<Matrix | SparseMatrix> {
  options = takeOptions("read a matrix", options, { encoding: encodingRule });
  return await withSource(file, async (source) => {
    const format = await recognize(source, ["readMatrix"], options.encoding);
    if (format === "a NumPy array") return readNpy(source);
    if (format) return readMatrixMarket(await readText(source, options.encoding));
    const cause = 'it is neither .npy nor Matrix Market, which starts with "%%MatrixMarket" in ' +
      'UTF-8 (option "encoding"). For a table of text, use Matrix.from(await readTable(path))';
    throw refusal(source, cause, TypeError);
  });
}
