import { assertAlmostEquals, assertEquals } from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { range } from "../../../lib/common/vectors.ts";
import {
  packedIndex,
  SymmetricAlgebra,
} from "../../../lib/applications/graphical_model/symmetric.ts";
import { chain, covarianceOf, invert, total } from "./support.ts";

Deno.test("the symmetric kernels agree with plain loops at every padding", () => {
  for (const order of [1, 2, 7, 8, 9, 16, 17, 25, 33]) {
    const algebra = new SymmetricAlgebra(order),
      { rows, columns } = algebra,
      random = new Random(order);
    const A = covarianceOf(chain(3 * order + 2, order, order)), plain = invert(A);
    const packed = Float64Array.from(rows, (i, e) => A[i][columns[e]]);
    assertEquals(algebra.logDeterminant(packed.slice().fill(-1, order - 1, order)), -Infinity);
    assertAlmostEquals(algebra.logDeterminant(packed), plain.logDeterminant, 1e-10);
    algebra.inverse(packed).forEach((x, e) =>
      assertAlmostEquals(x, plain.inverse[rows[e]][columns[e]], 1e-10)
    );

    const entries = range(algebra.size).filter((e) => e < order || random.uniform() < 0.3);
    const V = new Float64Array(algebra.size),
      values = Float64Array.from(entries, (e) => V[e] = random.normal());
    algebra.sandwich(packed, entries, values).forEach((x, k) => {
      const [left, right] = [A[rows[entries[k]]], A[columns[entries[k]]]];
      assertAlmostEquals(
        x,
        total(order, (i, j) => left[i] * V[packedIndex(order, i, j)] * right[j]),
        1e-10,
      );
    });
  }
});
