import * as z from 'zod';
import { AppError } from '../errors.ts';
import { hashPassword, passwordMatches } from './passwords.ts';
import type { Role, Roles } from './roles.ts';
import { equals } from '../query/tree.ts';
import { DuplicateId, type Store } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';

export { accountEmailSchema as emailSchema } from '../text/email.ts';

export const passwordSchema = z.string().min(8, 'Use at least 8 characters').max(1024);

/** Someone who may sign in to the admin. */
export interface User extends Roles {
  email: string;
  created: string;
  /** When the password was last set. Sessions that began earlier are invalid. */
  passwordSet: string;
}

interface UserChanges {
  role?: Role | null | undefined;
  /** Gives the roles on single sites from the stored ones, so that concurrent changes for two sites both hold. */
  sites?: ((current: Roles['sites']) => Roles['sites']) | undefined;
  password?: string | undefined;
}

/** Read from the store each time, so that `pagehook user` takes effect on a running server. */
export interface Users {
  list(): Promise<User[]>;
  get(email: string): Promise<User | undefined>;
  /** Whether anyone administers the whole server. */
  hasAdministrator(): Promise<boolean>;
  create(email: string, password: string, role: Role | null, sites?: Roles['sites']): Promise<User>;
  change(email: string, changes: UserChanges): Promise<User>;
  remove(email: string): Promise<void>;
  /** The user, if this is their password. */
  check(email: string, password: string): Promise<User | undefined>;
}

interface Entry extends Omit<User, 'email' | 'sites'> {
  /** The email address. */
  _id: string;
  sites?: Roles['sites'];
  passwordHash: string;
}

export function createUsers(store: Store): Users {
  const entries = documentsOf<Entry>(store, serverTable('users'));
  const administrators = (): Promise<Entry[]> => entries.list({ filter: equals('role', 'administrator') });
  const credentials = async (password: string): Promise<Pick<Entry, 'passwordHash' | 'passwordSet'>> => ({
    passwordHash: await hashPassword(password),
    passwordSet: new Date().toISOString(),
  });

  async function keepAnAdministrator(leaving: string): Promise<void> {
    const [only, ...others] = await administrators();
    if (only?._id !== leaving || others.length > 0) return;
    throw new AppError(409, `${leaving} is the only administrator. Make another one first.`);
  }

  return {
    list: async () => (await entries.list()).map(userOf),
    async get(email) {
      const entry = await entries.get(email);
      return entry && userOf(entry);
    },
    hasAdministrator: async () => (await administrators()).length > 0,
    async create(email, password, role, sites = {}) {
      const created = new Date().toISOString();
      const entry = { _id: email, role, sites, created, ...(await credentials(password)) };
      await entries.commit(entries.inserting(entry)).catch((error: unknown) => {
        throw error instanceof DuplicateId ? new AppError(409, `${email} is a user already.`) : error;
      });
      return userOf(entry);
    },
    async change(email, { role, sites, password }) {
      if (role !== undefined && role !== 'administrator') await keepAnAdministrator(email);
      const newPassword = password === undefined ? undefined : await credentials(password);
      const write = entries.updating({ filter: equals('_id', email) }, (entry) => ({
        ...entry,
        ...(role !== undefined && { role }),
        ...(sites && { sites: sites(entry.sites ?? {}) }),
        ...newPassword,
      }));
      const [entry] = (await entries.commit(write)).documents;
      if (entry) return userOf(entry);
      throw new AppError(404, `There is no user ${email}.`);
    },
    async remove(email) {
      await keepAnAdministrator(email);
      await entries.commit(entries.deleting(email));
    },
    async check(email, password) {
      const entry = await entries.get(email);
      return (await passwordMatches(password, entry?.passwordHash)) && entry ? userOf(entry) : undefined;
    },
  };
}

function userOf({ _id, role, sites = {}, created, passwordSet }: Entry): User {
  return { email: _id, role, sites, created, passwordSet };
}
