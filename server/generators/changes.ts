import { once } from 'node:events';
import { readFile, stat } from 'node:fs/promises';
import { isAbsolute, join, posix } from 'node:path';
import { watch, type FSWatcher } from 'chokidar';
import picomatch from 'picomatch';
import { messageOf } from '../../data/errors.ts';
import { isClutter } from '../site-folder/clutter.ts';
import { sha256Of } from '../sites/folder-files.ts';
import { pathFrom } from './context.ts';
import type { Report } from './generator.ts';

/** A larger file is taken to have changed whenever it is written. */
const MAX_COMPARED_BYTES = 16 * 1024 * 1024;

/** The default store of `pagehook serve`, which changes all the time. */
const STORE_FOLDER = 'pagehook-data';

export interface Change extends Pagehook.ChangedFile {
  /** When the file changed, which may be well before the event arrived. */
  time: number;
  /** Equal versions have equal contents. */
  version: string;
}

/** Tests a path from the site folder. A pattern that names a folder covers what is in it, and `!` excludes. */
export function matcherOf(root: string, patterns: readonly string[]): (path: string) => boolean {
  const all = globsOf(root, patterns);
  const compile = (isExcluded: boolean): ((path: string) => boolean) =>
    picomatch(
      all
        .filter((each) => each.isExcluded === isExcluded)
        .flatMap(({ glob, base }) => (glob === base ? [glob, `${glob}/**`] : [glob])),
    );
  const [includes, excludes] = [compile(false), compile(true)];
  return (path) => includes(path) && !excludes(path);
}

/** Watches the folders that the patterns can match, and these files. It resolves once it is watching. */
export async function watchPaths(
  root: string,
  { patterns, files }: { patterns: readonly string[]; files: readonly string[] },
  onChange: (change: Pagehook.ChangedFile) => void,
  report: Report,
): Promise<FSWatcher> {
  const bases = [
    ...globsOf(root, patterns).flatMap(({ base, isExcluded }) => (isExcluded ? [] : [base])),
    ...files,
  ];
  const locations = bases.map((base) => join(root, base));
  // The watcher starts from a folder that exists, and descends only towards a base and below one.
  const tops = new Set([root, ...bases.map((base) => join(root, /^(\.\.(\/|$))*/.exec(base)?.[0] ?? ''))]);
  const watcher = watch([...tops], {
    ignoreInitial: true,
    ignored: (location) =>
      !locations.some((base) => {
        const path = pathFrom(base, location);
        const isAbove = /^(\.\.(\/|$))*$/.test(path);
        return (
          isAbove || !(path.startsWith('../') || isClutter(path) || path.split('/').includes(STORE_FOLDER))
        );
      }),
  });
  watcher.on('error', (error) => report.error(`Watching ${root}: ${messageOf(error)}`));
  for (const event of ['add', 'change', 'unlink'] as const) {
    watcher.on(event, (location) => onChange({ path: pathFrom(root, location), event }));
  }
  await once(watcher, 'ready');
  return watcher;
}

export async function describeChange(root: string, change: Pagehook.ChangedFile): Promise<Change> {
  const location = join(root, change.path);
  try {
    const { size, ctimeMs } = await stat(location);
    const version = size > MAX_COMPARED_BYTES ? String(ctimeMs) : sha256Of(await readFile(location));
    return { ...change, time: ctimeMs, version };
  } catch {
    // A removal changes the folder.
    const folder = await stat(join(location, '..')).catch(() => undefined);
    return { path: change.path, event: 'unlink', time: folder?.ctimeMs ?? Date.now(), version: 'removed' };
  }
}

function globsOf(
  root: string,
  patterns: readonly string[],
): { glob: string; base: string; isExcluded: boolean }[] {
  return patterns.map((pattern) => {
    const text = pattern.replace(/^!/, '');
    const path = posix.normalize(isAbsolute(text) ? pathFrom(root, text) : text).replace(/\/$/, '');
    const glob = path === '.' ? '**' : path;
    return { glob, base: picomatch.scan(glob).base, isExcluded: text !== pattern };
  });
}
