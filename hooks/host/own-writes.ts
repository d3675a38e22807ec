import type { Actor } from '../../data/collections/actor.ts';
import type { WriteEvent } from '../../data/collections/triggers.ts';
import type { JsonObject } from '../../data/json.ts';
import { causeOf } from './calls/records.ts';

/**
 * A write is tried again, trigger and all, when its record changes under it. A trigger that writes that very
 * record would have it so for ever. Its verdict therefore stands for the version that it made itself.
 */
export interface OwnWrites {
  /** `fire` is given the number that the trigger's own calls must bear. */
  verdictOn(event: WriteEvent, fire: (firing?: number) => Promise<JsonObject>): Promise<JsonObject>;
  /** To be told of each write that was made. */
  note(event: WriteEvent): void;
}

export function createOwnWrites(): OwnWrites {
  const inFlight = new Map<number, { event: WriteEvent; version: unknown }>();
  const standing = new WeakMap<Actor, Map<string, JsonObject>>();
  let lastFiring = 0;

  const keyOf = ({ collection, id, verb, body }: WriteEvent, version: unknown): string =>
    JSON.stringify([collection, id, version, verb, body]);

  return {
    async verdictOn(event, fire) {
      const { actor, previous } = event;
      if (!previous) return fire();
      const earlier = standing.get(actor)?.get(keyOf(event, previous._version));
      if (earlier) return earlier;

      const firing = ++lastFiring;
      const seen = { event, version: previous._version };
      inFlight.set(firing, seen);
      const body = await fire(firing).finally(() => inFlight.delete(firing));
      if (seen.version !== previous._version) {
        const verdicts = standing.get(actor) ?? new Map<string, JsonObject>();
        standing.set(actor, verdicts.set(keyOf(event, seen.version), body));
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
