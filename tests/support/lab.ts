import { join } from "node:path";
import { runs, writeKernelspec } from "../../tools/jupyter/kernelspec.ts";
import { hasChromium, launchChromium } from "./chromium.ts";

/** Nothing is fetched, no dialog opens, and every cell is laid out, also off the screen. */
const SETTINGS = {
  "apputils-extension/notification": { fetchNews: "false", checkForUpdates: false },
  "notebook-extension/tracker": { windowingMode: "none" },
};

/** The milliseconds that a busy machine may take for one step. */
const PATIENCE = 120_000;

const FLAGS = [
  ...["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"],
  "--LabApp.extension_manager=readonly",
];

/** In CI a missing JupyterLab is a failure, and no reason to skip. */
export const hasLab = hasChromium && Boolean(Deno.env.get("CI") || runs("jupyter-lab"));

/** Starts JupyterLab on a folder, with this Deno as its kernel and no settings of the user's. */
export async function startLab(folder: string) {
  const home = Deno.makeTempDirSync();
  Deno.mkdirSync(join(home, "kernels/deno"), { recursive: true });
  writeKernelspec(join(home, "kernels/deno"), Deno.execPath());
  for (const [name, settings] of Object.entries(SETTINGS)) {
    const path = join(home, "lab/user-settings/@jupyterlab", `${name}.jupyterlab-settings`);
    Deno.mkdirSync(join(path, ".."), { recursive: true });
    Deno.writeTextFileSync(path, JSON.stringify(settings));
  }
  const env = { JUPYTER_DATA_DIR: home, JUPYTER_CONFIG_DIR: home, JUPYTER_RUNTIME_DIR: home };
  const server = new Deno.Command("jupyter-lab", {
    ...{ args: FLAGS, cwd: folder, env },
    ...{ stdin: "null", stdout: "null", stderr: "piped" },
  }).spawn();
  const stop = async () => {
    server.kill();
    await server.status;
    Deno.removeSync(home, { recursive: true });
  };
  const [browser, address] = await Promise.all([launchChromium(), addressIn(server.stderr)])
    .catch((error) => stop().finally(() => Promise.reject(error)));
  return {
    /** A window with a notebook open beside the file browser. */
    async open(name: string, width: number) {
      const tab = await browser.newPage({ viewport: { width, height: 900 } });
      tab.setDefaultTimeout(PATIENCE);
      await tab.goto(`${address.origin}/lab/tree/${name}${address.search}&reset`);
      await tab.locator(".jp-Notebook .jp-Cell").first().waitFor();
      await tab.locator("#jupyterlab-splash").waitFor({ state: "detached" });
      return tab;
    },
    /** An empty window that can fetch nothing. */
    blank: () => browser.newPage({ offline: true }),
    /** What File > Save and Export Notebook As > HTML gives, with "Sanitize HTML output" ticked. */
    async exported(name: string) {
      const url = `${address.origin}/nbconvert/html/${name}${address.search}&sanitize_html=true`;
      return await (await fetch(url)).text();
    },
    async [Symbol.asyncDispose]() {
      await browser.close();
      await stop();
    },
  };
}

/** The address that the server logs, with its token. The rest of the log is read and dropped. */
async function addressIn(stream: ReadableStream<Uint8Array>): Promise<URL> {
  let log = "";
  for await (const chunk of stream.values({ preventCancel: true })) {
    log += new TextDecoder().decode(chunk);
    const [address] = /http:\/\/127\.0\.0\.1:[1-9]\d*\/lab\?token=\w+(?=\s)/.exec(log) ?? [];
    if (!address) continue;
    setTimeout(() => stream.pipeTo(new WritableStream()));
    return new URL(address);
  }
  throw new Error(`JupyterLab did not start:\n${log}`);
}
