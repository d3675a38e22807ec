import { spawn, type ChildProcess } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { HEAP_FLAGS } from './heap-flags.ts';
import type { Instrumentation } from './instrumentation.ts';

/**
 * If this program is installed, it makes the kernel kill a hook process that is stuck in a loop when the server dies.
 */
const SETPRIV = '/usr/bin/setpriv';

/** Starts Node with permission to read only its own code, with no environment variables, and with a heap limit. */
export function spawnGuest(heapMb: number, instrumentation?: Instrumentation): ChildProcess {
  const guest = realpathSync(createRequire(import.meta.url).resolve('#dist/hooks/guest.cjs'));
  const knows = (flag: string): boolean => process.allowedNodeEnvironmentFlags.has(flag);
  const node = [
    process.execPath,
    knows('--permission') ? '--permission' : '--experimental-permission',
    `--allow-fs-read=${join(dirname(guest), '*')}`,
    ...['--allow-net'].filter(knows),
    `--max-old-space-size=${heapMb}`,
    ...HEAP_FLAGS,
    '--no-warnings',
    ...(instrumentation ? ['--require', join(dirname(guest), instrumentation.preload)] : []),
    guest,
  ];
  const [program = '', ...args] = canEndWithServer() ? [SETPRIV, '--pdeathsig', 'KILL', ...node] : node;
  return spawn(program, args, {
    env: { TZ: 'UTC' },
    cwd: dirname(guest),
    stdio: ['ignore', 'pipe', 'pipe', 'pipe', ...(instrumentation ? [instrumentation.fd] : [])],
  });
}

/** BusyBox has a program of that name which lacks the option. */
function canEndWithServer(): boolean {
  return existsSync(SETPRIV) && readFileSync(SETPRIV).includes('pdeathsig');
}

/**
 * Resident memory, which includes the Buffers that the heap limit does not cover. Only Linux reports it while the
 * process is busy.
 */
export function residentMb(pid: number | undefined): number {
  try {
    const [, kilobytes] = /RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${String(pid)}/status`, 'utf8')) ?? [];
    return Number(kilobytes ?? 0) / 1024;
  } catch {
    return 0;
  }
}
