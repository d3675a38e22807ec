import { randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { ClientSession, ServerSessionId } from 'mongodb';

/** Lets a node recognize its own writes in the change stream, by their revision or their session. */
export interface Identity {
  nextRevision: () => string;
  claim: (session: ClientSession) => void;
  wrote: (revision: string | undefined, session: ServerSessionId | undefined) => boolean;
  /** Takes a new identity, so that an earlier write whose outcome is unknown is published if it does commit. */
  renew: () => void;
}

export function createIdentity(): Identity {
  const newName = (): string => `${randomBytes(9).toString('base64url')}:`;
  const sessions = new LRUCache<string, true>({ max: 1000 });
  let name = newName();
  let revisions = 0;

  return {
    nextRevision: () => name + (++revisions).toString(36),
    claim({ id }) {
      if (id) sessions.set(id.id.toString('hex'), true);
    },
    wrote: (revision, session) =>
      revision?.startsWith(name) ?? (session !== undefined && sessions.has(session.id.toString('hex'))),
    renew() {
      name = newName();
      sessions.clear();
    },
  };
}
