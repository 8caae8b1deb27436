import { byteSize, count } from "../../common/wording.ts";
import { machineMemory, probeMemory } from "../../matrix/machine_memory.ts";
import type { RegressionSpec } from "./spec.ts";

/** The bytes for each score of a row: of any fit, and of each path that is followed beside it. */
const PER_SCORE = { fit: 96, path: 8 };

/** The same for a Cox model, which also keeps its risk sets' shares and the factor of its Hessian. */
const PER_TIME = { fit: 224, path: 40 };

/** The bytes for each coefficient, likewise. */
const PER_COEFFICIENT = { fit: 64, path: 24 };

/** So many paths keep their state between fits. More are made afresh, if they would take too much. */
export const MOST_KEPT_PATHS = 20;

/** Refuses a regression whose vectors cannot fit in this machine's memory, before any is made. */
export function refuseIfTooLarge(action: string, spec: RegressionSpec, paths = 1): void {
  const { matrix: { rows, columns }, family, classCount } = spec;
  const classes = family === "multinomial" ? classCount! : 1;
  const kept = Math.min(paths, MOST_KEPT_PATHS);
  const perScore = spec.survival ? PER_TIME : PER_SCORE;
  const bytes = classes * rows * (perScore.fit + kept * perScore.path) +
    classes * columns * (PER_COEFFICIENT.fit + kept * PER_COEFFICIENT.path);
  const refusal = (reason: string) =>
    new RangeError(
      `Cannot ${action}: ${count(rows, "row")} and ${count(columns, "column")}` +
        `${classes > 1 ? ` in ${classes} classes` : ""} need ${byteSize(bytes)} of working ` +
        `memory, ${reason}. Use fewer rows, columns${paths > 1 ? ", folds" : ""} or classes`,
    );
  const memory = machineMemory(bytes);
  if (bytes > memory) throw refusal(`and the limit is ${byteSize(memory)}`);
  try {
    probeMemory(bytes);
  } catch {
    throw refusal("which the system refused");
  }
}
