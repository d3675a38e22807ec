import { setMaxListeners } from 'node:events';
import { realpath } from 'node:fs/promises';
import type { FSWatcher } from 'chokidar';
import { createMutex } from '../../data/async/mutex.ts';
import { messageOf } from '../../data/errors.ts';
import { PACKAGE_FILES, SETTLE_MS } from '../site-folder/watch.ts';
import { CLIENT_FILE } from './built-in.ts';
import { describeChange, matcherOf, watchPaths, type Change } from './changes.ts';
import { createSiteReader } from './describe-site.ts';
import { GENERATORS_FOLDER, SITE_PATTERNS, type LoadOptions } from './generator.ts';
import { loadGenerators } from './load.ts';
import { createRunLog, createRunner, type Runner } from './runner.ts';

export interface WatchedGenerators {
  /** Resolves once each generator has had its first run. It never fails. */
  started: Promise<void>;
  close: () => Promise<void>;
}

/** Runs a folder's generators, and runs each again when its files change. A slow one does not hold up the others. */
export function watchGenerators(folder: string, options: Omit<LoadOptions, 'signal'>): WatchedGenerators {
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const session = realpath(folder).then((root) => openSession(root, { ...options, signal: stopping.signal }));
  return {
    started: session
      .then((opened) => opened.start())
      .catch((error: unknown) => options.report.error(messageOf(error))),
    async close() {
      stopping.abort();
      await (await session.catch(() => undefined))?.close();
    },
  };
}

function openSession(root: string, options: LoadOptions): Record<'start' | 'close', () => Promise<void>> {
  const { report, signal } = options;
  const environment = { root, report, readSite: createSiteReader(root), runLog: createRunLog() };
  const turns = createMutex();
  const events = new Map<string, Pagehook.ChangedFile>();
  const versions = new Map<string, string>();
  let runners = new Map<string, Runner>();
  let sources: string[] = [];
  let watching: { key: string; watcher: FSWatcher } | undefined;
  let timer: NodeJS.Timeout | undefined;

  function onChange(change: Pagehook.ChangedFile): void {
    events.set(change.path, change);
    timer ??= setTimeout(() => {
      timer = undefined;
      turns.run(dispatch).catch((error: unknown) => report.error(messageOf(error)));
    }, SETTLE_MS);
  }

  async function watch(patterns: string[]): Promise<void> {
    const paths = { patterns: [GENERATORS_FOLDER, ...patterns], files: sources };
    const key = JSON.stringify(paths);
    if (watching?.key === key) return;
    // The old watcher stays open until the new one is ready, so that no change is missed.
    const old = watching?.watcher;
    watching = { key, watcher: await watchPaths(root, paths, onChange, report) };
    await old?.close();
  }

  /** Loads the generators, and returns those that are new or whose code has changed. */
  async function reload(): Promise<Runner[]> {
    const { generators, brokenSources } = await loadGenerators(root, options);
    const before = runners;
    const fresh: Runner[] = [];
    runners = new Map();
    for (const generator of generators) {
      const runner = before.get(generator.name) ?? createRunner(environment);
      if (runner.use(generator)) fresh.push(runner);
      runners.set(generator.name, runner);
    }
    for (const [name, runner] of before) if (!runners.has(name)) await runner.close();

    const imported = generators.flatMap(({ code }) => code?.sources ?? []);
    sources = [...new Set([...imported, ...brokenSources, ...PACKAGE_FILES])];
    const patterns = generators.flatMap(({ watchPatterns }) => [...watchPatterns, ...SITE_PATTERNS]);
    if (generators.length === 0) sources.push(CLIENT_FILE);
    await watch([...new Set(patterns)]);
    return fresh;
  }

  async function dispatch(): Promise<void> {
    const arrived = [...events.values()];
    events.clear();
    const changes: Change[] = [];
    for (const event of arrived) {
      const change = await describeChange(root, event);
      if (versions.get(change.path) !== change.version) changes.push(change);
      versions.set(change.path, change.version);
    }
    if (signal.aborted) return;

    const isGenerator = matcherOf(root, [GENERATORS_FOLDER]);
    const ofCode = changes.filter(({ path }) => isGenerator(path) || sources.includes(path));
    const fresh = ofCode.length > 0 ? await reload() : [];
    for (const runner of runners.values()) runner.notice(changes, fresh.includes(runner) ? ofCode : []);
  }

  return {
    async start() {
      const fresh = await turns.run(() => watch([]).then(reload));
      if (!signal.aborted) await Promise.all(fresh.map((runner) => runner.start()));
    },
    close: () =>
      turns.run(async () => {
        await watching?.watcher.close();
        clearTimeout(timer);
        await Promise.all([...runners.values()].map((runner) => runner.close()));
      }),
  };
}
