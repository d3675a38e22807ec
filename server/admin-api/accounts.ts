import { AppError } from '../../data/errors.ts';
import type { KeyValues } from '../../data/key-values.ts';
import { createRateLimiter } from '../../data/auth/rate-limit.ts';
import { createTokenStore } from '../../data/auth/tokens.ts';
import type { User, Users } from '../../data/auth/users.ts';

/** Authentication for the admin. Sessions and setup links are tokens, of which the store keeps only hashes. */
export interface Accounts {
  /** Returns a token for creating the first administrator, or undefined if there is one already. */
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

const attempts = { counts: 'attempts to sign in', windowMs: 5 * 60 * 1000 };
/** The tightest limit is for one IP address and one account, so that an attacker cannot easily lock a user out. */
const PER_PAIR = { ...attempts, name: 'sign-in-pair', max: 10 };
const PER_ADDRESS = { ...attempts, name: 'sign-in-address', max: 50 };
const PER_ACCOUNT = { ...attempts, name: 'sign-in-account', max: 100 };
const POSTS = { ...attempts, name: 'sign-in-posts', max: 600 };

export function createAccounts(users: Users, expiring: KeyValues): Accounts {
  const limiter = createRateLimiter(expiring);
  const sessions = createTokenStore(expiring, { keyspace: 'sessions', ttlMs: SESSION_MS });
  const setupLinks = createTokenStore(expiring, { keyspace: 'setup', ttlMs: DAY_MS });

  return {
    offerSetup: async () => ((await users.hasAdministrator()) ? undefined : setupLinks.issue('')),
    countPost: (address) => limiter.count(POSTS, address),
    async setUp(token, email, password) {
      // Revoking the token is the check, so that only one of two concurrent requests with the same link succeeds.
      if ((await users.hasAdministrator()) || !(await setupLinks.revoke(token))) {
        throw new AppError(
          403,
          'This link has expired, or has been used. Restart the server, or run "pagehook user".',
        );
      }
      const role = 'administrator';
      return (await users.get(email))
        ? users.change(email, { role, password })
        : users.create(email, password, role);
    },
    checkPassword(email, password, address) {
      const limits = [
        [PER_ADDRESS, address],
        [PER_PAIR, `${address} ${email}`],
        [PER_ACCOUNT, email],
      ] as const;
      return limiter.throttleSignIn(limits, async () => {
        const user = await users.check(email, password);
        if (!user) throw new AppError(401, 'The email address or the password is wrong.');
        return user;
      });
    },
    startSession: ({ email, passwordSet }) => sessions.issue(JSON.stringify({ email, passwordSet })),
    async userOfSession(token) {
      const session = await sessions.read(token);
      if (session === undefined) return undefined;
      const { email, passwordSet } = JSON.parse(session) as Pick<User, 'email' | 'passwordSet'>;
      const user = await users.get(email);
      return user?.passwordSet === passwordSet ? user : undefined;
    },
    async endSession(token) {
      await sessions.revoke(token);
    },
  };
}
