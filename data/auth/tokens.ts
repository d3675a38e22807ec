import { hash, randomBytes } from 'node:crypto';

/** A key, a session id or a one-time link: 192 random bits, in hex. */
export function newToken(): string {
  return randomBytes(24).toString('hex');
}

/** What the store keeps in a token's place. A token cannot be guessed, so a fast hash is enough. */
export function hashOfToken(token: string): string {
  return hash('sha256', token);
}
