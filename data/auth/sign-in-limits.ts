// The limits on wrong passwords, which every way of signing a member in shares.

import { AppError } from '../errors.ts';
import type { Members, Session } from './members.ts';
import type { RateLimiter, RateRule } from './rate-limit.ts';
import { hashOfToken } from './tokens.ts';

/** Both limits count by IP address, so that an attacker cannot lock a member out. */
const ON_ONE_ACCOUNT: RateRule = { name: 'login', counts: 'wrong passwords', max: 10, windowMs: 5 * 60_000 };
export const ON_ANY_ACCOUNT: RateRule = { ...ON_ONE_ACCOUNT, name: 'logins', max: 100 };

/** Refuses a wrong password with 401, and too many for one account from one IP address with 429. */
export function throttledLogIn(
  { members, rateLimiter }: { members: Members; rateLimiter: RateLimiter },
  address: string,
  { email, password }: { email: string; password: string },
): Promise<Session> {
  return rateLimiter.throttleSignIn([[ON_ONE_ACCOUNT, `${address} ${markOf(email)}`]], async () => {
    const session = await members.logIn(email, password);
    if (!session) throw new AppError(401, 'That email address and password do not match.');
    return session;
  });
}

/** An email address as a rate limit's key: it has a fixed length, and ignores case and surrounding spaces. */
export function markOf(email: string): string {
  return hashOfToken(email.trim().toLowerCase());
}
