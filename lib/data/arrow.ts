// Vectors of apache-arrow and columns of flechette, known by their shape.
import { type Column, lazyColumn, unreadableColumn } from "./column.ts";

interface ArrowType {
  readonly typeId: number;
  readonly dictionary?: ArrowType;
  readonly precision?: number;
  readonly scale?: number;
}

/** A stretch of a vector. Only flechette's has `value`. */
interface Batch {
  readonly values?: unknown;
  value?(index: number): unknown;
}

/** What is used of an Arrow vector. */
export interface ArrowVector extends Iterable<unknown> {
  readonly length: number;
  readonly type: ArrowType;
  readonly nullCount: number;
  readonly data: readonly Batch[];
  toArray(): ArrayLike<unknown>;
}

// Type numbers of the Arrow format.
const INT = 2;
const FLOAT = 3;
const DECIMAL = 7;
const DATES = [8, 10];
const TIMES: Readonly<Record<number, string>> = { 9: "Time", 11: "Interval", 18: "Duration" };
const HALF_PRECISION = 0;

/** An Arrow vector as a column. `subject` opens a message: `Cannot fit lasso: column "age"`. */
export function fromArrow(subject: string, vector: ArrowVector): Column {
  const { length, type: { dictionary } } = vector;
  const { typeId, precision, scale = 0 } = dictionary ?? vector.type;
  if (typeId in TIMES) {
    const cause = `has the type ${TIMES[typeId]}. Turn it into numbers, such as seconds.`;
    return unreadableColumn(subject, length, cause);
  }
  const givesIntegers = typeId === DECIMAL && vector.data.every(givesStoredIntegers);
  const convert = (cell: unknown) => {
    if (cell === null || cell === undefined) return null;
    if (typeId === DECIMAL) return decimal(givesIntegers ? BigInt(cell as number) : cell, scale);
    return DATES.includes(typeId) ? new Date(Number(cell)) : cell;
  };
  // The buffer holds raw bits for half precision, and arbitrary numbers in the place of nulls.
  const isNumeric = typeId === INT || (typeId === FLOAT && precision !== HALF_PRECISION);
  const isPlain = isNumeric && !dictionary && vector.nullCount === 0;
  const cells = () => isPlain ? vector.toArray() : Array.from(vector, convert);
  return { ...lazyColumn(length, cells), categorical: dictionary !== undefined };
}

/** Whether flechette was asked for the integers of 32-bit decimals, which it gives as numbers. */
function givesStoredIntegers(batch: Batch): boolean {
  const { values } = batch;
  return values instanceof Int32Array && values.every((stored, i) => batch.value?.(i) === stored);
}

/** The value of a decimal, which is an integer times 10 to the power of −`scale`. */
function decimal(cell: unknown, scale: number): number {
  // flechette gives the value itself, or on request the integer.
  if (typeof cell === "number") return cell;
  if (typeof cell === "bigint") return Number(`${cell}e${-scale}`);
  // apache-arrow gives the integer's words, least first, in two's complement.
  const words = cell as Uint32Array;
  let integer = 0n;
  for (let k = words.length - 1; k >= 0; k--) integer = (integer << 32n) | BigInt(words[k]);
  return decimal(BigInt.asIntN(32 * words.length, integer), scale);
}
