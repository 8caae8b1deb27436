import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { lassoPath, loadModel, mixtureWeights } from "../../mod.ts";
import { sourcesIn } from "../support/sources.ts";
import { answersOf, EXAMPLES, fixtures, queryFor } from "./saved_examples.ts";

for (const [name, { file, query, answers }] of fixtures()) {
  Deno.test(`${name} still opens, and gives the answers that it was saved with`, () => {
    const found = answersOf(loadModel(JSON.stringify(file)), query);
    for (const [question, values] of Object.entries(answers)) {
      assertEquals(found[question].length, values.length);
      values.forEach((value, i) => {
        if (typeof value !== "number") return assertEquals(found[question][i], value);
        // Machines differ in the last digits of exp and of fused products.
        assertAlmostEquals(found[question][i] as number, value, 1e-12 * Math.abs(value));
      });
    }
  });
}

Deno.test("every kind of model that registers itself has an example", () => {
  const calls = sourcesIn("applications/").join("").matchAll(
    /registerModel(?:<\w+>)?\(\s*"(\w+)"/g,
  );
  assertEquals([...calls].map(([, model]) => model).sort(), Object.keys(EXAMPLES).sort());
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
    const then = fixtures().find(([, { file }]) =>
      file.model === model && file.format === now.format
    );
    assert(then, "Write the missing fixture: deno run -A tests/fitting/saved_examples.ts");
    assertEquals(outline(now), outline(then[1].file));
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
      if (["target", "spreads", "huber", "keptRows"].includes(field)) continue;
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

/** The names and kinds of a value's fields. */
function outline(value: unknown): unknown {
  if (Array.isArray(value)) return [outline(value[0])];
  if (typeof value !== "object" || value === null) return typeof value;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, outline(part)]));
}
