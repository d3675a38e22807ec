import { createContext, Script } from 'node:vm';

/** Runs synchronous work, and ends it wherever it is once `timeoutMs` have passed. */
export type Interrupter = <T>(work: () => T, timeoutMs: number) => T;

/** Only a script that `vm` runs can be given a timeout. */
export function createInterrupter(): Interrupter {
  const script = new Script('work()');
  let sandbox: { work?: unknown } | undefined;

  return <T>(work: () => T, timeout: number): T => {
    sandbox ??= createContext();
    sandbox.work = work;
    try {
      return script.runInContext(sandbox, { timeout }) as T;
    } finally {
      sandbox.work = undefined;
    }
  };
}

export function isInterruption(error: unknown): boolean {
  return (error as { code?: string } | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
}
