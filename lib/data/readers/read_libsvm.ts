import { checkOptions, oneOf, type Rules, wholeNumber } from "../../common/options.ts";
import { withRemedy } from "../../common/remedy.ts";
import { count, describe } from "../../common/wording.ts";
import { type SparseMatrix, withIndexBase } from "../sparse_matrix.ts";
import { plainNumber } from "./cells.ts";
import { recognize } from "./formats.ts";
import { NumberList } from "./number_list.ts";
import { badLine } from "./refusals.ts";
import { type FileSource, withSource } from "./source.ts";
import { TextFile } from "./text_file.ts";
import { longestSide, Triplets } from "./triplets.ts";

/** The options of {@linkcode readLibsvm}. */
export interface ReadLibsvmOptions {
  /** The number of features: by default, the largest index decides. A test file may need it. */
  readonly columns?: number;
  /**
   * The index of the first feature. By default it is 0 if the file has an index 0 or a comment of
   * scikit-learn's that says so, and otherwise 1.
   */
  readonly firstIndex?: 0 | 1;
}

const RULES: Rules<ReadLibsvmOptions> = { columns: wholeNumber(1), firstIndex: oneOf(0, 1) };
const FORM = 'A line reads "label index:value index:value …"';
/** What scikit-learn's dump_svmlight_file writes above the data, when it is given a comment. */
const BASE_COMMENT = /^#\s*Column indices are (zero|one)-based/;

/**
 * Reads a file in LIBSVM or SVMlight format, whose lines read `label index:value …`. Comments
 * after `#` and `qid:` fields are passed over.
 *
 * @example
 * ```ts
 * import { readLibsvm } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { X, y } = await readLibsvm(new TextEncoder().encode("+1 1:0.5 3:2\n-1 3:7\n"));
 * assertEquals([...X.column(2)], [2, 7]);
 * assertEquals([...y], [1, -1]);
 * ```
 */
export async function readLibsvm(
  file: FileSource,
  options: ReadLibsvmOptions = {},
): Promise<{ X: SparseMatrix; y: Float64Array }> {
  const { X, y } = await read(file, options, Infinity);
  return { X, y };
}

/** Reads a test file for a model of so many `columns`. Entries beyond those are only counted. */
export function readLibsvmWithin(
  file: FileSource,
  options: ReadLibsvmOptions & { readonly columns: number },
): Promise<{ X: SparseMatrix; y: Float64Array; dropped: number }> {
  // Without the first index, the last is unknown too.
  const { columns, firstIndex } = options;
  return read(file, options, firstIndex === undefined ? Infinity : columns - 1 + firstIndex);
}

async function read(file: FileSource, options: ReadLibsvmOptions, lastIndex: number) {
  checkOptions("read a LIBSVM file", options, RULES);
  return await withSource(file, async (source) => {
    await recognize(source, ["libsvm"]);
    const text = await TextFile.read(source);
    const content = parse(text, lastIndex);
    const X = matrixOf(text, content, options);
    return { X, y: content.labels.view().slice(), dropped: content.dropped };
  });
}

/** What the lines of a file come to. */
interface Content {
  readonly labels: NumberList<Float64Array>;
  readonly entries: Triplets;
  /** The largest index, or -1 if there is none, and the line that has it. */
  largest: { index: number; line: number };
  /** The number of entries beyond the last index that was asked for. */
  dropped: number;
  /** The first line with the index 0. */
  lineOfZero?: number;
  /** The first index, as a comment states it. */
  statedBase?: 0 | 1;
}

function parse(text: TextFile, lastIndex: number): Content {
  const content: Content = {
    labels: new NumberList(Float64Array),
    entries: new Triplets(),
    largest: { index: -1, line: 0 },
    dropped: 0,
  };
  text.forEachLine((written, line) => {
    const [label, ...fields] = written.split("#", 1)[0].trimEnd().split(/\s+/);
    if (label === "") {
      const [, base] = BASE_COMMENT.exec(written) ?? [];
      if (base) content.statedBase ??= base === "zero" ? 0 : 1;
      return;
    }
    if (Number.isNaN(plainNumber(label))) {
      const fix = `${FORM}, with one label. For a table, use readTable`;
      throw badLine(text, line, `starts with ${describe(label)}, which is not a number`, fix);
    }
    if (fields[0]?.startsWith("qid:")) fields.shift();
    let previous = -1;
    let isSorted = true;
    for (const field of fields) {
      const index = indexOf(field);
      const value = plainNumber(field.slice(field.indexOf(":") + 1));
      if (!(Number.isInteger(index) && index >= 0) || Number.isNaN(value)) {
        const fault = `has ${describe(field)}, which is not a whole index and a finite value`;
        throw badLine(text, line, fault, FORM);
      }
      isSorted &&= index > previous;
      previous = index;
      if (index > lastIndex) {
        content.dropped++;
        continue;
      }
      if (index === 0) content.lineOfZero ??= line;
      if (index > content.largest.index) content.largest = { index, line };
      content.entries.add(content.labels.length, index, value);
    }
    if (!isSorted && new Set(fields.map(indexOf)).size < fields.length) {
      throw badLine(text, line, "has the same index twice");
    }
    content.labels.push(Number(label));
  });
  return content;
}

/** Settles the first index and the width. */
function matrixOf(
  text: TextFile,
  { labels, entries, largest, lineOfZero, statedBase }: Content,
  { columns, firstIndex }: ReadLibsvmOptions,
): SparseMatrix {
  if (labels.length === 0 || (largest.index < 0 && columns === undefined)) {
    throw new RangeError(`${text.subject}: it has no features. ${FORM}`);
  }
  if (lineOfZero !== undefined && firstIndex === 1) {
    const fix = "If this file counts from 0, pass { firstIndex: 0 }";
    const error = badLine(text, lineOfZero, "has the index 0, where 1 should be the first", fix);
    throw withRemedy(error, { settings: [{ firstIndex: 0 }] });
  }
  const first = firstIndex ?? (lineOfZero === undefined ? statedBase ?? 1 : 0);
  const needed = largest.index + 1 - first;
  const limit = longestSide(text.size);
  if (needed > (columns ?? limit)) {
    const bound = columns === undefined
      ? `a file of this size is trusted with ${count(limit, "column")}`
      : `"columns" is ${columns}, counted from ${first}`;
    const fix = `If the index is right, pass { columns: ${needed} }`;
    throw badLine(text, largest.line, `has the index ${largest.index}, but ${bound}`, fix);
  }
  const X = entries.toMatrix(labels.length, columns ?? needed, first);
  return withIndexBase(X, { first, stated: (firstIndex ?? statedBase) === first });
}

function indexOf(field: string): number {
  return plainNumber(field.slice(0, Math.max(0, field.indexOf(":"))));
}
