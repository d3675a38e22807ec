import { createMutex } from '../../data/async/mutex.ts';
import { sha256Of } from '../sites/folder-files.ts';
import { matcherOf, type Change } from './changes.ts';
import { SITE_PATTERNS, type LoadedGenerator } from './generator.ts';
import { runGenerator, type Environment } from './run.ts';

/** How often in a row a generator runs again for changes that generators may have made. */
const MAX_REPEATS = 5;

/** Changes are dispatched within moments, so only recent runs can have made them. */
const REMEMBERED_RUNS = 200;

interface Run {
  from: number;
  to: number;
}

/** When a site's own generators ran. They can write files without our writer, and only the time tells who did. */
interface RunLog {
  record<T>(work: () => Promise<T>): Promise<T>;
  /** The latest run that was under way at this time. */
  at(time: number): Run | undefined;
}

/** Decides when one watched generator runs, and keeps its runs from overlapping. */
export interface Runner {
  /** Takes the generator as it has just been loaded, and returns whether it is new or has changed. */
  use(generator: LoadedGenerator): boolean;
  start(): Promise<void>;
  /** `ofCode` are the changes that gave it new code. */
  notice(changes: readonly Change[], ofCode: readonly Change[]): void;
  close(): Promise<void>;
}

export function createRunLog(): RunLog {
  const runs: Run[] = [];
  return {
    record(work) {
      const run = { from: Date.now(), to: Infinity };
      if (runs.push(run) > REMEMBERED_RUNS) runs.shift();
      return work().finally(() => (run.to = Date.now() + 1));
    },
    at: (time) => runs.findLast(({ from, to }) => from <= time && time <= to),
  };
}

export function createRunner(environment: Omit<Environment, 'signal'> & { runLog: RunLog }): Runner {
  const { root, report, runLog } = environment;
  const isOfSite = matcherOf(root, SITE_PATTERNS);
  const turns = createMutex();
  const pending = new Map<string, Pagehook.ChangedFile>();
  /** The versions of the files that it has written through our writer. */
  const outputs = new Map<string, string>();
  /** Changes to the site that it does not watch, and that its last run has not seen. */
  const unseen = new Map<string, Change>();
  const blamed = new WeakSet<Run>();
  let generator: LoadedGenerator | undefined;
  let isWatched: (path: string) => boolean = () => false;
  let stopping = new AbortController();
  let hasFailed = false;
  let repeats = 0;

  async function run(type: Pagehook.GeneratorTrigger): Promise<void> {
    const current = generator;
    const changedFiles = [...pending.values()];
    pending.clear();
    unseen.clear();
    if (!current) return;
    const trigger = { type, changedFiles, changedFile: changedFiles.at(-1) };
    const onOutput = (path: string, content: Buffer): unknown => outputs.set(path, sha256Of(content));
    const work = (): Promise<boolean> =>
      runGenerator(current, trigger, { ...environment, signal: stopping.signal, onOutput });
    hasFailed = !(await (current.code ? runLog.record(work) : work()));
    notice([], []);
  }

  /** A change that was made while no generator ran is a person's, and starts the count again. */
  function isLooping(changes: readonly Change[]): boolean {
    const runs = changes.flatMap(({ time }) => runLog.at(time) ?? []);
    if (runs.length < changes.length) repeats = 0;
    else if (runs.some((each) => !blamed.has(each))) repeats++;
    for (const each of runs) blamed.add(each);
    return repeats > MAX_REPEATS;
  }

  function notice(changes: readonly Change[], ofCode: readonly Change[]): void {
    if (!generator?.runOn.includes('watch')) return;
    const causes: Change[] = [];
    for (const change of changes.filter(({ path, version }) => outputs.get(path) !== version)) {
      outputs.delete(change.path);
      if (ofCode.includes(change) || isWatched(change.path)) causes.push(change);
      else if (isOfSite(change.path)) unseen.set(change.path, change);
    }
    // It may have failed over a mistake in a part of the site that it reads, but does not watch.
    if (hasFailed) causes.push(...unseen.values());
    if (causes.length === 0) return;

    // A built-in generator only follows the others, and cannot keep a loop going.
    if (generator.code && isLooping(causes)) {
      const paths = causes.map(({ path }) => path).join(', ');
      const advice = 'Leave generated files out of its "watchPatterns".';
      report.warn(
        `${generator.code.file}: Generators keep changing ${paths}, so this one waits for your next edit. ${advice}`,
      );
      return;
    }
    for (const { path, event } of causes) pending.set(path, { path, event });
    void turns.run(() => (pending.size > 0 ? run('watch') : undefined));
  }

  return {
    use(loaded) {
      if (generator && generator.code?.bundle === loaded.code?.bundle) return false;
      // The old code may be hanging, and its result is of no use now.
      stopping.abort();
      stopping = new AbortController();
      generator = loaded;
      isWatched = matcherOf(root, loaded.watchPatterns);
      return true;
    },
    async start() {
      const type = (['start', 'watch'] as const).find((each) => generator?.runOn.includes(each));
      if (type) await turns.run(() => run(type));
    },
    notice,
    async close() {
      generator = undefined;
      stopping.abort();
      await turns.idle();
    },
  };
}
