import type { ChangeLog } from '../cache/change-log.ts';
import type { DataReads } from '../cache/reads.ts';
import { createResultCache } from '../cache/result-cache.ts';
import type { Actor, Member } from '../collections/actor.ts';
import { authenticate, hasPassword, MEMBERS } from '../collections/auth.ts';
import { fieldsWhere } from '../collections/definition.ts';
import { isSecret } from '../collections/fields/registry.ts';
import { validationError } from '../collections/fields/validate.ts';
import { without, type StoredRecord } from '../collections/record.ts';
import type { Collections } from '../collections/service.ts';
import { AppError, type FieldProblem } from '../errors.ts';
import type { Json, JsonObject } from '../json.ts';
import type { KeyValues } from '../key-values.ts';
import { sizeOf } from '../query/size.ts';
import { allOf, containing, equals, orderBy, type Filter } from '../query/tree.ts';
import type { Store } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { isEmail } from '../text/email.ts';
import { createTokenStore, hashOfToken } from './tokens.ts';

export const SESSION_MS = 30 * 24 * 60 * 60_000;
export const RESET_MS = 60 * 60_000;
const SESSION_CACHE_BYTES = 4 * 1024 * 1024;
const MIN_PASSWORD_LENGTH = 8;
const MAX_PASSWORD_LENGTH = 1024;

export interface Session {
  token: string;
  member: Member;
}

/** The people who sign in to one site: the records of its auth collection that have a password. */
export interface Members {
  /** Keeps only the email address, the password, and the fields that are marked `signup`. */
  signUp(sent: JsonObject, options: { fromText: boolean; cause: Actor['cause'] }): Promise<Session>;
  /** Lists the newest members first. `search` is part of an email address. */
  list(page: { search: string; skip: number; max: number }): Promise<{ members: Listed[]; total: number }>;
  logIn(email: string, password: string): Promise<Session | undefined>;
  logOut(token: string): Promise<void>;
  /** Returns the member's current record, without the password or hidden fields. */
  byToken(token: string): Promise<Member | undefined>;
  /** Returns a password reset token and the address to send it to, if there is such a member. */
  offerReset(email: string): Promise<{ token: string; email: string } | undefined>;
  /** Ends the member's other sessions, as any change of password does. */
  reset(token: string, password: Json | undefined, cause: Actor['cause']): Promise<Session>;
}

type Account = StoredRecord & { password: string; email: string };
type Listed = Member & Pick<Account, 'email' | '_created'>;
type Purpose = 'session' | 'reset';

export function createMembers({
  store,
  collections,
  expiring,
  changes,
}: {
  store: Store;
  collections: Collections;
  expiring: KeyValues;
  changes: ChangeLog;
}): Members {
  const accounts = documentsOf<Account>(store, collections.tableOf(MEMBERS));
  const tokens = {
    session: createTokenStore(expiring, { keyspace: 'member-session', ttlMs: SESSION_MS }),
    reset: createTokenStore(expiring, { keyspace: 'member-reset', ttlMs: RESET_MS }),
  };
  const sessions = createResultCache<Account>(changes, { maxBytes: SESSION_CACHE_BYTES, bytesOf: sizeOf });
  const fieldsMarked = async (property: 'hidden' | 'signup'): Promise<string[]> => {
    const collection = (await collections.catalog.current()).get(MEMBERS);
    return collection
      ? fieldsWhere(collection, (field) => field[property] ?? (property === 'hidden' && isSecret(field)))
      : [];
  };
  const memberOf = async (account: Account): Promise<Member> =>
    without(account, ['password', ...(await fieldsMarked('hidden'))]);

  // A token is valid only with the password that it was issued under, and a reset link only for the address it went to.
  function claimOf(purpose: Purpose, { _id, password, email }: Account): string {
    return `${hashOfToken(purpose === 'reset' ? `${password} ${email}` : password)} ${_id}`;
  }

  async function holderOf(purpose: Purpose, token: string, reads?: DataReads): Promise<Account | undefined> {
    const claim = await tokens[purpose].read(token, reads);
    if (claim === undefined) return undefined;
    const id = claim.slice(claim.indexOf(' ') + 1);
    reads?.selection(accounts.table, { filter: equals('_id', id) });
    const account = await accounts.get(id);
    return typeof account?.password === 'string' && claimOf(purpose, account) === claim ? account : undefined;
  }

  const issue = (purpose: Purpose, account: Account): Promise<string> =>
    tokens[purpose].issue(claimOf(purpose, account));

  async function sessionFor(account: Account | undefined): Promise<Session> {
    if (typeof account?.password !== 'string')
      throw new AppError(409, 'The account was changed during this request. Sign in again.');
    return { token: await issue('session', account), member: await memberOf(account) };
  }

  return {
    async signUp(sent, { fromText, cause }) {
      const email = typeof sent.email === 'string' ? sent.email.trim() : sent.email;
      const problems = [...problemsWithEmail(email), ...problemsWithPassword(sent.password)];
      if (problems.length > 0) throw validationError(problems);
      const allowed = ['password', ...(await fieldsMarked('signup'))].filter((name) => name !== 'roles');
      const body = {
        email: email ?? null,
        ...Object.fromEntries(
          Object.entries(sent).filter(([name]) => allowed.includes(name) && name !== 'email'),
        ),
      };
      const [record] = await collections.create({ kind: 'auth', cause }, MEMBERS, [body], { fromText });
      return sessionFor(await accounts.get(record?._id ?? ''));
    },
    async list({ search, skip, max }) {
      const filter = allOf(hasPassword, containing('email', search.trim()));
      const found = await accounts.list({ filter, sort: [orderBy('_id', -1)], skip, limit: max });
      const members = (await Promise.all(found.map(memberOf))) as Listed[];
      return { members, total: await store.count(accounts.table, filter) };
    },
    async logIn(email, password) {
      const account = await authenticate(accounts, hasEmail(email), password);
      return account && sessionFor(account);
    },
    async logOut(token) {
      await tokens.session.revoke(token);
    },
    async byToken(token) {
      const key = hashOfToken(token);
      const cached = sessions.get(key);
      if (cached) return memberOf(cached.value);
      const dependencies = sessions.record();
      const account = await holderOf('session', token, dependencies);
      // On a shared store, a sign-out must take effect on every node at once, and the change feed is not that quick.
      if (account && store.isExclusive) sessions.offer(key, { value: account, dependencies });
      return account && memberOf(account);
    },
    async offerReset(email) {
      const [account] = await accounts.list({ filter: allOf(hasEmail(email), hasPassword), limit: 1 });
      return account && { token: await issue('reset', account), email: account.email };
    },
    async reset(token, password, cause) {
      const account = await holderOf('reset', token);
      if (!account) throw new AppError(400, 'This link has expired, or has been used. Ask for a new one.');
      const problems = problemsWithPassword(password);
      if (problems.length > 0) throw validationError(problems);
      const { _id, _version: ifVersion } = account;
      await collections.update(
        { kind: 'auth', cause },
        MEMBERS,
        _id,
        { password: password ?? null },
        { ifVersion },
      );
      return sessionFor(await accounts.get(_id));
    },
  };
}

function hasEmail(email: string): Filter {
  return equals('email', email.trim().toLowerCase());
}

const MISSING: FieldProblem['message'] = ['Missing required field', 'REQUIRED'];

function problemsWithEmail(email: Json | undefined): FieldProblem[] {
  if (isEmail(email)) return [];
  return [{ field: 'email', message: email ? ['Must be an email address', 'TYPE'] : MISSING }];
}

function problemsWithPassword(password: Json | undefined): FieldProblem[] {
  const length = typeof password === 'string' ? password.length : 0;
  if (length >= MIN_PASSWORD_LENGTH && length <= MAX_PASSWORD_LENGTH) return [];
  const rule = `Must be text of ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters`;
  return [{ field: 'password', message: password ? [rule, 'LENGTH'] : MISSING }];
}
