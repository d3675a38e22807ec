import { roleOn, type Roles } from '../auth/roles.ts';
import type { Write } from '../store/contract.ts';
import { auditing, type AuditEvent, type Principal } from './entry.ts';

/** All of the server's sites, as `registry.current()` gives them. */
interface Sites {
  byId: ReadonlyMap<string, { id: string; name: string }>;
}

/** The entries for an event of one account, such as a sign-in: in the server's log, and in that of each of its sites. */
export function auditingAccount(sites: Sites, user: Roles, principal: Principal, event: AuditEvent): Write[] {
  const own = [...sites.byId.values()].filter((site) => roleOn(user, site));
  return ['server' as const, ...own].map((scope) => auditing(scope, principal, event));
}

/**
 * The entries for a user who is created, removed or given other roles. A site's log tells only how their role on that
 * site has changed, so it does not reveal that they have others.
 */
export function auditingRoles(
  sites: Sites,
  principal: Principal,
  email: string,
  { before, after }: { before?: Roles | undefined; after?: Roles | undefined },
): Write[] {
  const event = (was: unknown, is: unknown, detail: string | undefined): AuditEvent => ({
    action: !was ? 'user.create' : is ? 'user.role' : 'user.delete',
    target: email,
    detail,
  });
  const onSites = [...sites.byId.values()].flatMap((site) => {
    const [was, is] = [before, after].map((roles) => roles && roleOn(roles, site));
    return was === is ? [] : auditing(site, principal, event(was, is, is));
  });
  if (before && after && before.role === after.role && onSites.length === 0) return [];
  return [
    auditing('server', principal, event(before, after, after && describeRoles(sites, after))),
    ...onSites,
  ];
}

function describeRoles({ byId }: Sites, { role, sites }: Roles): string {
  const onSites = Object.entries(sites).map(
    ([id, held]) => `${held} of ${byId.get(id)?.name ?? 'a deleted site'}`,
  );
  return [...(role ? [`${role} of all sites`] : []), ...onSites].join(', ') || 'no role';
}

/** An address that is nobody's is not recorded, since it may be anything that a stranger typed. */
export function auditingFailedSignIn(sites: Sites, user: (Roles & { email: string }) | undefined): Write[] {
  const event = { action: 'user.sign-in-failed', target: user?.email ?? 'an unknown user' } as const;
  return auditingAccount(sites, user ?? { role: null, sites: {} }, { by: 'visitor', via: 'site' }, event);
}
