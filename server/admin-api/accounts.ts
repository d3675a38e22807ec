import { AppError } from '../../data/errors.ts';
import type { KeyValues } from '../../data/key-values.ts';
import { createRateLimiter } from '../../data/auth/rate-limit.ts';
import { hashOfToken, newToken } from '../../data/auth/tokens.ts';
import type { User, Users } from '../../data/auth/users.ts';

/** How people get into the admin. Sessions and links are tokens, of which the store keeps only hashes. */
export interface Accounts {
  /** A token that makes the first administrator, or undefined when there is one. */
  offerSetup(): Promise<string | undefined>;
  /** Counts a request to sign in or to set up, before its body is read. Fails with 429 after too many. */
  countPost(address: string): Promise<void>;
  setUp(token: string, email: string, password: string): Promise<User>;
  /** Fails with 401, or with 429 after too many failures. */
  checkPassword(email: string, password: string, address: string): Promise<User>;
  startSession(user: User): Promise<string>;
  userOfSession(token: string): Promise<User | undefined>;
  endSession(token: string): Promise<void>;
}

const DAY_MS = 24 * 60 * 60 * 1000;
export const SESSION_MS = 14 * DAY_MS;

const SESSIONS = { keyspace: 'sessions' };
const SETUP = { keyspace: 'setup' };
const attempts = { counts: 'attempts to sign in', windowMs: 5 * 60 * 1000 };
/** The tightest is for one address, so that a stranger's guesses do not readily lock the user out. */
const PER_PAIR = { ...attempts, name: 'sign-in-pair', max: 10 };
const PER_ADDRESS = { ...attempts, name: 'sign-in-address', max: 50 };
const PER_ACCOUNT = { ...attempts, name: 'sign-in-account', max: 100 };
const POSTS = { ...attempts, name: 'sign-in-posts', max: 600 };

export function createAccounts(users: Users, expiring: KeyValues): Accounts {
  const limiter = createRateLimiter(expiring);

  return {
    async offerSetup() {
      if (await users.hasAdministrator()) return undefined;
      const token = newToken();
      await expiring.set(hashOfToken(token), '', { ...SETUP, ttlMs: DAY_MS });
      return token;
    },
    countPost: (address) => limiter.count(POSTS, address),
    async setUp(token, email, password) {
      // Deleting is the check, so that of two who race with one link, only one gets in.
      if ((await users.hasAdministrator()) || (await expiring.delete(hashOfToken(token), SETUP)) === 0) {
        throw new AppError(
          403,
          'This link is used or out of date. Restart the server, or run "pagehook user".',
        );
      }
      const role = 'administrator';
      return (await users.get(email))
        ? users.change(email, { role, password })
        : users.create(email, password, role);
    },
    async checkPassword(email, password, address) {
      const limits = [
        [PER_ADDRESS, address],
        [PER_PAIR, `${address} ${email}`],
        [PER_ACCOUNT, email],
      ] as const;
      // Counted before the check, so that guesses sent together cannot all get in under the limit.
      for (const [rule, who] of limits) await limiter.count(rule, who);
      const user = await users.check(email, password);
      if (!user) throw new AppError(401, 'The email address or the password is wrong.');
      await Promise.all(limits.map(([rule, who]) => limiter.uncount(rule, who)));
      return user;
    },
    async startSession({ email, passwordSet }) {
      const token = newToken();
      await expiring.set(hashOfToken(token), JSON.stringify({ email, passwordSet }), {
        ...SESSIONS,
        ttlMs: SESSION_MS,
      });
      return token;
    },
    async userOfSession(token) {
      const entry = await expiring.get(hashOfToken(token), SESSIONS);
      if (!entry) return undefined;
      const { email, passwordSet } = JSON.parse(entry.value) as Pick<User, 'email' | 'passwordSet'>;
      const user = await users.get(email);
      return user?.passwordSet === passwordSet ? user : undefined;
    },
    async endSession(token) {
      await expiring.delete(hashOfToken(token), SESSIONS);
    },
  };
}
