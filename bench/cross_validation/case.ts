import type { FamilyName, Label, Matrix, SparseMatrix } from "../../mod.ts";

/** Data to cross-validate. The columns are scaled already, so that no solver has to. */
export interface Case {
  readonly family: FamilyName;
  readonly X: Matrix | SparseMatrix;
  readonly y: readonly Label[];
  /** For a Cox model: 1 for each event. */
  readonly event?: Float64Array;
}
