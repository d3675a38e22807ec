import { text as readText } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Dependencies } from '../../data/cache/dependencies.ts';
import type { ResultCache } from '../../data/cache/result-cache.ts';
import { midnightsIn } from '../../data/collections/dates/midnights.ts';
import { limitError } from '../../data/limits.ts';
import { withFingerprint } from '../../data/sites/fingerprint.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { SourceLine, Sources } from '../../helpers/kit/rendering.ts';
import type { ResultOf, InputOf, Task, TaskKind } from '../../helpers/kit/tasks.ts';
import { operatorTextOf, runScript, type Codehooks } from '../codehooks.ts';
import { scriptNamed } from '../page-lookup.ts';
import type { PageSet } from '../page-set.ts';
import type { Page } from '../page.ts';
import { describePage } from '../seo/describe-page.ts';
import { findAddress, findAlternates } from './addresses.ts';
import { createImageLoader } from './images.ts';
import type { LoginCheck } from './logins.ts';
import { runQuery, type QueryResult } from './run-query.ts';
import { keyOf, type Started } from './task-list.ts';

/** Called for each `#context` query as it starts. */
export type QueryWatcher = (input: InputOf<'query'>, result: Promise<ResultOf<'query'>>) => void;

interface Options {
  sources: Sources;
  page: Page;
  pages: PageSet;
  codehooks: Codehooks;
  checkLogin: LoginCheck;
  onQuery: QueryWatcher | undefined;
  queryCache: ResultCache<QueryResult> | undefined;
}

type TaskHandlers = {
  [K in TaskKind]: (input: InputOf<K>, id: string, at: SourceLine) => Promise<ResultOf<K>>;
};

/**
 * SQLite runs small queries synchronously, and a loop may start a thousand, so they yield to the event loop this often.
 */
const QUERIES_PER_TURN = 10;

/**
 * Runs the tasks of one request. Results are memoized, because a render that restarts on a thread asks for them again.
 */
export function createTaskRunner(options: Options): (task: Task, at: SourceLine) => Started {
  const { sources, page, pages, codehooks, checkLogin, onQuery, queryCache } = options;
  const { request, data, reads } = sources;
  const started = new Map<string, Started>();
  let turn: Promise<void> | undefined;
  let queries = 0;
  let loadImage: ReturnType<typeof createImageLoader> | undefined;

  async function queryAndCache(
    { entry }: InputOf<'query'>,
    id: string,
    at: SourceLine,
  ): Promise<QueryResult> {
    const dependencies = new Dependencies(data.changes);
    try {
      const value = await runQuery(entry, { data, request, reads: dependencies });
      if (!dependencies.volatility) queryCache?.offer(id, { value, dependencies });
      return value;
    } finally {
      reads.include(dependencies, at);
    }
  }

  const handlers: TaskHandlers = {
    async query(input, id, at) {
      if (++queries % QUERIES_PER_TURN === 0) turn = Promise.resolve(turn).then(() => nextTurn());
      await turn;
      const result = queryAndCache(input, id, at);
      onQuery?.(input, result);
      return result;
    },
    file: (name) => staticText(name, sources),
    async asset(name) {
      const { files } = sources.data;
      sources.reads.table(files.table);
      const file = (await files.current()).get(name);
      return file && withFingerprint(file);
    },
    image: (id) => (loadImage ??= createImageLoader(data.media, reads))(id),
    seo: (input) => describePage(input, { page, pages }, sources),
    address: ({ id, locale }) => findAddress(id, locale, sources),
    alternates: (path) => findAlternates(path, pages, sources),
    login: async ({ rule, page }) =>
      request.credentials !== undefined &&
      checkLogin(`${request.address} ${page}`, request.credentials, rule),
    async codehook(name) {
      const { reply, sent } = await runScript(scriptNamed(name, pages), request, codehooks);
      const midnights = midnightsIn(reply.context, await sources.data.collections.catalog.current());
      return { reply, sent: operatorTextOf(sent), midnights };
    },
  };

  function start<K extends TaskKind>({ kind, id, input }: Task<K>, at: SourceLine): Started {
    const cached = kind === 'query' ? queryCache?.get(id) : undefined;
    if (!cached) return handlers[kind](input, id, at);
    reads.include(cached.dependencies);
    return { value: cached.value };
  }

  return (task, at) => {
    const key = keyOf(task);
    const result = started.get(key) ?? start(task, at);
    started.set(key, result);
    return result;
  };
}

async function staticText(name: string, { data: { files }, config, reads }: Sources): Promise<string> {
  reads.table(files.table);
  const known = await files.current();
  const path = name.replace(/^\/+/, '').normalize();
  const file = known.get(path);
  if (!file) throw new Error(`The static file "${name}" does not exist.${didYouMean(path, known.keys())}`);
  if (file.bytes > config.limits.renderedPageBytes) {
    throw limitError(500, 'The page', 'renderedPageBytes', config.limits);
  }
  return readText(files.read(file));
}
