import type { EventEmitter } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { Fields } from '../../protocol/messages.ts';
import type { KeyValueApi } from '../native/data/kv.ts';
import type { Tasks } from '../tasks.ts';

type Goto = (...args: unknown[]) => Promise<void>;
type Step = (state: { instanceId: string; parallelSteps?: Fields }, goto: Goto, wait: unknown) => unknown;

export interface WorkflowClass {
  prototype: {
    getDefinition: (this: unknown, workflow: string, step: string) => Step;
    handleNextStep: (this: unknown, ...args: unknown[]) => Promise<unknown>;
    emit: (this: EventEmitter, event: string, ...args: unknown[]) => boolean;
  };
}

const LOCKS = { keyspace: 'codehooks:workflow-turns', ttl: 10_000 };
const LOCK_POLL_MS = 20;

/**
 * The codehooks-js package marks a parallel step as done by reading its record and writing it back. Two steps that end
 * together would overwrite each other's mark and never join, so they take a lock.
 */
export function joinInTurn({ prototype }: WorkflowClass, kv: KeyValueApi): void {
  const { getDefinition } = prototype;

  async function withLock(instanceId: string, work: () => Promise<void>): Promise<void> {
    while ((await kv.incr(instanceId, 1, LOCKS)) > 1) await delay(LOCK_POLL_MS);
    await work().finally(() => kv.del(instanceId, LOCKS));
  }

  prototype.getDefinition = function (workflow, name) {
    const step = getDefinition.call(this, workflow, name);
    return (state, goto, wait) => {
      const inOrder: Goto = (...args) => withLock(state.instanceId, () => goto(...args));
      return step(state, state.parallelSteps?.[name] ? inOrder : goto, wait);
    };
  };
}

/** The codehooks-js package treats a step that threw as a success, and stores its error as `{}`. This fixes both. */
export function reportFailures({ prototype }: WorkflowClass, tasks: Tasks): void {
  const { handleNextStep, emit } = prototype;

  prototype.handleNextStep = function (...args) {
    return handleNextStep.apply(this, args).catch((error: unknown) => {
      if (error instanceof Error)
        Reflect.defineProperty(error, 'message', { value: error.message, enumerable: true });
      throw error;
    });
  };
  prototype.emit = function (event, ...args) {
    if (event !== 'error') return emit.call(this, event, ...args);
    tasks.current()?.fail(args[0]);
    return this.listenerCount(event) > 0 && emit.call(this, event, ...args);
  };
}
