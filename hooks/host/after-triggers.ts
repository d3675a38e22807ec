import type { Logger } from 'pino';
import { fieldsWhere, type Collection } from '../../data/collections/definition.ts';
import { isSecret } from '../../data/collections/fields/registry.ts';
import { withoutFields } from '../../data/collections/write/admit.ts';
import { AppError, messageOf } from '../../data/errors.ts';
import type { JsonObject } from '../../data/json.ts';
import { Interrupted, type JobHandler } from '../../jobs/context.ts';
import type { Runs } from '../../jobs/runs/run-service.ts';
import type { TriggerCall } from '../protocol/guest-calls.ts';
import type { Manifest } from '../protocol/messages.ts';
import type { Cause } from '../protocol/peer.ts';
import { HookError, ProcessEnded } from './failures.ts';
import type { HookProcess } from './hook-process.ts';
import type { Supervisor } from './supervisor.ts';

/** A call to a site's triggers, with the code and the collection as they were when it was made. */
export interface PreparedCall {
  manifest: Manifest;
  collection: Collection;
  call: TriggerCall;
  cause: Cause;
}

interface Options {
  supervisor: Supervisor;
  runs: Pick<Runs, 'start'>;
  log: Logger;
}

const SECRET_HEADER = /auth|cookie|key|password|secret|session|signature|token/;

/**
 * Returns the function that runs a write's `after` triggers. Each is a separate call with its own deadline, so one that
 * hangs does not stop the next. A trigger whose process is lost becomes a background run.
 */
export function createAfterTriggers({
  supervisor,
  runs,
  log,
}: Options): (prepared: PreparedCall) => Promise<void> {
  async function runOrDefer(collection: Collection, call: TriggerCall, cause: Cause): Promise<void> {
    try {
      await invoke(supervisor.processForTrigger(cause), call, cause);
    } catch (error) {
      // Top-level code runs again when its process starts again, and makes its write again.
      if (!(error instanceof Interrupted) || cause.isLoading) throw error;
      const input = withoutSecrets(call, collection);
      const { id } = await runs.start({ kind: 'trigger', name: call.collection, input, depth: cause.depth });
      log.warn(
        { request: cause.request, run: id },
        `A trigger after ${call.verb} on "${call.collection}" will run in the background. ${error.message}`,
      );
    }
  }

  return async ({ manifest, collection, call, cause }) => {
    for (const handler of handlersOf(manifest, call)) {
      await runOrDefer(collection, { ...call, handler }, cause).catch((error: unknown) =>
        logFailure(log, call, cause.request, error),
      );
    }
  };
}

/**
 * Performs the deferred triggers in the background process. Their runs are named for their collection. They have no
 * retry policy: a trigger's own error is final, and an interrupted run is repeated without counting as an attempt.
 */
export function triggerHandlers(manifest: Manifest, supervisor: Supervisor): JobHandler[] {
  const perform: JobHandler['perform'] = async (lease) => {
    const { run, depth } = lease;
    const call = run.input as TriggerCall;
    const { file = 'hooks', index } = call.handler ?? {};
    if (!handlersOf(manifest, call).some((handler) => handler.file === file && handler.index === index)) {
      throw new Error(`${file} no longer has this trigger.`);
    }
    try {
      await invoke(supervisor.processFor('background'), call, { run: run.id, depth });
    } catch (error) {
      throw error instanceof AppError ? new Error(detailOf(error)) : error;
    }
    await lease.complete(null);
  };

  const after = manifest.triggers.filter(({ moment }) => moment === 'after');
  const names = new Set(after.map(({ collection }) => collection));
  return [...names].map((name) => ({ kind: 'trigger', name, perform }));
}

export function logFailure(
  log: Logger,
  { verb, collection }: Pick<TriggerCall, 'verb' | 'collection'>,
  request: string | undefined,
  error: unknown,
): void {
  log.error({ request }, `A trigger after ${verb} on "${collection}" failed: ${detailOf(error)}`);
}

/** Fails with `Interrupted` unless the failure is certainly the trigger's own. */
async function invoke(starting: Promise<HookProcess>, call: TriggerCall, cause: Cause): Promise<void> {
  const process = await starting.catch((error: unknown) => {
    throw new Interrupted(detailOf(error), error instanceof AppError && error.status === 503);
  });
  const startedAt = performance.now();
  const release = process.hold();
  try {
    await process.call('trigger', call, { cause });
  } catch (error) {
    if (error instanceof HookError) throw error;
    if (error instanceof ProcessEnded) throw new Interrupted(error.detail, error.isBlameless);
    // The trigger exceeded its deadline, which is its own fault only if nothing else blocked the process.
    const wasBlocked = await process.wasBlockedSince(startedAt);
    throw wasBlocked
      ? new Interrupted('The hook process was blocked beyond the limit hookMs.', false)
      : error;
  } finally {
    release();
  }
}

/** The triggers that a write fires, in the order in which they were registered. */
function handlersOf({ triggers }: Manifest, call: TriggerCall): NonNullable<TriggerCall['handler']>[] {
  const files = triggers
    .filter(({ collection, moment, verb }) => {
      return collection === call.collection && moment === 'after' && verb === call.verb;
    })
    .map(({ file }) => file);
  return files.map((file, at) => ({
    file,
    index: files.slice(0, at).filter((other) => other === file).length,
  }));
}

/** Secrets are removed because a run's input is stored, backed up and shown in the admin. */
function withoutSecrets(call: TriggerCall, collection: Collection): TriggerCall {
  const passwords = ['password', ...fieldsWhere(collection, isSecret)];
  return {
    ...call,
    body: withoutFields(call.body as JsonObject, passwords),
    headers: Object.fromEntries(Object.entries(call.headers).filter(([name]) => !SECRET_HEADER.test(name))),
    // Hooks from restdb.io take a request with no key for their own admin's, so the key is replaced, not removed.
    key: call.key === undefined ? undefined : 'redacted',
  };
}

function detailOf(error: unknown): string {
  return (error instanceof AppError ? error.detail : undefined) ?? messageOf(error);
}
