import { auditing, type AuditEvent, type Principal } from '../audit/entry.ts';
import { AppError } from '../errors.ts';
import { equals } from '../query/tree.ts';
import type { Store, Write } from '../store/contract.ts';
import type { SiteConfig } from './config.ts';
import { nameTaken, type SiteList, type SiteRegistry } from './registry.ts';
import { configOf, registryTablesOf, type DeletedSite, type SiteEntry } from './site-entry.ts';

/** The changes in a site's life. Each is one commit, which holds its audit entries and checks its conditions again. */
export interface SiteStates {
  rename(site: SiteConfig, name: string, by: Principal): Promise<void>;
  chooseDefault(site: SiteConfig, by: Principal): Promise<void>;
  /** Lets a paused site's background work run. */
  resume(site: SiteConfig, by: Principal): Promise<void>;
  /** Deletes its staging copies with it. Returns when their data will be erased. */
  delete(site: SiteConfig, by: Principal): Promise<Date>;
  undelete(site: DeletedSite, as: Pick<SiteConfig, 'name' | 'domains'>, by: Principal): Promise<void>;
  /** Ends the time in which a deletion can be undone. */
  beginErasing(site: DeletedSite, by: Principal): Promise<void>;
  /** Commits a site whose data is already stored, with `writes` before it. */
  add(site: SiteConfig, writes: Write[]): Promise<void>;
}

const UNDO_MS = 30 * 24 * 60 * 60_000;
const MAX_FORMER_NAMES = 20;

/** The entries for the server's log and the site's own. */
export function auditingSite(site: { id: string }, by: Principal, event: AuditEvent): Write[] {
  return [auditing('server', by, event), auditing(site, by, event)];
}

export function createSiteStates(store: Store, registry: SiteRegistry): SiteStates {
  const { entries, deleted, choices, claims } = registryTablesOf(store);

  /**
   * Every change writes the choice of the default site, which puts them in one order on all nodes. It also pins a
   * default that was only implied, so that another site cannot become it by arriving.
   */
  async function commit(writes: Write[], check?: (defaultId: string) => void): Promise<void> {
    const implied = (await registry.current()).fallback?.id ?? '';
    const lock = choices.upserting('default', (choice = { _id: 'default', siteId: implied }) => {
      check?.(choice.siteId);
      return choice;
    });
    await store.write([lock, ...writes]);
  }

  const changing = ({ id, name }: SiteConfig, change: (entry: SiteEntry) => SiteEntry): Write =>
    entries.upserting(id, (entry) => {
      if (!entry) throw new AppError(404, `The site "${name}" has been deleted.`);
      return change(entry);
    });

  const refusingDeletedOriginal = (liveId: string): Write =>
    deleted.updating({ filter: equals('_id', liveId) }, ({ name }) => {
      throw new AppError(409, `A staging copy needs its live site, and "${name}" has been deleted.`);
    });

  const add: SiteStates['add'] = (site, writes) =>
    commit([
      ...(site.staging ? [refusingDeletedOriginal(site.staging.of)] : []),
      ...writes,
      ...registry.claimingDomains(site),
      registry.saving(site),
    ]);

  function deleting(site: SiteConfig, deletedAt: number, by: Principal): Write[] {
    const eraseAt = deletedAt + UNDO_MS;
    // The entry is read in the commit that removes it, so that an undo loses no change of the settings.
    let entry: SiteEntry;
    return [
      changing(site, (current) => (entry = current)),
      deleted.upserting(site.id, () => {
        return { _id: site.id, name: entry.name, domains: entry.domains, deletedAt, eraseAt, entry };
      }),
      entries.deleting(site.id),
      claims.deleting(equals('siteId', site.id)),
      ...auditingSite(site, by, { action: 'site.delete', target: site.name }),
    ];
  }

  return {
    add,

    async rename(site, name, by) {
      const renaming = changing(site, (entry) => {
        const others = (entry.formerNames ?? []).filter((former) => former !== name);
        return { ...entry, name, formerNames: [entry.name, ...others].slice(0, MAX_FORMER_NAMES) };
      });
      const unique = entries.updating({ filter: equals('name', name) }, () => {
        throw nameTaken(name);
      });
      const event = { action: 'site.rename', target: name, detail: `was ${site.name}` } as const;
      await commit([unique, renaming, ...auditingSite(site, by, event)]);
    },

    chooseDefault: (site, by) =>
      commit([
        changing(site, (entry) => {
          if (!entry.staging) return entry;
          throw new AppError(
            409,
            `"${site.name}" is a staging copy, so it cannot be the default site. Promote it instead.`,
          );
        }),
        choices.updating({ filter: equals('_id', 'default') }, (choice) => ({
          ...choice,
          siteId: site.id,
          overrides: choice.overrides ?? choice.siteId,
        })),
        auditing('server', by, { action: 'site.default', target: site.name }),
      ]),

    resume: (site, by) =>
      commit([
        changing(site, ({ isPaused, ...entry }) => entry),
        ...auditingSite(site, by, { action: 'site.resume', target: site.name }),
      ]),

    async delete(site, by) {
      const list = await registry.current();
      const deletedAt = Date.now();
      const writes = [
        ...[site, ...copiesOf(list, site)].flatMap((each) => deleting(each, deletedAt, by)),
        entries.updating({ filter: equals('staging.of', site.id) }, () => {
          throw new AppError(409, `A staging copy of "${site.name}" has just been made. Try again.`);
        }),
      ];
      await commit(writes, (defaultId) => {
        if (defaultId === site.id) throw cannotDeleteDefault(list, site);
      });
      return new Date(deletedAt + UNDO_MS);
    },

    async undelete({ _id: id, name: deletedName, entry }, { name, domains }, by) {
      const tooLate = new AppError(409, `The deletion of "${deletedName}" can no longer be undone.`);
      if (!entry) throw tooLate;
      const config = configOf(entry);
      const canonical = domains.find((domain) => domain === config.canonical);
      const formerNames =
        name === config.name ? config.formerNames : [config.name, ...(config.formerNames ?? [])];
      const stillWhole = deleted.upserting(id, (current) => {
        if (!current?.entry) throw tooLate;
        return current;
      });
      await add({ ...config, name, formerNames, domains, canonical }, [
        stillWhole,
        deleted.deleting(id),
        ...auditingSite({ id }, by, { action: 'site.undelete', target: name }),
      ]);
    },

    beginErasing: ({ _id, name, deletedAt }, by) =>
      commit([
        deleted.upserting(_id, (current) => {
          if (current?.deletedAt !== deletedAt)
            throw new AppError(409, `The site "${name}" is no longer deleted.`);
          return { ...current, entry: null, eraseAt: Date.now() };
        }),
        auditing('server', by, { action: 'site.erase', target: name }),
      ]),
  };
}

export function copiesOf({ byId }: SiteList, { id }: SiteConfig): SiteConfig[] {
  return [...byId.values()].filter(({ staging }) => staging?.of === id);
}

function cannotDeleteDefault({ byId }: SiteList, { name }: SiteConfig): AppError {
  const reason =
    [...byId.values()].filter(({ staging }) => !staging).length === 1
      ? 'the only site. Add or import another one, and make that the default first'
      : 'the default site. Make another one the default first';
  return new AppError(409, `"${name}" is ${reason}: pagehook site default NAME`);
}
