import { randomBytes } from 'node:crypto';
import { AppError } from '../../../data/errors.ts';
import { equals } from '../../../data/query/tree.ts';
import type { SiteConfig } from '../../../data/sites/config.ts';
import { eraseSiteData } from '../../../data/sites/erase-site.ts';
import type { SiteStates } from '../../../data/sites/site-states.ts';
import type { Write } from '../../../data/store/contract.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { serverTable } from '../../../data/store/tables.ts';
import type { LifecycleParts } from './parts.ts';

/** Makes sites whose data takes many commits to write. Such a site appears whole, or not at all. */
export interface SiteBuilder {
  /**
   * `fill` writes the data under an id that nothing knows yet. It gives the site's config, and any writes that are to
   * commit with it. If it fails or the process dies, the data is erased.
   */
  build<T extends { config: SiteConfig; writes: Write[] }>(fill: (siteId: string) => Promise<T>): Promise<T>;
  /** Erases what was left by builds whose process died. */
  sweep(): Promise<void>;
}

interface Build {
  /** The site's id. */
  _id: string;
  /** It is 0 once the build has been given up. */
  leaseUntil: number;
}

const LEASE_MS = 60_000;

export function createSiteBuilder({ store, stopping }: LifecycleParts, states: SiteStates): SiteBuilder {
  const builds = documentsOf<Build>(store, serverTable('site-builds'));
  const own = new Set<string>();

  const renewing = (id: string): Write =>
    builds.upserting(id, (build) => {
      if (!build?.leaseUntil) throw new AppError(409, 'Writing the new site stalled, and was given up.');
      return { ...build, leaseUntil: Date.now() + LEASE_MS };
    });

  /** Erases nothing if the site has been added after all, as by a commit whose confirmation was lost. */
  async function giveUp(id: string): Promise<void> {
    const ending = builds.updating({ filter: equals('_id', id) }, (build) => ({ ...build, leaseUntil: 0 }));
    const wasUnfinished = (await builds.commit(ending)).ids.length > 0;
    if (!wasUnfinished) return;
    await eraseSiteData(store, id, stopping);
    await builds.commit(builds.deleting(id));
  }

  return {
    async build(fill) {
      const id = randomBytes(6).toString('hex');
      own.add(id);
      // If a renewal fails, the last commit finds out why.
      const heartbeat = setInterval(
        () => void builds.commit(renewing(id)).catch(() => undefined),
        LEASE_MS / 4,
      );
      try {
        await builds.commit(builds.inserting({ _id: id, leaseUntil: Date.now() + LEASE_MS }));
        const built = await fill(id);
        await states.add(built.config, [renewing(id), builds.deleting(id), ...built.writes]);
        return built;
      } catch (error) {
        // If this fails too, a sweep does it.
        await giveUp(id).catch(() => undefined);
        throw error;
      } finally {
        clearInterval(heartbeat);
        own.delete(id);
      }
    },
    async sweep() {
      for (const { _id, leaseUntil } of await builds.list()) {
        if (!own.has(_id) && (store.isExclusive || leaseUntil < Date.now())) await giveUp(_id);
      }
    },
  };
}
