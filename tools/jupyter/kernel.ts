// A small client for Deno's Jupyter kernel.
// The protocol: https://jupyter-client.readthedocs.io/en/stable/messaging.html
import { createHmac } from "node:crypto";
import { Dealer, Subscriber } from "npm:zeromq@6.8.0";

/** What the kernel publishes. */
export interface Message {
  readonly type: string;
  readonly content: Record<string, unknown>;
}

export interface ExecuteOptions {
  /** The time after which the cell counts as hung. */
  readonly seconds?: number;
  /** Sees each message as it arrives. */
  readonly onMessage?: (message: Message) => void;
}

const DELIMITER = "<IDS|MSG>";
const HOST = "127.0.0.1";
const END = "end_of_cell";

/** How long a kernel may take to start, on a machine that is very busy. */
const START_SECONDS = 60;

/** The wait for one message, after which the deadline and the process are looked at again. */
const SILENCE_MILLISECONDS = 200;

/** A running `deno jupyter` process. */
export class Kernel implements AsyncDisposable {
  readonly #key = crypto.randomUUID();
  readonly #session = crypto.randomUUID();
  readonly #shell = new Dealer({ linger: 0 });
  // The socket's own `receiveTimeout` crashes Deno, so `#receive` keeps its own time.
  readonly #published = new Subscriber({ linger: 0, receiveHighWaterMark: 0 });
  readonly #connectionFile = Deno.makeTempFileSync({ suffix: ".json" });
  readonly #process: Deno.ChildProcess;
  readonly #exited: Promise<void>;
  #epitaph: string | undefined;
  #next: Promise<Uint8Array[]> | undefined;

  /** Starts a kernel whose working directory is `folder`, and waits until it answers. */
  static async start(folder: string, deno: string = Deno.execPath()): Promise<Kernel> {
    const kernel = new Kernel(folder, deno);
    try {
      // A subscriber misses all that is published before it has joined, so ask until we hear.
      const deadline = performance.now() + 1000 * START_SECONDS;
      do {
        await kernel.#send("kernel_info_request", {});
      } while (!await kernel.#receive(deadline));
      await kernel.execute("", { silent: true });
      return kernel;
    } catch (error) {
      await kernel[Symbol.asyncDispose]();
      throw error;
    }
  }

  private constructor(folder: string, deno: string) {
    const [shell_port, iopub_port, stdin_port, control_port, hb_port] = freePorts(5);
    const ports = { shell_port, iopub_port, stdin_port, control_port, hb_port };
    const signing = { key: this.#key, signature_scheme: "hmac-sha256" };
    const connection = { transport: "tcp", ip: HOST, ...ports, ...signing };
    Deno.writeTextFileSync(this.#connectionFile, JSON.stringify(connection));
    this.#process = new Deno.Command(deno, {
      args: ["jupyter", "--kernel", "--conn", this.#connectionFile],
      cwd: folder,
      env: { NO_COLOR: "1" },
      stdin: "null",
      stdout: "null",
      stderr: "piped",
    }).spawn();
    this.#exited = this.#process.output().then(({ code, signal, stderr }) => {
      const lastWords = new TextDecoder().decode(stderr).trim().split("\n").slice(-5).join("\n");
      this.#epitaph = `The kernel ended with ${signal ?? `code ${code}`}\n${lastWords}`.trim();
    });
    this.#shell.connect(`tcp://${HOST}:${shell_port}`);
    this.#published.connect(`tcp://${HOST}:${iopub_port}`);
    this.#published.subscribe();
  }

  /**
   * Runs a cell and returns all that it published. The kernel may report idle while outputs are
   * still queued, so the cell is over only when a marker sent down the same queue has arrived.
   */
  async execute(
    code: string,
    { seconds = 60, onMessage, silent = false }: ExecuteOptions & { silent?: boolean } = {},
  ): Promise<Message[]> {
    const deadline = performance.now() + 1000 * seconds;
    const marker = `void Deno.jupyter.broadcast("${END}", {})`;
    // Older kernels ignore a request that lacks any of the protocol's fields.
    const rest = {
      store_history: !silent,
      user_expressions: {},
      allow_stdin: false,
      stop_on_error: false,
    };
    await this.#send("execute_request", { ...rest, code, silent });
    await this.#send("execute_request", {
      ...rest,
      code: marker,
      silent: true,
      store_history: false,
    });
    const messages: Message[] = [];
    // Both requests end in idle, and we leave nothing of them for the next cell to find.
    let awaited = 3;
    let begun = false;
    while (awaited > 0) {
      const message = await this.#receive(deadline);
      begun ||= message?.type === "execute_input";
      if (!message || !begun) continue;
      if (message.type === END || message.content.execution_state === "idle") awaited--;
      messages.push(message);
      onMessage?.(message);
    }
    return messages;
  }

  /** Does what a notebook's stop button does. */
  interrupt(): void {
    this.#process.kill("SIGINT");
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#shell.close();
    this.#published.close();
    if (this.#epitaph === undefined) this.#process.kill("SIGKILL");
    await this.#exited;
    await Deno.remove(this.#connectionFile);
  }

  #send(type: string, content: Record<string, unknown>): Promise<void> {
    const header = {
      msg_id: crypto.randomUUID(),
      msg_type: type,
      session: this.#session,
      username: "",
      date: new Date().toISOString(),
      version: "5.3",
    };
    const parts = [header, {}, {}, content].map((part) => JSON.stringify(part));
    const signature = createHmac("sha256", this.#key).update(parts.join("")).digest("hex");
    return this.#shell.send([DELIMITER, signature, ...parts]);
  }

  /** The next message, or nothing after a short silence. */
  async #receive(deadline: number): Promise<Message | undefined> {
    if (performance.now() > deadline) throw new Error("The kernel did not finish in time");
    this.#next ??= this.#published.receive();
    const silence = Promise.withResolvers<undefined>();
    const timer = setTimeout(() => silence.resolve(undefined), SILENCE_MILLISECONDS);
    const frames = (await Promise.race([this.#next, silence.promise]))?.map(String);
    clearTimeout(timer);
    if (!frames) {
      if (this.#epitaph !== undefined) throw new Error(this.#epitaph);
      return undefined;
    }
    this.#next = undefined;
    const [header, , , content] = frames.slice(frames.indexOf(DELIMITER) + 2);
    return { type: JSON.parse(header).msg_type, content: JSON.parse(content) };
  }
}

function freePorts(length: number): number[] {
  const listeners = Array.from({ length }, () => Deno.listen({ hostname: HOST, port: 0 }));
  const ports = listeners.map(({ addr }) => addr.port);
  for (const listener of listeners) listener.close();
  return ports;
}
