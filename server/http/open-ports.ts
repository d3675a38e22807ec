import type { RequestListener } from 'node:http';
import { createCanonicalRedirect } from '../sites/canonical-redirect.ts';
import type { CertificateFiles } from '../tls/certificate-files.ts';
import type { Certificates } from '../tls/certificates.ts';
import { createSystemRoutes, type SystemRouteParts } from './system-routes.ts';
import { listen, type HttpServer } from './http-server.ts';
import { createListener, type ListenerParts } from './listener.ts';
import { messageClassesFor } from './message-classes.ts';

export interface PortOptions {
  host: string;
  port: number;
  /** Without this port, the server serves only plain HTTP. */
  httpsPort?: number | undefined;
  clientTimeoutMs?: number | undefined;
  keepAliveMs?: number | undefined;
}

export interface OpenPorts {
  url: string;
  secureUrl: string | undefined;
  /** Stops accepting requests, and waits for those in flight. */
  close: () => Promise<unknown>;
}

type Parts = ListenerParts &
  SystemRouteParts & { certificates: Certificates; files: CertificateFiles | undefined };

const DEFAULT_CLIENT_TIMEOUT_MS = 30_000;

export async function openPorts(parts: Parts, options: PortOptions): Promise<OpenPorts> {
  const { host, port, httpsPort, keepAliveMs, clientTimeoutMs = DEFAULT_CLIENT_TIMEOUT_MS } = options;
  const { certificates, files } = parts;
  const listenerFor = (upgradePort: number | undefined): RequestListener =>
    createListener(parts, createSystemRoutes(parts, createCanonicalRedirect(certificates, upgradePort)));

  const classes = messageClassesFor(parts.app);
  let https: HttpServer | undefined;
  if (httpsPort !== undefined) {
    const { createHttpsServer } = await import('../tls/https-server.ts');
    https = await listen(listenerFor(undefined), {
      host,
      port: httpsPort,
      clientTimeoutMs,
      keepAliveMs,
      classes,
      createSecure: (settings) => createHttpsServer(settings, certificates, files),
    });
  }

  try {
    const http = await listen(listenerFor(https?.port), {
      host,
      port,
      clientTimeoutMs,
      keepAliveMs,
      classes,
    });
    return {
      url: http.url,
      secureUrl: https?.url,
      close: () => Promise.all([http.close(), https?.close()]),
    };
  } catch (error) {
    await https?.close();
    throw error;
  }
}
