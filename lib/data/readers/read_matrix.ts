import type { Matrix } from "../matrix.ts";
import type { SparseMatrix } from "../sparse_matrix.ts";
import { recognize } from "./formats.ts";
import { readMatrixMarket } from "./matrix_market.ts";
import { readNpy } from "./npy.ts";
import { type FileSource, withSource } from "./source.ts";

/**
 * Reads a NumPy .npy file or a Matrix Market file, known by its content and not by its name.
 * Matrix Market's coordinate format gives a `SparseMatrix`, and the others a `Matrix`. A .npy file
 * on disk streams into the matrix, with no second copy.
 *
 * @example
 * ```ts
 * import { readMatrix } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const file = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 4\n2 1 -1\n";
 * const X = await readMatrix(new TextEncoder().encode(file)); // or a path, or a URL
 * assertEquals([...X.column(1)], [-1, 0]);
 * ```
 */
export function readMatrix(file: FileSource): Promise<Matrix | SparseMatrix> {
  return withSource(file, async (source) => {
    const format = await recognize(source, ["npy", "matrix-market"]);
    if (format === "npy") return readNpy(source);
    if (format === "matrix-market") return readMatrixMarket(source);
    throw new TypeError(
      `${source.subject}: it is neither .npy nor Matrix Market, which starts with ` +
        '"%%MatrixMarket". For a table of text, use Matrix.from(await readTable(path))',
    );
  });
}
