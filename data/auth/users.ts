import * as z from 'zod';
import type { Principal } from '../audit/entry.ts';
import { auditingAccount, auditingRoles } from '../audit/users.ts';
import { AppError } from '../errors.ts';
import { equals, where } from '../query/tree.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';
import { hashPassword, passwordMatches } from './passwords.ts';
import { isServerAdministrator, reachesFurther, type Role, type Roles } from './roles.ts';
import { serializeUserEdits, type CommitEdit } from './user-edits.ts';

export { accountEmailSchema as emailSchema } from '../text/email.ts';

export const passwordSchema = z.string().min(8, 'Use at least 8 characters').max(1024);

/** Someone who may sign in to the admin. */
export interface User extends Roles {
  email: string;
  created: string;
  /** When the password was last set. Sessions and links that are older are invalid. */
  passwordSet: string;
  /**
   * An `unverified` password was chosen through a link that one site's administrator saw, so it may be theirs. It is
   * `revoked` when the user is given a role anywhere else, and they need a reset link.
   */
  passwordStatus?: 'unverified' | 'revoked' | undefined;
}

/** Who makes a change, for the audit logs of the server and of these sites. */
export interface Attribution {
  principal: Principal;
  /** All of the server's sites. */
  sites: Parameters<typeof auditingRoles>[0];
}

interface UserChanges {
  role?: Role | null | undefined;
  /** Gives the roles on single sites from the stored ones, so that concurrent changes for two sites both hold. */
  sites?: ((current: Roles['sites']) => Roles['sites']) | undefined;
  /** One that the server's administrator or operator chose. */
  password?: string | undefined;
}

interface NewPassword {
  hash: string;
  isVerified: boolean;
}

/** Read from the store each time, so that `pagehook user` takes effect on a running server. */
export interface Users {
  list(): Promise<User[]>;
  /** Those who were given a role on this site itself, and not only on all sites. */
  listOnSite(siteId: string): Promise<User[]>;
  get(email: string): Promise<User | undefined>;
  /** Whether anyone administers the whole server. */
  hasAdministrator(): Promise<boolean>;
  create(
    email: string,
    password: string,
    role: Role | null,
    sites?: Roles['sites'],
    by?: Attribution,
  ): Promise<User>;
  change(email: string, changes: UserChanges, by?: Attribution): Promise<User>;
  /** For a user who has just proved their password. It fails if that has been replaced since. */
  changeOwnPassword(user: User, password: string, by?: Attribution): Promise<User>;
  remove(email: string, by?: Attribution): Promise<void>;
  /** The user, if this is their password. */
  check(email: string, password: string): Promise<User | undefined>;

  /** For a change that depends on other data too. Its plan reads, and gets its writes from the two methods below. */
  commit: CommitEdit;
  saving(
    email: string,
    next: { roles: Roles; password?: NewPassword | undefined },
    by?: Attribution,
  ): Promise<{ user: User; writes: Write[] }>;
  removing(user: User, by?: Attribution): Promise<Write[]>;
}

interface Entry extends Omit<User, 'email' | 'sites'> {
  /** The email address. */
  _id: string;
  sites?: Roles['sites'];
  passwordHash: string;
}

type Credentials = Pick<Entry, 'passwordHash' | 'passwordSet' | 'passwordStatus'>;

export function createUsers(store: Store): Users {
  const entries = documentsOf<Entry>(store, serverTable('users'));
  const commit = serializeUserEdits(store);
  const administrators = (): Promise<Entry[]> => entries.list({ filter: equals('role', 'administrator') });

  async function get(email: string): Promise<User | undefined> {
    const entry = await entries.get(email);
    return entry && userOf(entry);
  }

  async function keepAnAdministrator(leaving: User): Promise<void> {
    if (!isServerAdministrator(leaving) || (await administrators()).length > 1) return;
    throw new AppError(409, `${leaving.email} is the only administrator. Make another one first.`);
  }

  const saving: Users['saving'] = async (email, { roles, password }, by) => {
    const stored = await entries.get(email);
    const before = stored && userOf(stored);
    if (before && !isServerAdministrator(roles)) await keepAnAdministrator(before);

    const entry: Entry = {
      _id: email,
      role: roles.role,
      sites: roles.sites,
      created: stored?.created ?? new Date().toISOString(),
      ...credentialsAfter(stored, roles, password),
    };
    const user = userOf(entry);
    const writes = [entries.putting(entry)];
    if (by) writes.push(...auditingRoles(by.sites, by.principal, email, { before, after: user }));
    // A site that they are only now joining must not learn that they had a password before.
    if (by && before && password)
      writes.push(
        ...auditingAccount(by.sites, before, by.principal, { action: 'user.password', target: email }),
      );
    return { user, writes };
  };

  const removing: Users['removing'] = async (user, by) => {
    await keepAnAdministrator(user);
    return [
      entries.deleting(user.email),
      { kind: 'delete', table: serverTable('second-factors'), filter: equals('_id', user.email) },
      ...(by ? auditingRoles(by.sites, by.principal, user.email, { before: user }) : []),
    ];
  };

  return {
    get,
    commit,
    saving,
    removing,
    list: async () => (await entries.list()).map(userOf),
    listOnSite: async (siteId) =>
      (await entries.list({ filter: where(`sites.${siteId}`, { op: 'exists' }) })).map(userOf),
    hasAdministrator: async () => (await administrators()).length > 0,
    async create(email, given, role, sites = {}, by) {
      const password = await newPassword(given, true);
      const { user } = await commit(async () => {
        if (await get(email)) throw new AppError(409, `${email} is a user already.`);
        return saving(email, { roles: { role, sites }, password }, by);
      });
      return user;
    },
    async change(email, { role, sites, password: given }, by) {
      const password = given === undefined ? undefined : await newPassword(given, true);
      const { user } = await commit(async () => {
        const known = await get(email);
        if (!known) throw new AppError(404, `There is no user ${email}.`);
        const roles = {
          role: role === undefined ? known.role : role,
          sites: sites?.(known.sites) ?? known.sites,
        };
        return saving(email, { roles, password }, by);
      });
      return user;
    },
    async changeOwnPassword({ email, passwordSet, passwordStatus }, given, by) {
      const password = await newPassword(given, passwordStatus === undefined);
      const { user } = await commit(async () => {
        const known = await get(email);
        if (known?.passwordSet !== passwordSet) throw new AppError(401, 'Sign in first.');
        return saving(email, { roles: known, password }, by);
      });
      return user;
    },
    async remove(email, by) {
      await commit(async () => {
        const user = await get(email);
        const invitations: Write = {
          kind: 'delete',
          table: serverTable('invitations'),
          filter: equals('email', email),
        };
        return { writes: [invitations, ...(user ? await removing(user, by) : [])] };
      });
    },
    async check(email, password) {
      const entry = await entries.get(email);
      return (await passwordMatches(password, entry?.passwordHash)) && entry ? userOf(entry) : undefined;
    },
  };
}

export async function newPassword(password: string, isVerified: boolean): Promise<NewPassword> {
  return { hash: await hashPassword(password), isVerified };
}

function credentialsAfter(stored: Entry | undefined, roles: Roles, password?: NewPassword): Credentials {
  // Sessions and links are tied to this time, so two passwords must never share it.
  const earliest = stored ? Date.parse(stored.passwordSet) + 1 : 0;
  const passwordSet = new Date(Math.max(Date.now(), earliest)).toISOString();
  if (password)
    return {
      passwordHash: password.hash,
      passwordSet,
      ...(!password.isVerified && { passwordStatus: 'unverified' }),
    };
  if (!stored || (stored.passwordStatus === 'unverified' && reachesFurther(roles, userOf(stored))))
    return { passwordHash: '', passwordSet, passwordStatus: 'revoked' };
  const { _id, role, sites, created, ...kept } = stored;
  return kept;
}

function userOf({ _id, role, sites = {}, created, passwordSet, passwordStatus }: Entry): User {
  return { email: _id, role, sites, created, passwordSet, ...(passwordStatus && { passwordStatus }) };
}
