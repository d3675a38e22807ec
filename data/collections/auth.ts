import { passwordMatches } from '../auth/passwords.ts';
import { allOf, where, type Filter } from '../query/tree.ts';
import type { Documents } from '../store/documents.ts';
import type { StoredRecord } from './record.ts';

/** The name of a site's auth collection. Use it to address that collection, and `isAuthCollection` to test for it. */
export const MEMBERS = 'customers';

/** Whether the collection's records, once they have a password, can sign in as the site's members. */
export function isAuthCollection({ name }: { name: string }): boolean {
  return name === MEMBERS;
}

export const hasPassword: Filter = where('password', { op: 'gt', value: '' });

/** Returns the record that `login` matches if `password` is its password. It takes as long when there is none. */
export async function authenticate<Account extends StoredRecord>(
  accounts: Documents<Account>,
  login: Filter,
  password: string,
): Promise<Account | undefined> {
  const [account] = await accounts.list({ filter: allOf(login, hasPassword), limit: 1 });
  return (await passwordMatches(password, account?.password)) ? account : undefined;
}
