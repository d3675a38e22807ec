import type { Request } from 'express';
import { isAtLeast, isServerAdministrator, type Role, type Roles } from '../../data/auth/roles.ts';
import type { User } from '../../data/auth/users.ts';
import type { Actor } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { Identify } from '../auth/api-keys.ts';
import { contextOf } from '../http/request-context.ts';
import type { SignedIn } from './accounts.ts';
import { clientOf, sessionTokenOf } from './cookie.ts';
import type { AdminParts, Route } from './route.ts';
import { accessibleSites, explainWithheldRole, OPERATOR_ROLES, type SiteAccess } from './site-access.ts';

/** Who sent a request to the admin's API: a user, the holder of the operator's key, or nobody. */
export interface Caller {
  user: User | undefined;
  signedIn?: SignedIn | undefined;
  /** Who the caller is, if they are not a user. A user's actor depends on the site. */
  actor: Actor;
  roles: Roles;
}

const NO_ROLES: Roles = { role: null, sites: {} };

export async function authenticate(
  { accounts }: AdminParts,
  identify: Identify,
  request: Request,
  { needs }: Route,
): Promise<Caller> {
  const keyed = await identify(request, { lenient: true });
  // Another site cannot make a browser send an API key, so these requests need no CSRF check.
  if (keyed.isOperator)
    return { user: undefined, actor: { ...keyed, keepsHistory: true }, roles: OPERATOR_ROLES };
  if (keyed.kind === 'key' || keyed.key)
    throw new AppError(403, "This key is a site's own. The admin's API takes the operator's key.");
  if (request.method !== 'GET') checkOrigin(request);

  const token = sessionTokenOf(request);
  const signedIn = token === undefined ? undefined : await accounts.resume(token, clientOf(request));
  if (!signedIn && needs !== 'nothing') throw new AppError(401, 'Sign in first.');
  if (signedIn?.needsTwoFactor && needs !== 'nothing' && needs !== 'first step')
    throw new AppError(403, 'Two-factor sign-in is required. Set it up, and then try again.', {
      name: 'TwoFactorRequired',
    });
  const user = signedIn?.needsTwoFactor ? undefined : signedIn?.user;
  return { user, signedIn, actor: { kind: 'visitor' }, roles: user ?? NO_ROLES };
}

/**
 * Finds the site that a call is for, and checks the caller's role there. The admin names a site by its id, and the
 * command line by its name. A site on which the caller has no role gives the same error as one that does not exist.
 */
export async function authorizeOnSite(
  parts: AdminParts,
  { roles }: Caller,
  { kind, needs }: { kind: 'site' | 'server'; needs: Role },
  site: string | null,
): Promise<SiteAccess> {
  if (kind === 'server' && !isServerAdministrator(roles))
    throw new AppError(403, 'This needs the role administrator on the whole server.');

  const sites = await accessibleSites(parts, roles);
  const access =
    site === null
      ? sites[0]
      : (sites.find(({ config }) => config.id === site) ?? sites.find(({ config }) => config.name === site));
  if (!access) {
    if (site === null) throw new AppError(403, 'You have no role on any site.');
    const names = sites.map(({ config }) => config.name);
    throw new AppError(404, `There is no site named "${site}".${didYouMean(site, names)}`);
  }

  const { role, withheldRole } = access;
  if (isAtLeast(role, needs)) return access;
  if (withheldRole && isAtLeast(withheldRole, needs))
    throw new AppError(403, explainWithheldRole(withheldRole));
  throw new AppError(403, `This needs the role ${needs}.`);
}

function checkOrigin(request: Request): void {
  const { host, isSecure } = contextOf(request);
  const { origin = '' } = request.headers;
  // An HTTPS origin is accepted over plain HTTP too, for a reverse proxy that terminates TLS without saying so.
  const own = (isSecure ? ['https'] : ['https', 'http']).map((scheme) => URL.parse(`${scheme}://${host}`));
  if (own.some((url) => url?.origin === origin)) return;
  throw new AppError(403, "A change must come from the admin's own origin.");
}
