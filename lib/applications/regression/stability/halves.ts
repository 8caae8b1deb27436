// Complementary pairs of half-samples (Shah and Samworth, 2013), made of whole blocks of rows.
import { Random } from "../../../common/random.ts";
import type { Partition } from "../path/training.ts";

/**
 * The blocks that each of `samples` halves leaves out. The rows were dealt into the blocks at random,
 * so each half is a random half of the rows. Blocks are split evenly by their rarest class.
 */
export function* halves(
  { regression: { spec }, blocks }: Partition,
  samples: number,
  seed: number,
): Generator<number[]> {
  const { target, classCount } = spec;
  const sizes = new Float64Array(classCount ?? 0);
  if (classCount) { for (const rows of blocks) for (const row of rows) sizes[target[row]]++; }
  const strata = blocks.map((rows) =>
    classCount
      ? rows.reduce(
        (rarest, row) => sizes[target[row]] < sizes[rarest] ? target[row] : rarest,
        target[rows[0]],
      )
      : 0
  );

  const random = new Random(seed);
  for (let drawn = 0; drawn < samples; drawn += 2) {
    const order = [...random.permutation(blocks.length)].sort((a, b) => strata[a] - strata[b]);
    yield order.filter((_, place) => place % 2 === 0);
    if (drawn + 1 < samples) yield order.filter((_, place) => place % 2 === 1);
  }
}
