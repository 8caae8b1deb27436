/** The characters of a text that a message quotes or compares. More would bury the message. */
const LONGEST = 60;

/** The names that a suggestion lists. More would bury the nearest. */
const MOST_CHOICES = 24;

/** A value as an error message quotes it: short, and with strings in quotes. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > LONGEST ? `${value.slice(0, LONGEST - 3)}…` : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Promise) return 'a promise (is an "await" missing?)';
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  const name = value.constructor?.name;
  return name && name !== "Object" ? `an instance of ${name}` : "an object";
}

/** The first `most` of some values in quotes, for a message. */
export function quoteSome(values: readonly unknown[], most: number): string {
  return values.slice(0, most).map(describe).join(", ") + (values.length > most ? ", …" : "");
}

/** The first `most` of some labels, and how many are left: "a, b and 3 more". */
export function listSome(labels: readonly unknown[], most: number): string {
  const more = labels.length - most;
  return labels.slice(0, most).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** "1 row", "2,500 rows". */
export function count(n: number, noun: string, plural = `${noun}s`): string {
  return `${n.toLocaleString("en-US")} ${n === 1 ? noun : plural}`;
}

/** A size in decimal units: "12 kB", "3.2 GB". */
export function byteSize(bytes: number): string {
  const units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

/** A shorter name says too little to be looked for in others. */
const SHORTEST_PART = 3;

/**
 * A sentence that offers the known name nearest to a wrong one. A name that is only shortened comes
 * before one that is mistyped: `tol` means "tolerance", though fewer letters lead to "step".
 */
export function suggestion(name: string, known: readonly string[]): string {
  const fold = (text: string) => text.slice(0, LONGEST).toLowerCase();
  const words = wordsOf(name);
  let nearest = "";
  let [closest, least] = [Infinity, Infinity];
  for (const candidate of known) {
    const distance = editDistance(fold(name), fold(candidate));
    const kinship = kinshipOf(words, wordsOf(candidate), distance);
    if (kinship < closest || (kinship === closest && distance < least)) {
      [nearest, closest, least] = [candidate, kinship, distance];
    }
  }
  if (closest < UNRELATED) return `Did you mean ${describe(nearest)}?`;
  if (known.length === 0) return "There are none to choose from.";
  const list = quoteSome(known, MOST_CHOICES);
  return `The nearest is ${describe(nearest)}; the choices are ${list}.`;
}

/** "max_iter", "maxIter" and "Max Iter" all have the words "max" and "iter". */
function wordsOf(name: string): string[] {
  return name.slice(0, LONGEST).replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ").toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];
}

const UNRELATED = 7;

/** How closely a known name is related to a given one, from 0 to `UNRELATED`. */
function kinshipOf(given: readonly string[], known: readonly string[], distance: number): number {
  const [part, whole] = [given.join(""), known.join("")];
  const isTelling = Math.min(part.length, whole.length) >= SHORTEST_PART;
  const startsWords = (some: readonly string[], all: readonly string[]) =>
    isTelling && some.every((start) => all.some((word) => word.startsWith(start)));
  const ties = [
    part !== "" && part === whole,
    isTelling && whole.startsWith(part),
    startsWords(given, known),
    distance <= 1,
    isTelling && whole.includes(part),
    distance <= Math.max(2, part.length / 3),
    startsWords(known, given),
  ];
  return ties.includes(true) ? ties.indexOf(true) : UNRELATED;
}

/** Levenshtein's distance, one row of the table at a time. */
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}
