import { join } from 'node:path';
import type { Logger } from 'pino';
import { principalOf, type Actor } from '../../data/collections/actor.ts';
import { AppError, SourceError } from '../../data/errors.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import { registryFor } from '../../data/sites/site-scoped-registry.ts';
import type { Store } from '../../data/store/contract.ts';
import { packagePath } from '../package-folder.ts';
import type { SiteDirectory } from '../sites/directory.ts';
import {
  describeRename,
  findServedOwner,
  refuseRenamedCheckout,
  refuseStrayPush,
} from '../sites/lifecycle/folder-owner.ts';
import type { Site } from '../sites/site.ts';
import { isDocumentPath } from './documents.ts';
import type { Manifest, SiteFolder } from './manifest.ts';
import { planPull, type PullReport } from './pull.ts';
import { filesNeededToPush, applyFolder, type Applied } from './apply.ts';
import { readSiteFolder } from './read.ts';
import { describeConflict, type Direction, type SyncOptions } from './report.ts';

export interface SyncRequest extends SyncOptions {
  actor: Actor;
  /** The site that the request reached. */
  addressed: SiteConfig;
  /** It was asked for by name, not merely by Host. */
  byName: boolean;
}

/** Decides which site a folder belongs to, and syncs it with that site. */
export interface SiteFolders {
  /** The `--site` folders at start. With none, an empty store gets the starter site. */
  serveAll: (roots: readonly string[]) => Promise<void>;
  /** The folder wins every conflict, with a warning in the site's log. */
  serve: (root: string) => Promise<Applied>;
  /** The paths whose contents a push or a pull has to send. */
  neededFor: (direction: Direction, manifest: Manifest, request: SyncRequest) => Promise<string[]>;
  push: (folder: SiteFolder, request: SyncRequest) => Promise<Applied>;
  pull: (folder: SiteFolder, request: SyncRequest) => Promise<PullReport>;
}

interface Options {
  store: Store;
  registry: SiteRegistry;
  sites: SiteDirectory;
  log: Logger;
  readFolder?: ((root: string) => Promise<SiteFolder>) | undefined;
}

export function createSiteFolders({
  store,
  registry,
  sites,
  log,
  readFolder = readSiteFolder,
}: Options): SiteFolders {
  /** A new site with no domains could never be reached, so such a folder goes to the site at the URL. */
  async function pushedSite(folder: Manifest, { addressed, byName }: SyncRequest): Promise<Site> {
    // The folder that is pushed to a staging copy has the live site's name.
    if (addressed.staging) return sites.siteOf(addressed);
    const { name, hasDomains } = folder;
    if (!byName) await refuseStrayPush(parts, folder, addressed);
    const isOwnSite = hasDomains || (await registry.current()).byName.has(name);
    return isOwnSite && !byName ? sites.namedOrNew(name) : sites.siteOf(addressed);
  }

  const parts = { store, registry };
  const partsFor = ({ actor }: SyncRequest): typeof parts => ({
    store,
    registry: registryFor(registry, actor),
  });
  const read = (root: string): Promise<SiteFolder> => inFolder(root, () => readFolder(root));

  /** Returns undefined for the folder of a deleted site, which must not come back by a restart. */
  async function servedSite(root: string, folder: SiteFolder, names: string[]): Promise<Site | undefined> {
    const owner = await findServedOwner(parts, folder, names);
    if (owner === 'deleted') return undefined;
    if (!owner) return sites.namedOrNew(folder.name);
    log.warn(`${root}: ${describeRename(folder, owner)}`);
    return sites.siteOf(owner);
  }

  async function apply(root: string, folder: SiteFolder, site: Site): Promise<Applied> {
    const principal = { by: 'site folder', via: 'server' } as const;
    const options = { kind: 'served', force: 'conflicts', dryRun: false, principal } as const;
    const report = await inFolder(root, () => applyFolder(parts, site, folder, options));
    for (const conflict of report.conflicts) {
      const outcome = "The folder's version was applied, and the server's is in the site's history.";
      site.log.warn(`${describeConflict(conflict)}. ${outcome}`);
    }
    for (const warning of report.warnings) site.log.warn(warning);
    return report;
  }

  return {
    async serveAll(given) {
      const isEmpty = (await registry.current()).byId.size === 0;
      const roots = given.length === 0 && isEmpty ? [packagePath('starter')] : given;
      const folders = new Map<string, { root: string; folder: SiteFolder }>();
      for (const root of roots) {
        const folder = await read(root);
        const twin = folders.get(folder.name)?.root;
        if (twin !== undefined) {
          throw new Error(
            `${twin} and ${root} are both the site "${folder.name}". Give one another "name" in site.json.`,
          );
        }
        folders.set(folder.name, { root, folder });
      }
      const served: (Site | undefined)[] = [];
      for (const { root, folder } of folders.values()) {
        const site = await servedSite(root, folder, [...folders.keys()]);
        if (site) await apply(root, folder, site);
        else log.warn(notServed(root, folder));
        served.push(site);
      }
      if (served[0]) await registry.makeDefault(served[0].id);
    },
    async serve(root) {
      const folder = await read(root);
      const site = await servedSite(root, folder, []);
      if (!site) throw new AppError(409, notServed(root, folder));
      return apply(root, folder, site);
    },
    async neededFor(direction, manifest, request) {
      if (direction === 'pull') return Object.keys(manifest.hashes).filter(isDocumentPath);
      return filesNeededToPush(partsFor(request), await pushedSite(manifest, request), manifest, request);
    },
    push: async (folder, request) =>
      applyFolder(partsFor(request), await pushedSite(folder, request), folder, {
        ...request,
        kind: 'remote',
        principal: principalOf(request.actor),
      }),
    async pull(folder, request) {
      const { actor, addressed } = request;
      if (actor.isOperator && addressed.name === folder.name) await refuseRenamedCheckout(parts, folder);
      return planPull(partsFor(request), sites.siteOf(addressed), folder, request, principalOf(actor));
    },
  };
}

function notServed(root: string, { name }: Manifest): string {
  return `${root} is not served, because the site "${name}" has been deleted. Remove its --site, or undelete the site.`;
}

/** A server may serve several folders, so its errors say which. */
async function inFolder<T>(root: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof SourceError
      ? new SourceError(join(root, error.file), error.line, error.reason)
      : error;
  }
}
