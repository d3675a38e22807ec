// The hook process. The host starts it with the channel as its fourth file descriptor.
import { Socket } from 'node:net';
import type { GuestCalls } from '../protocol/guest-calls.ts';
import type { HostCalls } from '../protocol/host-calls.ts';
import { createPeer, type Handlers } from '../protocol/peer.ts';
import { createConsole } from './console.ts';
import { describeError, expectType, fromWireError, toWireError } from './errors.ts';
import { findProblems } from './native/schemas.ts';
import { fireTriggers } from './native/data/triggers.ts';
import { createRegistry } from './registry.ts';
import type { Ask } from './runtime.ts';
import { loadSite, type SiteCalls } from './site.ts';
import { createTasks } from './tasks.ts';

function serve(channel: Socket): void {
  const logStray = (error: unknown): void => console.error(describeError(error));
  const tasks = createTasks(logStray);
  const registry = createRegistry();
  let site: SiteCalls;
  let unanswered = 0;
  let isDraining = false;

  const ask: Ask = async (name, input) => {
    // Checked here, because JSON would drop an undefined name and the host's error could not name the author's line.
    if (typeof input === 'object' && input !== null && 'collection' in input)
      expectType(input.collection, 'string', 'A collection');
    const release = tasks.hold();
    if (unanswered++ === 0 && isDraining) channel.ref();
    try {
      return await host.call(name, input, tasks.current()?.cause ?? { isLoading: registry.isLoading });
    } catch (error) {
      // A stack trace captured here leads through each `await` to the author's line.
      Error.captureStackTrace(error as Error);
      throw error;
    } finally {
      if (--unanswered === 0 && isDraining) channel.unref();
      release();
    }
  };

  const handlers: Handlers<GuestCalls> = {
    async load({ site: facts, bundle }) {
      const runtime = { site: facts, ask, tasks, registry };
      const loaded = await loadSite(runtime, bundle, (file) => host.tell('loading', { file }));
      site = loaded.calls;
      return loaded.manifest;
    },
    request: (input, cause) => site.request(input, cause),
    pull: (input, cause) => site.pull(input, cause),
    abandon: (input, cause) => site.abandon(input, cause),
    callFunction: (input, cause) => site.callFunction(input, cause),
    trigger: (input, cause) => fireTriggers(registry, input, cause),
    loadScript: (input, cause) => site.loadScript(input, cause),
    codehook: (input, cause) => site.codehook(input, cause),
    evaluate: (input, cause) => site.evaluate(input, cause),
    perform: (input, cause) => site.perform(input, cause),
    checkPayload: (input, cause) =>
      tasks.run(cause, async ({ resolve }) => resolve(await findProblems(registry, input))),
    ping: () => undefined,
    finish: () => tasks.untilRepliedAreDone(),
    drain() {
      isDraining = true;
      if (unanswered === 0) channel.unref();
    },
  };

  const exit = process.exit.bind(process);
  const host = createPeer<HostCalls, GuestCalls>({
    channel,
    handlers,
    toWire: toWireError,
    fromWire: fromWireError,
    onGarbled: () => exit(1),
  });
  channel.on('error', () => exit(1)).on('close', () => exit(0));

  globalThis.console = createConsole((level, text) => {
    const task = tasks.current();
    if (task?.capture) task.capture(level, text);
    else host.tell('log', { level, text }, task?.cause);
  });

  // An error thrown in a callback fails only the task that scheduled the callback.
  const failTask = (error: unknown): void => {
    if (!tasks.current()?.fail(error)) logStray(error);
  };
  process.on('uncaughtException', failTask).on('unhandledRejection', failTask);
  // Ctrl-C reaches the whole process group, but the host has requests to finish first.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
}

serve(new Socket({ fd: 3 }));
