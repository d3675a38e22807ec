import { openAsBlob } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { AppError, SourceError } from '../../../data/errors.ts';
import type { JsonObject } from '../../../data/json.ts';
import type { SiteConfig } from '../../../data/sites/config.ts';
import type { FolderFile } from '../../../data/sites/file-history.ts';
import type { Versions } from '../../site-folder/base-store.ts';
import { compareVersions, type Comparison } from '../../site-folder/compare.ts';
import { fileJsonOf } from '../../site-folder/documents.ts';
import type { Uploads } from '../../site-folder/edit-context.ts';
import { collectionNameOf, isDefinitionPath } from '../../site-folder/manifest.ts';
import { planFileChanges, withUploads, type PlannedEdit } from '../../site-folder/plan-edit.ts';
import { withoutSecrets } from '../../site-folder/report.ts';
import type { SyncParts } from '../../site-folder/sides.ts';
import type { Credit, SiteEdit } from '../editor.ts';
import { formatJson, SETTINGS_FILE, sha256Of } from '../folder-files.ts';
import type { Site } from '../site.ts';
import { promotedVersions, readPromotionBase, savingPromotionBase } from './promotion-base.ts';
import {
  describePromotionConflict,
  promotionConflictError,
  type PromotionReport,
} from './promotion-report.ts';
import { completeRenames } from './rename-chains.ts';

export interface Promotion extends SyncParts, Credit {
  copy: Site;
  live: Site;
  /** Staging wins each conflict. */
  force: boolean;
}

interface Merge extends Comparison {
  /** The copy's files as they were compared. These are applied, whatever has been saved there since. */
  files: ReadonlyMap<string, FolderFile>;
  source: Versions;
  base: Versions;
  fingerprint: string;
}

/** What `promote` would do now. It changes nothing. */
export async function previewPromotion(promotion: Promotion): Promise<PromotionReport> {
  const { report } = await promotion.live.edit(promotion, async () => {
    const merge = await mergeSites(promotion);
    const outcome = await planMerge(promotion, merge).catch((error: unknown) => {
      if (error instanceof SourceError) return error;
      throw error;
    });
    return { writes: [], saved: [], removed: [], report: await reportOf(promotion, merge, outcome) };
  });
  return report;
}

/**
 * Applies the copy's changes to the live site in one commit, which also makes the copy's files the next merge base.
 * It changes nothing if there is a conflict that is not forced, or if the changes are not those of `fingerprint`.
 */
export async function promote(promotion: Promotion, fingerprint: string): Promise<PromotionReport> {
  const { store, copy, live, force } = promotion;

  async function plan(uploads: Uploads): Promise<SiteEdit & { report: PromotionReport }> {
    const merge = await mergeSites(promotion);
    if (merge.fingerprint !== fingerprint) {
      throw new AppError(
        409,
        'Nothing was promoted, because one of the two sites has changed since the differences were shown. Look at them again.',
      );
    }
    if (merge.conflicts.length > 0 && !force)
      throw promotionConflictError(merge.conflicts.map(describePromotionConflict));
    const edit = await planMerge(promotion, merge, uploads);
    const report = await reportOf(promotion, merge, edit);
    const isBaseCurrent = isDeepStrictEqual(merge.source, merge.base);
    return {
      ...edit,
      writes: isBaseCurrent
        ? edit.writes
        : [...edit.writes, savingPromotionBase(store, copy.id, merge.source)],
      events: [{ action: 'site.promote', target: report.site, count: report.changes.length }],
      report,
    };
  }

  return (await withUploads(live, (uploads) => live.edit(promotion, () => plan(uploads)))).report;
}

async function mergeSites({ store, copy, live }: Promotion): Promise<Merge> {
  const files = await copy.folderFiles.current();
  const source = await promotedVersions(copy, files);
  const target = await promotedVersions(live, await live.folderFiles.current());
  const base = await readPromotionBase(store, copy.id);
  const comparison = await compareVersions({ base, source, target });
  await completeRenames(copy.history, comparison, target);
  // A merged file is identified by the keys that change, so the live site's other keys may change meanwhile.
  const shown = comparison.changes.map(({ path, keys }) => [
    path,
    keys ?? [source.get(path)?.sha256, target.get(path)?.sha256],
  ]);
  const fingerprint = sha256Of(JSON.stringify([shown, comparison.conflicts])).slice(0, 16);
  return { ...comparison, files, source, base, fingerprint };
}

/** Plans the changes with all the checks of a push. Without `uploads`, it is a dry run. */
async function planMerge(
  { registry, copy, live, author, force }: Promotion,
  { changes, files }: Merge,
  uploads?: Uploads,
): Promise<PlannedEdit> {
  const documents = new Map(changes.map(({ path, document }) => [path, document]));
  const spool = await mkdtemp(join(tmpdir(), 'pagehook-promote-'));

  async function open(path: string): Promise<Blob> {
    const document = documents.get(path);
    if (document) {
      const json =
        path === SETTINGS_FILE ? withOwnSettings(document, await live.config()) : fileJsonOf(path, document);
      return new Blob([formatJson(json)]);
    }
    const file = files.get(path) as FolderFile;
    if (Buffer.isBuffer(file.content)) return new Blob([new Uint8Array(file.content)]);
    // A static file may be too large to hold in memory.
    const location = join(spool, sha256Of(path));
    await writeFile(location, copy.folderFiles.read(file));
    return openAsBlob(location);
  }

  const saved = changes.filter(({ action }) => action !== 'remove').map(({ path }) => path);
  const removed = changes.filter(({ action }) => action === 'remove').map(({ path }) => path);
  try {
    const fileChanges = { author, saved, removed, open, replacesPages: force, isDryRun: !uploads };
    return await planFileChanges(registry, live, fileChanges, uploads ?? { files: [], media: [] });
  } finally {
    await rm(spool, { recursive: true, force: true });
  }
}

/** Puts back into the merged site.json what took no part in the merge. With no `env`, the secrets stay as they are. */
function withOwnSettings(merged: JsonObject, { domains, canonical, settings }: SiteConfig): object {
  return {
    ...merged,
    domains,
    canonical,
    settings: { ...(merged.settings as JsonObject), limits: settings.limits },
  };
}

async function reportOf(
  { live }: Promotion,
  { changes, conflicts, kept, fingerprint }: Merge,
  outcome: PlannedEdit | SourceError,
): Promise<PromotionReport> {
  const isRefused = outcome instanceof SourceError;
  const emptied = changes
    .filter(({ path, action }) => action === 'remove' && isDefinitionPath(path))
    .filter(({ path }) => !isRefused && outcome.saved.some((file) => file.path === path))
    .map(
      ({ path }) =>
        `${path}: Only the definition is removed. The live records of "${collectionNameOf(path)}" stay, and visitors can no longer reach them by REST.`,
    );
  return {
    site: (await live.config()).name,
    changes: withoutSecrets(changes),
    conflicts: conflicts.map(describePromotionConflict),
    kept,
    warnings: isRefused ? [] : [...emptied, ...outcome.warnings],
    problem: isRefused ? outcome.message : null,
    fingerprint,
  };
}
