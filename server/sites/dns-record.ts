import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';
import { hostNameOf } from '../../data/sites/host-name.ts';

export interface DnsRecord {
  type: 'A' | 'AAAA' | 'CNAME';
  name: string;
  /** Null where the server cannot tell its public address, and `--public-address` does not say. */
  value: string | null;
}

/** Returns a function that lists the DNS records which point a domain at this server. */
export function createDnsRecords(
  publicAddresses: readonly string[],
): (domain: string) => Promise<DnsRecord[]> {
  const given = publicAddresses.map((address) => (isIP(address) ? address : hostNameOf(address)));
  if (given.includes('')) throw new Error('--public-address takes IP addresses, or a host name.');

  return async (name) => {
    const targets = given.length > 0 ? given : await ownPublicAddresses();
    if (targets.length === 0) return [{ type: 'A', name, value: null }];
    return targets.filter((value) => value !== name).map((value) => ({ type: typeOf(value), name, value }));
  };
}

function typeOf(target: string): DnsRecord['type'] {
  if (isIP(target) === 0) return 'CNAME';
  return isIP(target) === 4 ? 'A' : 'AAAA';
}

async function ownPublicAddresses(): Promise<string[]> {
  const { default: ipaddr } = await import('ipaddr.js');
  return Object.values(networkInterfaces())
    .flatMap((addresses = []) => addresses.map(({ address }) => address))
    .filter((address) => ipaddr.parse(address).range() === 'unicast');
}
