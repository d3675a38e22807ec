import type { Actor } from '../../data/collections/actor.ts';

const PLACEHOLDER = 'operator';

/**
 * Returns the API key that a hook may see. Hooks from restdb.io identify callers by their key, and treat a request with
 * none as the admin's. The operator's key opens other sites too, so it is replaced unless the site's configuration
 * already holds it.
 */
export function keyShownTo(site: { settings: object; env: () => object }, actor: Actor): string | undefined {
  const key = actor.kind === 'key' || actor.isAgent || actor.key ? actor.cause?.sentKey : undefined;
  if (key === undefined || !actor.isOperator) return key;
  return JSON.stringify([site.settings, site.env()]).includes(JSON.stringify(key)) ? key : PLACEHOLDER;
}
