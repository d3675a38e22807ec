/** In order of increasing privilege. */
export const ROLES = ['author', 'editor', 'developer', 'administrator'] as const;
export type Role = (typeof ROLES)[number];

/** What a user may do, and where. On a site that both name, the higher role holds. */
export interface Roles {
  /** The role on every site, or null for a user who is limited to `sites`. */
  role: Role | null;
  /** Roles on single sites, by site id. */
  sites: Readonly<Record<string, Role>>;
}

export function isAtLeast(role: Role | null | undefined, least: Role): boolean {
  return role ? ROLES.indexOf(role) >= ROLES.indexOf(least) : false;
}

/** Undefined for a site that the user must not know of. A staging copy has the roles of its live site. */
export function roleOn(
  { role, sites }: Roles,
  site: { id: string; staging?: { of: string } | undefined },
): Role | undefined {
  const own = sites[site.staging?.of ?? site.id];
  return own && !isAtLeast(role, own) ? own : (role ?? undefined);
}

/** An administrator of every site also manages the server: its sites, domains, limits, backups and users. */
export function isServerAdministrator({ role }: Roles): boolean {
  return role === 'administrator';
}

/** Whether the roles `after` hold a site, or a role on all sites, that those `before` do not. */
export function reachesFurther(after: Roles, before: Roles): boolean {
  if (after.role !== null && after.role !== before.role) return true;
  return Object.keys(after.sites).some((id) => !Object.hasOwn(before.sites, id));
}
