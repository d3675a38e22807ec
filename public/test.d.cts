// `pagehook/test`. The implementation is type-checked against these declarations. They are CommonJS, so that TypeScript
// accepts them for both `import` and `require`.
/// <reference lib="esnext.disposable" />

/**
 * Runs a site folder on a temporary store, in a process of its own. It sends no mail and no webhooks, and does not write
 * to the folder. A mistake in the folder rejects with an error that has `file` and `line`.
 *
 * @param folder A path or a `file:` URL. The default is the working directory.
 * @example
 * const site = await startSite(new URL('..', import.meta.url), { env: { TEAM_EMAIL: 'team@example.com' } });
 * const response = await site.fetch('/blog');
 * await site.close();
 */
export function startSite(folder?: string | URL, options?: StartOptions): Promise<TestSite>;
/**
 * Runs the site in the working directory.
 *
 * @example
 * await using site = await startSite({ seed: false });
 */
export function startSite(options: StartOptions): Promise<TestSite>;

export interface StartOptions {
  /** Environment variables for hooks and webhooks, over those in site.json. The test's own are not passed on. */
  env?: Record<string, string | number | boolean | undefined>;
  /** Each replaces the key of that name in site.json's `settings`, as in `{ allowHosts: ['127.0.0.1:4000'] }` for a mock. */
  settings?: Fields;
  /** With `false`, the records in `data/` are not loaded, and every collection starts empty. */
  seed?: boolean;
  /** The time at which the site's clock starts. The default is the real time. */
  now?: Date | string | number;
  /** How long a call waits for background work before it rejects, and names that work. The default is 30,000. */
  idleTimeoutMs?: number;
}

export interface TestSite extends AsyncDisposable {
  /**
   * The site's origin on loopback, for a browser or any HTTP client.
   *
   * @example
   * await page.goto(`${site.url}/contact`);
   */
  readonly url: string;
  /**
   * A full-access API key.
   *
   * @example
   * await fetch(`${site.url}/rest/posts`, { headers: { 'x-apikey': site.key } });
   */
  readonly key: string;
  /**
   * Sends a request, as `fetch` does. The method defaults to POST if there is a body. Redirects are followed within the
   * site, and cookies are not kept.
   *
   * @example
   * await site.fetch('/cloud/routes/forms/contact', { body: new URLSearchParams({ email, message }) });
   * await site.fetch('/rest/posts', { as: 'key', json: { title: 'Hello' } });
   */
  fetch: (path: string | URL, options?: FetchOptions) => Promise<Response>;
  /**
   * Creates a member with these fields, and signs in. The email address and the password are random by default.
   *
   * @example
   * const member = await site.createMember({ roles: ['staff'] });
   * await site.fetch('/account', { as: member });
   */
  createMember(fields?: { email?: string; password?: string } & Fields): Promise<Member>;
  /**
   * Signs in as a member who exists. A session lasts 30 days of the site's clock.
   *
   * @example
   * const member = await site.signIn('ada@example.com', 'correct horse');
   */
  signIn(email: string, password: string): Promise<Member>;
  /** The site's records, with full access. Writes are validated, and fire triggers and events. */
  readonly records: Records;
  /**
   * The mail that the site has sent. Both methods first wait until the site is idle.
   *
   * @example
   * const [{ to, subject, text }] = await site.mail.list();
   */
  readonly mail: Captured<Mail>;
  /**
   * The webhooks that the site has sent. Both methods first wait until the site is idle.
   *
   * @example
   * const [{ url, event }] = await site.webhooks.list();
   */
  readonly webhooks: Captured<Webhook>;
  /**
   * The site's log so far: its hooks' `console` output, warnings and errors, without a line for each request.
   *
   * @example
   * const errors = (await site.log.list()).filter(({ level }) => level === 'error');
   */
  readonly log: Captured<LogLine>;
  /**
   * Starts a job, and resolves to its run once the site is idle. A job that threw has an `error`, and is `failed`, or
   * `pending` if it will be retried.
   *
   * @example
   * const { status, output } = await site.runJob('invoice', { order: 7 });
   */
  runJob(name: string, params?: unknown): Promise<Run>;
  /**
   * As `runJob`, for a cron schedule. It leaves the time of the next tick as it is.
   *
   * @example
   * const { status } = await site.runCron('nightly-clean-up');
   */
  runCron(name: string): Promise<Run>;
  /**
   * Starts a workflow, and resolves to its run once that has ended, or sleeps, or waits.
   *
   * @example
   * const { id } = await site.runWorkflow('follow-up', { id: message._id });
   * await site.clock.advance('2 days');
   * const { output } = await site.runs.get(id);
   */
  runWorkflow(name: string, input?: unknown): Promise<Run>;
  /**
   * Emits an event to the site's listeners and webhooks, and resolves once the site is idle.
   *
   * @example
   * await site.emit('order.paid', { order: 7 });
   */
  emit(type: string, data?: unknown): Promise<void>;
  /** The site's runs, whatever started them. Each method resolves once the site is idle. */
  readonly runs: Runs;
  /**
   * Resolves once no run is running or due, and hooks have finished what they began before they responded. Work that
   * waits for a later time or for an event does not count.
   *
   * @example
   * await site.records.create('orders', { total: 12 });
   * await site.idle();
   * const invoices = await site.records.find('invoices');
   */
  idle(): Promise<void>;
  /** The time in the site's hooks, pages, queries and background work. The test's own clock is not changed. */
  readonly clock: Clock;
  /**
   * Ends the site's processes, with any work in flight, and removes its store. It may be called more than once.
   *
   * @example
   * after(() => site.close());
   */
  close(): Promise<void>;
}

export interface FetchOptions extends RequestInit {
  /** Who sends the request: a visitor, which is the default, the holder of the API key, or a member's browser. */
  as?: 'visitor' | 'key' | Member;
  /** A body, which is sent as JSON. */
  json?: unknown;
}

/** A member who is signed in. */
export interface Member {
  /** The id of the member's record. */
  id: string;
  email: string;
  password: string;
  /** The session's token, for `Authorization: Bearer`. */
  token: string;
  /** The session's cookie, as `name=value`. */
  cookie: string;
}

/** A refused call rejects with an error that has the HTTP `status`, and a `list` of the fields that are not valid. */
export interface Records {
  /**
   * Lists the records that match a query, in the REST API's query language.
   *
   * @example
   * const posts = await site.records.find('posts', { year: { $gt: 2020 } }, { sort: { year: -1 }, max: 3 });
   */
  find<N extends Name>(collection: N, query?: Fields, options?: FindOptions): Promise<RecordOf<N>[]>;
  /**
   * The first record that matches, if there is one.
   *
   * @example
   * const post = await site.records.findOne('posts', { slug: 'hello' });
   */
  findOne<N extends Name>(collection: N, query?: Fields): Promise<RecordOf<N> | undefined>;
  /**
   * Counts the records that match.
   *
   * @example
   * const unpaid = await site.records.count('orders', { paid: false });
   */
  count(collection: Name, query?: Fields): Promise<number>;
  /**
   * Rejects with the status 404 if there is no such record.
   *
   * @example
   * const order = await site.records.get('orders', id);
   */
  get<N extends Name>(collection: N, id: string): Promise<RecordOf<N>>;
  /**
   * Creates several records: all of them, or none.
   *
   * @example
   * const [first, second] = await site.records.create('orders', [{ total: 1 }, { total: 2 }]);
   */
  create<N extends Name>(collection: N, records: readonly Fields[]): Promise<RecordOf<N>[]>;
  /**
   * Creates a record.
   *
   * @example
   * const { _id } = await site.records.create('orders', { total: 12 });
   */
  create<N extends Name>(collection: N, record: Fields): Promise<RecordOf<N>>;
  /**
   * Changes the given fields, and resolves to the whole record. It takes update operators too.
   *
   * @example
   * await site.records.update('orders', id, { paid: true });
   */
  update<N extends Name>(collection: N, id: string, changes: Fields): Promise<RecordOf<N>>;
  /**
   * Deletes a record.
   *
   * @example
   * await site.records.remove('orders', id);
   */
  remove(collection: Name, id: string): Promise<void>;
}

export interface FindOptions {
  sort?: Record<string, 1 | -1>;
  skip?: number;
  max?: number;
}

export interface Runs {
  /**
   * A run, with its result and its steps.
   *
   * @example
   * const { status, output, steps } = await site.runs.get(id);
   */
  get(id: string): Promise<Run>;
  /**
   * Lists up to 1,000 runs, the newest first.
   *
   * @example
   * const failed = await site.runs.list({ status: 'failed' });
   */
  list(filter?: Partial<Pick<RunSummary, 'kind' | 'name' | 'status'>>): Promise<RunSummary[]>;
  /**
   * Sends an event to a workflow's `step.waitForEvent`, and resolves to the run as it is afterwards.
   *
   * @example
   * const { output } = await site.runs.sendEvent(id, 'approved', { by: 'Ada' });
   */
  sendEvent(id: string, type: string, payload?: unknown): Promise<Run>;
  /**
   * Cancels a run, and resolves to the run as it is afterwards.
   *
   * @example
   * const { status } = await site.runs.cancel(id);
   */
  cancel(id: string): Promise<Run>;
}

/** It keeps running at the normal speed, and moves only forwards. A move waits until the site is idle, before and after. */
export interface Clock {
  /**
   * The site's current time.
   *
   * @example
   * const tomorrow = new Date((await site.clock.now()).getTime() + 86_400_000);
   */
  now(): Promise<Date>;
  /**
   * Lets time pass. Every sleep, timeout, retry, delayed job, cron tick and scheduled publication on the way happens in
   * order, each at its own time.
   *
   * @param duration Milliseconds, or text such as `30m` or `2 days`.
   * @example
   * await site.clock.advance('2 days');
   */
  advance(duration: number | string): Promise<void>;
  /**
   * Jumps to a later time, as if the server had been down until then. What is overdue happens then, and a cron schedule
   * ticks once, however many ticks it has missed.
   *
   * @example
   * await site.clock.set('2040-01-01T00:00:00Z');
   */
  set(time: Date | string | number): Promise<void>;
}

export interface Captured<T> {
  /** Everything since the start or the last `clear`, the oldest first. */
  list(): Promise<T[]>;
  /** Forgets what there is so far. */
  clear(): Promise<void>;
}

export interface Mail {
  from: string;
  /** The name that is shown for `from`, if the message gave one. */
  sendername?: string;
  to: string[];
  cc: string[];
  bcc: string[];
  replyTo: string[];
  subject: string;
  text?: string;
  html?: string;
  headers: Record<string, string>;
  /** Their `content` is in base64. */
  attachments: { filename: string; contentType?: string; content: string }[];
}

export interface Webhook {
  url: string;
  /** They include the signature. */
  headers: Record<string, string>;
  /** The text that was signed. */
  body: string;
  /** The body, parsed. */
  event: { id: string; type: string; source: string; time: string; subject?: string; data: Data };
}

export interface LogLine {
  level: 'info' | 'warn' | 'error';
  text: string;
  time: string;
  /** The id of the request or of the run that it belongs to. */
  request?: string;
  run?: string;
}

/** Times are ISO dates. */
export interface RunSummary {
  id: string;
  kind: 'job' | 'cron' | 'workflow' | 'listener' | 'trigger' | 'mail' | 'webhook' | (string & {});
  name: string;
  status: 'pending' | 'running' | 'paused' | 'completed' | 'failed' | 'canceled';
  /** The error of its last failed attempt. */
  error: RunError | null;
  failures: number;
  progress: Data;
  /** The id of the workflow that started it. */
  parent: string | null;
  createdAt: string;
  startedAt: string | null;
  finishedAt: string | null;
  /** When a run that waits will continue by itself. */
  nextAt: string | null;
}

export interface Run extends RunSummary {
  input: Data;
  output: Data;
  steps: Step[];
}

export interface Step {
  name: string;
  kind: 'step' | 'sleep' | 'wait' | 'workflow' | 'signal';
  status: 'running' | 'waiting' | 'completed' | 'failed' | 'interrupted';
  attempts: number;
  output: Data;
  error: RunError | null;
  /** When a sleep ends, or a wait times out. */
  until: string | null;
}

export interface RunError {
  name?: string;
  message: string;
  stack?: string;
}

declare global {
  /** The records of each collection, by its name. `pagehook types` fills it. */
  interface PagehookCollections {}
}

/** Data that no schema describes: as unchecked as what `JSON.parse` returns. */
type Data = ReturnType<typeof JSON.parse>;
type Fields = Record<string, Data>;
type Name = keyof PagehookCollections | (string & {});
type RecordOf<N> = N extends keyof PagehookCollections ? PagehookCollections[N] : Fields & { _id: string };
