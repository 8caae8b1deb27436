// Runs the tests with the real @std/assert from JSR, in place of tests/support/assert.ts.
//
//   deno task test:jsr [files and flags of deno test]
import config from "../deno.json" with { type: "json" };

const imports = { ...config.scopes["./tests/"], "@std/assert": "jsr:@std/assert@1" };
const map = `data:application/json,${encodeURIComponent(JSON.stringify({ imports }))}`;
const args = ["test", "-A", "--no-check", "--parallel", "--doc", "--import-map", map, ...Deno.args];
Deno.exit((await new Deno.Command(Deno.execPath(), { args }).spawn().status).code);
