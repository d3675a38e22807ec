import { hostNameOf } from '../../data/sites/host-name.ts';

interface AdminAddress {
  adminUrl?: string | undefined;
  adminHost?: string | undefined;
  trustProxy?: readonly string[] | undefined;
}

/** Throws unless `--admin-url` is an origin that can serve the admin. A trailing `/admin` is allowed. */
export function checkAdminUrl({ adminUrl, adminHost }: AdminAddress): void {
  if (adminUrl === undefined) return;
  const url = URL.parse(adminUrl);
  if (!url || !/^https?:$/.test(url.protocol) || url.href.replace(/\/(admin\/?)?$/, '') !== url.origin)
    throw new Error('--admin-url takes a URL with no path, such as https://admin.example.com.');
  if (adminHost !== undefined && hostNameOf(adminHost) !== hostNameOf(url.host))
    throw new Error(`--admin-url must be on ${adminHost}, since --admin-host serves the admin only there.`);
}

/**
 * The admin's URL for links in mails, or undefined if no flag gives one. It never comes from a request, whose Host
 * header anyone can forge.
 */
export function trustedAdminUrl(
  { adminUrl, adminHost, trustProxy }: AdminAddress,
  listening: { url: string; secureUrl: string | undefined },
): string | undefined {
  if (adminUrl !== undefined) return new URL('/admin', adminUrl).href;
  if (adminHost === undefined) return undefined;
  // Behind a reverse proxy, the server's own scheme and port are not the public ones.
  const url = new URL(
    '/admin',
    trustProxy?.length ? 'https://proxy' : (listening.secureUrl ?? listening.url),
  );
  url.hostname = hostNameOf(adminHost);
  return url.href;
}
