import type { Principal } from '../../data/audit/entry.ts';
import type { Json } from '../../data/json.ts';
import { SETTINGS_FILE } from '../sites/folder-files.ts';
import type { Site } from '../sites/site.ts';
import { sidesForStaging } from '../sites/staging/folder-sync.ts';
import { isClutter } from './clutter.ts';
import { compareSides } from './compare.ts';
import { fileJsonOf } from './documents.ts';
import { isSeedPath, type SiteFolder } from './manifest.ts';
import type { FileChange, SyncOptions, SyncReport } from './report.ts';
import { loadSides, type SyncParts } from './sides.ts';

export interface PulledChange extends FileChange {
  /** What a merged JSON file is to hold, less `name` and `env`. */
  json?: Json;
  /** Of any other file that is to be fetched. */
  sha256?: string;
}

export interface PullReport extends SyncReport {
  changes: PulledChange[];
}

/**
 * What a pull is to write into the folder. Unless a conflict stops it, the site as it is now is recorded as a base,
 * which takes effect when the folder has been written and remembers its id.
 */
export async function planPull(
  parts: SyncParts,
  site: Site,
  folder: SiteFolder,
  { force, dryRun }: SyncOptions,
  principal: Principal,
): Promise<PullReport> {
  const { report } = await site.edit({ author: 'pull', principal }, async () => {
    const sync = { site: await site.config(), folder, direction: 'pull' } as const;
    const sides = await sidesForStaging(parts, sync, await loadSides(parts, site, folder, 'remote'));
    const options = { direction: 'pull', overwrite: force === 'all', mayHaveDeleted: () => false } as const;
    const { changes, conflicts, kept } = await compareSides(site.history, sides, options);
    const pulled = changes.map(({ document, ...change }): PulledChange => {
      if (document) return { ...change, json: fileJsonOf(change.path, document) };
      return { ...change, sha256: sides.server.get(change.path)?.sha256 };
    });
    const planned: PullReport = { site: (await site.config()).name, changes: pulled, conflicts, kept };
    if (dryRun || (conflicts.length > 0 && !force))
      return { writes: [], saved: [], removed: [], report: planned };

    // The server gives out neither seed data nor `env`, so their bases stay as they were.
    const files = new Map([...[...sides.base.files].filter(([path]) => isSeedPath(path)), ...sides.server]);
    // A push passes over such a name, and must not take that for a deletion.
    for (const path of files.keys()) if (isClutter(path)) files.delete(path);
    const [settings, before] = [files.get(SETTINGS_FILE), sides.base.files.get(SETTINGS_FILE)];
    const sealedEnv = sides.folderEnv || !sides.base.isAssumed ? before?.sealedEnv : undefined;
    if (settings) files.set(SETTINGS_FILE, { ...settings, sealedEnv });
    const { writes, id } = await sides.base.recording(files);
    const events = [{ action: 'site.pull' as const, target: planned.site, count: pulled.length }];
    return {
      writes,
      saved: [],
      removed: [],
      events,
      report: { ...planned, base: { id, replaces: sides.base.id } },
    };
  });
  return report;
}
