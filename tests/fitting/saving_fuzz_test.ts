import { assert, assertEquals } from "@std/assert";
import { fileURLToPath } from "node:url";

Deno.test("a damaged model predicts and displays, or is refused, in bounded time and memory", async () => {
  const script = fileURLToPath(new URL("./saving_fuzz.ts", import.meta.url));
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--no-check", "--v8-flags=--max-old-space-size=256", script, "1", "300"],
    signal: AbortSignal.timeout(120_000),
  }).output();
  assert(success, new TextDecoder().decode(stderr));
  const { loaded, refused, faults } = JSON.parse(new TextDecoder().decode(stdout));
  assertEquals(faults, []);
  assert(loaded > 100 && refused > 100, `${loaded} loaded and ${refused} refused`);
});
