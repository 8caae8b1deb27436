// The versions of Deno that the project supports. docs/install.md states them for users.

/** The oldest supported Deno. CI runs it, and it writes the lock file. */
export const OLDEST_DENO = "2.2.0";

/** The kernels of these versions show no results at all. */
const BROKEN_KERNELS = ["2.8.2", "2.8.3"];

/** What is wrong with the kernel of a version such as "2.1.4", to complete "Deno 2.1.4, …". */
export function kernelFault(version: string): string | undefined {
  if (BROKEN_KERNELS.includes(version)) return "whose kernel shows no results";
  const isOlder = version.localeCompare(OLDEST_DENO, "en", { numeric: true }) < 0;
  return isOlder
    ? `which is older than ${OLDEST_DENO}, the oldest that polycd supports`
    : undefined;
}

/**
 * The path of the oldest supported Deno, which npx fetches once. By itself that version ignores the
 * system's certificates, which a company's proxy needs, so child processes are told to use them.
 */
export async function oldestDeno(): Promise<string> {
  Deno.env.set("DENO_TLS_CA_STORE", Deno.env.get("DENO_TLS_CA_STORE") ?? "mozilla,system");
  const args = ["-y", `deno@${OLDEST_DENO}`, "eval", "--no-config", "console.log(Deno.execPath())"];
  const { success, stdout } = await new Deno.Command("npx", { args, stderr: "inherit" }).output();
  if (!success) throw new Error(`Cannot get Deno ${OLDEST_DENO} through npx`);
  return new TextDecoder().decode(stdout).trim();
}
