import { isJsonObject } from '../../../data/json.ts';
import type { FolderFile } from '../../../data/sites/file-history.ts';
import type { Store, Write } from '../../../data/store/contract.ts';
import { documentsOf, type Documents } from '../../../data/store/documents.ts';
import { siteTable } from '../../../data/store/tables.ts';
import type { Version, Versions } from '../../site-folder/base-store.ts';
import { documentVersion, versionsOfFiles } from '../../site-folder/sides.ts';
import { SETTINGS_FILE } from '../folder-files.ts';
import type { Site } from '../site.ts';

/** A site's files as a promotion compares them. Domains and limits are left out of site.json: each site keeps its own. */
export async function promotedVersions(
  site: Site,
  files: ReadonlyMap<string, FolderFile>,
): Promise<Versions> {
  const versions = await versionsOfFiles(site, files);
  const { domains: _domains, canonical: _canonical, ...shared } = versions.get(SETTINGS_FILE)?.document ?? {};
  const { limits: _limits, ...settings } = isJsonObject(shared.settings) ? shared.settings : {};
  return versions.set(SETTINGS_FILE, documentVersion(SETTINGS_FILE, { ...shared, settings }));
}

/** The merge base of a staging copy: its files as they were when it was made, or when it was last promoted. */
export async function readPromotionBase(store: Store, copyId: string): Promise<Versions> {
  const stored = await basesOf(store, copyId).get('base');
  return new Map(JSON.parse(stored?.files ?? '[]') as [string, Version][]);
}

export function savingPromotionBase(store: Store, copyId: string, versions: Versions): Write {
  return basesOf(store, copyId).putting({ _id: 'base', files: JSON.stringify([...versions]) });
}

/** `files` is JSON text, since paths and documents may hold any key. */
function basesOf(store: Store, copyId: string): Documents<{ _id: 'base'; files: string }> {
  return documentsOf(store, siteTable(copyId, 'promotion-base'));
}
