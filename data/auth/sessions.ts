import { createSingleFlight } from '../async/single-flight.ts';
import type { KeyValue, KeyValues } from '../key-values.ts';
import type { Store, Write } from '../store/contract.ts';
import { hashOfToken, newToken } from './tokens.ts';

export const SESSION_MS = 14 * 24 * 60 * 60 * 1000;
/** A session's last use is written at most this often, so that most requests write nothing. */
const LAST_USE_MS = 5 * 60 * 1000;
const MAX_USER_AGENT_LENGTH = 300;

/** The credentials that a session began with. It is valid only while the user still has them. */
export interface Grant {
  email: string;
  passwordSet: string;
  /** See `SecondFactorState`. */
  epoch?: string | undefined;
}

export interface Client {
  address: string;
  userAgent: string;
}

/** A session that an earlier release began has only its grant, until it is next used. */
type Stored = Grant & Partial<Client> & { lastUsed?: number };

export interface Session {
  /** Names the session to its owner. Neither the token nor its stored hash can be worked out from it. */
  id: string;
  key: string;
  expiresAt: number;
  stored: Stored;
}

/** The sessions of the admin's users. Only the hashes of their tokens are stored. `audit` is committed with the change. */
export interface Sessions {
  /** Returns the token. */
  start(grant: Grant, client: Client, audit: Write[]): Promise<string>;
  read(token: string): Promise<Session | undefined>;
  /** Records the use in the background, unless a recent one is on record. */
  touch(session: Session, client: Client): void;
  /** Streams the sessions that have this grant, in batches. */
  list(grant: Grant): AsyncIterable<Session[]>;
  end(sessions: Session[], audit: Write[]): Promise<void>;
}

export function createSessions(store: Store, expiring: KeyValues): Sessions {
  const touches = createSingleFlight<Session>();

  return {
    async start(grant, client, audit) {
      const token = prefixOf(grant) + newToken();
      const key = keyOf(token);
      await expiring.set(key, serialize(grant, client), {
        ...placeOf(key),
        ttlMs: SESSION_MS,
        alongside: () => audit,
      });
      return token;
    },
    async read(token) {
      const key = keyOf(token);
      const entry = await expiring.get(key, placeOf(key));
      return entry && sessionOf(entry);
    },
    touch(session, client) {
      const { key, expiresAt, stored } = session;
      if (Date.now() - (stored.lastUsed ?? 0) < LAST_USE_MS || touches.get(key)) return;
      const value = serialize(stored, client);
      const unlessEnded = (current: string | undefined): string => {
        if (current === undefined) throw new Error('The session has ended.');
        return value;
      };
      const finish = touches.begin(key, session);
      // A failure only leaves the last use out of date, and the next request tries again.
      expiring
        .update(key, unlessEnded, { ...placeOf(key), ttlMs: expiresAt - Date.now() })
        .then(finish, finish);
    },
    async *list(grant) {
      for (const prefix of [prefixOf(grant), '']) {
        for await (const batch of expiring.list(prefix, placeOf(prefix))) {
          yield batch.map(sessionOf).filter(({ stored }) => isSameGrant(stored, grant));
        }
      }
    },
    async end(sessions, audit) {
      await store.write([...sessions.map(({ key }) => expiring.deleting(key, placeOf(key))), ...audit]);
    },
  };
}

export function isSameGrant(a: Grant, b: Grant): boolean {
  return a.email === b.email && a.passwordSet === b.passwordSet && a.epoch === b.epoch;
}

/** A token and its key begin with a hash of their owner, so that one user's sessions are a range of keys. */
function prefixOf({ email }: Grant): string {
  return `${hashOfToken(email).slice(0, 16)}.`;
}

function keyOf(token: string): string {
  return (/^[\da-f]{16}\./.exec(token)?.[0] ?? '') + hashOfToken(token);
}

/** Keys without a prefix are from earlier releases. Listing reads all of those, so no new session joins them. */
function placeOf(key: string): { keyspace: string } {
  return { keyspace: key.includes('.') ? 'user-sessions' : 'sessions' };
}

function serialize(grant: Grant, { address, userAgent }: Client): string {
  const use = { address, userAgent: userAgent.slice(0, MAX_USER_AGENT_LENGTH), lastUsed: Date.now() };
  return JSON.stringify({ ...grant, ...use } satisfies Stored);
}

function sessionOf({ key, value, expiresAt }: KeyValue): Session {
  const id = hashOfToken(key).slice(0, 32);
  return { id, key, expiresAt: expiresAt ?? 0, stored: JSON.parse(value) as Stored };
}
