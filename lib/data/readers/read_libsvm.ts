import { oneOf, type Rules, takeOptions, wholeNumber } from "../../common/options.ts";
import { count, describe } from "../../common/wording.ts";
import { type SparseMatrix, withIndexBase } from "../sparse_matrix.ts";
import { plainNumber } from "./cells.ts";
import { recognize } from "./formats.ts";
import { badLine, refusal } from "./refusals.ts";
import { type FileSource, withSource } from "./source.ts";
import {
  type EncodingOption,
  encodingRule,
  linesOf,
  readText,
  type TextFile,
} from "./text_file.ts";
import { longestSide, Triplets } from "./triplets.ts";

/** The options of {@linkcode readLibsvm}. */
export interface ReadLibsvmOptions extends EncodingOption {
  /** The number of features: by default, the largest index decides. A test file may need it. */
  readonly columns?: number;
  /**
   * By default, 0 if the file has that index or scikit-learn's comment says so, and else 1.
   *
   * A model remembers this of its training file. Unless the option is given, it reads a test file
   * that happens to lack the index 0 in the same way.
   */
  readonly firstIndex?: 0 | 1;
}

const RULES: Rules<ReadLibsvmOptions> = {
  columns: wholeNumber(1),
  firstIndex: oneOf(0, 1),
  encoding: encodingRule,
};
const FORM = 'A line reads "label index:value index:value …"';

/**
 * Reads a file in LIBSVM or SVMlight format, whose lines read `label index:value …`, with indices
 * in any order. Comments after `#` and `qid:` fields are passed over. A model remembers the first
 * index of its file, so a test file needs no index 0 to line up with it.
 */
export async function readLibsvm(
  file: FileSource,
  options: ReadLibsvmOptions = {},
): Promise<{ X: SparseMatrix; y: Float64Array }> {
  const { X, y } = await readLibsvmWithin(file, options, Infinity);
  return { X, y };
}

/** Reads a test file for a model of so many `columns`. Entries beyond those are only counted. */
export async function readLibsvmWithin(
  file: FileSource,
  options: ReadLibsvmOptions,
  lastIndex = (options.columns ?? Infinity) - 1 + (options.firstIndex ?? Infinity),
): Promise<{ X: SparseMatrix; y: Float64Array; dropped: number }> {
  options = takeOptions("read a LIBSVM file", options, RULES);
  return await withSource(file, async (source) => {
    await recognize(source, ["readLibsvm"], options.encoding);
    return parse(await readText(source, options.encoding), options, lastIndex);
  });
}

async function parse(
  text: TextFile,
  { columns, firstIndex }: ReadLibsvmOptions,
  lastIndex: number,
) {
  const labels: number[] = [];
  const entries = new Triplets();
  let largest = { index: -1, line: 0 };
  let stated = firstIndex;
  let hasZero = false;
  let dropped = 0;
  for (const [content, line] of linesOf(text)) {
    await text.pause();
    const [label, ...fields] = content.split("#", 1)[0].trimEnd().split(/\s+/);
    if (label === "") {
      const base = /^#\s*Column indices are (zero|one)-based/.exec(content)?.[1];
      if (base) stated ??= base === "zero" ? 0 : 1;
      continue;
    }
    if (!Number.isFinite(plainNumber(label))) {
      const fix = `${FORM}, with one label. For a table, use readTable`;
      throw badLine(text, line, `starts with ${describe(label)}, which is not a number`, fix);
    }
    const indices = new Set<number>();
    for (const field of fields.slice(fields[0]?.startsWith("qid:") ? 1 : 0)) {
      const colon = Math.max(0, field.indexOf(":"));
      const index = plainNumber(field.slice(0, colon));
      const value = plainNumber(field.slice(colon + 1));
      if (!(Number.isInteger(index) && index >= 0 && Number.isFinite(value))) {
        const fault = `has ${describe(field)}, which is not a whole index and a finite value`;
        throw badLine(text, line, fault, FORM);
      }
      if (index === 0 && firstIndex === 1) {
        const fix = "If this file counts from 0, pass { firstIndex: 0 }";
        throw badLine(text, line, "has the index 0, where 1 should be the first", fix, {
          firstIndex: 0,
        });
      }
      if (indices.has(index)) throw badLine(text, line, `has the index ${index} twice`);
      indices.add(index);
      hasZero ||= index === 0;
      if (index > lastIndex) dropped++;
      else entries.add(labels.length, index, value);
      if (index > largest.index && index <= lastIndex) largest = { index, line };
    }
    labels.push(Number(label));
  }

  if (labels.length === 0 || (largest.index < 0 && columns === undefined)) {
    throw refusal(text, `it has no features. ${FORM}`);
  }
  const first = hasZero ? 0 : stated ?? 1;
  const needed = largest.index + 1 - first;
  if (needed > (columns ?? longestSide(text.size))) {
    const bound = columns === undefined
      ? `a file of this size is trusted with ${count(longestSide(text.size), "column")}`
      : `"columns" is ${columns}, counted from ${first}`;
    const fix = `If the index is right, pass { columns: ${needed} }`;
    throw badLine(text, largest.line, `has the index ${largest.index}, but ${bound}`, fix);
  }
  const X = entries.toMatrix(labels.length, columns ?? needed, first);
  const y = Float64Array.from(labels);
  return { X: withIndexBase(X, { first, stated: stated === first }), y, dropped };
}
