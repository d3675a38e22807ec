import { equals } from '../../../data/query/tree.ts';
import { eraseSiteData } from '../../../data/sites/erase-site.ts';
import { registryTablesOf, type DeletedSite } from '../../../data/sites/site-entry.ts';
import type { SiteStates } from '../../../data/sites/site-states.ts';
import type { LifecycleParts } from './parts.ts';

/** A request or a hook that was in flight on another node may write a little more, so erasing is done once again. */
const SECOND_PASS_MS = 60_000;

/** Erases the deleted sites whose time has come. Each step can be repeated, so the next call finishes after a crash. */
export async function eraseDueSites(parts: LifecycleParts, states: SiteStates): Promise<void> {
  for (const site of (await parts.registry.current()).deleted.values()) {
    if (site.eraseAt === null || site.eraseAt > Date.now()) continue;
    if (site.entry) await states.beginErasing(site, { by: 'server', via: 'server' });
    await erase(parts, site);
  }
}

async function erase(parts: LifecycleParts, { _id: id, domains, deletedAt }: DeletedSite): Promise<void> {
  const { store, registry, sites, users, certificates, stopping } = parts;
  const settledAt = deletedAt + SECOND_PASS_MS;
  const isLastPass = Date.now() >= settledAt;
  await sites.closeDeleted();
  await eraseSiteData(store, id, stopping);

  for (const { email, sites: roles } of await users.list()) {
    if (id in roles) await users.change(email, { sites: ({ [id]: _role, ...others }) => others });
  }
  const undoable = [...(await registry.current()).deleted.values()].filter(({ entry }) => entry);
  for (const domain of domains) {
    if (!undoable.some((other) => other.domains.includes(domain))) await certificates.forget(domain);
  }

  const { deleted } = registryTablesOf(store);
  const eraseAt = isLastPass ? null : settledAt;
  await deleted.commit(deleted.updating({ filter: equals('_id', id) }, (site) => ({ ...site, eraseAt })));
}
