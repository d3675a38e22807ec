// The process in which `pagehook/test` runs one site. It lives as long as its IPC channel, so it cleans up after a test
// process that was killed just as it does after `close()`.
import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../data/errors.ts';
import type { Calls } from './calls.ts';
import { installClock } from './clock.ts';
import type { CallMessage, Failure, SiteMessage } from './messages.ts';

function send(message: SiteMessage): void {
  process.send?.(JSON.stringify(message), () => undefined);
}

function failureOf(error: unknown): Failure {
  const { name, status, list, file, line } = error as Failure;
  return { message: messageOf(error), name, status, list, file, line };
}

/** Nothing here is worth a graceful shutdown, which would wait for runs and requests that a test left unfinished. */
function exitWithTest(folder: string): void {
  const children = new Set<ChildProcess>();
  subscribe('child_process', (message) => children.add((message as { process: ChildProcess }).process));

  function exit(): void {
    const child = [...children].find(
      ({ pid, exitCode, signalCode }) => pid && (exitCode ?? signalCode) === null,
    );
    if (!child) process.exit();
    child.once('exit', exit).ref();
    child.kill('SIGKILL');
  }

  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const event of ['disconnect', 'SIGTERM', 'SIGINT', 'SIGHUP']) process.on(event, exit);
  if (!process.connected) exit();
}

function serve(): void {
  const folder = mkdtempSync(join(tmpdir(), 'pagehook-test-'));
  exitWithTest(folder);
  send({ folder });
  // The server's other temporary files, such as large request bodies, go with the folder.
  Object.assign(process.env, { TMPDIR: folder, TEMP: folder });
  process.stderr.on('error', () => undefined);
  const clock = installClock(folder);
  let calls: Calls;

  async function perform({ name, args }: CallMessage): Promise<unknown> {
    if (name !== 'start') return Reflect.apply(Reflect.get(calls, name) as () => unknown, calls, args);
    // The server is loaded only now, so that no library keeps a reference to the real `Date`.
    const { startCalls } = await import('./calls.ts');
    calls = await startCalls(String(args[0]), args[1], folder, clock);
    return undefined;
  }

  process.on('message', (text: string) => {
    const call = JSON.parse(text) as CallMessage;
    if (call.name === 'close') process.disconnect();
    else {
      perform(call).then(
        (result) => send({ id: call.id, result }),
        (error: unknown) => send({ id: call.id, failure: failureOf(error) }),
      );
    }
  });
}

serve();
