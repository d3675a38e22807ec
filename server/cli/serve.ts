import { setFlagsFromString } from 'node:v8';
import { HEAP_FLAGS } from '../../hooks/host/heap-flags.ts';
import { createLog } from '../log.ts';
import { startServer, type RunningServer } from '../start.ts';
import { serverOptionsOf, type ServeFlags } from './serve-flags.ts';

/** Time for the last lines of the log, after which nothing that is still waiting may keep the process alive. */
const EXIT_MS = 2000;

export async function serve(flags: ServeFlags): Promise<void> {
  for (const flag of HEAP_FLAGS) setFlagsFromString(flag);
  const options = serverOptionsOf(flags, process.env);
  const log = await createLog(flags.logLevel);
  const server = await startServer({ ...options, log });
  const stopped = untilSignal();

  // One request's failure must not take every site down with it.
  process.on('uncaughtException', (error) => log.error({ err: error }, 'An error was not handled'));

  const unwatchers = [];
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

/** The signal handlers stay installed, because npm forwards a Ctrl-C that the terminal has already sent us. */
function untilSignal(): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => resolve(signal));
  });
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
