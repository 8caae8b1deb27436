// Damages each saved fixture in many ways. It runs in a process of its own, under a cap on memory.
// Arguments: the seed, and the number of random mutations for each fixture.
import { Random } from "../../lib/common/random.ts";
import { type Data, loadModel } from "../../mod.ts";
import { answersOf, fixtures, withGaps } from "./saved_examples.ts";

const [seed, trials] = Deno.args.map(Number);
const random = new Random(seed);
const below = (n: number) => Math.floor(random.uniform() * n);
const pick = <T>(list: ArrayLike<T>) => list[below(list.length)];

const NUMBERS = [
  0,
  -1,
  1,
  0.5,
  1e7,
  1e8,
  2 ** 31 - 1,
  2 ** 53,
  5e-324,
  1e-300,
  1e300,
  1.7e308,
  -1.7e308,
];
const OTHERS = [undefined, null, true, "", "__proto__", "<b>&", [], [[]], {}, { width: 1e8 }];

type Node = Record<string, unknown>;

/** A copy of the file with one value, at any depth, removed, replaced, cut or repeated. */
function reshaped(file: object): string {
  const copy = structuredClone(file) as Node;
  let parent = copy;
  let key = pick(["fit", "fit", "fit", "fit", "run", pick(Object.keys(copy))]);
  while (typeof parent[key] === "object" && random.uniform() < 0.9) {
    parent = parent[key] as Node;
    key = pick(Object.keys(parent));
  }
  const old = parent[key];
  const near = Array.isArray(old) ? [old.slice(1), old.toReversed(), [...old, ...old]] : NUMBERS;
  parent[key] = pick<unknown>(random.uniform() < 0.7 ? near : OTHERS);
  return JSON.stringify(copy);
}

/** The file's text with a few characters removed, replaced or added. */
function garbled(file: object): string {
  const text = JSON.stringify(file);
  const at = below(text.length);
  return text.slice(0, at) + pick(["", "e9", "e-99", "e999", ...'0199-.,"[]{}\0é']) +
    text.slice(at + below(3));
}

/** Whether the text loads. If it does, the model must show itself, and predict or say why not. */
async function survives(text: string, query: Data, draws: boolean): Promise<boolean> {
  const model = unlessRefused(() => loadModel(text));
  if (!model) return false;
  // A damaged level or "missing" may turn rows into dropped ones, whose NaN is no fault.
  const answers = [[query, "error"], [withGaps(query), "impute"]]
    .flatMap(([rows, missing]) =>
      Object.values(unlessRefused(() => answersOf(model, rows, { missing })) ?? {})
    );
  const shown = String(model) + (draws ? await model.toHtml() : "");
  if (answers.flat(2).some(Number.isNaN)) throw new Error("It predicts NaN");
  if (/\bNaN\b/.test(shown)) throw new Error("It shows NaN");
  return true;
}

function unlessRefused<T>(run: () => T): T | undefined {
  try {
    return run();
  } catch (error) {
    const isClear = error instanceof TypeError || error instanceof RangeError;
    if (!isClear || !/^Cannot (load|predict|evaluate)/.test(error.message)) throw error;
  }
}

const outcome = { loaded: 0, refused: 0, faults: [] as string[] };
for (const [name, { file, query }] of fixtures()) {
  const wide = JSON.stringify({ ...file, fit: { ...file.fit, encoding: { width: 1e8 } } });
  for (let trial = 0; trial <= trials; trial++) {
    const text = trial === 0 ? wide : trial % 3 === 0 ? garbled(file) : reshaped(file);
    await survives(text, query, trial % 4 === 0).then(
      (loads) => outcome[loads ? "loaded" : "refused"]++,
      (error) => outcome.faults.push(`${name}: ${error} in ${text}`),
    );
  }
}
console.log(JSON.stringify(outcome));
