import { checkOptions, oneOf, type Rules, wholeNumber } from "../../common/options.ts";
import { count, describe } from "../../common/wording.ts";
import type { SparseMatrix } from "../sparse_matrix.ts";
import { plainNumber } from "./cells.ts";
import { recognize } from "./formats.ts";
import { NumberList } from "./number_list.ts";
import { type FileSource, withSource } from "./source.ts";
import { TextFile } from "./text_file.ts";
import { longestSide, Triplets } from "./triplets.ts";

/** The options of {@linkcode readLibsvm}. Set both to make a test file match its training file. */
export interface ReadLibsvmOptions {
  /** The number of features. By default, the largest index decides. */
  readonly columns?: number;
  /** The index of the first feature. By default it is 1, or 0 if the file has an index 0. */
  readonly firstIndex?: 0 | 1;
}

const RULES: Rules<ReadLibsvmOptions> = { columns: wholeNumber(1), firstIndex: oneOf(0, 1) };
const FORM = 'A line reads "label index:value index:value …"';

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
  checkOptions("read a LIBSVM file", options, RULES);
  return await withSource(file, async (source) => {
    await recognize(source, ["libsvm"]);
    return parse(await TextFile.read(source), options, longestSide(source.size));
  });
}

function parse(text: TextFile, { columns, firstIndex }: ReadLibsvmOptions, limit: number) {
  const labels = new NumberList(Float64Array), entries = new Triplets();
  let first = firstIndex ?? 1, largest = -1, lineOfLargest = 0;
  text.forEachLine((content, line) => {
    const [label, ...fields] = content.split("#", 1)[0].trimEnd().split(/\s+/);
    if (label === "") return;
    if (Number.isNaN(plainNumber(label))) {
      const fix = `${FORM}, with one label. For a table, use readTable`;
      throw text.refusal(line, `starts with ${describe(label)}, which is not a number`, fix);
    }
    if (fields[0]?.startsWith("qid:")) fields.shift();
    let previous = -1, isSorted = true;
    for (const field of fields) {
      const index = indexOf(field), value = plainNumber(field.slice(field.indexOf(":") + 1));
      if (!(Number.isInteger(index) && index >= 0) || Number.isNaN(value)) {
        const fault = `has ${describe(field)}, which is not a whole index and a finite value`;
        throw text.refusal(line, fault, FORM);
      }
      if (index === 0 && firstIndex === 1) {
        throw text.refusal(line, 'has the index 0, but "firstIndex" is 1');
      }
      if (index === 0) first = 0;
      if (index > largest) [largest, lineOfLargest] = [index, line];
      isSorted &&= index > previous;
      previous = index;
      entries.add(labels.length, index, value);
    }
    if (!isSorted && new Set(fields.map(indexOf)).size < fields.length) {
      throw text.refusal(line, "has the same index twice");
    }
    labels.push(Number(label));
  });
  if (labels.length === 0 || (largest < 0 && columns === undefined)) {
    throw new RangeError(`${text.subject}: it has no features. ${FORM}`);
  }
  const needed = largest + 1 - first;
  if (needed > (columns ?? limit)) {
    const bound = columns === undefined
      ? `a file of this size is trusted with ${count(limit, "column")}`
      : `"columns" is ${columns}, counted from ${first}`;
    const fix = `If the index is right, pass { columns: ${needed} }`;
    throw text.refusal(lineOfLargest, `has the index ${largest}, but ${bound}`, fix);
  }
  return { X: entries.toMatrix(labels.length, columns ?? needed, first), y: labels.view().slice() };
}

function indexOf(field: string): number {
  return plainNumber(field.slice(0, Math.max(0, field.indexOf(":"))));
}
