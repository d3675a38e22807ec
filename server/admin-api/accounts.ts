import type { AuditEvent } from '../../data/audit/entry.ts';
import { auditingAccount, auditingFailedSignIn } from '../../data/audit/users.ts';
import { isTotpCode } from '../../data/auth/one-time-codes.ts';
import { createRateLimiter } from '../../data/auth/rate-limit.ts';
import { createSecondFactorRules, type SecondFactorRules } from '../../data/auth/second-factor-rules.ts';
import { createSecondFactors, type SecondFactors } from '../../data/auth/second-factors.ts';
import {
  createSessions,
  isSameGrant,
  type Client,
  type Grant,
  type Session,
  type Sessions,
} from '../../data/auth/sessions.ts';
import { createTokenStore } from '../../data/auth/tokens.ts';
import type { User, Users } from '../../data/auth/users.ts';
import { AppError } from '../../data/errors.ts';
import type { KeyValues } from '../../data/key-values.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Sealer } from '../../data/sites/sealer.ts';
import type { Store, Write } from '../../data/store/contract.ts';

export interface SignedIn {
  user: User;
  session: Session;
  /** A second factor is required of them and they have none, so they may do nothing but set one up. */
  needsTwoFactor: boolean;
}

/** Authentication for the admin. Sessions, challenges and setup links are tokens, of which the store keeps only hashes. */
export interface Accounts {
  sessions: Sessions;
  secondFactors: SecondFactors;
  secondFactorRules: SecondFactorRules;
  /** Returns a token for creating the first administrator, or undefined if there is one already. */
  offerSetup(): Promise<string | undefined>;
  /** Counts a request to sign in or to set up, before its body is read. Fails with 429 after too many. */
  countPost(address: string): Promise<void>;
  setUp(token: string, email: string, password: string): Promise<User>;
  /** Fails with 401, or with 429 after too many failures. */
  checkPassword(email: string, password: string, address: string): Promise<User>;
  /** For a user who has passed the first step. If they have a second factor, they get a challenge and no session. */
  signIn(user: User, client: Client): Promise<{ token: string } | { challenge: string }>;
  /** The second step. Fails with 401 for a wrong code, 403 for a stale challenge, and 429 after too many failures. */
  answerChallenge(challenge: string, code: string, client: Client): Promise<{ user: User; token: string }>;
  /** Undefined unless the token is that of a valid session. */
  resume(token: string, client: Client): Promise<SignedIn | undefined>;
  /** The audit entries for something that a user does to their own account. */
  auditing(user: User, event: Omit<AuditEvent, 'target'>): Promise<Write[]>;
}

interface Parts {
  store: Store;
  registry: SiteRegistry;
  sealer: Sealer;
  users: Users;
  expiring: KeyValues;
}

const MINUTE_MS = 60 * 1000;
const DAY_MS = 24 * 60 * MINUTE_MS;

const attempts = { counts: 'attempts to sign in', windowMs: 5 * MINUTE_MS };
/** The tightest limit is for one IP address and one account, so that an attacker cannot easily lock a user out. */
const PER_PAIR = { ...attempts, name: 'sign-in-pair', max: 10 };
const PER_ADDRESS = { ...attempts, name: 'sign-in-address', max: 50 };
const PER_ACCOUNT = { ...attempts, name: 'sign-in-account', max: 100 };
const POSTS = { ...attempts, name: 'sign-in-posts', max: 600 };
/** Six digits can be guessed, so these count for the account, whichever addresses the guesses come from. */
const CODE_LIMITS = [
  { name: 'sign-in-codes', counts: 'wrong codes', max: 10, windowMs: 15 * MINUTE_MS },
  { name: 'sign-in-codes-daily', counts: 'wrong codes', max: 50, windowMs: DAY_MS },
];

export function createAccounts({ store, registry, sealer, users, expiring }: Parts): Accounts {
  const limiter = createRateLimiter(expiring);
  const sessions = createSessions(store, expiring);
  const secondFactors = createSecondFactors(store, sealer);
  const secondFactorRules = createSecondFactorRules(store, registry);
  const setupLinks = createTokenStore(expiring, { keyspace: 'setup', ttlMs: DAY_MS });
  const challenges = createTokenStore(expiring, { keyspace: 'sign-in-challenges', ttlMs: 10 * MINUTE_MS });

  const auditing: Accounts['auditing'] = async (user, event) => {
    const principal = { by: user.email, via: 'admin' } as const;
    return auditingAccount(await registry.current(), user, principal, { ...event, target: user.email });
  };

  async function auditFailure(user: User | undefined): Promise<void> {
    await store.write(auditingFailedSignIn(await registry.current(), user));
  }

  /** The user, unless their password or second factor has been replaced since the grant. */
  async function holderOf(grant: Grant): Promise<{ user: User; hasSecondFactor: boolean } | undefined> {
    const user = await users.get(grant.email);
    if (!user) return undefined;
    const { isOn, epoch } = await secondFactors.stateOf(user);
    return isSameGrant(grant, grantOf(user, epoch)) ? { user, hasSecondFactor: isOn } : undefined;
  }

  return {
    sessions,
    secondFactors,
    secondFactorRules,
    auditing,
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
      const by = { principal: { by: email, via: 'admin' }, sites: await registry.current() } as const;
      return (await users.get(email))
        ? users.change(email, { role, password }, by)
        : users.create(email, password, role, {}, by);
    },
    checkPassword(email, password, address) {
      const limits = [
        [PER_ADDRESS, address],
        [PER_PAIR, `${address} ${email}`],
        [PER_ACCOUNT, email],
      ] as const;
      return limiter.throttleSignIn(limits, async () => {
        const user = await users.check(email, password);
        if (user) return user;
        await auditFailure(await users.get(email));
        throw new AppError(401, 'The email address or the password is wrong.');
      });
    },
    async signIn(user, client) {
      const { isOn, epoch } = await secondFactors.stateOf(user);
      const grant = grantOf(user, epoch);
      if (isOn) return { challenge: await challenges.issue(JSON.stringify(grant)) };
      return { token: await sessions.start(grant, client, await auditing(user, { action: 'user.sign-in' })) };
    },
    async answerChallenge(challenge, code, client) {
      const stale = new AppError(403, 'This sign-in has expired. Go back, and enter your password again.');
      const text = await challenges.read(challenge);
      if (text === undefined) throw stale;
      const grant = JSON.parse(text) as Grant;
      const holder = await holderOf(grant);
      if (!holder?.hasSecondFactor) throw stale;
      const { user } = holder;

      // Counted by epoch, so that a new key starts afresh, and a new password does not.
      const limits = CODE_LIMITS.map((rule) => [rule, `${user.email} ${grant.epoch ?? ''}`] as const);
      await limiter.throttleSignIn(limits, () =>
        secondFactors.redeem(user, code).catch(async (error: unknown) => {
          if (error instanceof AppError && error.status === 401) await auditFailure(user);
          throw error;
        }),
      );
      if (!(await challenges.revoke(challenge))) throw stale;
      const detail = isTotpCode(code) ? 'with a code from an app' : 'with a recovery code';
      const audit = await auditing(user, { action: 'user.sign-in', detail });
      return { user, token: await sessions.start(grant, client, audit) };
    },
    async resume(token, client) {
      const session = await sessions.read(token);
      const holder = session && (await holderOf(session.stored));
      if (!session || !holder) return undefined;
      sessions.touch(session, client);
      const { user, hasSecondFactor } = holder;
      return {
        user,
        session,
        needsTwoFactor: !hasSecondFactor && (await secondFactorRules.isRequiredOf(user)),
      };
    },
  };
}

export function grantOf({ email, passwordSet }: User, epoch: string | undefined): Grant {
  return { email, passwordSet, epoch };
}
