import { checkExpansion, MOST_BYTES } from "./limits.ts";
import { decoding, type Subject } from "./refusals.ts";

/**
 * Tables shrink 3 to 30 times, and a run of one byte 1,000 times. Bounding the ratio refuses such
 * a file within a second, long before it has filled the memory. Small content may have any ratio.
 */
const MOST_RATIO = 100;
const ANY_RATIO_BYTES = 256e6;

/**
 * The limits are looked at after each slice of the file, which can expand 1,000 times. Larger
 * slices and chunks of content mean fewer turns of the event loop.
 */
const SLICE_BYTES = 2 ** 16;
const CHUNK_BYTES = 2 ** 18;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** The content of a gzip file, with its checksum verified. */
export function gunzip(file: Subject, bytes: Uint8Array): Promise<Uint8Array> {
  return decoding(file, "gzip", async () => {
    let read = 0;
    function* slices() {
      while (read < bytes.length) {
        read += SLICE_BYTES;
        yield bytes.slice(read - SLICE_BYTES, read);
      }
    }
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of await inflate(slices())) {
      chunks.push(chunk);
      size += chunk.length;
      checkExpansion(file, size, MOST_BYTES, "Split it, or save the numbers as .npy");
      if (size <= MOST_RATIO * read) continue;
      const fix =
        `That limit holds where gzip shrinks data over ${MOST_RATIO} times: unpack it first`;
      checkExpansion(file, size, ANY_RATIO_BYTES, fix);
    }
    const content = new Uint8Array(size);
    let offset = 0;
    for (const chunk of chunks) {
      content.set(chunk, offset);
      offset += chunk.length;
    }
    return content;
  });
}

/** zlib comes first, because `DecompressionStream` refuses files of several members. */
async function inflate(slices: Iterator<Uint8Array>): Promise<AsyncIterable<Uint8Array>> {
  // Handling the failure also tells a bundler that a browser can do without this module.
  const zlib = "process" in globalThis && await import("node:zlib").catch(() => undefined);
  if (!zlib) return inflateInBrowser(slices);
  const stream = zlib.createGunzip({ chunkSize: CHUNK_BYTES });
  const writeNext = () => {
    if (stream.destroyed) return;
    const { done, value } = slices.next();
    if (done) stream.end();
    else stream.write(value, writeNext);
  };
  writeNext();
  return stream;
}

async function* inflateInBrowser(slices: Iterator<Uint8Array>): AsyncGenerator<Uint8Array> {
  const packed = new ReadableStream({
    pull(controller) {
      const { done, value } = slices.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const reader = packed.pipeThrough(new DecompressionStream("gzip")).getReader();
  for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value;
}
