interface DenoGlobal {
  permissions: { querySync(descriptor: { name: string }): { state: string } };
  unrefTimer(id: number): void;
}

const deno = (globalThis as { Deno?: DenoGlobal }).Deno;

export const isDeno = deno !== undefined;

/** True in Node and Deno; false in a browser. */
export const hasNodeApi = typeof globalThis.process?.versions?.node === 'string';

/** Whether Node's API may look at files and the environment. Deno would stop and ask if it had not been told. */
export function mayInspectSystem(): boolean {
  const granted = (name: string): boolean => !deno || deno.permissions.querySync({ name }).state === 'granted';
  return hasNodeApi && ['env', 'read', 'sys'].every(granted);
}

/** A timer that does not keep the process alive. Returns the function that cancels it. */
export function whenIdle(milliseconds: number, action: () => void): () => void {
  const timer = setTimeout(action, milliseconds) as number | NodeJS.Timeout;
  if (typeof timer === 'number') deno?.unrefTimer(timer);
  else timer.unref();
  return (): void => clearTimeout(timer);
}
