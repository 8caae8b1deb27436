import { runScenario } from "./pool_spy.ts";

const script = new URL("memory_scenarios.ts", import.meta.url);

Deno.test("refits leave few matrices behind, here or on a worker", () =>
  runScenario(script, "refits"));

Deno.test("tiny matrices do not use up the address space", () => runScenario(script, "tiny"));

Deno.test("the memory that small arenas share is freed", () => runScenario(script, "churn"));

Deno.test("an engine that refuses large memories gets smaller ones", () =>
  runScenario(script, "capped"));

Deno.test("a matrix that cannot fit is refused with its size, whatever the permissions", async () => {
  await runScenario(script, "refusal");
  await runScenario(script, "refusal", ["--allow-sys"]);
});
