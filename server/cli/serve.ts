import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import type { Logger } from 'pino';
import { HEAP_FLAGS } from '../../hooks/host/heap-flags.ts';
import type { WatchedGenerators } from '../generators/watch.ts';
import { createLog } from '../log.ts';
import { startServer, type RunningServer } from '../start.ts';
import { serverOptionsOf, type ServeFlags } from './serve-flags.ts';
import { untilSignal } from './signals.ts';

/** Time for the last lines of the log, after which nothing that is still waiting may keep the process alive. */
const EXIT_MS = 2000;

/** The longest that generators may delay the server's start. */
const GENERATORS_MS = 5000;

export async function serve(flags: ServeFlags): Promise<void> {
  for (const flag of HEAP_FLAGS) setFlagsFromString(flag);
  const options = serverOptionsOf(flags, process.env);
  const log = await createLog(flags.logLevel);
  const generators = flags.watch ? await watchGeneratorsOf(flags.site, log) : [];
  const unwatchers = generators.map(({ close }) => close);
  const server = await startServer({ ...options, log }).catch(async (error: unknown) => {
    for (const unwatch of unwatchers) await unwatch();
    throw error;
  });
  const stopped = untilSignal();

  // One request's failure must not take every site down with it.
  process.on('uncaughtException', (error) => log.error({ err: error }, 'An error was not handled'));

  if (flags.watch) {
    const { watchFolder } = await import('../site-folder/watch.ts');
    for (const root of flags.site) unwatchers.push(await watchFolder(root, server.applyFolder, log));
  }
  console.log(greeting(server));

  log.info(`${await stopped}: finishing the requests in flight`);
  for (const unwatch of unwatchers) await unwatch();
  await server.close();
  setTimeout(() => process.exit(), EXIT_MS).unref();
}

/** Generators run before the folders are first applied, since a hook may import what one of them writes. */
async function watchGeneratorsOf(roots: readonly string[], log: Logger): Promise<WatchedGenerators[]> {
  const { watchGenerators } = await import('../generators/watch.ts');
  const watched = roots.map((root) => watchGenerators(root, { report: log, isAskedFor: false }));
  await Promise.race([
    Promise.all(watched.map(({ started }) => started)),
    sleep(GENERATORS_MS, undefined, { ref: false }),
  ]);
  return watched;
}

function greeting({ url, secureUrl, adminUrl, firstKey }: RunningServer): string {
  const lines = [`Pagehook is serving ${url}${secureUrl ? ` and ${secureUrl}` : ''}`];
  const isSetup = adminUrl.includes('#');
  lines.push(
    isSetup
      ? `Make the first administrator, with this one-time link: ${adminUrl}`
      : `Its admin is ${adminUrl}`,
  );
  if (firstKey)
    lines.push('', `Full-access key: ${firstKey}`, 'Keep it now: it is stored hashed, and not shown again.');
  return `\n${lines.map((line) => line && `  ${line}`).join('\n')}\n`;
}
