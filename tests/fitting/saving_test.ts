import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { SAVED_MODELS } from "../../lib/applications/saved_models.ts";
import { positive } from "../../lib/common/options.ts";
import { fieldsOf } from "../../lib/fitting/saved_fields.ts";
import { loader } from "../../lib/fitting/saving.ts";
import { lassoCv, lassoPath, loadModel, mixtureWeights } from "../../mod.ts";
import {
  answersOf,
  EXAMPLES,
  fixtureName,
  fixtures,
  queryFor,
  withGaps,
} from "./saved_examples.ts";

for (const [name, { file, query, answers, imputed }] of fixtures()) {
  Deno.test(`${name} still opens, and gives the answers that it was saved with`, () => {
    const model = loadModel(JSON.stringify(file));
    assertAnswers(answersOf(model, query), answers);
    if (imputed) assertAnswers(answersOf(model, withGaps(query), { missing: "impute" }), imputed);
  });
}

for (const [name, { file, query }] of fixtures()) {
  Deno.test(`${name} is saved again in today's format, and loses nothing`, () => {
    const old = loadModel(JSON.stringify(file)), text = JSON.stringify(old);
    assertEquals(JSON.parse(text).format, 3);
    assertEquals(answersOf(loadModel(text), query), answersOf(old, query));
    assertEquals(String(loadModel(text)), String(old));
  });
}

Deno.test("every kind of model in the table has an example", async () => {
  const kinds = new Set();
  for (const make of Object.values(EXAMPLES)) kinds.add((await make()).toJSON().model);
  assertEquals([...kinds].sort(), Object.keys(SAVED_MODELS).sort());
});

Deno.test("a migration sees the files of format 1 only, ahead of the checks", () => {
  const [[, { file: { run } }]] = fixtures();
  const load = loader(fieldsOf({ scale: positive }), (fit) => fit, (fit) => ({ scale: 1, ...fit }));
  assertEquals(load({ format: 1, fit: {}, run }), { scale: 1 });
  assertThrows(() => load({ format: 2, fit: {}, run }), TypeError, 'lacks the field "scale"');
});

Deno.test("a cross-validation opens as its best fit", async () => {
  const cv = await lassoCv([1, 2, 3, 4, 5, 6], [2, 4, 7, 8, 9, 13], { folds: 3 });
  assertEquals(loadModel(JSON.stringify(cv)).predict([9]), cv.best.predict([9]));
});

for (const [model, make] of Object.entries(EXAMPLES)) {
  Deno.test(`${model}: a loaded model is the same, bit for bit`, async () => {
    const fit = await make(), text = JSON.stringify(fit), loaded = loadModel(text);
    assertEquals(loaded.constructor, fit.constructor);
    assertEquals(answersOf(loaded, queryFor(model)), answersOf(fit, queryFor(model)));
    assertEquals(JSON.parse(JSON.stringify(loaded)), JSON.parse(text));
    assertEquals(String(loaded), String(fit));
  });

  Deno.test(`${model}: the saved fields are those of its format's fixture`, async () => {
    const now = JSON.parse(JSON.stringify(await make()));
    const then = new Map(fixtures()).get(fixtureName(model, now.format));
    assert(then, "Write the missing fixture: deno run -A tests/fitting/saved_examples.ts");
    // Whether a proof needs an allowance for rounding depends on the machine.
    for (const { run } of [now, then.file]) delete run.allowance;
    assertEquals(outline(now), outline(then.file));
  });

  Deno.test(`${model}: a damaged or newer file is refused, with the cause`, async () => {
    const text = JSON.stringify(await make()), file = JSON.parse(text);
    const loading = (change: object) => () => loadModel(JSON.stringify({ ...file, ...change }));
    assertThrows(() => loadModel(text.slice(0, -9)), TypeError, "is cut short");
    assertThrows(loading({ format: file.format + 1 }), RangeError, "Upgrade polycd");
    assertThrows(loading({ model: "forest" }), RangeError, '"forest" is unknown');
    assertThrows(loading({ fit: { ...file.fit, extra: 1 } }), TypeError, 'stray field "extra"');
    assertThrows(loading({ run: { ...file.run, gap: -1 } }), RangeError, '"gap" must be');
    for (const field of Object.keys(file.fit)) {
      assertThrows(loading({ fit: { ...file.fit, [field]: null } }), Error, `"${field}"`);
      if (!requiredIn(file.model).includes(field)) continue;
      const without = { ...file.fit, [field]: undefined };
      assertThrows(loading({ fit: without }), TypeError, `lacks the field "${field}"`);
    }
  });
}

Deno.test("what is not a saved fit is refused, with what to pass instead", async () => {
  const path = await lassoPath([1, 2, 3], [2, 4, 7], { radii: [1] });
  for (const other of [path, await mixtureWeights([[1, 2]]), [], null, {}]) {
    assertThrows(() => loadModel(JSON.stringify(other)), TypeError, "not a saved fit");
  }
  assertThrows(() => loadModel("model.json"), TypeError, "not its path");
  assertThrows(() => loadModel(path as never), TypeError, "the text of JSON.stringify(fit)");
});

Deno.test("a byte order mark does no harm", () => {
  const [[, { file, query }]] = fixtures(), text = JSON.stringify(file);
  assertEquals(answersOf(loadModel(`\uFEFF${text}`), query), answersOf(loadModel(text), query));
});

function assertAnswers(found, saved): void {
  for (const [question, answers] of Object.entries(saved)) {
    const values = found[question].flat();
    assertEquals(values.length, answers.flat().length);
    answers.flat().forEach((value, i) => {
      if (typeof value !== "number") return assertEquals(values[i], value);
      // Machines differ in the last digits of exp and of fused products.
      assertAlmostEquals(values[i], value, 1e-12 * Math.abs(value));
    });
  }
}

/** The fields that no file of a kind may lack. Those that came after format 1 are optional. */
function requiredIn(model: string): string[] {
  const first = fixtures().find(([, { file }]) => file.model === model && file.format === 1);
  const optional = ["target", "spreads", "huber", "keptRows"];
  return Object.keys(first?.[1].file.fit ?? {}).filter((field) => !optional.includes(field));
}

/** The names and kinds of a value's fields. */
function outline(value: unknown): unknown {
  if (Array.isArray(value)) return [outline(value[0])];
  if (typeof value !== "object" || value === null) return typeof value;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, outline(part)]));
}
