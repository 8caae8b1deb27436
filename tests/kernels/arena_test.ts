import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Arena } from "../../lib/kernels/arena.ts";

Deno.test("arenas that share a memory never overlap, however their scratch spaces grow", () => {
  const request = fc.tuple(
    fc.nat(4),
    fc.array(fc.integer({ min: 1, max: 3000 }), { maxLength: 3 }),
  );
  fc.assert(
    fc.property(fc.array(request, { minLength: 20 }), (requests) => {
      const arenas = [1, 8, 100, 9, 5000].map((length) => {
        const arena = new Arena(8 * length);
        const own = arena.floats(arena.start, length);
        assert(own.every((entry) => entry === 0));
        return { arena, own, blocks: [] };
      });
      arenas.forEach(({ own }, k) => own.fill(k + 1));
      for (const [k, lengths] of requests) {
        const { arena } = arenas[k];
        arenas[k].blocks = arena.scratch(...lengths.map((length) => 8 * length))
          .map((address, b) => arena.floats(address, lengths[b]).fill(10 * (k + 1) + b));
      }
      arenas.forEach(({ own, blocks }, k) => {
        assert(own.every((entry) => entry === k + 1));
        blocks.forEach((block, b) => assert(block.every((entry) => entry === 10 * (k + 1) + b)));
      });
    }),
    { seed: 1, numRuns: 50 },
  );
});

Deno.test("scratch space that moves keeps its contents", () => {
  const arena = new Arena(8);
  arena.floats(arena.scratch(16)[0], 2).set([3, 4]);
  new Arena(8);
  assertEquals([...arena.floats(arena.scratch(4096)[0], 2)], [3, 4]);
});

Deno.test("small arenas share a memory, and a large one has its own", () => {
  const memories = new Set(Array.from({ length: 1000 }, () => new Arena(64).memory));
  assert(memories.size <= 2);
  assertEquals(new Arena(2 ** 26).start, 0);
});
