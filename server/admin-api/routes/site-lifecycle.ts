import * as z from 'zod';
import { isAtLeast } from '../../../data/auth/roles.ts';
import { AppError, messageOf } from '../../../data/errors.ts';
import { siteNameSchema, type SiteConfig } from '../../../data/sites/config.ts';
import { nameTaken, siteNamed } from '../../../data/sites/registry.ts';
import type { DeletedSite } from '../../../data/sites/site-entry.ts';
import { copiesOf } from '../../../data/sites/site-states.ts';
import { serverRoute, type AdminCall } from '../route.ts';

const named = z.object({ name: z.string() });

export const siteLifecycleRoutes = {
  /** Every site, and the deleted ones that can still be brought back, the latest first. */
  'GET /sites/all': serverRoute({
    async handle({ registry }) {
      const { byId, fallback, deleted } = await registry.current();
      const sites = [...byId.values()].map(({ id, name, domains, isPaused = false, staging }) => {
        return {
          id,
          name,
          domains,
          isDefault: id === fallback?.id,
          isPaused,
          ...(staging && { isStaging: true }),
        };
      });
      return {
        sites: sites.sort((a, b) => a.name.localeCompare(b.name)),
        deleted: undoable(deleted).map(({ _id: id, name, domains, deletedAt, eraseAt }) => {
          return { id, name, domains, deleted: iso(deletedAt), erases: iso(eraseAt ?? deletedAt) };
        }),
      };
    },
  }),

  'POST /sites/rename': serverRoute({
    input: named.extend({ to: siteNameSchema }),
    async handle({ registry, lifecycle, principal }, { name, to }) {
      const site = siteNamed(await registry.current(), name);
      if (to !== name) await lifecycle.states.rename(site, to, principal);
    },
  }),

  'POST /sites/default': serverRoute({
    input: named,
    async handle(call, { name }) {
      const list = await call.registry.current();
      const site = siteNamed(list, name);
      const { fallback: before } = list;
      if (before === site) return { warnings: [] };
      await refuseSharedOrigin(call, site);
      await call.lifecycle.states.chooseDefault(site, call.principal);
      const isUnreachable = before?.domains.length === 0;
      return {
        warnings: isUnreachable
          ? [`The site "${before.name}" has no domain, so no address leads to it now.`]
          : [],
      };
    },
  }),

  'POST /sites/resume': serverRoute({
    input: named,
    async handle({ registry, lifecycle, principal }, { name }) {
      const site = siteNamed(await registry.current(), name);
      if (site.isPaused) await lifecycle.states.resume(site, principal);
    },
  }),

  'POST /sites/delete': serverRoute({
    input: named,
    async handle({ registry, lifecycle, principal }, { name }) {
      const list = await registry.current();
      const site = siteNamed(list, name);
      const erases = await lifecycle.states.delete(site, principal);
      return { erases: erases.toISOString(), copies: copiesOf(list, site).map((copy) => copy.name) };
    },
  }),

  /** For this route and the next, `name` may be an id, since deleted sites can share a name. */
  'POST /sites/undelete': serverRoute({
    input: named.extend({ to: siteNameSchema.optional(), skipTakenDomains: z.boolean().default(false) }),
    async handle(call, { name, to, skipTakenDomains }) {
      const site = await findDeleted(call, name);
      const { byName, byDomain } = await call.registry.current();
      const newName = to ?? site.name;
      const taken = site.domains.filter((domain) => byDomain.has(domain));
      const conflicts = taken.map(
        (domain) => `The domain ${domain} now belongs to the site "${byDomain.get(domain)?.name ?? ''}".`,
      );
      const problems = [
        ...(byName.has(newName) ? [`${nameTaken(newName).message} Give this one another name.`] : []),
        ...(taken.length > 0 && !skipTakenDomains
          ? [...conflicts, 'Remove it there, or skip the domains that are taken.']
          : []),
      ];
      if (problems.length > 0) throw new AppError(409, problems.join(' '));
      const domains = site.domains.filter((domain) => !taken.includes(domain));
      await call.lifecycle.states.undelete(site, { name: newName, domains }, call.principal);
      return { name: newName, warnings: [...conflicts, ...(await undeleteCopies(call, site))] };
    },
  }),

  'POST /sites/erase': serverRoute({
    input: named,
    async handle(call, { name }) {
      const site = await findDeleted(call, name);
      for (const each of [...(await deletedCopiesOf(call, site)), site])
        await call.lifecycle.states.beginErasing(each, call.principal);
      call.lifecycle.wake();
    },
  }),
};

const iso = (time: number): string => new Date(time).toISOString();

function undoable(deleted: ReadonlyMap<string, DeletedSite>): DeletedSite[] {
  return [...deleted.values()].filter(({ entry }) => entry).sort((a, b) => b.deletedAt - a.deletedAt);
}

async function deletedCopiesOf({ registry }: AdminCall, { _id }: DeletedSite): Promise<DeletedSite[]> {
  return undoable((await registry.current()).deleted).filter(({ entry }) => entry?.staging?.of === _id);
}

/** Brings back the staging copies that were deleted with a site. Returns a warning for each one that cannot be. */
async function undeleteCopies(call: AdminCall, site: DeletedSite): Promise<string[]> {
  const warnings: string[] = [];
  for (const copy of await deletedCopiesOf(call, site)) {
    if (copy.deletedAt !== site.deletedAt) continue;
    await call.lifecycle.states.undelete(copy, copy, call.principal).catch((error: unknown) => {
      warnings.push(`The staging copy "${copy.name}" is still deleted. ${messageOf(error)}`);
    });
  }
  return warnings;
}

async function findDeleted({ registry }: AdminCall, nameOrId: string): Promise<DeletedSite> {
  const { deleted, byName } = await registry.current();
  const site = undoable(deleted).find(({ _id, name }) => _id === nameOrId || name === nameOrId);
  if (site) return site;
  if (byName.has(nameOrId)) throw new AppError(409, `The site "${nameOrId}" has not been deleted.`);
  const wasErased = [...deleted.values()].some(({ name }) => name === nameOrId);
  throw new AppError(
    404,
    wasErased ? `The site "${nameOrId}" has been erased.` : `There is no deleted site named "${nameOrId}".`,
  );
}

/** The default site shares the admin's origin, where a script that such a user has written could act as anyone. */
async function refuseSharedOrigin({ adminHost, users }: AdminCall, site: SiteConfig): Promise<void> {
  if (adminHost !== undefined) return;
  const limited = (await users.list()).filter(
    ({ role, sites }) => isAtLeast(sites[site.id], 'developer') && !isAtLeast(role, 'developer'),
  );
  if (limited.length === 0) return;
  throw new AppError(
    409,
    `"${site.name}" cannot be the default site while the admin is served on the default site's host, where the scripts of ` +
      `${limited.map(({ email }) => email).join(', ')} could act as other users. Start the server with --admin-host.`,
  );
}
