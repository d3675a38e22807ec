import * as z from 'zod';
import { AppError } from '../errors.ts';
import { hashPassword, passwordMatches } from './passwords.ts';
import { equals } from '../query/tree.ts';
import { DuplicateId, type Store } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';

/** In order of increasing privilege. */
export const ROLES = ['editor', 'developer', 'administrator'] as const;
export type Role = (typeof ROLES)[number];

export { accountEmailSchema as emailSchema } from '../text/email.ts';

export const passwordSchema = z.string().min(8, 'Use at least 8 characters').max(1024);

/** Someone who may sign in to the admin. Roles hold for every site. */
export interface User {
  email: string;
  role: Role;
  created: string;
  /** When the password was last set. Sessions that began earlier are invalid. */
  passwordSet: string;
}

/** Read from the store each time, so that `pagehook user` takes effect on a running server. */
export interface Users {
  list(): Promise<User[]>;
  get(email: string): Promise<User | undefined>;
  hasAdministrator(): Promise<boolean>;
  create(email: string, password: string, role: Role): Promise<User>;
  change(email: string, changes: { role?: Role | undefined; password?: string | undefined }): Promise<User>;
  remove(email: string): Promise<void>;
  /** The user, if this is their password. */
  check(email: string, password: string): Promise<User | undefined>;
}

interface Entry extends Omit<User, 'email'> {
  /** The email address. */
  _id: string;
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
    async create(email, password, role) {
      const entry = { _id: email, role, created: new Date().toISOString(), ...(await credentials(password)) };
      await entries.commit(entries.inserting(entry)).catch((error: unknown) => {
        throw error instanceof DuplicateId ? new AppError(409, `${email} is a user already.`) : error;
      });
      return userOf(entry);
    },
    async change(email, { role, password }) {
      if (role && role !== 'administrator') await keepAnAdministrator(email);
      const changes = { ...(role && { role }), ...(password !== undefined && (await credentials(password))) };
      const write = entries.updating({ filter: equals('_id', email) }, (entry) => ({ ...entry, ...changes }));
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

function userOf({ _id, role, created, passwordSet }: Entry): User {
  return { email: _id, role, created, passwordSet };
}
