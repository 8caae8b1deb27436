// Student's distribution, and with infinite degrees of freedom the normal one.

/** Past these degrees of freedom jstat loses digits, and the distribution is as good as normal. */
const NORMAL_FROM = { quantile: 1e6, tail: 1e8 };

export interface Student {
  /** The two-sided critical value: the size that |T| exceeds with this chance. */
  critical(chance: number, degreesOfFreedom: number): number;
  /** The two-sided p-value: the chance that |T| exceeds this size. */
  pValue(size: number, degreesOfFreedom: number): number;
}

/** Loads the library, which no other model needs. */
export async function student(): Promise<Student> {
  const { ibeta, normal, studentt } = (await import("npm:jstat@1.9")).default;
  return {
    critical: (chance, degrees) =>
      degrees > NORMAL_FROM.quantile
        ? -normal.inv(chance / 2, 0, 1)
        : -studentt.inv(chance / 2, degrees),
    pValue(size, degreesOfFreedom) {
      // Unlike 1 less the distribution function, this keeps the digits of a small chance.
      const degrees = Math.min(degreesOfFreedom, NORMAL_FROM.tail);
      return ibeta(degrees / (degrees + size * size), degrees / 2, 1 / 2);
    },
  };
}
