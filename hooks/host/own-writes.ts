import type { Actor } from '../../data/collections/actor.ts';
import type { WriteEvent } from '../../data/collections/triggers.ts';
import type { JsonObject } from '../../data/json.ts';
import { causeOf } from './calls/records.ts';

/**
 * After a write conflict, a write is retried together with its `before` trigger. A trigger that itself updates the
 * record would cause a conflict every time, so its result is reused for the version that it wrote.
 */
export interface OwnWrites {
  /** Returns the trigger's result. `fire` receives the number with which the trigger's own host calls are tagged. */
  verdictOn(event: WriteEvent, fire: (firing?: number) => Promise<JsonObject>): Promise<JsonObject>;
  /** Must be called after every write. */
  note(event: WriteEvent): void;
}

export function createOwnWrites(): OwnWrites {
  const inFlight = new Map<number, { event: WriteEvent; version: unknown }>();
  const reusable = new WeakMap<Actor, Map<string, JsonObject>>();
  let lastFiring = 0;

  const keyOf = ({ collection, id, verb, body }: WriteEvent, version: unknown): string =>
    JSON.stringify([collection, id, version, verb, body]);

  return {
    async verdictOn(event, fire) {
      const { actor, previous } = event;
      if (!previous) return fire();
      const earlier = reusable.get(actor)?.get(keyOf(event, previous._version));
      if (earlier) return earlier;

      const firing = ++lastFiring;
      const seen = { event, version: previous._version };
      inFlight.set(firing, seen);
      const body = await fire(firing).finally(() => inFlight.delete(firing));
      if (seen.version !== previous._version) {
        const results = reusable.get(actor) ?? new Map<string, JsonObject>();
        reusable.set(actor, results.set(keyOf(event, seen.version), body));
      }
      return body;
    },
    note({ actor, collection, id, previous, record }) {
      for (const firing of causeOf(actor).firings ?? []) {
        const seen = inFlight.get(firing);
        const isSameRecord = seen?.event.collection === collection && seen.event.id === id;
        if (isSameRecord && seen.version === previous?._version) seen.version = record?._version;
      }
    },
  };
}
