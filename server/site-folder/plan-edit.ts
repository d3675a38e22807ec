import { siteFileSchema, type SiteConfig } from '../../data/sites/config.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import { hookWarnings } from '../cloud/warnings.ts';
import { combineEdits, type SiteEdit } from '../sites/editor.ts';
import { SETTINGS_FILE } from '../sites/folder-files.ts';
import { savingConfig } from '../sites/reconfigure.ts';
import type { Site } from '../sites/site.ts';
import { atSource, parseShapedFile } from './json-files.ts';
import { readBytes } from './manifest.ts';
import { planCollections } from './plan-collections.ts';
import { planDocuments } from './plan-documents.ts';
import { planFiles } from './plan-files.ts';
import { planHooks } from './plan-hooks.ts';
import { planPages } from './plan-pages.ts';
import { routeWarnings } from './route-warnings.ts';
import type { FileChanges, Planning, Uploads } from './edit-context.ts';

export interface PlannedEdit extends SiteEdit {
  warnings: string[];
}

/** Turns changed files into one edit of the site. A mistake in any of them is a `SourceError`. */
export async function planFileChanges(
  registry: SiteRegistry,
  site: Site,
  changes: FileChanges,
  uploads: Uploads,
): Promise<PlannedEdit> {
  const isNew = !(await registry.current()).byId.has(site.id);
  const hasSettings = changes.saved.includes(SETTINGS_FILE);
  const config = hasSettings ? await readConfig(registry, site, changes) : await site.config();

  const warnings: string[] = [];
  const planning: Planning = {
    ...changes,
    site,
    config,
    uploads,
    below: (prefix) => ({
      saved: changes.saved.filter((path) => path.startsWith(prefix)),
      removed: changes.removed.filter((path) => path.startsWith(prefix)),
    }),
    warn: (warning) => warnings.push(warning),
  };
  // Together, since hooks and scripts wait for a process and files for the disk. None may outlive a failure.
  const pagesPlan = planPages(planning);
  const hooksPlan = planHooks(planning);
  const plans = [
    hooksPlan,
    planCollections(planning),
    pagesPlan,
    planFiles(planning),
    planDocuments(planning),
  ];
  await Promise.allSettled(plans);
  const edits = await Promise.all(plans);
  if (isNew || hasSettings) edits.unshift(savingConfig(registry, config));
  // The plans ran concurrently, so sorting gives a dry run's warnings the same order as a push's.
  warnings.sort(new Intl.Collator('en', { numeric: true }).compare);
  const [{ pages }, { code }] = [await pagesPlan, await hooksPlan];
  warnings.push(...(await routeWarnings(planning, pages)));
  if (changes.saved.length + changes.removed.length > 0)
    warnings.push(...(await hookWarnings(site, { ...changes, config, pages, code })));
  return { ...combineEdits(...edits), warnings };
}

/** Runs `edit`, and then builds the indexes that it declared and frees the uploads that it did not commit. */
export async function withUploads<T>(site: Site, edit: (uploads: Uploads) => Promise<T>): Promise<T> {
  const uploads: Uploads = { files: [], media: [] };
  try {
    const result = await edit(uploads);
    for (const collection of (await site.collections.catalog.current()).values()) {
      await site.collections.indexes.ensureDeclared(collection);
    }
    return result;
  } finally {
    for (const file of uploads.media) await file.discardUnlessCommitted();
    for (const file of uploads.files) {
      const isLive = (await site.files.current()).get(file._id)?.blob === file.blob;
      // Another edit may have replaced it already, and then it belongs to the history.
      const revisions = isLive ? [] : await site.history.list({ path: `public/${file._id}`, limit: 100 });
      if (!isLive && !revisions.some(({ blob }) => blob === file.blob)) await site.files.discard(file);
    }
  }
}

async function readConfig(registry: SiteRegistry, site: Site, changes: FileChanges): Promise<SiteConfig> {
  const file = await parseShapedFile(siteFileSchema, await readBytes(changes, SETTINGS_FILE), SETTINGS_FILE);
  return atSource(SETTINGS_FILE, undefined, async () => registry.configure(await site.config(), file));
}
