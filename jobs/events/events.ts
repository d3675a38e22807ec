import type { Verb } from '../../data/collections/actor.ts';
import type { Triggers } from '../../data/collections/triggers.ts';
import { AppError } from '../../data/errors.ts';
import { limitError, type Limits } from '../../data/limits.ts';
import { DuplicateId, type Write } from '../../data/store/contract.ts';
import type { JobsContext, JobHandler } from '../context.ts';
import { digestOf, newRun, usingKey } from '../runs/new-runs.ts';
import { matchesPattern } from './patterns.ts';

/** The attributes of a CloudEvent. Any others are passed on too. */
export interface NewEvent {
  type: string;
  source: string;
  subject?: string;
  data?: unknown;
  /** An event whose source and id have been seen before is dropped. */
  id?: string | undefined;
  time?: string | undefined;
}

export interface Events extends Pick<Triggers, 'triggeredVerbs' | 'outboxWrites'> {
  /** Throws a 400 for an event that fails its schema. It is apart from `emit`, so that a batch can be checked first. */
  check(event: Pick<NewEvent, 'type' | 'data'>, isLoading?: boolean): Promise<void>;
  emit(event: NewEvent, depth?: number): Promise<{ id: string; isDuplicate: boolean }>;
}

const CHANGES = new Map<Verb, string>([
  ['POST', 'created'],
  ['PUT', 'updated'],
  ['PATCH', 'updated'],
  ['DELETE', 'deleted'],
]);

const typeOfChange = (collection: string, verb: Verb): string =>
  `records.${collection}.${CHANGES.get(verb) ?? ''}`;

export const chainTooLong = (type: string, limits: Limits): AppError =>
  limitError(508, `The chain of events up to ${type}`, 'triggerDepth', limits);

export function createEvents(context: JobsContext): Events {
  const { store, nextId, jobHandlers, config, log } = context;

  return {
    check: async ({ type, data }, isLoading) =>
      context.siteCode.check({ event: type, value: data }, isLoading),

    async emit(event, depth = 0) {
      if (typeof event.type !== 'string' || event.type === '')
        throw new AppError(400, 'An event needs a type.');
      const { limits } = await config();
      if (depth >= limits.triggerDepth) throw chainTooLong(event.type, limits);
      const { id = nextId() } = event;
      const once =
        event.id === undefined ? [] : [usingKey(context, digestOf('event', event.source, id), null)];
      const listeners = (await jobHandlers()).filter((handler) => listensToType(handler, event.type));
      const writes = [...once, ...deliveriesOf(context, listeners, { ...event, id }, depth + 1)];
      try {
        if (writes.length > 0) await store.write(writes);
        return { id, isDuplicate: false };
      } catch (error) {
        if (error instanceof DuplicateId) return { id, isDuplicate: true };
        throw error;
      }
    },

    async triggeredVerbs(collection) {
      const listeners = (await jobHandlers()).filter(({ listensTo }) => listensTo);
      if (listeners.length === 0) return [];
      return [...CHANGES.keys()].filter((verb) =>
        listeners.some((listener) => listensToType(listener, typeOfChange(collection, verb))),
      );
    },

    async outboxWrites(changes) {
      const handlers = await jobHandlers();
      const { limits } = await config();
      return changes.flatMap(({ actor, collection, verb, id, record, previous }) => {
        const { depth = 0, request } = actor.cause ?? {};
        const type = typeOfChange(collection, verb);
        const listeners = handlers.filter((handler) => listensToType(handler, type));
        if (listeners.length === 0) return [];
        if (depth < limits.triggerDepth) {
          const event = { type, source: 'records', subject: id, data: record ?? previous };
          return deliveriesOf(context, listeners, event, depth + 1);
        }
        log.error({ request }, `${chainTooLong(type, limits).message} The event was dropped.`);
        return [];
      });
    },
  };
}

/** Queues one run for each listener, so that one listener's failure affects no other. */
export function deliveriesOf(
  { tables, nextId }: JobsContext,
  listeners: readonly JobHandler[],
  event: NewEvent,
  depth: number,
): Write[] {
  if (listeners.length === 0) return [];
  const { id = nextId(), time = new Date().toISOString() } = event;
  const input = { specversion: '1.0', ...event, id, time };
  return [
    tables.runs.inserting(
      ...listeners.map(({ kind, name }) => newRun(nextId(), { kind, name, input, depth })),
    ),
  ];
}

function listensToType({ listensTo = [] }: JobHandler, type: string): boolean {
  return listensTo.some((pattern) => matchesPattern(pattern, type));
}
