import { AppError } from '../errors.ts';
import type { KeyValues } from '../key-values.ts';
import { createRateLimiter } from './rate-limit.ts';
import { markOf } from './sign-in-limits.ts';
import { createTokenStore, type TokenStore } from './tokens.ts';
import { newPassword, type Attribution, type User, type Users } from './users.ts';

/** How long a link works, by who asked for it. An administrator may have to pass it on by hand. */
export const RESET_HOURS = { user: 1, administrator: 24 } as const;
export type ResetRequester = keyof typeof RESET_HOURS;

/**
 * Links that set a user's password. Each stands for the password that it replaces, so all of a user's links end
 * together: when one is used, when the password changes in another way, and when the user is removed.
 */
export interface PasswordResets {
  /** Counts a request for a link, whether or not the address has an account. Fails with 429 after too many. */
  countRequest(email: string, clientAddress: string): Promise<void>;
  /** Returns the link's token. */
  issue(user: User, requester: ResetRequester): Promise<string>;
  /** Fails with 403 unless the link works. */
  open(token: string): Promise<User>;
  /** Sets the password, which ends the user's sessions. It does not sign them in. */
  use(token: string, password: string, sites: Attribution['sites']): Promise<User>;
}

const HOUR_MS = 60 * 60 * 1000;
const requests = { counts: 'requests for a new password', windowMs: HOUR_MS };
const PER_EMAIL = { ...requests, name: 'reset-email', max: 5 };
const PER_CLIENT = { ...requests, name: 'reset-client', max: 20 };

export function createPasswordResets(users: Users, expiring: KeyValues): PasswordResets {
  const limiter = createRateLimiter(expiring);
  const tokensFor = (requester: ResetRequester): TokenStore =>
    createTokenStore(expiring, { keyspace: 'password-resets', ttlMs: RESET_HOURS[requester] * HOUR_MS });

  async function open(token: string): Promise<User> {
    const stored = await tokensFor('user').read(token);
    const link =
      stored === undefined ? undefined : (JSON.parse(stored) as Pick<User, 'email' | 'passwordSet'>);
    const user = link && (await users.get(link.email));
    if (user && user.passwordSet === link.passwordSet) return user;
    throw new AppError(403, 'This link has expired, or has been used. Ask for a new one.');
  }

  return {
    open,
    async countRequest(email, clientAddress) {
      await limiter.count(PER_CLIENT, clientAddress);
      await limiter.count(PER_EMAIL, markOf(email));
    },
    issue: ({ email, passwordSet }, requester) =>
      tokensFor(requester).issue(JSON.stringify({ email, passwordSet })),
    async use(token, chosen, sites) {
      const { email } = await open(token);
      const password = await newPassword(chosen, true);
      const by: Attribution = { sites, principal: { by: email, via: 'admin' } };
      const { user } = await users.commit(async () =>
        users.saving(email, { roles: await open(token), password }, by),
      );
      return user;
    },
  };
}
