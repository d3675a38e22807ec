import { hasFullAccess, hasKey } from '../../data/collections/access.ts';
import { rolesOf, type Actor } from '../../data/collections/actor.ts';
import type { Recipients } from '../../data/pure/recipients.ts';
import type { Broadcast } from '../../data/sites/broadcasts.ts';
import { frameOf, type EventStream } from './event-stream.ts';

export interface Listener {
  stream: EventStream;
  actor: Actor;
  /** The collections that it subscribed to, or undefined for all that it may read. */
  collections: readonly string[] | undefined;
  /** The channels that it subscribed to, or undefined for all. */
  channels: readonly string[] | undefined;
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
  if (typeof audience === 'object' && 'to' in audience) {
    return {
      // Only a hook's message has `channel`, so a client that publishes an event cannot forge one.
      frame: frameOf('publish', { event, channel: event, data }),
      isFor: ({ actor, channels }) => (channels?.includes(event) ?? true) && isAmong(audience.to, actor),
    };
  }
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
    known: isAuthenticated,
    full: hasFullAccess,
    channel: () => false,
  }[audience];
  return {
    frame: frameOf(audience === 'full' ? event : 'publish', { event, data }),
    isFor: (listener) => !wantsOnlyChannels(listener) && isInAudience(listener.actor),
  };
}

export function isAuthenticated(actor: Actor): boolean {
  return hasKey(actor) || actor.member !== undefined;
}

/** Anyone may listen to channels, even on a private site, so such a listener gets nothing else. */
function wantsOnlyChannels({ collections }: Listener): boolean {
  return collections?.length === 0;
}

function isAmong(to: Recipients, { member }: Actor): boolean {
  if (to === 'everyone') return true;
  if (!member) return false;
  if (to === 'members') return true;
  return 'role' in to ? rolesOf(member).includes(to.role) : member._id === to.member;
}
