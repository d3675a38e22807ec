import { isIP } from 'node:net';
import { LRUCache } from 'lru-cache';
import proxyAddr from 'proxy-addr';
import { messageOf } from '../../data/errors.ts';
import { directOriginOf, withoutIpv6Prefix, type OriginOf } from './origin.ts';

/** Trusts the X-Forwarded headers of reverse proxies at these addresses and ranges, and ignores all others. */
export function behindProxies(ranges: readonly string[]): OriginOf {
  const isTrusted = createTrust(ranges);

  return (request) => {
    const origin = directOriginOf(request);
    if (!isTrusted(origin.address)) return origin;
    const { headers } = request;

    // Each proxy appends, so the list is read from its end. Whatever precedes the first untrusted address may be
    // forged.
    const senders = listIn(headers['x-forwarded-for']).map(addressIn);
    let proxies = 0;
    do {
      proxies++;
      const sender = senders.pop();
      if (sender === undefined) break;
      origin.address = sender;
    } while (isTrusted(origin.address));
    const fromOutermost = (values: string[]): string | undefined => values.at(-proxies) ?? values[0];

    const scheme = fromOutermost(listIn(headers['x-forwarded-proto']));
    if (scheme) origin.isSecure = scheme.toLowerCase() === 'https';
    const host = fromOutermost(listIn(headers['x-forwarded-host']));
    if (host) origin.host = headers.host = host;
    return origin;
  };
}

function createTrust(ranges: readonly string[]): (address: string) => boolean {
  try {
    const matches = proxyAddr.compile([...ranges]);
    // Results are cached, because parsing an address costs more than serving a cached page.
    const results = new LRUCache<string, boolean>({ max: 10_000, memoMethod: (key) => matches(key, 0) });
    return (address) => results.get(address) ?? results.memo(address);
  } catch (cause) {
    const forms = 'addresses, ranges such as 10.0.0.0/8, "loopback" or "uniquelocal"';
    throw new Error(`--trust-proxy takes ${forms} (${messageOf(cause)}).`, { cause });
  }
}

function listIn(header: string | string[] | undefined): string[] {
  return typeof header === 'string' ? header.split(',').map((item) => item.trim()) : [];
}

/** Some proxies add the client's port, which would give each connection a rate limit of its own. */
function addressIn(entry: string): string | undefined {
  const [, withoutPort = entry] = /^\[(.+)\](?::\d+)?$/.exec(entry) ?? /^([\d.]+):\d+$/.exec(entry) ?? [];
  return isIP(withoutPort) ? withoutIpv6Prefix(withoutPort) : undefined;
}
