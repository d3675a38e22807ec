import { once } from 'node:events';
import { relative, sep } from 'node:path';
import { watch } from 'chokidar';
import type { Logger } from 'pino';
import { createMutex } from '../../data/async/mutex.ts';
import { messageOf } from '../../data/errors.ts';
import type { Applied } from './apply.ts';
import { isClutterName } from './clutter.ts';
import { isSeedPath } from './manifest.ts';
import { SITE_PARTS } from './read.ts';

/** An editor's save is often several writes, and a checkout many files. */
export const SETTLE_MS = 80;

/** A package manager writes one of these when it has installed something. */
export const PACKAGE_FILES = ['package.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock'];

/** Applies a folder whenever it changes. A mistake is logged, and the site keeps serving what it had. */
export async function watchFolder(
  root: string,
  apply: (root: string) => Promise<Applied>,
  log: Logger,
): Promise<() => Promise<void>> {
  let timer: NodeJS.Timeout | undefined;
  const applying = createMutex();
  const editedSeeds = new Set<string>();

  async function applyAndReport(): Promise<void> {
    const seeds = [...editedSeeds];
    editedSeeds.clear();
    try {
      const { site, changed, removed } = await apply(root);
      if (changed.length > 0) log.info({ site }, `Applied ${changed.join(', ')}`);
      if (removed.length > 0) log.info({ site }, `Removed ${removed.join(', ')}`);
      for (const seed of seeds.filter((path) => !changed.includes(path)))
        log.warn(
          { site },
          `${seed}: Seed data is loaded only once. Edit the records in the admin, or use pagehook import.`,
        );
    } catch (error) {
      log.error(`Not applied: ${messageOf(error)}`);
    }
  }
  function schedule(): void {
    clearTimeout(timer);
    timer = setTimeout(() => void applying.run(applyAndReport), SETTLE_MS);
  }

  const watcher = watch(root, {
    ignoreInitial: true,
    ignored(path) {
      const [part = '', ...rest] = relative(root, path).split(sep);
      return part !== '' && (![...SITE_PARTS, ...PACKAGE_FILES].includes(part) || rest.some(isClutterName));
    },
  });
  watcher.on('change', (location) => {
    const path = relative(root, location).replaceAll(sep, '/');
    if (isSeedPath(path)) editedSeeds.add(path);
  });
  watcher.on('all', schedule).on('error', (error) => log.error(`Watching ${root}: ${messageOf(error)}`));
  await once(watcher, 'ready');
  // For what changed between the start and now.
  schedule();

  return async () => {
    await watcher.close();
    clearTimeout(timer);
    await applying.idle();
  };
}
