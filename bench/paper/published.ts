// Tables 1 and 2 of Mazumder and Wang, "A Cyclic Coordinate Descent Method for Convex Optimization
// on Polytopes": means of five experiments, in Julia on one CPU.

/** One row: the nonzeros of PolyCDwA's solution, and each method's seconds and optimality gap. */
export type PublishedRow = readonly [nonzeros: number, ...(readonly [number, number])[]];

export interface Shape {
  readonly rows: number;
  readonly columns: number;
  readonly nonzeros: number;
  /** PolyCDwA, 2-CD, AFW and FISTA on least squares. */
  readonly table1: readonly PublishedRow[];
  /** PolyCDwA, AFW and FISTA on logistic regression. */
  readonly table2?: readonly PublishedRow[];
}

export const SHAPES: Readonly<Record<string, Shape>> = {
  "5Kx5K": {
    rows: 5000,
    columns: 5000,
    nonzeros: 500,
    table1: [
      [233.4, [0.6, 2.0e-11], [81.5, 2.3e-3], [15.6, 2.8e-10], [57.6, 2.3e-8]],
      [365.6, [0.7, 3.4e-12], [99.9, 1.4e-3], [26.8, 9.3e-10], [67.2, 4.9e-8]],
      [451.2, [0.9, 3.7e-10], [82.5, 1.3e-3], [34.7, 1.6e-9], [67.0, 7.2e-8]],
    ],
  },
  "20Kx20K": {
    rows: 20_000,
    columns: 20_000,
    nonzeros: 1000,
    table1: [
      [506.2, [4.8, 7.4e-12], [1230.1, 2.7e-3], [408.9, 7.3e-10], [914.8, 2.5e-7]],
      [810.2, [6.0, 6.0e-12], [1833.8, 2.3e-3], [1013.2, 2.1e-9], [954.2, 5.4e-7]],
      [1022.8, [10.5, 1.9e-9], [1205.7, 2.2e-3], [861.3, 3.0e-9], [626.5, 6.9e-7]],
    ],
    table2: [
      [624, [54.8, 7.7e-10], [24635.1, 6.0e-9], [657.6, 0]],
      [1066, [55.4, 4.6e-10], [30918.1, 5.5e-6], [695.3, 0]],
      [1596, [111.0, 7.8e-9], [27330.0, 1.0e-3], [687.9, 0]],
    ],
  },
  "40Kx10K": {
    rows: 40_000,
    columns: 10_000,
    nonzeros: 1000,
    table1: [
      [609.6, [5.0, 3.4e-12], [1819.1, 4.7e-4], [432.7, 1.0e-9], [920.4, 4.6e-8]],
      [967.4, [5.9, 3.7e-12], [1708.3, 4.7e-4], [576.7, 2.1e-9], [935.2, 8.4e-8]],
      [1183.2, [8.5, 9.0e-10], [1595.3, 2.6e-4], [913.0, 2.9e-9], [902.6, 1.2e-7]],
    ],
    table2: [
      [515, [51.4, 6.9e-10], [22585.3, 5.3e-9], [741.8, 0]],
      [912, [45.3, 5.9e-10], [32636.4, 5.1e-6], [622.1, 0]],
      [1445, [98.6, 1.3e-8], [27031.4, 1.3e-3], [609.5, 0]],
    ],
  },
  "10Kx40K": {
    rows: 10_000,
    columns: 40_000,
    nonzeros: 1000,
    table1: [
      [388.6, [4.5, 9.0e-12], [1825.1, 1.4e-2], [332.9, 6.4e-10], [932.5, 1.2e-6]],
      [652.2, [4.7, 4.3e-11], [2648.4, 1.1e-2], [887.9, 1.9e-9], [941.0, 2.8e-6]],
      [829.2, [12.5, 3.0e-9], [2327.5, 1.2e-2], [821.1, 3.0e-9], [616.1, 3.9e-6]],
    ],
    table2: [
      [438, [85.4, 9.2e-10], [21715.4, 5.7e-9], [728.6, 0]],
      [736, [73.4, 3.7e-10], [32556.7, 3.4e-6], [602.8, 0]],
      [1092, [113.0, 1.9e-8], [26683.0, 1.6e-3], [539.7, 0]],
    ],
  },
};
