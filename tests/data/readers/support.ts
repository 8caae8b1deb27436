import { assertRejects, assertStringIncludes } from "@std/assert";
import { readTable, type ReadTableOptions } from "../../../mod.ts";

export type Columns = Record<string, (number | string | null)[]>;

/** A table's columns as plain arrays. A string is the file's content. */
export async function read(
  file: string | Uint8Array | URL,
  options?: ReadTableOptions,
): Promise<Columns> {
  const table = await readTable(typeof file === "string" ? bytes(file) : file, options);
  return Object.fromEntries(table.names.map((name) => [name, [...table.column(name)]]));
}

/** A table's notes as one string. */
export async function notesOf(file: string | Uint8Array | URL, options?: ReadTableOptions) {
  return (await readTable(typeof file === "string" ? bytes(file) : file, options)).notes.join(" ");
}

export const bytes = (text: string): Uint8Array => new TextEncoder().encode(text);

/** One byte for each character, as a code page stores text. */
export const latin = (text: string): Uint8Array => Uint8Array.from(text, (c) => c.charCodeAt(0));

export const fixture = (name: string): URL =>
  new URL(`../../fixtures/files/${name}`, import.meta.url);

/** Asserts a refusal whose message has all of `parts`. */
export async function assertRefuses(reading: Promise<unknown>, ...parts: string[]): Promise<void> {
  const { message } = await assertRejects(() => reading, Error, "Cannot ");
  for (const part of parts) assertStringIncludes(message, part);
}

/** A version 1 .npy file. */
export function npy(type: string, shape: string, data: ArrayBufferView, fortran = false) {
  const order = fortran ? "True" : "False";
  const header = `{'descr': '${type}', 'fortran_order': ${order}, 'shape': (${shape}), }\n`;
  const head = latin(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`);
  const file = new Uint8Array(head.length + data.byteLength);
  file.set(head);
  file.set(new Uint8Array(data.buffer), head.length);
  return file;
}
