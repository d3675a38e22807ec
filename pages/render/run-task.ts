import { text as readText } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { midnightsIn } from '../../data/collections/dates/midnights.ts';
import { limitError } from '../../data/limits.ts';
import { withFingerprint } from '../../data/sites/fingerprint.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { Sources } from '../../helpers/kit/rendering.ts';
import type { ResultOf, InputOf, Task, TaskKind } from '../../helpers/kit/tasks.ts';
import { operatorTextOf, runScript, type Codehooks } from '../codehooks.ts';
import { scriptNamed } from '../page-lookup.ts';
import type { PageSet } from '../page-set.ts';
import type { LoginCheck } from './logins.ts';
import { runQuery } from './run-query.ts';
import { keyOf } from './task-list.ts';

/** Called for each `#context` query as it starts. */
export type QueryWatcher = (input: InputOf<'query'>, result: Promise<ResultOf<'query'>>) => void;

interface Options {
  sources: Sources;
  pages: PageSet;
  codehooks: Codehooks;
  checkLogin: LoginCheck;
  onQuery: QueryWatcher | undefined;
}

type TaskHandlers = { [K in TaskKind]: (input: InputOf<K>) => Promise<ResultOf<K>> };

/**
 * SQLite runs small queries synchronously, and a loop may start a thousand, so they yield to the event loop this often.
 */
const QUERIES_PER_TURN = 10;

/**
 * Runs the tasks of one request. Results are memoized, because a render that restarts on a thread asks for them again.
 */
export function createTaskRunner(options: Options): (task: Task) => Promise<unknown> {
  const { sources, pages, codehooks, checkLogin, onQuery } = options;
  const { request } = sources;
  const started = new Map<string, Promise<unknown>>();
  let turn: Promise<void> | undefined;
  let queries = 0;

  const handlers: TaskHandlers = {
    async query(input) {
      if (++queries % QUERIES_PER_TURN === 0) turn = Promise.resolve(turn).then(() => nextTurn());
      await turn;
      const result = runQuery(input.entry, sources);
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
    login: async ({ rule, page }) =>
      request.credentials !== undefined &&
      checkLogin(`${request.address} ${page}`, request.credentials, rule),
    async codehook(name) {
      const { reply, sent } = await runScript(scriptNamed(name, pages), request, codehooks);
      const midnights = midnightsIn(reply.context, await sources.data.collections.catalog.current());
      return { reply, sent: operatorTextOf(sent), midnights };
    },
  };

  return <K extends TaskKind>(task: Task<K>) => {
    const key = keyOf(task);
    const result = started.get(key) ?? handlers[task.kind](task.input);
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
