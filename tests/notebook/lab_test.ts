import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { runs } from "../../tools/jupyter/kernelspec.ts";
import { folderWith, PROJECT, runScript } from "../cli/subprocess.ts";

Deno.test("without Jupyter, lab installs a lasting kernel and says how to get Jupyter", async () => {
  using folder = folderWith({});
  const env = { JUPYTER_DATA_DIR: folder.path, PATH: folder.path };
  const { code, stderr } = await runScript("tools/lab.ts", [], env);
  assertEquals(code, 1);
  assertMatch(stderr, /^Cannot find Jupyter: .*install jupyterlab.*\n$/);
  const [deno] = JSON.parse(folder.read("kernels/deno/kernel.json")).argv;
  assert(runs(deno) && !Deno.realPathSync(deno).includes("node_modules"));
});

Deno.test({
  name: "lab keeps a working kernel and starts Jupyter in the notebooks' folder",
  ignore: Deno.build.os === "windows",
  async fn() {
    using folder = folderWith({ "jupyter-notebook": '#!/bin/sh\necho "$(pwd -P) $@"\n' });
    const program = join(folder.path, "jupyter-notebook");
    Deno.chmodSync(program, 0o755);
    const own = JSON.stringify({ argv: [program] });
    Deno.mkdirSync(join(folder.path, "kernels/deno"), { recursive: true });
    Deno.writeTextFileSync(join(folder.path, "kernels/deno/kernel.json"), own);
    const env = { JUPYTER_DATA_DIR: folder.path, PATH: folder.path };
    const { stdout } = await runScript("tools/lab.ts", ["--no-browser"], env);
    assertStringIncludes(stdout, `${Deno.realPathSync(join(PROJECT, "notebooks"))} --no-browser`);
    assertEquals(folder.read("kernels/deno/kernel.json"), own);
  },
});

Deno.test({
  name: "lab names a kernel that is too old or broken, and no other",
  ignore: Deno.build.os === "windows",
  async fn() {
    const faults = {
      "2.1.14": "older than 2.2.0",
      "2.8.3": "shows no results",
      "2.10.1": undefined,
    };
    for (const [version, fault] of Object.entries(faults)) {
      using folder = folderWith({ old: `#!/bin/sh\necho "deno ${version} (stable)"\n` });
      const program = join(folder.path, "old");
      Deno.chmodSync(program, 0o755);
      Deno.mkdirSync(join(folder.path, "kernels/deno"), { recursive: true });
      const specification = JSON.stringify({ argv: [program] });
      Deno.writeTextFileSync(join(folder.path, "kernels/deno/kernel.json"), specification);
      const env = { JUPYTER_DATA_DIR: folder.path, PATH: folder.path };
      const { stderr } = await runScript("tools/lab.ts", [], env);
      assertEquals(stderr.includes(`${program}, is Deno ${version}`), fault !== undefined);
      assertStringIncludes(stderr, fault ?? "Cannot find Jupyter");
    }
  },
});

Deno.test("without Jupyter, the notebooks' task says how to get it", async () => {
  using folder = folderWith({});
  const { code, stderr } = await runScript("tools/notebooks.ts", [], { PATH: folder.path });
  assertEquals(code, 1);
  assertMatch(stderr, /^Cannot find jupyter-nbconvert: .*install nbconvert.*\n$/);
});
