import { hasFullAccess, hasKey } from '../../data/collections/access.ts';
import type { Actor } from '../../data/collections/actor.ts';
import type { Broadcast } from '../../data/sites/broadcasts.ts';
import { frameOf, type EventStream } from './event-stream.ts';

export interface Listener {
  stream: EventStream;
  actor: Actor;
  /** The collections that it subscribed to, or undefined for all that it may read. */
  collections: readonly string[] | undefined;
  /** Its API key may have been revoked, or its member changed, since `actor` was authenticated. */
  needsReauthentication: boolean;
  identify: () => Promise<Actor>;
}

export function subscribesTo({ collections }: Listener, collection: string): boolean {
  return collections?.includes(collection) ?? true;
}

/**
 * Returns a broadcast's frame, and a test for the listeners that get it. `isOwn` says whether `owner` limits an actor.
 */
export function routeBroadcast(
  { event, data, audience }: Broadcast,
  isOwn: (actor: Actor, collection: string) => boolean,
): { frame: string; isFor: (listener: Listener) => boolean } {
  if (typeof audience === 'object') {
    const { member, collection } = audience;
    return {
      frame: frameOf(event, { event, collection, data }),
      isFor: (listener) =>
        listener.actor.member?._id === member &&
        subscribesTo(listener, collection) &&
        isOwn(listener.actor, collection),
    };
  }
  const isInAudience = {
    all: () => true,
    known: (actor: Actor) => hasKey(actor) || actor.member !== undefined,
    full: hasFullAccess,
    channel: () => false,
  }[audience];
  return {
    frame: frameOf(audience === 'full' ? event : 'publish', { event, data }),
    isFor: ({ actor }) => isInAudience(actor),
  };
}
