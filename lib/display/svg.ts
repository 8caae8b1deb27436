import { escapeMarkup } from "./text.ts";
import { COLORS } from "./theme.ts";

/** The part of a DOM node that serialising reads. */
export interface DomNode {
  readonly nodeType: number;
  readonly localName: string;
  readonly textContent: string | null;
  readonly attributes: Iterable<{ readonly name: string; readonly value: string }>;
  readonly childNodes: Iterable<DomNode>;
}

const ELEMENT_NODE = 1;
const TEXT_NODE = 3;

/** Attributes that hold pixels, of which two decimals are enough. */
const PIXELS = /^(d|transform|c?[xy][12]?|r|width|height)$/;

/** An XML element. `content` is markup; attribute values are escaped here. */
export function element(
  name: string,
  attributes: Readonly<Record<string, string | number>>,
  content = "",
): string {
  const list = Object.entries(attributes)
    .map(([key, value]) => ` ${key}="${escapeMarkup(String(value))}"`).join("");
  return content ? `<${name}${list}>${content}</${name}>` : `<${name}${list}/>`;
}

/** A node's attributes, with explicit colours in place of those that a page would supply. */
export function attributesOf(node: DomNode): Record<string, string> {
  return Object.fromEntries(Array.from(node.attributes, ({ name, value }) => {
    let text = String(value);
    if (PIXELS.test(name)) text = text.replace(/(\.\d\d)\d+/g, "$1");
    else if (text === "currentColor") text = COLORS.ink;
    else if (text === "var(--plot-background)") text = COLORS.paper;
    return [name, text];
  }));
}

/**
 * A node's children as well-formed XML, without style sheets. The DOM shim's own serialiser leaves
 * `&` and `<` bare in attributes, and a browser's lets control characters through.
 */
export function contentOf(node: DomNode): string {
  return Array.from(node.childNodes, (child) => {
    if (child.nodeType === TEXT_NODE) return escapeMarkup(child.textContent ?? "");
    if (child.nodeType !== ELEMENT_NODE || child.localName === "style") return "";
    // The shim lowers the case of names, as is right for HTML only.
    const name = child.localName.replace(/(?<=.)(path|gradient)$/, capitalise);
    return element(name, attributesOf(child), contentOf(child));
  }).join("");
}

function capitalise(word: string): string {
  return word[0].toUpperCase() + word.slice(1);
}

/**
 * Renames clip paths and markers after a hash (FNV-1a) of the picture. Plot counts them from 1 in
 * each process, so they would collide on a page, and would differ between runs of a notebook.
 */
export function withUniqueIds(markup: string): string {
  const reference = /(?<= id="|="url\(#)plot-(?:clip|marker)-\d+/g;
  const ids = [...new Set(markup.match(reference))];
  if (ids.length === 0) return markup;
  let hash = 0x811c9dc5;
  for (const character of markup.replace(reference, "")) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  }
  return markup.replace(reference, (id) => `p${(hash >>> 0).toString(36)}-${ids.indexOf(id)}`);
}

/** An SVG document as the address of an image. */
export function dataUrl(svg: string): string {
  const bytes = Array.from(new TextEncoder().encode(svg), (byte) => String.fromCharCode(byte));
  return `data:image/svg+xml;base64,${btoa(bytes.join(""))}`;
}
