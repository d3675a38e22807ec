import type { IncomingMessage } from 'node:http';
import type { TLSSocket } from 'node:tls';

/** The client's address, host and scheme, as they were before any trusted reverse proxy. */
export interface Origin {
  /** The client's IP address. */
  address: string;
  /** As in a Host header: with its port, in any letter case. */
  host: string;
  /** The client used HTTPS, to this server or to a trusted proxy. */
  isSecure: boolean;
}

export type OriginOf = (request: IncomingMessage) => Origin;

export function directOriginOf({ socket, headers }: IncomingMessage): Origin {
  return {
    address: withoutIpv6Prefix(socket.remoteAddress ?? ''),
    host: headers.host ?? '',
    isSecure: (socket as Partial<TLSSocket>).encrypted === true,
  };
}

/** A server that listens on `::` sees the IPv4 address 10.0.0.1 as `::ffff:10.0.0.1`. */
export function withoutIpv6Prefix(address: string): string {
  return address.startsWith('::ffff:') && address.includes('.') ? address.slice('::ffff:'.length) : address;
}

/** The scheme and host that the client asked for, as a URL begins with them. Empty if the Host header is no host. */
export function requestOriginOf({ host, isSecure }: Origin): string {
  return URL.parse(`${isSecure ? 'https' : 'http'}://${host}`)?.origin ?? '';
}
