import { AppError } from '../../../data/errors.ts';
import type { SiteConfig } from '../../../data/sites/config.ts';
import type { SiteRegistry } from '../../../data/sites/registry.ts';
import type { Store } from '../../../data/store/contract.ts';
import { findBase } from '../../site-folder/base-store.ts';
import type { Manifest } from '../../site-folder/manifest.ts';

// A folder names its site, but a name may since have been given up, or have passed to another site. The merge bases
// that a site has recorded tell which folders are its own.

interface Parts {
  store: Store;
  registry: SiteRegistry;
}

/** Whether the site has been synced with this checkout, or has served this folder. */
async function knows(store: Store, site: { id: string } | undefined, folder: Manifest): Promise<boolean> {
  return site !== undefined && !(await findBase(store, site.id, folder, 'remote')).isAssumed;
}

async function wasServed(store: Store, siteId: string, folder: Manifest): Promise<boolean> {
  return !(await findBase(store, siteId, folder, 'served')).isAssumed;
}

/** The sites that once had the folder's name. It is empty if the site that has the name now knows the folder. */
async function formerOwners({ store, registry }: Parts, folder: Manifest): Promise<SiteConfig[]> {
  const { byId, byName } = await registry.current();
  const renamed = [...byId.values()].filter(({ formerNames }) => formerNames?.includes(folder.name));
  return renamed.length > 0 && (await knows(store, byName.get(folder.name), folder)) ? [] : renamed;
}

/** Whether the folder belongs to a deleted site, and not to the one that has taken that site's name since. */
async function isSuperseded({ store, registry }: Parts, folder: Manifest): Promise<boolean> {
  const { byName, deleted } = await registry.current();
  const successor = byName.get(folder.name);
  if (!successor) return false;
  for (const { _id: id, entry } of deleted.values()) {
    if (entry?.name === folder.name && (await knows(store, { id }, folder)))
      return !(await knows(store, successor, folder));
  }
  return false;
}

export function describeRename(folder: Manifest, { name }: SiteConfig): string {
  return `The site "${folder.name}" was renamed to "${name}". Set "name" in site.json to "${name}".`;
}

/** Fails if the folder is a checkout of a site that has been renamed. */
export async function refuseRenamedCheckout(parts: Parts, folder: Manifest): Promise<void> {
  for (const site of await formerOwners(parts, folder)) {
    if (await knows(parts.store, site, folder)) throw new AppError(409, describeRename(folder, site));
  }
}

/** Fails if a push that names no site would make a twin of the folder's site, or overwrite another one. */
export async function refuseStrayPush(parts: Parts, folder: Manifest, addressed: SiteConfig): Promise<void> {
  await refuseRenamedCheckout(parts, folder);
  if (await isSuperseded(parts, folder)) {
    const problem = `This folder belongs to a deleted site, and "${folder.name}" is now another one.`;
    throw new AppError(409, `${problem} To push it there all the same, pass --name.`);
  }
  // A domain cannot be taken from the site that has it, so a fresh clone with domains can do no harm.
  if (folder.hasDomains) return;
  const { byName, deleted } = await parts.registry.current();
  const isNamed = byName.has(folder.name);
  if (!isNamed && (await knows(parts.store, addressed, folder))) return;
  const otherwise = 'To push to another site, pass --name.';
  const [renamed] = await formerOwners(parts, folder);
  if (renamed) throw new AppError(409, `${describeRename(folder, renamed)} ${otherwise}`);
  if (!isNamed && [...deleted.values()].some(({ name }) => name === folder.name))
    throw new AppError(409, `The site "${folder.name}" has been deleted. ${otherwise}`);
}

/**
 * Finds the site of a `--site` folder, where its name alone would mislead: a site that has been renamed, or `deleted`.
 * `otherNames` are those of the folders that are served beside it.
 */
export async function findServedOwner(
  parts: Parts,
  folder: Manifest,
  otherNames: readonly string[],
): Promise<SiteConfig | 'deleted' | undefined> {
  const { store, registry } = parts;
  const { byName, deleted } = await registry.current();
  const renamed = (await formerOwners(parts, folder)).filter(({ name }) => !otherNames.includes(name));
  for (const site of renamed) if (await knows(store, site, folder)) return site;
  if (byName.has(folder.name)) return (await isSuperseded(parts, folder)) ? 'deleted' : undefined;

  // A folder in a new container is at another location, and is recognized by its files.
  for (const site of renamed) {
    if ((await findBase(store, site.id, folder, 'remote')).wasSeenBefore) return site;
    if (await wasServed(store, site.id, folder))
      throw new AppError(
        409,
        `${describeRename(folder, site)} If this is a new site, create it in the admin first.`,
      );
  }
  for (const { _id, entry } of deleted.values()) {
    const names = entry ? [entry.name, ...(entry.formerNames ?? [])] : [];
    if (names.includes(folder.name) && (await wasServed(store, _id, folder))) return 'deleted';
  }
  return undefined;
}
