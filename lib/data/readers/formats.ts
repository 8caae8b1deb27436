import type { Source } from "./source.ts";

/** The formats that announce themselves and that a reader here understands. */
export type Format = "npy" | "matrix-market" | "libsvm";

const polars = (call: string) =>
  `Load it with polars (import pl from "npm:nodejs-polars"; ${call}) and pass the frame, ` +
  "or save it as CSV";
const WORKBOOK = "a spreadsheet workbook. Save the sheet as CSV (File, Save As, CSV UTF-8). " +
  'In Python, polars converts it: pl.read_excel(path).write_csv("data.csv")';

/** How a file begins, what it then is, and what to do with it. The first match counts. */
const SIGNATURES: readonly (readonly [start: RegExp, advice: string, format?: Format])[] = [
  [/^\x93NUMPY/, "a NumPy array. Use readMatrix", "npy"],
  [/^\s*%%?MatrixMarket/i, "a Matrix Market file. Use readMatrix", "matrix-market"],
  [/^[-+.\de]+( [1-9]\d*:[-+.\de]+){3,}\s/, "in LIBSVM format. Use readLibsvm", "libsvm"],
  [/^PAR1\p{Cc}/u, `a Parquet file. ${polars("pl.readParquet(path)")}`],
  [/^ARROW1\0/, `an Arrow or Feather file. ${polars("pl.readIPC(path)")}`],
  [/^PK\p{Cc}{2}.*(xl\/|Content_Types|_rels\/|docProps\/|opendocument)/su, WORKBOOK],
  [/^\xd0\xcf.\xe0/s, WORKBOOK],
  [/^PK\p{Cc}{2}.*\.npy/su, "a NumPy .npz archive. Unzip it, and use readMatrix on a .npy file"],
  [/^PK\p{Cc}{2}[^]{0,24}\0/u, "a zip archive. Unzip it first; save a workbook as CSV"],
  [/^(\p{Cc}\x8b|BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd)/u, "compressed. Unpack it first"],
  [/^%PDF-/, "a PDF document. Export its table as CSV"],
  [/^\s*<(!doctype|html|table|\?xml)/i, "a web page or XML. Download or export the raw data"],
  [/^\s*(\[\s*[[{]|\{\s*")/, `JSON. ${polars("pl.readJSON(path)")}`],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer. Fetch the data with "git lfs pull"'],
];

/** Which of the `accepted` formats a file announces, if any. It refuses every other known one. */
export async function recognize(
  source: Source,
  accepted: readonly Format[],
): Promise<Format | undefined> {
  if (source.size === 0) throw new RangeError(`${source.subject}: it is empty`);
  const head = String.fromCharCode(...await source.slice(0, 2048)).replace(/^\xef\xbb\xbf/, "");
  const [, advice, format] = SIGNATURES.find(([start]) => start.test(head)) ?? [];
  if (advice === undefined || (format && accepted.includes(format))) return format;
  throw new TypeError(`${source.subject}: it is ${advice}`);
}
