import { assertEquals } from "@std/assert";
import { Arena } from "../../lib/kernels/arena.ts";
import { FUSED, PLAIN } from "../../lib/kernels/generated.ts";
import { compile } from "../../lib/kernels/module.ts";
import { assertClose, dot, randomRows, sum } from "../support/regression.ts";

const LENGTHS = [1, 2, 3, 4, 5, 7, 8, 9, 15, 17, 31, 33, 63, 65, 511, 513, 1031];

/** Columns in an arena, each followed by padding that no result may depend on. */
function stage(build, n, count) {
  const stride = 8 * (n + 8 - n % 2), arena = new Arena(stride * (count + 2), compile(build));
  const vectors = randomRows(count + 2, n, n), shifts = randomRows(1, count, 7)[0];
  arena.floats(0, stride * (count + 2) / 8).fill(1e6);
  vectors.forEach((vector, k) => arena.floats(k * stride, n).set(vector));
  const [list, input, out] = arena.scratch(
    16 * count,
    8 * count + 24,
    stride + 8 * (count + 3) ** 2,
  );
  shifts.forEach((shift, k) => {
    new Uint32Array(arena.memory.buffer, list + 16 * k)[0] = k * stride;
    arena.floats(list + 16 * k + 8, 1)[0] = shift;
  });
  const columns = shifts.map((shift, k) => vectors[k].map((entry) => entry - shift));
  const [v, w] = vectors.slice(count), [vAt, wAt] = [count * stride, (count + 1) * stride];
  return { arena, ...arena.kernels, stride, shifts, columns, v, w, vAt, wAt, list, input, out };
}

const times = (a, b) => a.map((entry, i) => entry * b[i]);

for (const [name, build] of Object.entries({ plain: PLAIN, fused: FUSED })) {
  Deno.test(`${name} kernels on one column match plain loops`, () => {
    for (const n of LENGTHS) {
      const s = stage(build, n, 2), [a, b] = s.columns, bytes = 8 * n;
      const results = [s.sum, s.sumOfSquares].map((kernel) => kernel(0, s.shifts[0], bytes));
      results.push(s.dot(0, s.shifts[0], s.vAt, bytes));
      assertClose(results, [sum(a), dot(a, a), dot(a, s.v)], 1e-10, `length ${n}`);

      let e = s.v;
      for (const weights of [0, s.wAt]) {
        e = e.map((entry, i) => entry + 0.3 * b[i] * (weights ? s.w[i] : 1));
        const product = s.addThenDot(
          s.stride,
          s.shifts[1],
          0.3,
          weights,
          0,
          s.shifts[0],
          s.vAt,
          bytes,
        );
        assertClose([product, ...s.arena.floats(s.vAt, n + 1)], [dot(a, e), ...e, 1e6], 1e-10);
      }
    }
  });

  Deno.test(`${name} kernels on many columns match plain loops`, () => {
    for (const n of LENGTHS) {
      for (const count of [1, 2, 3, 4, 5, 9]) {
        const s = stage(build, n, count),
          { columns, list, out, arena } = s,
          what = `${n} × ${count}`;
        s.dots(0, count, list, count, 8 * n, s.vAt, 2, s.stride, out);
        const products = [s.v, s.w].flatMap((vector) => columns.map((a) => dot(a, vector)));
        assertClose(arena.floats(out, 2 * count), products, 1e-10, `dots ${what}`);

        s.squares(0, count, list, 8 * n, s.wAt, out);
        assertClose(
          arena.floats(out, count),
          columns.map((a) => dot(times(a, a), s.w)),
          1e-10,
          what,
        );

        const factors = randomRows(1, count, 3)[0];
        arena.floats(s.input, count + 3).set([...factors, 0, 0, 0]);
        s.combine(0, Math.ceil(n / 2), list, count, s.input, out);
        const image = s.v.map((_, i) => dot(columns.map((a) => a[i]), factors));
        assertClose(arena.floats(out, n), image, 1e-10, `combine ${what}`);
      }
    }
  });
}

Deno.test("a dot product's bits do not depend on its neighbours in the list", () => {
  const s = stage(FUSED, 77, 9),
    run = (from, to) => s.dots(from, to, s.list, 9, 616, s.vAt, 1, 0, s.out);
  run(0, 9);
  const together = s.arena.floats(s.out, 9).slice();
  for (let k = 0; k < 9; k++) run(k, k + 1);
  assertEquals([...s.arena.floats(s.out, 9)], [...together]);
});
