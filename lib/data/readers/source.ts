import { byteSize, describe } from "../../common/wording.ts";
import { gunzip, isGzip } from "./gzip.ts";
import { MOST_BYTES } from "./limits.ts";
import { npmFile } from "./npm_file.ts";

/** A file: its path, its `file:` or web address, its `npm:` specifier in Deno, or its bytes. */
export type FileSource = string | URL | Uint8Array | ArrayBuffer;

/** An open file. */
export interface Source {
  /** Opens every message about it: `Cannot read "sales.csv"`. */
  readonly subject: string;
  readonly size: number;
  /** The bytes from `start` to `end`, or to the end of the file. The next call may reuse them. */
  slice(start: number, end: number): Promise<Uint8Array>;
}

/** Deno copies what one call reads, so smaller calls take less memory. */
const READ_BYTES = 2 ** 24;

/**
 * Opens a file, unpacks it if it is gzip, hands it to `use`, and closes it. Only a plain file on
 * disk is read piecemeal.
 */
export function withSource<T>(file: FileSource, use: (source: Source) => Promise<T>): Promise<T> {
  return withOpenFile(file, async (source) => {
    if (!isGzip(await source.slice(0, 2))) return await use(source);
    return await use(inMemory(source.subject, await gunzip(source, await contentOf(source))));
  });
}

/** All of a file's bytes. */
export function contentOf(source: Source): Promise<Uint8Array> {
  return source.slice(0, source.size);
}

async function withOpenFile<T>(file: FileSource, use: (source: Source) => Promise<T>): Promise<T> {
  if (file instanceof Uint8Array || file instanceof ArrayBuffer) {
    return await use(inMemory("Cannot read the file", file));
  }
  if (typeof file !== "string" && !(file instanceof URL)) {
    throw new TypeError(
      `Cannot read a file: expected a path, a URL or a Uint8Array, received ${describe(file)}`,
    );
  }
  if (/[\r\n]/.test(String(file))) {
    throw new TypeError(
      `Cannot read ${describe(file)}: a string is a path. ` +
        "For a file's content, pass new TextEncoder().encode(text)",
    );
  }
  const subject = `Cannot read "${String(file).replace(/^(data:.{20}).+/, "$1…")}"`;
  const explain = (error: Error & { code?: string }): never => {
    const cause = SYSTEM_ERRORS.get(error.code) ?? error.message;
    throw new Error(`${subject}: ${cause}`, { cause: error });
  };
  if (/^(https?|data|blob):/i.test(String(file))) {
    return await use(inMemory(subject, await download(file).catch(explain)));
  }
  // Handling the failure also tells a bundler that a browser can do without this module.
  const { open } = await import("node:fs/promises").catch(() => {
    throw new TypeError(`${subject}: a browser has no paths. Pass a full URL or the bytes`);
  });
  const place = /^npm:/.test(String(file)) ? await npmFile(String(file)).catch(explain) : file;
  const handle = await open(/^file:/i.test(String(place)) ? new URL(place) : place).catch(explain);
  try {
    const status = await handle.stat();
    if (!status.isFile()) {
      return await use(inMemory(subject, await handle.readFile().catch(explain)));
    }
    let buffer = new Uint8Array();
    const slice = async (start: number, end: number) => {
      const length = Math.min(end, status.size) - start;
      if (length > MOST_BYTES) {
        const sizes = `${byteSize(length)}, and the limit is ${byteSize(MOST_BYTES)}`;
        throw new RangeError(`${subject}: it holds ${sizes}. Save the numbers as .npy`);
      }
      if (length > buffer.length) buffer = new Uint8Array(length);
      for (let done = 0; done < length;) {
        const step = Math.min(length - done, READ_BYTES);
        const { bytesRead } = await handle.read(buffer, done, step, start + done).catch(explain);
        if (bytesRead === 0) throw new Error(`${subject}: it shrank while it was being read`);
        done += bytesRead;
      }
      return buffer.subarray(0, length);
    };
    return await use({ subject, size: status.size, slice });
  } finally {
    await handle.close();
  }
}

const SYSTEM_ERRORS = new Map<string | undefined, string>([
  ["ENOENT", "there is no such file. A relative path starts at the working folder"],
  ["EISDIR", "it is a folder"],
]);

async function download(address: string | URL): Promise<ArrayBuffer> {
  const response = await fetch(address);
  if (response.ok) return await response.arrayBuffer();
  await response.body?.cancel();
  throw new Error(`the server answered ${response.status} ${response.statusText}`);
}

function inMemory(subject: string, content: Uint8Array | ArrayBuffer): Source {
  const bytes = content instanceof Uint8Array ? content : new Uint8Array(content);
  return {
    subject,
    size: bytes.length,
    slice: (start, end) => Promise.resolve(bytes.subarray(start, end)),
  };
}
