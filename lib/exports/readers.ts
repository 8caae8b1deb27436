export { readLibsvm, type ReadLibsvmOptions } from "../data/readers/read_libsvm.ts";
export { readMatrix } from "../data/readers/read_matrix.ts";
export { readTable } from "../data/readers/read_table.ts";
export type { FileSource } from "../data/readers/source.ts";
export type { ReadTableOptions } from "../data/readers/table_options.ts";
export { Table } from "../data/table.ts";
