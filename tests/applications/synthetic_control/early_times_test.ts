import { assertEquals, assertRejects } from "@std/assert";
import { syntheticControl } from "../../../mod.ts";

const STUDY = { unit: "unit", time: "time", outcome: "y", treated: "u0" };

/** Four units at twelve times. */
const panelOf = (timeOf = (t) => t) =>
  Array.from({ length: 48 }, (_, i) => (
    { unit: `u${i % 4}`, time: timeOf(i >> 2), y: Math.sin(i * i), x: Math.cos(i * i) }
  ));

Deno.test("a gap before fitFrom costs no unit", async () => {
  const quarter = (t) => `${1 + t % 4}Q${15 + (t >> 2)}`;
  for (const [late, timeOf] of [["u0", Number], ["u2", Number], ["u2", quarter]]) {
    const options = { ...STUDY, from: timeOf(9), fitFrom: timeOf(3) };
    const whole = await syntheticControl(panelOf(timeOf), options);
    const rows = panelOf(timeOf).filter(({ unit }, i) => unit !== late || i >= 8);
    const fit = await syntheticControl(rows, options);
    assertEquals([fit.names, fit.effect], [whole.names, whole.effect]);
    assertEquals(fit.toRecords(), whole.toRecords().slice(2));
  }
  const rows = panelOf().filter(({ unit, time }) => unit !== "u2" || time >= 2);
  const reaching = { ...STUDY, from: 9, fitFrom: 3, predictors: [{ column: "x", from: 0 }] };
  assertEquals((await syntheticControl(rows, reaching)).names, ["u1", "u3"]);
});

Deno.test("years of two digits on both sides of 2000 are refused", async () => {
  const short = (t) => String(1995 + t).slice(2);
  const spellings = [
    short,
    (t) => +short(t),
    (t) => `FY${short(t)}`,
    (t) => `${short(t)}/${short(t + 1)}`,
  ];
  for (const timeOf of spellings) {
    const fit = () => syntheticControl(panelOf(timeOf), { ...STUDY, from: timeOf(9) });
    await assertRejects(fit, TypeError, "years of two digits");
  }
});
