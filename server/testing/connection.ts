import { spawn } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { Calls } from './calls.ts';
import type { CallMessage, Failure, SiteMessage } from './messages.ts';

type AllCalls = Calls & { start(root: string, options: unknown): void };

type Call = <Name extends keyof AllCalls>(
  name: Name,
  ...args: Parameters<AllCalls[Name]>
) => Promise<Awaited<ReturnType<AllCalls[Name]>>>;

/** The test's end of the channel to a site's process. */
export interface Connection {
  call: Call;
  /** Throws if the site has been closed, or its process has ended. */
  requireOpen(): void;
  /** Resolves once the site's processes and files are gone. */
  close(): Promise<void>;
}

/** The rest of the environment stays behind: a runner's NODE_OPTIONS, or a PAGEHOOK_DB, must not reach the site. */
const INHERITED = ['PATH', 'TMPDIR', 'TMP', 'TEMP', 'SystemRoot', 'LD_LIBRARY_PATH'];
const STDERR_CHARACTERS = 4000;

export function errorOf({ message, ...properties }: Failure): Error {
  return Object.assign(new Error(message), properties);
}

/** Starts a site's process. This runs inside a test runner, whose timers may be fake, so it uses none. */
export function connect(): Connection {
  const entry = createRequire(import.meta.url).resolve('#dist/test-site.js');
  const child = spawn(process.execPath, [entry], {
    env: Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])),
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    // In a process group of its own, it outlives a signal to the test's group for long enough to clean up.
    detached: true,
    windowsHide: true,
  });
  const waiting = new Map<number, (reply: { result?: unknown; failure?: Failure }) => void>();
  let lastId = 0;
  let folder: string | undefined;
  let stderr = '';
  let endReason: string | undefined;
  let closing: Promise<void> | undefined;

  /** The site keeps the test process alive only while that waits for it, so a forgotten `close()` hangs nothing. */
  function updateRef(): void {
    const method = waiting.size > 0 || closing ? 'ref' : 'unref';
    for (const handle of [child, child.channel, child.stderr as Socket | null]) handle?.[method]();
  }

  function send(message: CallMessage): void {
    // A failure to send means that the process has ended, which is reported when its streams close.
    child.send(JSON.stringify(message), () => undefined);
  }

  function requireOpen(): void {
    if (endReason !== undefined) throw new Error(endReason);
  }

  child.stderr?.setEncoding('utf8').on('data', (text: string) => {
    stderr = (stderr + text).slice(-STDERR_CHARACTERS);
  });
  child.on('error', (error) => (stderr += error.message));
  child.on('message', (text: string) => {
    // Parsed here, a result is made of the test's own `Object` and `Array`, which matters in Jest's sandbox.
    const message = JSON.parse(text) as SiteMessage;
    if ('folder' in message) folder = message.folder;
    else waiting.get(message.id)?.(message);
  });
  const ended = new Promise<void>((resolve) => {
    child.on('close', (code, signal) => {
      endReason ??= `The site's process ended with ${signal ?? `code ${String(code)}`}. ${stderr}`.trim();
      for (const reply of waiting.values()) reply({ failure: { message: endReason } });
      resolve();
    });
  });

  return {
    requireOpen,
    async call(name, ...args) {
      requireOpen();
      const id = ++lastId;
      send({ id, name, args });
      const { result, failure } = await new Promise<{ result?: unknown; failure?: Failure }>((resolve) => {
        waiting.set(id, resolve);
        updateRef();
      });
      waiting.delete(id);
      updateRef();
      if (failure) throw errorOf(failure);
      return result as never;
    },
    close() {
      if (closing) return closing;
      endReason ??= 'The site has been closed.';
      closing = ended.then(() => (folder ? rm(folder, { recursive: true, force: true }) : undefined));
      updateRef();
      send({ id: 0, name: 'close', args: [] });
      return closing;
    },
  };
}
