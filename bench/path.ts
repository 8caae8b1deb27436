// A path of 50 radii against its last fit from scratch, on one thread.
import { lasso, lassoPath, leastSquaresData } from "../mod.ts";
import { certifiedSeconds, passSeconds } from "./passes.ts";
import { printTable } from "./support.ts";

const GRIDS: Record<string, (share: number) => number> = {
  "even, 10 to 500": (share) => 10 + 490 * share,
  "geometric, 5 to 500": (share) => 500 * 100 ** (share - 1),
};

export async function benchPath(): Promise<void> {
  const { X, y } = leastSquaresData({ rows: 5000, columns: 5000, nonzeros: 500 });
  const records = [];
  const last = await certifiedSeconds(() => lasso(X, y, { radius: 500, threads: 1 }), 9);
  const pass = await passSeconds(X);
  for (const [grid, radiusAt] of Object.entries(GRIDS)) {
    const radii = Array.from({ length: 50 }, (_, k) => radiusAt(k / 49));
    const path = await certifiedSeconds(() => lassoPath(X, y, { radii, threads: 1 }), 5);
    records.push({
      grid,
      "path (s)": path,
      "last fit (s)": last,
      ratio: path / last,
      passes: path / pass,
    });
  }
  printTable("A path of 50 radii at 5,000 × 5,000", records);
}
