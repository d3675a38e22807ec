import { hash, randomBytes } from 'node:crypto';
import type { DataReads } from '../cache/reads.ts';
import type { KeyValues } from '../key-values.ts';

type Encoding = 'hex' | 'base64url';

/** An API key, a session id or a one-time link: 192 random bits. */
export function newToken(encoding: Encoding = 'hex'): string {
  return randomBytes(24).toString(encoding);
}

/** What the store keeps in a token's place. A token cannot be guessed, so a fast hash is enough. */
export function hashOfToken(token: string, encoding: Encoding = 'hex'): string {
  return hash('sha256', token, encoding);
}

/** Tokens that expire, each standing for a value: sessions and one-time links. Only their hashes are stored. */
export interface TokenStore {
  /** Returns a new token for the value. */
  issue(value: string): Promise<string>;
  /** Returns undefined for a token that is unknown, expired or revoked. */
  read(token: string, reads?: DataReads): Promise<string | undefined>;
  /** Changes the value atomically, and restarts the token's lifetime. */
  update(token: string, change: (value: string | undefined) => string): Promise<void>;
  /** Returns whether the token was valid. Of two concurrent calls, only one returns true. */
  revoke(token: string): Promise<boolean>;
}

interface TokenStoreOptions {
  keyspace: string;
  ttlMs: number;
  /** Of the tokens and of their stored hashes, so changing it revokes every token. */
  encoding?: Encoding;
}

export function createTokenStore(expiring: KeyValues, options: TokenStoreOptions): TokenStore {
  const { keyspace, ttlMs, encoding } = options;
  const keyOf = (token: string): string => hashOfToken(token, encoding);
  return {
    async issue(value) {
      const token = newToken(encoding);
      await expiring.set(keyOf(token), value, { keyspace, ttlMs });
      return token;
    },
    read: async (token, reads) => (await expiring.get(keyOf(token), { keyspace, reads }))?.value,
    update: (token, change) => expiring.update(keyOf(token), change, { keyspace, ttlMs }),
    revoke: async (token) => (await expiring.delete(keyOf(token), { keyspace })) > 0,
  };
}
