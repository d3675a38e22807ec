import type { SiteRegistry } from '../sites/registry.ts';
import { liveIdOf } from '../sites/staging.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';
import { roleOn, type Roles } from './roles.ts';

/** Every user of the server, or everyone with a role on one site. */
type Scope = 'server' | Parameters<typeof liveIdOf>[0];

/** Where two-factor sign-in is required. It is not in site.json, so that no push or API key can lift it. */
export interface SecondFactorRules {
  isRequiredOn(scope: Scope): Promise<boolean>;
  /** Whether the server requires it, or any site on which the user has a role. */
  isRequiredOf(user: Roles): Promise<boolean>;
  /** `audit` is committed with the change. */
  set(scope: Scope, isRequired: boolean, audit: Write[]): Promise<void>;
}

export function createSecondFactorRules(store: Store, registry: SiteRegistry): SecondFactorRules {
  const rules = documentsOf(store, serverTable('second-factor-rules'));
  return {
    isRequiredOn: async (scope) => (await rules.get(idOf(scope))) !== undefined,
    async isRequiredOf(user) {
      const required = new Set((await rules.list()).map(({ _id }) => _id));
      if (required.has('server')) return true;
      const { byId } = await registry.current();
      return [...byId.values()].some((site) => required.has(idOf(site)) && roleOn(user, site));
    },
    async set(scope, isRequired, audit) {
      const _id = idOf(scope);
      await store.write([isRequired ? rules.putting({ _id }) : rules.deleting(_id), ...audit]);
    },
  };
}

/** A staging copy has the rule of its live site, as it has its roles. */
function idOf(scope: Scope): string {
  return scope === 'server' ? scope : liveIdOf(scope);
}
