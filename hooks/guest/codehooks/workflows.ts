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

const TURNS = { keyspace: 'codehooks:workflow-turns', ttl: 10_000 };
const RETRY_MS = 20;

/**
 * The package marks a parallel step as done by reading its record and writing it back. Two that end together
 * would each undo the other's mark, and never join, so they take turns.
 */
export function joinInTurn({ prototype }: WorkflowClass, kv: KeyValueApi): void {
  const { getDefinition } = prototype;

  async function inTurn(instanceId: string, work: () => Promise<void>): Promise<void> {
    while ((await kv.incr(instanceId, 1, TURNS)) > 1) await delay(RETRY_MS);
    await work().finally(() => kv.del(instanceId, TURNS));
  }

  prototype.getDefinition = function (workflow, name) {
    const step = getDefinition.call(this, workflow, name);
    return (state, goto, wait) => {
      const inOrder: Goto = (...args) => inTurn(state.instanceId, () => goto(...args));
      return step(state, state.parallelSteps?.[name] ? inOrder : goto, wait);
    };
  };
}

/** The package ends a step that threw as if it had gone well, and stores its error as JSON has it: `{}`. */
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
