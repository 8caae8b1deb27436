import { assert, assertEquals } from "@std/assert";
import { SaxesParser } from "npm:saxes@6";
import type { Run, Status } from "../../lib/common/run.ts";
import type { Figure } from "../../lib/display/figure.ts";

export const HOSTILE = ["R&D <5", "<script>alert(1)</script>", '"><img src=x>', "]]> &amp; '"];

/** A run with these gaps, whose objective lies half of each gap above 10. */
export function runOf(gaps: readonly number[], status: Status = "converged"): Run {
  const history = gaps.map((gap, k) => (
    { iteration: k, seconds: k / 100, objective: 10 + gap / 2, gap, support: k }
  ));
  const { objective, gap, seconds } = history.at(-1)!;
  return { objective, gap, seconds, status, iterations: gaps.length - 1, history };
}

export interface XmlElement {
  readonly name: string;
  readonly attributes: Record<string, string>;
  /** The kind of mark that the element belongs to, such as "line". */
  readonly mark?: string;
  text: string;
}

/** The elements of a figure's SVG, by a strict XML parser that throws if it is not well formed. */
export async function elementsOf(figure: Figure): Promise<XmlElement[]> {
  const svg = await figure.toSvg();
  assert(!/NaN|Infinity|undefined|currentColor|var\(/.test(svg), `Unresolved value in ${svg}`);
  const all: XmlElement[] = [];
  const open: XmlElement[] = [];
  const parser = new SaxesParser({ xmlns: true });
  parser.on("opentag", (tag) => {
    assertEquals(tag.uri, "http://www.w3.org/2000/svg");
    const attributes = Object.fromEntries(
      Object.values(tag.attributes).map((a) => [a.name, a.value]),
    );
    const mark = attributes["aria-label"] ?? open.at(-1)?.mark;
    open.push({ name: tag.name, attributes, mark, text: "" });
    all.push(open.at(-1)!);
  });
  parser.on("text", (text) => open.at(-1)!.text += text);
  parser.on("closetag", () => open.pop());
  parser.write(svg).close();
  return all;
}

/** The texts in a figure, or in one kind of mark. */
export async function textsOf(figure: Figure, mark?: string): Promise<string[]> {
  return (await elementsOf(figure))
    .filter((element) => element.name === "text" && (!mark || element.mark === mark))
    .map(({ text }) => text);
}

/** The corners of each path of a mark, in pixels. */
export async function pathsOf(figure: Figure, mark: string): Promise<number[][][]> {
  return (await elementsOf(figure))
    .filter((element) => element.name === "path" && element.mark === mark)
    .map(({ attributes }) =>
      attributes.d.split(/[MLZ]/).filter(Boolean).map((pair) => pair.split(",").map(Number))
    );
}

/** What Jupyter receives for a value. */
export function bundleOf(value: object): Promise<Record<string, string>> {
  return Reflect.get(value, Symbol.for("Jupyter.display")).call(value);
}
