import { randomUUID } from 'node:crypto';
import type { FetchOptions, Member, Records, TestSite } from '../../public/test.d.cts';
import { errorOf } from './connection.ts';
import type { Failure } from './messages.ts';

type Fetch = TestSite['fetch'];

/** Records and members go through the REST API, and so through the collection service, its validation and triggers. */
export function createRestClient(fetch: Fetch): Pick<TestSite, 'records' | 'createMember' | 'signIn'> {
  async function ask<T>(path: string, options: FetchOptions = {}): Promise<T> {
    return bodyOf(await fetch(path, { as: 'key', ...options }));
  }

  const records: Records = {
    find: (collection, query = {}, { sort, max, skip } = {}) =>
      ask(pathOf(collection) + searchOf({ q: query, h: { $orderby: sort, $max: max, $skip: skip } })),
    findOne: async (collection, query) => (await records.find(collection, query, { max: 1 }))[0],
    async count(collection, query = {}) {
      const search = searchOf({ q: query, totals: true, count: true });
      return (await ask<{ totals: { count: number } }>(pathOf(collection) + search)).totals.count;
    },
    get: async (collection, id) => ask(pathOf(collection, id)),
    create: (collection: string, json: unknown) => ask<never>(pathOf(collection), { method: 'POST', json }),
    update: async (collection, id, json) => ask(pathOf(collection, id), { method: 'PATCH', json }),
    async remove(collection, id) {
      await ask(pathOf(collection, id), { method: 'DELETE' });
    },
  };

  async function signIn(email: string, password: string): Promise<Member> {
    const response = await fetch('/auth/login', { json: { email, password } });
    const { token, member } = await bodyOf<{ token: string; member: { _id: string; email: string } }>(
      response,
    );
    const [cookie = ''] = response.headers.get('set-cookie')?.split(';') ?? [];
    return { id: member._id, email: member.email, password, token, cookie };
  }

  return {
    records,
    signIn,
    async createMember({ email = `${randomUUID()}@example.com`, password = randomUUID(), ...fields } = {}) {
      await records.create('customers', { ...fields, email, password });
      return signIn(email, password);
    },
  };
}

function pathOf(collection: string, ...ids: unknown[]): string {
  const segments = [collection, ...ids].map((segment) => {
    // An empty id would address the list, and `*` any number of records.
    if (typeof segment === 'string' && !/^(\*|\.*)$/.test(segment)) return encodeURIComponent(segment);
    throw new TypeError(`${JSON.stringify(segment)} is neither a collection's name nor a record's id.`);
  });
  return `/rest/${segments.join('/')}`;
}

function searchOf(parameters: Record<string, unknown>): string {
  const pairs = Object.entries(parameters).map(([name, value]) => {
    return `${name}=${encodeURIComponent(JSON.stringify(value, asQueryValue))}`;
  });
  return `?${pairs.join('&')}`;
}

/** JSON would make a regular expression `{}`, which is another query. */
function asQueryValue(_key: string, value: unknown): unknown {
  if (Object.prototype.toString.call(value) !== '[object RegExp]') return value;
  const { source, flags } = value as RegExp;
  return { $regex: source, $options: flags };
}

async function bodyOf<T>(response: Response): Promise<T> {
  const body: unknown = JSON.parse(await response.text());
  if (response.ok) return body as T;
  const { message, name, list } = body as Failure & { list?: { field: string; message: string[] }[] };
  const problems = (list ?? []).map(({ field, message: [text = ''] }) => ` ${field}: ${text}`);
  throw errorOf({ message: message + problems.join(';'), name, list, status: response.status });
}
