import type { SiteConfig } from '../../data/sites/config.ts';
import type { Render } from './rendering.ts';

/** The scheme and host of the site's absolute URLs, or undefined if it has no public domain. */
export function domainOriginOf({ canonical, domains }: SiteConfig): string | undefined {
  const domain = canonical ?? domains[0];
  return domain === undefined || /(^|\.)localhost$/.test(domain) ? undefined : `https://${domain}`;
}

/** Without a domain it is the request's, and the page is then cached for that origin alone. */
export function originOf({ config, request }: Render): string {
  return domainOriginOf(config) ?? request.origin ?? '';
}
