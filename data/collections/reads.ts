import { AppError } from '../errors.ts';
import type { Json, JsonObject } from '../json.ts';
import type { Limits } from '../limits.ts';
import { withUntypedDates } from '../query/dates.ts';
import { compileRegex } from '../query/pattern.ts';
import { envelopeOf, rawQueryOf, type QueryInput } from '../query/query-input.ts';
import { parseRecordQuery, type ParsedQuery, type RecordQuery } from '../query/record-query.ts';
import { allOf, among, anyOf, conditionsIn, equals, type Filter } from '../query/tree.ts';
import { documentsOf } from '../store/documents.ts';
import { matcherOf } from '../store/semantics/matcher.ts';
import { requirePermission } from './access.ts';
import type { Actor } from './actor.ts';
import { authenticate } from './auth.ts';
import type { ServiceContext } from './context.ts';
import { askedLocale, inLanguage, readingIn } from './locales/read-language.ts';
import { tooSlow } from './read/bounds.ts';
import { recordExpiry } from './read/expiry.ts';
import { bare } from './read/present.ts';
import { queryAfterHook } from './read/read-hooks.ts';
import { asParsed, selectionOf, type Selected } from './read/selection.ts';
import type { Reading, View } from './read/view.ts';
import { noSuchRecord, without, type StoredRecord } from './record.ts';
import { withSearchParameter } from './search/parameter.ts';

export interface CollectionReads {
  /** Returns the body of `GET /rest/c`: records, groups, aggregates or distinct values, with totals if requested. */
  ask(actor: Actor, name: string, input: QueryInput, view?: View): Promise<Json>;
  /** Checks access, runs the `beforeRead` trigger, and parses the resulting query. */
  select(actor: Actor, name: string, input: QueryInput, view?: View): Promise<Selected>;
  /** Fails with 404. */
  get(actor: Actor, name: string, id: string, view?: View & QueryInput): Promise<StoredRecord>;
  /** These three take a query that is already parsed, so only the collections that relations lead to run a trigger. */
  stream(actor: Actor, name: string, query: RecordQuery, view?: View): AsyncIterable<string[]>;
  find(actor: Actor, name: string, query: RecordQuery, view?: View): Promise<StoredRecord[]>;
  count(actor: Actor, name: string, filter: Filter, fullText?: string): Promise<number>;
  /** Which of these values, which need not be records, meet the filter. Patterns run on a thread. */
  matchEach(filter: Filter, values: Json[], limits: Limits): Promise<boolean[]>;
  /** The record whose `username` or `email` is `login`, if its hashed `password` field matches. */
  checkLogin(actor: Actor, name: string, login: string, password: string): Promise<StoredRecord | undefined>;
}

export function createReads(context: ServiceContext): CollectionReads {
  async function start(actor: Actor, name: string, view: View = {}): Promise<Reading> {
    return readingIn(
      { context, opened: await context.open(actor, name, 'GET'), view, shared: undefined },
      view.locale,
    );
  }

  /** Returns the query, and the read in the language that it asks for, if it does. */
  async function queryOf(
    started: Reading,
    input: QueryInput,
    added?: JsonObject,
  ): Promise<{ reading: Reading; query: ParsedQuery; locale: string | undefined }> {
    const { query: asked, hints: given } = rawQueryOf(input);
    const locale = askedLocale(started.opened, given.$locale ?? input.parameters?.get('locale'));
    const reading = readingIn(started, locale);
    const raw = { query: added ? { ...asked, ...added } : asked, hints: without(given, ['$locale']) };
    const query = reading.opened.hasTriggers
      ? await queryAfterHook(reading, raw)
      : parseRecordQuery(raw.query, raw.hints, reading.opened);
    return { reading, query, locale };
  }

  async function select(actor: Actor, name: string, input: QueryInput, view?: View): Promise<Selected> {
    const now = Date.now();
    const started = await start(actor, name, view);
    const { reading, query, locale } = await queryOf(
      started,
      withSearchParameter(started.opened.collection, input),
    );
    const selected = await selectionOf(reading, await inLanguage(reading, query, locale !== undefined));
    if (query.usesClock)
      await recordExpiry(reading, { query: rawQueryOf(input).query, sort: query.sort, now });
    return selected;
  }

  async function selectParsed(
    actor: Actor,
    name: string,
    query: RecordQuery,
    view?: View,
  ): Promise<Selected> {
    const reading = await start(actor, name, { ...view, unlimited: true });
    return selectionOf(reading, await inLanguage(reading, asParsed(query)));
  }

  return {
    select,
    ask: async (actor, name, input, view) => collectResult(await select(actor, name, input, view), input),
    async get(actor, name, id, view = {}) {
      const { reading, query } = await queryOf(await start(actor, name, view), view, { _id: id });
      if (query.usesClock) view.reads?.volatile();
      // The id is applied again, since a trigger may have replaced the query.
      const filter = reading.opened.hasTriggers ? allOf(equals('_id', id), query.filter) : query.filter;
      const [record] = await (
        await selectionOf(reading, { ...query, filter, skip: 0, max: 1, hasMax: true })
      ).records();
      if (record) return record;
      throw noSuchRecord(name, id);
    },
    async *stream(actor, name, query, view) {
      yield* (await selectParsed(actor, name, query, view)).stream();
    },
    find: async (actor, name, query, view) => (await selectParsed(actor, name, query, view)).records(),
    count: async (actor, name, filter, fullText = '') =>
      (await selectParsed(actor, name, { filter, fullText })).count(),
    async matchEach(asked, values, limits) {
      const filter = withUntypedDates(asked);
      if (conditionsIn(filter).every(({ op }) => op !== 'regex'))
        return values.map(matcherOf(filter, compileRegex));
      const options = { owner: context.siteId, timeoutMs: limits.queryMs, tooSlow: () => tooSlow(limits) };
      return context.queryResources.workers.run('matchEach', { filter, values }, options);
    },
    async checkLogin(actor, name, login, password) {
      requirePermission(actor, 'checkPasswords', 'Checking a password');
      const { opened } = await start(actor, name);
      if (!opened.schema.passwords.includes('password')) {
        throw new AppError(400, `The collection "${name}" has no field "password" of the type password.`);
      }
      const isNamed = anyOf(equals('username', login), among('email', [login, login.toLowerCase()]));
      const records = documentsOf<StoredRecord>(context.store, opened.table);
      const record = await authenticate(records, isNamed, password);
      return record && bare(opened, record, opened.unreadable);
    },
  };
}

/** Returns the response body, in the envelope that `totals` and `count` ask for. */
export async function collectResult(selected: Selected, { parameters }: QueryInput): Promise<Json> {
  const envelope = envelopeOf(parameters);
  if (envelope === 'data') return selected.answer();
  const [data, total] = await Promise.all([envelope === 'count' ? [] : selected.answer(), selected.count()]);
  const { skip, max } = selected.query;
  const count = envelope === 'count' || !Array.isArray(data) ? total : data.length;
  return { data, totals: { total, count, skip, max } };
}
