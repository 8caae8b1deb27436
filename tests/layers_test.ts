import { assert, assertEquals } from "@std/assert";
import { LIB, sourcesIn } from "./support/sources.ts";

/** Each may import from those before it. `display` stands apart. */
const LAYERS = "common kernels matrix data polytopes objectives solvers fitting applications cli"
  .split(" ");

function mayImport(from: string, to: string): boolean {
  if (from === to) return true;
  if (from === "display") return to === "common";
  if (to === "display") {
    return ["data", "polytopes", "fitting", "applications", "cli"].includes(from);
  }
  return LAYERS.slice(0, Math.max(0, LAYERS.indexOf(from))).includes(to);
}

/** The static imports of a file, by their paths from lib/. */
function importsOf(file: string, source: string): { to: string; typesOnly: boolean }[] {
  const url = new URL(file, LIB);
  const statements = /^(?:import|export)( type)?\s(?:[^;]*?from )?"([^"]+)";/gm;
  return [...source.matchAll(statements)].map(([, type, specifier]) => ({
    to: specifier.startsWith(".") ? new URL(specifier, url).href.replace(LIB.href, "") : specifier,
    typesOnly: type !== undefined,
  }));
}

const graph = new Map(sourcesIn("").map(([file, source]) => [file, importsOf(file, source)]));
const layerOf = (file: string) => file.split("/")[0];

Deno.test("imports run one way, and need no import map", () => {
  const all = [...graph].flatMap(([from, imports]) => imports.map(({ to }) => [from, to]));
  assert(all.length > graph.size);
  const wrong = all.filter(([from, to]) =>
    !/^(npm|node):/.test(to) && !mayImport(layerOf(from), layerOf(to))
  );
  assertEquals(wrong, []);
});

Deno.test("no file imports itself, by any route, even for types", () => {
  const cleared = new Set<string>();
  const visit = (file: string, route: readonly string[]) => {
    assert(!route.includes(file), `A cycle: ${[...route, file].join(" → ")}`);
    if (cleared.has(file)) return;
    for (const { to } of graph.get(file) ?? []) visit(to, [...route, file]);
    cleared.add(file);
  };
  for (const file of graph.keys()) visit(file, []);
});

/** The applications that are built on another. No other may import one. */
const BUILT_ON = {
  confidence_intervals: ["regression"],
  minimize: ["fully_corrective"],
  shape_density: ["mixture_weights"],
};

const applicationOf = (file) => /^applications\/(\w+)\//.exec(file)?.[1];

Deno.test("an application imports another only through its mod.ts, and only if built on it", () => {
  const crossings = [...graph].flatMap(([from, imports]) =>
    imports.map(({ to }) => ({ from, to, user: applicationOf(from), used: applicationOf(to) }))
  ).filter(({ user, used }) => user && used && user !== used);
  assert(crossings.length > 0);
  const wrong = crossings.filter(({ to, user, used }) =>
    to !== `applications/${used}/mod.ts` || !BUILT_ON[user]?.includes(used)
  );
  assertEquals(wrong, []);
});

Deno.test("every application has a mod.ts", () => {
  const applications = new Set([...graph.keys()].map(applicationOf).filter(Boolean));
  assert(applications.size > 0);
  assertEquals([...applications].filter((name) => !graph.has(`applications/${name}/mod.ts`)), []);
});

Deno.test("the root exports all that the regression's mod.ts calls public", () => {
  const read = (file) => Deno.readTextFileSync(new URL(file, LIB));
  const namesIn = (source) => source.match(/(?<=export (type )?\{)[^}]+/g).join().match(/\w+/g);
  const [open] = read("applications/regression/mod.ts").split("These are not public");
  const exported = new Set(namesIn(read("../mod.ts")));
  assertEquals(namesIn(open).filter((name) => !exported.has(name)), []);
});
