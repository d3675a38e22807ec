import { isUtf8 } from 'node:buffer';
import { domainToASCII } from 'node:url';

/** A fast path: this runs for every request, and most hosts are already normalized. */
const PLAIN = /^((?:[a-z\d-]+\.)*[a-z]+|127\.0\.0\.1)(?::\d+)?$/;

/** `Bücher.example.:8080` is `xn--bcher-kva.example`. What cannot be a host name gives an empty string. */
export function hostNameOf(host: string): string {
  const plain = PLAIN.exec(host)?.[1];
  if (plain !== undefined) return plain;
  if (/[/?#@\\\s]/.test(asText(host))) return '';
  return domainToASCII(asText(host).replace(/:\d*$/, '')).replace(/\.$/, '');
}

/** Node reads a header as Latin-1, but a client that sends an international name unconverted sends UTF-8. */
function asText(host: string): string {
  const bytes = Buffer.from(host, 'latin1');
  return bytes.toString('latin1') === host && isUtf8(bytes) ? bytes.toString() : host;
}

export function isLoopback(hostName: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostName);
}
