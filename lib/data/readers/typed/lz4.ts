// LZ4's frame format, which Feather files use by default. It is decoded here because the one small
// package for it misreads frames whose blocks have checksums.

const MAGIC = 0x184d2204;
/** Bits of the frame's flags, each for an optional field. */
const HAS = { dictionary: 1, contentSize: 8, blockChecksums: 16 };
/** The top bit of a block's length says that it is stored as it is. */
const STORED = 2 ** 31;
const SHORTEST_MATCH = 4;
/** A length of this value goes on in further bytes. */
const LONG = 15;

/** The `size` bytes that a frame holds. Its checksums are passed over. */
export function decodeLz4Frame(frame: Uint8Array, size: number): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== MAGIC) throw new Error("no LZ4 frame");
  const flags = frame[4];
  const content = new Uint8Array(size);
  let written = 0;
  // The magic number, two bytes of flags and a checksum, and then the optional fields.
  let at = 7 + (flags & HAS.contentSize ? 8 : 0) + (flags & HAS.dictionary ? 4 : 0);
  for (let word = view.getUint32(at, true); word !== 0; word = view.getUint32(at, true)) {
    const block = frame.subarray(at + 4, at + 4 + word % STORED);
    if (word >= STORED) content.set(block, written);
    written = word >= STORED ? written + block.length : decodeBlock(block, content, written);
    at += 4 + block.length + (flags & HAS.blockChecksums ? 4 : 0);
  }
  if (written !== size) throw new Error(`an LZ4 frame holds ${written} bytes in place of ${size}`);
  return content;
}

/** Appends a block, which alternates literal bytes with copies of earlier ones. Returns the end. */
function decodeBlock(block: Uint8Array, content: Uint8Array, start: number): number {
  let at = 0;
  let written = start;
  const lengthFrom = (nibble: number) => {
    let length = nibble;
    for (let goesOn = nibble === LONG; goesOn; at++) {
      length += block[at];
      goesOn = block[at] === 255;
    }
    return length;
  };
  const copy = (from: Uint8Array, offset: number, length: number) => {
    if (!(offset >= 0 && written + length <= content.length)) throw new Error("a bad LZ4 block");
    // Byte by byte, since a match may overlap its own copy.
    for (let k = 0; k < length; k++) content[written + k] = from[offset + k];
    written += length;
  };
  while (at < block.length) {
    const token = block[at];
    at++;
    const literals = lengthFrom(token >> 4);
    copy(block, at, literals);
    at += literals;
    if (at >= block.length) break;
    const distance = block[at] | block[at + 1] << 8;
    at += 2;
    copy(content, written - distance, SHORTEST_MATCH + lengthFrom(token & LONG));
  }
  return written;
}
