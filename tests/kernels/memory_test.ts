import { runScenario } from "./pool_spy.ts";

const script = new URL("memory_scenarios.ts", import.meta.url);

Deno.test("refits leave few matrices behind, here or on a worker", () =>
  runScenario(script, "refits"));

Deno.test("tiny arenas do not use up the address space", () => runScenario(script, "tiny"));

Deno.test("a matrix that cannot fit is refused with its size, whatever the permissions", async () => {
  await runScenario(script, "refusal");
  await runScenario(script, "refusal", ["--allow-sys"]);
});
