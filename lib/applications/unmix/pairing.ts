// Lines up the rows of the reference with those of the samples.
import { range } from "../../common/vectors.ts";
import { count, describe } from "../../common/wording.ts";
import type { Frame } from "../../data/frame.ts";
import { ACTION, type Side } from "./side.ts";

/** The rows of the reference, each with its row in the samples, and what to say about that. */
interface Pairing {
  readonly pairs: (readonly [reference: number, sample: number])[];
  readonly notes: string[];
  readonly warnings: string[];
}

export function byPosition(reference: Side, samples: Side): Pairing {
  const { rows } = reference.frame;
  const lostLabels = reference.lostLabels || samples.lostLabels;
  const fix = lostLabels
    ? "To match the rows by their labels, read both files with keepIndex: true."
    : 'To match the rows by a column that both have, name it in the option "key".';
  if (rows !== samples.frame.rows) {
    throw new TypeError(
      `Cannot ${ACTION}: the reference has ${count(rows, "row")}, but the samples have ` +
        `${count(samples.frame.rows, "row")}. Each sample is a column. ${fix}`,
    );
  }
  const hasLabels = lostLabels || reference.key !== undefined || samples.key !== undefined;
  return {
    pairs: Array.from(range(rows), (row) => [row, row] as const),
    notes: hasLabels ? [`Rows were matched by position. ${fix}`] : [],
    warnings: unnamedKeyWarnings(reference.frame, samples.frame),
  };
}

/** A repeated key counts once. Its rows must agree in the columns that are `used` on each side. */
export function byKey(reference: Side, samples: Side, used: readonly Int32Array[]): Pairing {
  const known = reference.rowsByKey();
  const sampleRows = samples.rowsByKey();
  const shared = [...known].filter(([key]) => sampleRows.has(key));
  reference.requireAgreement(shared, used[0]);
  samples.requireAgreement(shared.map(([key]) => [key, sampleRows.get(key)!]), used[1]);
  const pairs = shared.map(([key, [row]]) => [row, sampleRows.get(key)![0]] as const);
  if (pairs.length === 0) {
    const [ours, theirs] = [known, sampleRows].map((keys) =>
      describe(keys.keys().next().value ?? null)
    );
    throw new RangeError(
      `Cannot ${ACTION}: the reference and the samples have no key in common. The first are ` +
        `${ours} and ${theirs}. Spell them alike, or name another column in the option "key"`,
    );
  }
  const note = `Rows were matched by key: ${pairs.length.toLocaleString("en-US")} of the ` +
    `reference's ${count(known.size, "row")} are in the samples.`;
  const isMost = 2 * pairs.length >= known.size;
  return { pairs, notes: isMost ? [note] : [], warnings: isMost ? [] : [note] };
}

/** Tables that agree in the name of their first column alone most likely have a key there. */
function unnamedKeyWarnings({ names: ours }: Frame, { names: theirs }: Frame): string[] {
  if (!ours || ours[0] !== theirs?.[0] || ours[1] === theirs[1]) return [];
  const name = describe(ours[0]);
  return [`${name} is both a component and a sample. If it labels the rows, pass key: ${name}.`];
}
