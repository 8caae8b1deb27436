import { assert } from "@std/assert";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const executablePath = Deno.env.get("CHROMIUM") ||
  (Deno.env.get("PATH") ?? "").split(delimiter)
    .flatMap((folder) =>
      ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name))
    )
    .find(existsSync);

/** In CI a missing browser is a failure, and no reason to skip. */
export const hasChromium = Boolean(executablePath || Deno.env.get("CI"));

export async function launchChromium() {
  assert(executablePath, "Chromium was not found: put it on PATH, or its path in CHROMIUM");
  const { chromium } = await import("npm:playwright-core@1");
  return await chromium.launch({ executablePath });
}

/** Runs in the page: the texts that leave their picture or overlap another. */
export const MISPLACED_TEXTS = `[...document.querySelectorAll("svg")].flatMap((svg) => {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")];
  const boxes = texts.map((text) => text.getBoundingClientRect());
  const outside = (a) =>
    a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
  const overlap = (a, b) =>
    a !== b && a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  return texts
    .filter((_, i) => outside(boxes[i]) || boxes.some((box) => overlap(box, boxes[i])))
    .map((text) => text.textContent);
})`;
