// A client for one Pagehook site. It needs only `fetch`, and holds no address and no credentials.

export interface ClientOptions {
  /** The site's address. In a browser, the default is the page's own origin. */
  url?: string | undefined;
  /** An API key. Whoever loads a page can read a key that is in it. */
  key?: string | undefined;
  /** A member's token, or a function that returns the current one. */
  token?: string | (() => string | undefined | Promise<string | undefined>) | undefined;
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface RequestOptions {
  signal?: AbortSignal | undefined;
}

export interface ReadOptions extends RequestOptions {
  /** Includes `_created`, `_version` and the other meta fields. */
  metafields?: boolean | undefined;
  /** Includes each record's children. */
  fetchchildren?: boolean | undefined;
  /** Turns the ids of images and files into URLs. */
  idtolink?: boolean | undefined;
  /** Reads one language of a localized collection. */
  locale?: string | undefined;
}

export interface WriteOptions extends RequestOptions {
  /** The write fails with 412 unless this is still the record's `_version`. */
  ifVersion?: number | undefined;
}

export interface ListOptions<C extends CollectionTypes> extends ReadOptions {
  where?: Where<C['paths']> | undefined;
  sort?: { [Path in keyof C['paths']]?: 'asc' | 'desc' } | undefined;
  skip?: number | undefined;
  /** The page size. The default is 1,000. */
  max?: number | undefined;
  /** Words that a record must contain. */
  filter?: string | undefined;
  /** Ranked full-text search, in a collection that has `search`. */
  search?: C['search'] | undefined;
}

export type Where<Paths> = { [Path in keyof Paths]?: Paths[Path] | null | Condition<Paths[Path]> } & {
  $and?: Where<Paths>[];
  $or?: Where<Paths>[];
  $nor?: Where<Paths>[];
};

/** A condition on a list holds if it holds for any item. */
export interface Condition<Value> {
  $eq?: Value | null;
  $ne?: Value | null;
  $gt?: Value;
  $gte?: Value;
  $lt?: Value;
  $lte?: Value;
  $bt?: readonly [Value, Value];
  $in?: readonly (Value | null)[];
  $nin?: readonly (Value | null)[];
  $all?: readonly Value[];
  $size?: number;
  $exists?: boolean;
  $regex?: Value extends string ? string : never;
  $options?: string;
  $not?: Value | Condition<Value>;
}

/** Fields to set, and operators that apply atomically. */
export type Update<Written> = Partial<Written> & {
  $unset?: { [Name in keyof Written as undefined extends Written[Name] ? Name : never]?: true };
  $inc?: { [Name in keyof Written as number extends Written[Name] ? Name : never]?: number };
  $push?: ItemsOf<Written>;
  $addToSet?: ItemsOf<Written>;
  $pull?: ItemsOf<Written>;
};

type ItemsOf<Written> = { [Name in keyof Written]?: ItemOf<Written[Name]> };
type ItemOf<List> = unknown extends List ? unknown : List extends readonly (infer Item)[] ? Item : never;

/** The id of a record or a file, or the record itself. */
export type Reference = string | { _id: string };

/** A record in a lookup. It has only its `_id` if the caller may not read it, or if it lies too deep. */
export type Related<Read> = { _id: string } & Partial<Read>;

/** A read includes the meta fields only with `metafields`. Dates are ISO strings. */
export interface Stored {
  _id: string;
  _created?: string;
  _changed?: string;
  _createdby?: string;
  _changedby?: string;
  _version?: number;
}

/** What a search adds to a record. The excerpt is HTML, with the matches in `<mark>`. */
export interface Ranked {
  _score?: number;
  _excerpt?: string;
}

export interface Page<Read> {
  data: Read[];
  /** `total` counts all matches, and `count` those in `data`. */
  totals: { total: number; count: number; skip: number; max: number };
}

export interface CollectionTypes {
  record: Stored;
  input: object;
  /** The type of each path that a query can name. */
  paths: object;
  search: string;
}

export interface CollectionClient<C extends CollectionTypes> {
  list(options?: ListOptions<C>): Promise<(C['record'] & Ranked)[]>;
  /** Like `list`, with the number of all matches. */
  page(options?: ListOptions<C>): Promise<Page<C['record'] & Ranked>>;
  get(id: string, options?: ReadOptions): Promise<C['record']>;
  create(input: C['input'], options?: RequestOptions): Promise<C['record']>;
  /** Changes the fields that it is given. */
  update(id: string, changes: Update<C['input']>, options?: WriteOptions): Promise<C['record']>;
  /** Sets the fields that it is given, and removes the optional fields that it is not given. */
  replace(id: string, input: C['input'], options?: WriteOptions): Promise<C['record']>;
  delete(id: string, options?: RequestOptions): Promise<void>;
}

export interface SingletonClient<C extends CollectionTypes> {
  /** Resolves to undefined until the record has been created. */
  get(options?: ReadOptions): Promise<C['record'] | undefined>;
  create(input: C['input'], options?: RequestOptions): Promise<C['record']>;
  update(
    changes: Update<C['input']>,
    options?: WriteOptions & Pick<ReadOptions, 'locale'>,
  ): Promise<C['record']>;
}

export interface SiteTypes {
  collections: Record<string, CollectionTypes>;
  singletons: string;
  functions: string;
}

export interface SiteClient<S extends SiteTypes> {
  collection<Name extends keyof S['collections'] & string>(
    name: Name,
  ): CollectionClient<S['collections'][Name]>;
  singleton<Name extends S['singletons']>(name: Name): SingletonClient<S['collections'][Name]>;
  /** Calls a function that a hook defines, and resolves to its result. */
  call<Result = unknown>(name: S['functions'], params?: object, options?: RequestOptions): Promise<Result>;
  /** Signs a member in. Give the token to the client that is to act for them. */
  login(
    email: string,
    password: string,
  ): Promise<{ token: string; member: Stored & Record<string, unknown> }>;
}

export interface FieldProblem {
  field: string;
  /** A sentence, and a code such as `REQUIRED` or `UNIQUE`. */
  message: [text: string, code: string];
}

/** The server's refusal. Its `name` is the server's, such as `ValidationError` or `NotFoundError`. */
export class PagehookError extends Error {
  readonly status: number;
  /** The invalid fields, if validation failed. */
  readonly list: FieldProblem[];
  /** For a 5xx: the id under which the site's log has the cause. */
  readonly requestId: string | undefined;

  constructor(
    status: number,
    body: { message?: string; name?: string; list?: FieldProblem[]; requestId?: string },
  ) {
    super(body.message ?? `The server responded with ${status}.`);
    this.name = body.name ?? 'PagehookError';
    this.status = status;
    this.list = body.list ?? [];
    this.requestId = body.requestId;
  }
}

type SendOptions = WriteOptions & { body?: object };
type Send = <Result>(method: string, path: string, options?: SendOptions) => Promise<Result>;

/** `optionalFields` lists, by collection, the fields that `replace` removes when it is not given them. */
export function connect<S extends SiteTypes>(
  client: ClientOptions,
  optionalFields: ReadonlyMap<string, string[]>,
): SiteClient<S> {
  const send: Send = (method, path, options = {}) => request(client, method, path, options);
  const collection = (name: string): CollectionClient<CollectionTypes> =>
    collectionClient(send, `/rest/${segment(name)}`, optionalFields.get(name) ?? []);
  return {
    collection,
    singleton: (name) => singletonClient(name, collection(name)),
    async call<Result>(name: string, params: object = {}, options?: RequestOptions) {
      const path = `/cloud/functions/${segment(name)}`;
      return (await send<{ result: Result }>('POST', path, { ...options, body: params })).result;
    },
    login: (email, password) => send('POST', '/auth/login', { body: { email, password } }),
  };
}

function collectionClient(
  send: Send,
  path: string,
  optionalFields: string[],
): CollectionClient<CollectionTypes> {
  const pathOf = (id: string): string => `${path}/${segment(id)}`;
  return {
    list: async (options = {}) => send('GET', `${path}?${queryOf(options)}`, options),
    page: async (options = {}) => send('GET', `${path}?totals=true&${queryOf(options)}`, options),
    get: async (id, options = {}) => send('GET', `${pathOf(id)}?${queryOf(options)}`, options),
    create: async (body, options) => send('POST', path, { ...options, body }),
    update: async (id, body, options) => send('PATCH', pathOf(id), { ...options, body }),
    async replace(id, input, options) {
      // The server merges a PUT, so the fields that are left out have to be named.
      const given = new Map<string, unknown>(Object.entries(input));
      const missing = optionalFields.filter((name) => given.get(name) === undefined);
      const $unset = Object.fromEntries(missing.map((name) => [name, true]));
      return send('PUT', pathOf(id), { ...options, body: missing.length > 0 ? { ...input, $unset } : input });
    },
    async delete(id, options) {
      await send('DELETE', pathOf(id), options);
    },
  };
}

function singletonClient(
  name: string,
  records: CollectionClient<CollectionTypes>,
): SingletonClient<CollectionTypes> {
  const get = async (options?: ReadOptions): Promise<Stored | undefined> =>
    (await records.list({ ...options, max: 1 }))[0];
  return {
    get,
    create: (input, options) => records.create(input, options),
    async update(changes, options) {
      const record = await get(options);
      if (record) return records.update(record._id, changes, options);
      throw new PagehookError(404, { name: 'NotFoundError', message: `"${name}" has no record yet.` });
    },
  };
}

async function request<Result>(
  client: ClientOptions,
  method: string,
  path: string,
  { body, ifVersion, signal }: SendOptions,
): Promise<Result> {
  const token = typeof client.token === 'function' ? await client.token() : client.token;
  const headers: Record<string, string> = { accept: 'application/json' };
  if (client.key) headers['x-apikey'] = client.key;
  if (token) headers['authorization'] = `Bearer ${token}`;
  if (body) headers['content-type'] = 'application/json';
  if (ifVersion !== undefined) headers['if-match'] = String(ifVersion);

  const url = (client.url ?? '').replace(/\/$/, '') + path;
  const init = { method, headers, body: body ? JSON.stringify(body) : null, signal: signal ?? null };
  const response = await (client.fetch ?? fetch)(url, init);
  if (response.ok) return (await response.json()) as Result;
  // A proxy's error page is not JSON.
  const refusal = (await response.json().catch(() => null)) as object | null;
  throw new PagehookError(response.status, refusal ?? {});
}

function queryOf(options: ListOptions<CollectionTypes>): string {
  const query = new URLSearchParams();
  if (options.where) query.set('q', JSON.stringify(options.where));
  for (const [path, direction] of Object.entries<string | undefined>(options.sort ?? {})) {
    if (direction === undefined) continue;
    query.append('sort', path);
    query.append('dir', direction === 'desc' ? '-1' : '1');
  }
  const { skip, max, filter, search, locale, metafields, fetchchildren, idtolink } = options;
  const plain = { skip, max, filter, search, locale, metafields, fetchchildren, idtolink };
  for (const [name, value] of Object.entries(plain)) if (value !== undefined) query.set(name, String(value));
  return query.toString();
}

/** An id often comes from a visitor, and must not turn into another address, or into `*` for every record. */
function segment(text: string): string {
  if (!text || ['.', '..', '*'].includes(text)) throw new TypeError(`"${text}" is not an id or a name.`);
  return encodeURIComponent(text);
}
