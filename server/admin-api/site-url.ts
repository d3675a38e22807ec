import type { IncomingMessage } from 'node:http';
import { contextOf } from '../http/request-context.ts';

interface SiteLocation {
  domain: string | undefined;
  /** It answers every host that no site claims. */
  isDefault: boolean;
  adminHost: string | undefined;
}

/** By the browser's own word too, for a proxy that ends TLS and does not say so. */
export function isOnHttps(request: IncomingMessage): boolean {
  const { origin, referer } = request.headers;
  return contextOf(request).isSecure || (origin ?? referer ?? '').startsWith('https:');
}

/** Where the browser that sent this request to the admin finds a site, or null where no known host leads to it. */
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
