import type { Principal } from '../../data/audit/entry.ts';
import { SourceError } from '../../data/errors.ts';
import { everything } from '../../data/query/tree.ts';
import type { SiteEdit } from '../sites/editor.ts';
import { definitionPath, formatJson, SETTINGS_FILE } from '../sites/folder-files.ts';
import type { Site } from '../sites/site.ts';
import { sidesForStaging } from '../sites/staging/folder-sync.ts';
import { findBase, type FolderKind, type Version } from './base-store.ts';
import { compareSides, type CompareOptions, type Comparison } from './compare.ts';
import { fileJsonOf, isDocumentPath } from './documents.ts';
import type { Uploads } from './edit-context.ts';
import {
  collectionNameOf,
  isDefinitionPath,
  isSeedPath,
  seedMediaOf,
  type Manifest,
  type SiteFolder,
} from './manifest.ts';
import { planFileChanges, withUploads, type PlannedEdit } from './plan-edit.ts';
import { conflictError, withoutSecrets, type SyncOptions, type SyncReport } from './report.ts';
import { loadSides, sealBaseEnv, type Sides, type SyncParts } from './sides.ts';

export interface Applied extends SyncReport {
  /** The paths in `changes`. */
  changed: string[];
  removed: string[];
  warnings: string[];
}

export interface PushOptions extends SyncOptions {
  kind: FolderKind;
  principal: Principal;
}

interface Push extends SyncParts, PushOptions {
  site: Site;
  folder: SiteFolder;
  sides: Sides;
  uploads: Uploads;
}

/** The paths whose contents a push may read. */
export async function filesNeededToPush(
  { store }: SyncParts,
  site: Site,
  folder: Manifest,
  { force, dryRun }: SyncOptions,
): Promise<string[]> {
  const base = await findBase(store, site.id, folder, 'remote');
  const server = await site.folderFiles.current();
  const needed = Object.entries(folder.hashes).flatMap(([path, sha256]) => {
    if (isDocumentPath(path)) return path;
    if (isSeedPath(path)) return server.has(definitionPath(collectionNameOf(path))) ? [] : path;
    if (!(dryRun ? /^(pages|hooks)\// : /^(pages|hooks|public)\//).test(path)) return [];
    const isChanged = force === 'all' || sha256 !== base.files.get(path)?.sha256;
    return isChanged && sha256 !== server.get(path)?.sha256 ? path : [];
  });
  return needed.some(isSeedPath) ? [...needed, ...seedMediaOf(folder)] : needed;
}

/**
 * Applies a folder's changes in one batch. A conflict that is not forced is a 409, and a mistake in any file is a
 * `SourceError`. Neither changes anything.
 */
export async function applyFolder(
  parts: SyncParts,
  site: Site,
  folder: SiteFolder,
  options: PushOptions,
): Promise<Applied> {
  const { report } = await withUploads(site, (uploads) =>
    site.edit({ author: authorOf(options), principal: options.principal }, async () => {
      const sync = { site: await site.config(), folder, direction: 'push' } as const;
      const sides = await sidesForStaging(parts, sync, await loadSides(parts, site, folder, options.kind));
      return planPush({ ...parts, ...options, site, folder, sides, uploads });
    }),
  );
  return report;
}

function authorOf({ kind }: PushOptions): string {
  return kind === 'served' ? 'site folder' : 'push';
}

async function planPush(push: Push): Promise<SiteEdit & { report: Applied }> {
  const { site, folder, sides, kind, force, dryRun } = push;
  const { env, warnings } = await envOf(push);
  for (const [path, reason] of sides.ignored)
    warnings.push(`${path}: The file was ignored, because ${reason}.`);
  const comparison = await compareSides(site.history, sides, {
    direction: 'push',
    overwrite: force === 'all',
    mayHaveDeleted: (base) => kind === 'remote' && base.folder === folder.name,
    env,
  });
  const { changes, conflicts } = comparison;
  if (conflicts.length > 0 && !force && !dryRun) throw conflictError('push', conflicts);
  addSeeds(comparison, push);
  if (kind === 'served') warnings.push(...(await addLateSeeds(comparison, push)));

  const edit = await planChanges(comparison, push);
  // A removal may be declined, as that of packages which the code still imports.
  const touched = new Set([...edit.removed, ...edit.saved.map(({ path }) => path), SETTINGS_FILE]);
  const made = changes.filter(({ path, action }) => action !== 'remove' || touched.has(path));
  const report = {
    site: (await site.config()).name,
    changes: withoutSecrets(made),
    changed: made.filter(({ action }) => action !== 'remove').map(({ path }) => path),
    removed: made.filter(({ action }) => action === 'remove').map(({ path }) => path),
    conflicts,
    kept: comparison.kept,
    warnings: [...warnings, ...edit.warnings],
  };
  if (dryRun) return { writes: [], saved: [], removed: [], report };

  const { writes, id } = await recordBase(push, new Set(report.changed), report.removed);
  return {
    ...edit,
    writes: [...edit.writes, ...writes],
    events: made.length > 0 ? [{ action: 'site.push', target: report.site }] : [],
    folderHashes: new Map([...sides.folder].map(([path, { sha256 }]) => [path, sha256])),
    report: { ...report, base: { id, replaces: sides.base.id } },
  };
}

/** Environment variables take part only when the folder has some, since a pull leaves them out. */
async function envOf(push: Push): Promise<Pick<CompareOptions, 'env'> & { warnings: string[] }> {
  const { registry, site, sides, force } = push;
  const folder = sides.folderEnv;
  if (!folder) return { warnings: [] };
  const config = await site.config();
  const server = registry.readableEnvOf(config);
  if (config.sealedEnv !== null && Object.keys(server).length === 0 && force !== 'all') {
    const advice = 'Set the PAGEHOOK_SECRET that it was stored with, or replace it by push --force.';
    return {
      warnings: [
        `${SETTINGS_FILE}: The server's env cannot be decrypted, so it was left as it is. ${advice}`,
      ],
    };
  }
  const { document, sealedEnv } = sides.base.files.get(SETTINGS_FILE) ?? {};
  // Writing `"env": {}` where there was no `env` asks for all of them to be removed.
  const removesAll = document && sealedEnv === undefined && Object.keys(folder).length === 0;
  const base = removesAll ? server : registry.readableEnvOf({ sealedEnv: sealedEnv ?? null });
  return { env: { folder, server, base }, warnings: [] };
}

/**
 * Seed data is loaded when its collection does not exist. A collection that was deleted on the server stays deleted
 * until its definition or its seed file changes, and it never comes back without the folder's definition.
 */
function addSeeds({ changes, kept }: Comparison, { sides, force }: Push): void {
  for (const [path, { sha256 }] of sides.folder) {
    const definition = definitionPath(collectionNameOf(path));
    if (!isSeedPath(path) || sides.server.has(definition)) continue;
    const isKnown = [sides.base.files, sides.base.applied].some(
      (files) => files.get(path)?.sha256 === sha256,
    );
    const isDefined = changes.some((change) => change.path === definition);
    if (isKnown && !isDefined && force !== 'all') continue;

    changes.push({ path, action: 'add' });
    if (isDefined || !sides.folder.has(definition)) continue;
    changes.push({ path: definition, action: 'add' });
    if (kept.includes(definition)) kept.splice(kept.indexOf(definition), 1);
  }
}

/**
 * A served folder is applied a file at a time, so a seed file may come just after its definition has created the
 * collection. It is loaded if that is still empty. Returns a warning for each new seed file that is not.
 */
async function addLateSeeds({ changes }: Comparison, { site, sides }: Push): Promise<string[]> {
  const { base, folder, server } = sides;
  const warnings: string[] = [];
  for (const path of folder.keys()) {
    if (!isSeedPath(path) || base.isAssumed || base.files.has(path) || base.applied.has(path)) continue;
    const name = collectionNameOf(path);
    if (!server.has(definitionPath(name))) continue;
    const isRedefined = changes.some((change) => change.path === definitionPath(name));
    if (!isRedefined && (await site.collections.count({ kind: 'seed' }, name, everything)) === 0)
      changes.push({ path, action: 'add' });
    else
      warnings.push(
        `${path}: The seed data was not loaded, because the collection "${name}" exists already. Add its records with pagehook import.`,
      );
  }
  return warnings;
}

async function planChanges({ changes, kept }: Comparison, push: Push): Promise<PlannedEdit> {
  const { registry, site, folder, force, dryRun, uploads } = push;
  const merged = new Map(
    changes.flatMap(({ path, document }) => (document ? [[path, fileJsonOf(path, document)] as const] : [])),
  );
  const fileChanges = {
    author: authorOf(push),
    saved: changes.filter(({ action }) => action !== 'remove').map(({ path }) => path),
    removed: changes.filter(({ action }) => action === 'remove').map(({ path }) => path),
    open: async (path: string) =>
      merged.has(path) ? new Blob([formatJson(merged.get(path))]) : folder.open(path),
    seedMedia: seedMediaOf(folder),
    replacesPages: force !== undefined,
    isDryRun: dryRun,
  };

  const warnings: string[] = [];
  for (;;) {
    try {
      const edit = await planFileChanges(registry, site, fileChanges, uploads);
      return { ...edit, warnings: [...warnings, ...edit.warnings] };
    } catch (error) {
      // Two sound definitions can merge into an unsound one, as when one side sets a default and the other a type.
      const isMerged =
        error instanceof SourceError && isDefinitionPath(error.file) && kept.includes(error.file);
      if (!isMerged || !merged.delete(error.file)) throw error;
      const problem = `Merged with the server's changes, it is not valid: ${error.reason}`;
      if (!force)
        throw new SourceError(error.file, undefined, `${problem} Pull, or push with --force-conflicts.`);
      warnings.push(`${error.file}: ${problem} The folder's version was applied whole.`);
    }
  }
}

/** The folder as it is now becomes its base: what the server has besides is then the server's own change. */
function recordBase(
  push: Push,
  changed: ReadonlySet<string>,
  removed: string[],
): ReturnType<Sides['base']['recording']> {
  const { registry, folder, sides } = push;
  const files = new Map<string, Version>();
  const applied = new Map(sides.base.applied);
  for (const [path, version] of sides.folder) {
    const before = sides.base.files.get(path);
    const sealedEnv = path === SETTINGS_FILE ? sealBaseEnv(registry, sides.folderEnv, before) : undefined;
    files.set(path, { ...version, sealedEnv });
    // A folder that is behind must not hide what another one applied since.
    const isCurrent = changed.has(path) || version.sha256 !== before?.sha256 || !applied.has(path);
    if (isCurrent || version.sha256 === sides.server.get(path)?.sha256) {
      applied.set(path, { ...version, sealedEnv, folder: folder.name });
    }
  }
  for (const path of [...removed, ...changed]) if (!sides.folder.has(path)) applied.delete(path);
  return sides.base.recording(files, applied);
}
