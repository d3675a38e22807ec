/** The default site is at /admin, and any other at /admin/sites/ID. Switching sites reloads the page. */
export const siteIdInUrl = /^\/admin\/sites\/(\w+)/.exec(location.pathname)?.[1];

export function baseOf(siteId: string | undefined): string {
  return siteId === undefined ? '/admin' : `/admin/sites/${siteId}`;
}
