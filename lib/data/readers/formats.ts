import { withRemedy } from "../../common/remedy.ts";
import { refusal } from "./refusals.ts";
import type { Source } from "./source.ts";

/** The formats that announce themselves: how each begins, and the function that reads it. */
const FORMATS = [
  ["a NumPy array", /^\x93NUMPY/, "readMatrix"],
  ["a Matrix Market file", /^\s*%%?MatrixMarket/i, "readMatrix"],
  ["LIBSVM", /^(#.*\r?\n)*[-+.\de]+( qid:\d+)?( (0|[1-9]\d*):[-+.\de]+){3,}\s/, "readLibsvm"],
  ["Parquet", /^PAR1\p{Cc}/u, "readTable"],
  ["Arrow", /^(ARROW1\0|\xff{4}[^]{3}\0)/, "readTable"],
  ["a workbook", /^PK\p{Cc}{2}.*(xl\/|Content_Types|_rels\/|docProps\/)/su, "readTable"],
  ["JSON", /^(\s*(```|\/\/|#).*\r?\n)*\s*(\[\s*([[{]|\]\s*$)|\{\s*("|\}\s*$))/, "readTable"],
] as const;

export type Format = typeof FORMATS[number][0];

/** How files begin that no reader takes, with what they are and what to do. */
const UNREAD = [
  [/^PK\p{Cc}{2}.*opendocument/su, "an OpenDocument workbook. Save it as .xlsx or as CSV"],
  [/^\xd0\xcf.\xe0/s, "an .xls workbook, or one with a password. Save it as plain .xlsx or as CSV"],
  [
    /^PK\p{Cc}{2}.{26}(indices|indptr|row|offsets|coords|format)\.npy/su,
    "a SciPy sparse matrix. Convert it in Python, and use readMatrix: " +
    'scipy.io.mmwrite("X.mtx", scipy.sparse.load_npz(path))',
  ],
  [/^PK\p{Cc}{2}.*\.npy/su, "a NumPy .npz archive. Unzip it, and use readMatrix on a .npy file"],
  [/^PK\p{Cc}{2}[^]{0,24}\0/u, "a zip archive. Unzip it first"],
  [
    /^(\p{Cc}\x8b|BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd)/u,
    "compressed. Unpack it first",
  ],
  [/^FEA1\p{Cc}/u, "in the first version of Feather. Save it again as Feather 2, or as Parquet"],
  [/^%PDF-/, "a PDF document. Export its table as CSV"],
  [/^\s*<(!doctype|html|table|\?xml)/i, "a web page or XML. Download or export the raw data"],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer. Fetch the data with "git lfs pull"'],
] as const;

/** Enough for the names of a zip archive's first entries, and for a few comments. */
const HEAD_BYTES = 2048;

/** The format that a file announces, if any. It refuses one that none of the `readers` takes. */
export async function recognize(source: Source, readers: readonly string[], encoding?: string) {
  if (source.size === 0) throw refusal(source, "it is empty");
  const bytes = await source.bytes(0, HEAD_BYTES);
  const heads = [String.fromCharCode(...bytes), new TextDecoder(encoding).decode(bytes)];
  const begins = (start: RegExp) => heads.some((head) => start.test(head));
  const [format, , reader] = FORMATS.find(([, start]) => begins(start)) ?? [];
  if (reader && readers.includes(reader)) return format;
  const advice = format ? `${format}. Use ${reader}` : UNREAD.find(([start]) => begins(start))?.[1];
  if (advice) throw withRemedy(refusal(source, `it is ${advice}`, TypeError), { reader });
}
