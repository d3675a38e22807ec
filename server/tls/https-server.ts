import type { ServerOptions } from 'node:http';
import { createServer, type Server } from 'node:https';
import type { SecureContext } from 'node:tls';
import { LRUCache } from 'lru-cache';
import { hostNameOf } from '../../data/sites/host-name.ts';
import type { CertificateFiles } from './certificate-files.ts';
import type { Certificates } from './certificates.ts';

/** Chooses a certificate by SNI. An unknown name gets the certificate from `--tls-cert`, if there is one. */
export function createHttpsServer(
  options: ServerOptions,
  certificates: Certificates,
  files: CertificateFiles | undefined,
): Server {
  // While the database is unavailable, a visitor should get a 503, not a failed TLS handshake.
  const lastServed = new LRUCache<string, SecureContext>({ max: 10_000 });

  async function contextFor(domain: string): Promise<SecureContext | undefined> {
    try {
      const context = (await certificates.heldFor(domain))?.context;
      lastServed.set(domain, context);
      return context;
    } catch {
      return lastServed.get(domain);
    }
  }

  const { cert, key } = files?.current() ?? {};
  const server = createServer({
    ...options,
    cert,
    key,
    handshakeTimeout: options.headersTimeout,
    SNICallback: (name, done) => void contextFor(hostNameOf(name)).then((context) => done(null, context)),
  });
  files?.onRenewal((pair) => server.setSecureContext(pair));
  return server;
}
