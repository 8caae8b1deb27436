import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { inspect } from "node:util";
import fc from "fast-check";
import { card } from "../../lib/display/card.ts";
import { Displayable } from "../../lib/display/displayable.ts";
import { verdictOf } from "../../lib/display/verdict.ts";
import { bundleOf, runOf } from "./support.ts";

Deno.test("a result shows its view in Jupyter, Deno and Node", async () => {
  class Result extends Displayable {
    view = () => card({ title: "A fit", run: runOf([9, 3, 1, 1e-9]), facts: [["rows", 2500]] });
  }
  const result = new Result();
  const bundle = await bundleOf(result);
  assertMatch(bundle["text/plain"], /^A fit\n✓ Converged in 3 iterations.*rows: 2,500/s);
  assertMatch(bundle["text/html"], /<img [^>]*src="data:image\/svg\+xml;base64,/);
  assert(!/<svg|<style|<script/.test(bundle["text/html"]));
  assertEquals(await result.toHtml(), bundle["text/html"]);
  for (const text of [`${result}`, Deno.inspect(result), inspect(result)]) {
    assertEquals(text, bundle["text/plain"]);
  }
});

Deno.test("after two iterations or fewer, the standby takes the convergence plot's place", async () => {
  const standby = card({ title: "The standby" });
  for (const gaps of [[1e-9], [1, 1e-9], [3, 1, 1e-9], [9, 3, 1, 1e-9]]) {
    const html = await card({ title: "A fit", run: runOf(gaps), standby }).toHtml();
    assertEquals(html.includes("Convergence of"), gaps.length > 3);
    assertEquals(html.includes("The standby"), gaps.length <= 3);
  }
});

Deno.test("every other ending is marked and says what to try", async () => {
  const remedies = [
    ["max-iterations", "maxIterations"],
    ["time-limit", "timeLimit"],
    ["interrupted", "start"],
    ["stalled", "tolerance"],
  ] as const;
  for (const [status, remedy] of remedies) {
    const view = card({ title: "A fit", run: runOf([4, 2], status) });
    for (const form of Object.values(await bundleOf(view))) {
      assertMatch(form, new RegExp(`⚠ Not converged.*${remedy}`, "s"));
    }
    assertEquals(view.toRecords()[0].status, status);
  }
});

Deno.test("a card's own verdict replaces the usual one, and advises only after a failure", () => {
  const verdict = { certificate: "All are proven.", advice: "Wait longer." };
  const text = (status) => String(card({ title: "Fits", run: runOf([4, 2], status), verdict }));
  assertMatch(text("converged"), /✓ Converged.*All are proven.$/s);
  assertMatch(text("time-limit"), /⚠ Not converged.*All are proven.*Wait longer.$/s);
});

Deno.test("a path's verdict counts the fits that fell short, and offers no resuming", () => {
  const fits = [runOf([1, 1e-9]), runOf([4, 2], "interrupted")];
  const { headline, certificate, advice } = verdictOf(fits[1], fits);
  assertMatch(headline, /interrupted, with 2 radii/);
  assertMatch(certificate, /^1 of 2 fits fell short.*relative 0.19/);
  assert(!/start|best point/.test(advice!));
});

Deno.test("the stated certificate is never tighter than the gap", () => {
  const holds = (gap: number) => {
    const { certificate } = verdictOf({ ...runOf([gap]), objective: 1e6 * gap });
    const stated = /within (\S+)/.exec(certificate)![1];
    const bound = Number(stated.replaceAll(",", ""));
    return bound >= gap && bound <= 1.11 * gap;
  };
  const gaps = fc.tuple(fc.integer({ min: 1, max: 9999 }), fc.integer({ min: -30, max: 30 }));
  fc.assert(fc.property(gaps.map(([m, e]) => m * 10 ** e), holds), { seed: 3, numRuns: 500 });
  const belowRounding = verdictOf({ ...runOf([1e-18]), objective: 1e12 });
  assertStringIncludes(belowRounding.certificate, "up to rounding");
  assertStringIncludes(verdictOf(runOf([Infinity], "interrupted")).certificate, "no proven");
});

Deno.test("no text reaches a page as markup or a terminal as a control", async () => {
  const text = "<x>\x1b[2J";
  const view = card({ title: text, facts: [[text, text]], warnings: [text], notes: [text] });
  assertEquals((await view.toHtml()).split("&lt;x&gt;").length, 6);
  assert(!view.toString().includes("\x1b"));
});

Deno.test("the verdict on a search tells its own fit's iterations from all", () => {
  const { headline } = verdictOf({ ...runOf([9, 3, 1, 1e-9]), iterations: 72 });
  assertMatch(headline, /^Converged in 3 iterations for this fit, of 72 in all/);
});
