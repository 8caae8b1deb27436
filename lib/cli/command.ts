// What the tasks share: their exit codes, their messages, and the way that they end.
import process from "node:process";
import { printable } from "../display/text.ts";
import { explain } from "./advice.ts";

export const EXIT = { success: 0, error: 1, notConverged: 2, interrupted: 130 };

/** A message on standard error. A file's own text must not steer the terminal. */
export function say(message: string): void {
  console.error(message.split("\n").map(printable).join("\n"));
}

/** Runs a task on the command line's arguments. It returns its exit code, or throws. */
export async function runCommand(task: (args: string[]) => Promise<number>): Promise<void> {
  try {
    process.exitCode = await task(process.argv.slice(2));
  } catch (error) {
    say(`error: ${error instanceof Error ? explain(error) : error}`);
    process.exitCode = EXIT.error;
  }
}
