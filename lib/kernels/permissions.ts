interface Host {
  Deno?: { permissions: { querySync(request: object): { state: string; partial?: boolean } } };
}

/** Whether Deno would grant a request without a prompt. Other hosts do not ask. */
export function isGranted(request: { name: string; [detail: string]: unknown }): boolean {
  try {
    const status = (globalThis as Host).Deno?.permissions.querySync(request);
    return !status || status.state === "granted" && !status.partial;
  } catch {
    return false; // This version does not know the permission.
  }
}

/** Whether a worker could import the modules in this folder without a prompt. */
export function mayImport(folder: URL): boolean {
  const isLocal = folder.protocol === "file:";
  return isGranted(
    isLocal ? { name: "read", path: folder } : { name: "import", host: folder.host },
  );
}
