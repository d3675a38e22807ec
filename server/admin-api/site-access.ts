import { isAtLeast, roleOn, type Role, type Roles } from '../../data/auth/roles.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import { isLoopback } from '../../data/sites/host-name.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';

/** A site as one user of the admin has it. */
export interface SiteAccess {
  config: SiteConfig;
  /** The role that is in force. */
  role: Role;
  /** The higher role that the user was given, and that is refused because the site shares the admin's origin. */
  withheldRole: Role | undefined;
}

/** The operator's API key may do all that an administrator of the server may. */
export const OPERATOR_ROLES: Roles = { role: 'administrator', sites: {} };

/**
 * The sites on which a user has a role. They must not learn of any other. The admin opens the first, so the default
 * site leads and staging copies come last.
 */
export async function accessibleSites(
  { registry, adminHost }: { registry: SiteRegistry; adminHost: string | undefined },
  roles: Roles,
): Promise<SiteAccess[]> {
  const { byId, fallback } = await registry.current();
  const liveSites = [...byId.values()].filter(({ staging }) => !staging);
  const configs = [...new Set([...(fallback ? [fallback] : []), ...liveSites, ...byId.values()])];
  return configs.flatMap((config) => {
    const given = roleOn(roles, config);
    if (!given) return [];
    const sharesOrigin = adminHost === undefined && (config === fallback || config.domains.some(isLoopback));
    const role = sharesOrigin ? roleOnAdminOrigin(roles, given) : given;
    return { config, role, withheldRole: role === given ? undefined : given };
  });
}

/**
 * A script on the admin's origin can act as whoever opens its page. So there, a role on a single site gives no more
 * than an editor's, which cannot write scripts.
 */
function roleOnAdminOrigin({ role: everywhere }: Roles, given: Role): Role {
  if (everywhere && isAtLeast(everywhere, 'editor')) return everywhere;
  return isAtLeast(given, 'editor') ? 'editor' : given;
}

export function explainWithheldRole(role: Role): string {
  return (
    `Your role ${role} is not in force, because this site is served on the same host as the admin, where its scripts ` +
    'could act as other users. The server must be started with --admin-host.'
  );
}
