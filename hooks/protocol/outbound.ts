import { lookup, type LookupAddress } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';

/** False for loopback, private, link-local, multicast and reserved addresses, however they are written. */
export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.process(text);
  if (address.kind() === 'ipv4') return address.range() === 'unicast';
  const bytes = address.toByteArray();
  // NAT64 leads to the IPv4 address in its last four bytes.
  if (address.range() === 'rfc6052') return isPublicAddress(bytes.slice(12).join('.'));
  // All that is global lies in 2000::/3.
  return address.range() === 'unicast' && ((bytes[0] ?? 0) & 0xe0) === 0x20;
}

/**
 * SSRF protection. Throws for a forbidden IP address, and otherwise returns a DNS lookup function that checks the
 * addresses that will actually be connected to.
 */
export function guardConnection(
  host: string,
  port: number,
  allowHosts: readonly string[],
  resolve: LookupFunction = lookup,
): LookupFunction {
  const bare = host.replace(/^\[|\]$/g, '').toLowerCase();
  const spellings = [bare, `${bare}:${port}`, `[${bare}]`, `[${bare}]:${port}`];
  if (allowHosts.some((allowed) => spellings.includes(allowed.toLowerCase()))) return resolve;
  if (isIP(bare) !== 0 && !isPublicAddress(bare)) throw refusal(bare, bare);

  return (name, options, callback) => {
    resolve(name, options, (error, found: string | LookupAddress[] | undefined, family) => {
      const addresses = typeof found === 'string' ? [found] : (found ?? []).map(({ address }) => address);
      const refused = addresses.find((address) => !isPublicAddress(address));
      callback(error ?? (refused === undefined ? null : refusal(bare, refused)), found ?? '', family);
    });
  };
}

export const REFUSED_ADDRESS = 'ERR_ADDRESS_REFUSED';

function refusal(host: string, address: string): Error {
  const subject = host === address ? host : `${host} (${address})`;
  const message = `${subject} is not a public address. To reach it, list "${host}" in settings.allowHosts.`;
  return Object.assign(new Error(message), { code: REFUSED_ADDRESS });
}
