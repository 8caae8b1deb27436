import { describe } from "../../common/wording.ts";
import { hearButton, stopError } from "../../display/interrupt.ts";
import { watch } from "../../display/progress.ts";
import { npmFile } from "./npm_file.ts";
import { checkSize, decoding, MOST_BYTES, refusal, type Stoppable } from "./refusals.ts";

/** A file: its path, its `file:` or web address, its `npm:` specifier in Deno, or its bytes. */
export type FileSource = string | URL | Uint8Array | ArrayBuffer;

/** An open file. */
export interface Source extends Stoppable {
  readonly size: number;
  /** The bytes from `start` to `end`: by default, all. The next call may reuse their memory. */
  bytes(start?: number, end?: number): Promise<Uint8Array>;
}

/** Deno copies what one call reads, so smaller calls take less memory. */
const READ_BYTES = 2 ** 20;
/** Tables shrink 3 to 30 times, and a run of one byte 1,000 times. Small content may do either. */
const GZIP = { mostRatio: 100, anyRatioBytes: 256e6 };

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: "there is no such file. A relative path starts at the working folder",
  EISDIR: "it is a folder",
};

/**
 * Opens a file, unpacks it if it is gzip, hands it to `use`, and closes it. In a notebook a long
 * read shows its time, and the stop button ends it with an error.
 */
export async function withSource<T>(file: FileSource, use: (source: Source) => Promise<T>) {
  const { signal, close } = watch("Reading", undefined);
  try {
    return await openAndUse(file, signal, use);
  } finally {
    await close();
  }
}

async function openAndUse<T>(
  file: FileSource,
  stop: AbortSignal,
  use: (source: Source) => Promise<T>,
): Promise<T> {
  const reading = (subject: string): Stoppable => ({
    subject,
    pause: () => stop.aborted ? Promise.reject(stopError(subject)) : hearButton(),
  });
  const unpacked = async (source: Source) => {
    const [first, second] = await source.bytes(0, 2);
    return use(first === 0x1f && second === 0x8b ? await gunzip(source) : source);
  };
  if (file instanceof Uint8Array || file instanceof ArrayBuffer) {
    // A copy, since the caller may reuse its buffer before the promise is awaited.
    const bytes = file instanceof Uint8Array ? new Uint8Array(file) : file.slice(0);
    return unpacked(inMemory(reading("Cannot read the file"), bytes));
  }
  if (!(file instanceof URL) && (typeof file !== "string" || /[\r\n]/.test(file))) {
    throw new TypeError(
      `Cannot read ${describe(file)}: expected a path, a URL or a Uint8Array. ` +
        "For a file's content, pass new TextEncoder().encode(text)",
    );
  }
  const address = String(file);
  const subject = `Cannot read "${address.replace(/^(data:.{20}).+/, "$1…")}"`;
  const { pause } = reading(subject);
  const explain = (cause: Error & { code?: string }): never => {
    if (stop.aborted) throw stopError(subject);
    throw new Error(`${subject}: ${SYSTEM_ERRORS[cause.code ?? ""] ?? cause.message}`, { cause });
  };
  if (/^(https?|data|blob):/i.test(address)) {
    return unpacked(inMemory({ subject, pause }, await download(address, stop).catch(explain)));
  }
  // Handling the failure also tells a bundler that a browser can do without this module.
  const { open } = await import("node:fs/promises").catch(() => {
    throw refusal({ subject }, "a browser has no paths. Pass a full URL or the bytes", TypeError);
  });
  const place = address.startsWith("npm:") ? await npmFile(address).catch(explain) : address;
  const handle = await open(/^file:/i.test(String(place)) ? new URL(place) : place).catch(explain);
  try {
    const { size } = await handle.stat();
    // A pipe has no size.
    if (size === 0) {
      return await unpacked(inMemory({ subject, pause }, await handle.readFile().catch(explain)));
    }
    let buffer = new Uint8Array();
    const bytes = async (start = 0, end = size) => {
      const length = Math.min(end, size) - start;
      checkSize({ subject }, length, MOST_BYTES, "Save the numbers as .npy");
      if (length > buffer.length) buffer = new Uint8Array(length);
      for (let done = 0; done < length;) {
        await pause();
        const step = Math.min(length - done, READ_BYTES);
        const { bytesRead } = await handle.read(buffer, done, step, start + done).catch(explain);
        if (bytesRead === 0) throw refusal({ subject }, "it shrank while it was being read");
        done += bytesRead;
      }
      return buffer.subarray(0, length);
    };
    return await unpacked({ subject, pause, size, bytes });
  } finally {
    await handle.close();
  }
}

async function download(address: string, signal: AbortSignal): Promise<ArrayBuffer> {
  const response = await fetch(address, { signal });
  if (response.ok) return response.arrayBuffer();
  await response.body?.cancel();
  throw new Error(`the server answered ${response.status} ${response.statusText}`);
}

function inMemory({ subject, pause }: Stoppable, content: Uint8Array | ArrayBuffer): Source {
  const all = content instanceof Uint8Array ? content : new Uint8Array(content);
  return {
    subject,
    pause,
    size: all.length,
    bytes: (...ends) => Promise.resolve(all.subarray(...ends)),
  };
}

/** Unpacks with zlib where it can, because `DecompressionStream` takes only one member. */
function gunzip(source: Source): Promise<Source> {
  return decoding(source, "gzip", async () => {
    const bytes = await source.bytes() as Uint8Array<ArrayBuffer>;
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    let size = 0;
    const write = (chunk: Uint8Array<ArrayBuffer>) => {
      chunks.push(chunk);
      size += chunk.length;
      const limit = size > GZIP.mostRatio * source.size ? GZIP.anyRatioBytes : MOST_BYTES;
      checkSize(source, size, limit, "Unpack it first, or split it");
      return source.pause();
    };
    const zlib = "process" in globalThis && await import("node:zlib").catch(() => undefined);
    if (zlib) {
      for await (const chunk of zlib.createGunzip({ chunkSize: READ_BYTES }).end(bytes)) {
        await write(chunk);
      }
    } else {
      await new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))
        .pipeTo(new WritableStream({ write }));
    }
    return inMemory(source, await new Blob(chunks).arrayBuffer());
  });
}
