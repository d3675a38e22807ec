import type { IncomingMessage } from 'node:http';
import { hostNameOf, isLoopback } from '../../data/sites/host-name.ts';
import { LOCAL_STAGING_DOMAIN, stagingHostOf } from '../../data/sites/staging.ts';
import { contextOf } from '../http/request-context.ts';

interface SiteLocation {
  domain: string | undefined;
  /** The default site serves every host that no other site claims. */
  isDefault: boolean;
  adminHost: string | undefined;
}

/** Also checks Origin and Referer, for a reverse proxy that terminates TLS without saying so. */
export function isOnHttps(request: IncomingMessage): boolean {
  const { origin, referer } = request.headers;
  return contextOf(request).isSecure || (origin ?? referer ?? '').startsWith('https:');
}

/** A site's URL for the browser that sent this request to the admin, or null if no known host leads to the site. */
export function siteUrlFor(
  request: IncomingMessage,
  { domain, isDefault, adminHost }: SiteLocation,
): string | null {
  const { host, address } = contextOf(request);
  const scheme = isOnHttps(request) ? 'https' : 'http';
  const [port = ''] = /:\d+$/.exec(host) ?? [];
  if (isDefault && adminHost === undefined) return `${scheme}://${host}`;
  if (domain) return `${scheme}://${domain}${port}`;
  const isLocal = isDefault && address === '127.0.0.1' && port !== '';
  return isLocal ? `http://${adminHost === '127.0.0.1' ? 'localhost' : '127.0.0.1'}${port}` : null;
}

/**
 * The URL of a staging copy that has no domain of its own. Without a staging domain it is below `localhost`, which
 * leads here only for a browser on this machine, or at the end of a tunnel to it.
 */
export function stagingUrlFor(
  request: IncomingMessage,
  site: { id: string; name: string },
  stagingDomain: string | undefined,
): string | null {
  const { host } = contextOf(request);
  const hostName = hostNameOf(host);
  const isLocal = isLoopback(hostName) || hostName.endsWith(`.${LOCAL_STAGING_DOMAIN}`);
  const parent = stagingDomain ?? (isLocal ? LOCAL_STAGING_DOMAIN : undefined);
  const domain = parent && stagingHostOf(site, parent);
  return siteUrlFor(request, { domain, isDefault: false, adminHost: undefined });
}
