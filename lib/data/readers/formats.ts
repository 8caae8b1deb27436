import { withRemedy } from "../../common/remedy.ts";
import type { Source } from "./source.ts";
import { markedEncoding } from "./text_file.ts";

/** The formats that announce themselves, with what they are called and the reader for each. */
const FORMATS = {
  "npy": ["a NumPy array", "readMatrix"],
  "matrix-market": ["a Matrix Market file", "readMatrix"],
  "libsvm": ["in LIBSVM format", "readLibsvm"],
  "workbook": ["a workbook", "readTable"],
  "parquet": ["a Parquet file", "readTable"],
  "arrow": ["an Arrow file", "readTable"],
  "json": ["JSON", "readTable"],
} as const;

export type Format = keyof typeof FORMATS;

/** How each begins. The first match counts. */
const SIGNATURES: readonly (readonly [start: RegExp, format: Format])[] = [
  [/^\x93NUMPY/, "npy"],
  [/^\s*%%?MatrixMarket/i, "matrix-market"],
  [/^(#.*\r?\n)*[-+.\de]+( qid:\d+)?( (0|[1-9]\d*):[-+.\de]+){3,}\s/, "libsvm"],
  [/^PAR1\p{Cc}/u, "parquet"],
  [/^(ARROW1\0|\xff{4}[^]{3}\0)/, "arrow"],
  [/^PK\p{Cc}{2}.*(xl\/|Content_Types|_rels\/|docProps\/)/su, "workbook"],
  [/^(\s*(```|\/\/|#).*\r?\n)*\s*(\[\s*([[{]|\]\s*$)|\{\s*("|\}\s*$))/, "json"],
];

/** How files begin that no reader takes, with what they are and what to do. */
const UNREAD: readonly (readonly [start: RegExp, advice: string])[] = [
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
    "compressed, and not just by gzip. Unpack it first",
  ],
  [/^FEA1\p{Cc}/u, "in the first version of Feather. Save it again as Feather 2, or as Parquet"],
  [/^%PDF-/, "a PDF document. Export its table as CSV"],
  [/^\s*<(!doctype|html|table|\?xml)/i, "a web page or XML. Download or export the raw data"],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer. Fetch the data with "git lfs pull"'],
];

/** Enough for the names of a zip archive's first entries, and for a few comments. */
const HEAD_BYTES = 2048;

/** What a message calls a format: "a Parquet file". */
export function formatName(format: Format): string {
  return FORMATS[format][0];
}

/** Which of the `accepted` formats a file announces, if any. It refuses every other known one. */
export async function recognize<Accepted extends Format>(
  source: Source,
  accepted: readonly Accepted[],
): Promise<Accepted | undefined> {
  if (source.size === 0) throw new RangeError(`${source.subject}: it is empty`);
  const head = await headOf(source);
  const [, format] = SIGNATURES.find(([start]) => start.test(head)) ?? [];
  if (accepted.includes(format as Accepted)) return format as Accepted;
  const advice = format
    ? FORMATS[format].join(". Use ")
    : UNREAD.find(([start]) => start.test(head))?.[1];
  if (advice === undefined) return undefined;
  const reader = format && FORMATS[format][1];
  throw withRemedy(new TypeError(`${source.subject}: it is ${advice}`), { reader });
}

/** The first bytes, one character each, unless they are marked as Unicode text. */
async function headOf(source: Source): Promise<string> {
  const bytes = await source.slice(0, HEAD_BYTES);
  const encoding = markedEncoding(bytes);
  return encoding ? new TextDecoder(encoding).decode(bytes) : String.fromCharCode(...bytes);
}
