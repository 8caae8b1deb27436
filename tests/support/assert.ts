// The part of `@std/assert` that the tests use, with its signatures, over `node:assert`.
import node from "node:assert/strict";

// deno-lint-ignore no-explicit-any
type ErrorClass = abstract new (...args: any[]) => Error;

export function assert(condition: unknown, message = "Expected a truthy value"): asserts condition {
  node.ok(condition, message);
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  if (message === undefined) node.deepEqual(actual, expected);
  else node.deepEqual(actual, expected, message);
}

export function assertAlmostEquals(
  actual: number,
  expected: number,
  tolerance = Math.abs(expected * 1e-7),
  message = "",
): void {
  const close = Object.is(actual, expected) || Math.abs(actual - expected) <= tolerance;
  assert(close, `Expected ${expected} ± ${tolerance}, received ${actual} ${message}`);
}

export function assertMatch(actual: string, expected: RegExp, message = ""): void {
  assert(expected.test(actual), `Expected "${actual}" to match ${expected} ${message}`);
}

export function assertStringIncludes(actual: string, expected: string, message = ""): void {
  assert(actual.includes(expected), `Expected "${actual}" to contain "${expected}" ${message}`);
}

export function assertThrows(run: () => unknown, type?: ErrorClass, includes?: string): Error {
  try {
    run();
  } catch (error) {
    return checked(error, type, includes);
  }
  node.fail("Expected the function to throw");
}

export async function assertRejects(
  run: () => PromiseLike<unknown>,
  type?: ErrorClass,
  includes?: string,
): Promise<Error> {
  const pending = run();
  try {
    await pending;
  } catch (error) {
    return checked(error, type, includes);
  }
  node.fail("Expected the function to reject");
}

function checked(error: unknown, type: ErrorClass = Error, includes = ""): Error {
  assert(error instanceof type, `Expected a ${type.name}, received ${error}`);
  assertStringIncludes(error.message, includes);
  return error;
}
