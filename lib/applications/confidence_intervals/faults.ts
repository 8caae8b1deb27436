// The columns of a fit whose coefficients the data do not determine.
import type { Run } from "../../common/run.ts";
import type { Basis } from "../regression/mod.ts";
import type { NewtonPoint } from "./newton.ts";

/**
 * Why a column has no finite interval: it is a combination of others, its estimate is infinite, the
 * rows that determine it have no residual, or the fit did not converge.
 */
export type Fault = "aliased" | "separated" | "unreplicated" | "unfinished";

/** A control with such a fault. */
export interface Undetermined {
  readonly column: number;
  readonly fault: Fault;
  /** Whether it shares a relation with a column of interest. If not, it does no harm. */
  readonly isPartner: boolean;
}

/** Every column of a relation is undetermined, and not just the one that a fit leaves out. */
export function faultsOf(
  columns: Int32Array,
  basis: Basis,
  point: NewtonPoint,
  { status }: Run,
): Map<number, Fault> {
  const faults = new Map<number, Fault>();
  const mark = (fault: Fault, within: Basis | undefined) => {
    const sound = new Set(within?.columns);
    for (const relation of within?.relations ?? []) {
      relation.columns.forEach((j) => sound.delete(j));
    }
    for (const j of columns) if (!sound.has(j) && !faults.has(j)) faults.set(j, fault);
  };
  if (status !== "converged") mark("unfinished", undefined);
  mark("aliased", basis);
  mark("separated", point.basis);
  return faults;
}

/** The columns with a fault that are not `wanted`, and so are controls. */
export function undeterminedControls(
  faults: ReadonlyMap<number, Fault>,
  wanted: readonly number[],
  relations: Basis["relations"],
): Undetermined[] {
  const isWanted = new Set(wanted);
  const shared = relations.filter(({ columns }) => columns.some((j) => isWanted.has(j)));
  const partners = new Set(shared.flatMap(({ columns }) => [...columns]));
  return [...faults].filter(([column]) => !isWanted.has(column))
    .map(([column, fault]) => ({ column, fault, isPartner: partners.has(column) }));
}
