import { join } from 'node:path';
import { principalOf, type Actor } from '../../data/collections/actor.ts';
import { SourceError } from '../../data/errors.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import { registryFor } from '../../data/sites/site-scoped-registry.ts';
import type { Store } from '../../data/store/contract.ts';
import { packagePath } from '../package-folder.ts';
import type { SiteDirectory } from '../sites/directory.ts';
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
}

export function createSiteFolders({ store, registry, sites }: Options): SiteFolders {
  /** A new site with no domains could never be reached, so such a folder goes to the site at the URL. */
  async function pushedSite(
    { name, hasDomains }: Manifest,
    { addressed, byName }: SyncRequest,
  ): Promise<Site> {
    const isOwnSite = hasDomains || (await registry.current()).byName.has(name);
    return isOwnSite && !byName ? sites.namedOrNew(name) : sites.siteOf(addressed);
  }

  const parts = { store, registry };
  const partsFor = ({ actor }: SyncRequest): typeof parts => ({
    store,
    registry: registryFor(registry, actor),
  });
  const read = (root: string): Promise<SiteFolder> => inFolder(root, () => readSiteFolder(root));

  async function apply(root: string, folder: SiteFolder): Promise<Applied> {
    const site = await sites.namedOrNew(folder.name);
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
      for (const { root, folder } of folders.values()) await apply(root, folder);
      const [first] = folders.keys();
      if (first !== undefined) await registry.makeDefault((await sites.named(first)).id);
    },
    serve: async (root) => apply(root, await read(root)),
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
    pull: (folder, request) =>
      planPull(
        partsFor(request),
        sites.siteOf(request.addressed),
        folder,
        request,
        principalOf(request.actor),
      ),
  };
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
