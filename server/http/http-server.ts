import { once } from 'node:events';
import { createServer, type RequestListener, type Server, type ServerOptions } from 'node:http';
import { isIPv6, type AddressInfo, type Socket } from 'node:net';
import { messageOf } from '../../data/errors.ts';
import { notHttp, rejectConnection, tooSlow } from './client-errors.ts';
import type { MessageClasses } from './message-classes.ts';
import { CHECKS_PER_PERIOD, watchSlowClients, type HttpSocket } from './slow-clients.ts';
import { withEscapedTarget, type ParseError } from './unescaped-target.ts';

export interface HttpServer {
  url: string;
  port: number;
  /** Stops accepting requests, and waits for those in flight. */
  close: () => Promise<void>;
}

interface Options {
  host: string;
  port: number;
  /** How long a client may take to send its headers, or stall while sending its body or reading the response. */
  clientTimeoutMs: number;
  /** How long an idle connection is kept open. */
  keepAliveMs?: number | undefined;
  classes: MessageClasses;
  /** Given to create an HTTPS server in place of a plain one. */
  createSecure?: (options: ServerOptions) => Server;
}

const DRAIN_MS = 30_000;
/** Longer than the 60 seconds for which most load balancers keep a connection, so that they are the ones to close it. */
const DEFAULT_KEEP_ALIVE_MS = 75_000;

export async function listen(listener: RequestListener, options: Options): Promise<HttpServer> {
  const { host, clientTimeoutMs, keepAliveMs = DEFAULT_KEEP_ALIVE_MS, createSecure } = options;
  const server = (createSecure ?? createServer)({
    ...options.classes,
    headersTimeout: clientTimeoutMs,
    // A large upload has no deadline. `watchSlowClients` checks that it makes progress.
    requestTimeout: 0,
    keepAliveTimeout: keepAliveMs,
    connectionsCheckingInterval: Math.ceil(clientTimeoutMs / CHECKS_PER_PERIOD),
  }).on('request', listener);

  const connected = createSecure ? 'secureConnection' : 'connection';
  const sockets = socketsOf(server, connected);
  const tcpSockets = createSecure ? socketsOf(server, 'connection') : sockets;
  const handedOver = new WeakSet<Socket>();
  server.on('clientError', (error: ParseError, socket: HttpSocket) => {
    if (handedOver.has(socket)) return;
    // After a failed TLS handshake there is no way to send a response.
    if (!sockets.has(socket)) return void socket.destroy();
    const reparsed = socket._httpMessage ? undefined : withEscapedTarget(error, socket);
    if (!reparsed)
      return rejectConnection(
        socket,
        error.code === 'ERR_HTTP_REQUEST_TIMEOUT' ? tooSlow(clientTimeoutMs) : notHttp(error),
      );
    handedOver.add(socket);
    sockets.delete(socket);
    server.emit(connected, reparsed);
  });

  await once(server.listen(options.port, host), 'listening').catch((error: unknown) => {
    const flag = createSecure ? '--https-port' : '--port';
    throw new Error(`Cannot listen on ${host}:${options.port}: ${explain(error, flag)}`);
  });
  const stopWatching = watchSlowClients(sockets, clientTimeoutMs, (socket) =>
    rejectConnection(socket, tooSlow(clientTimeoutMs)),
  );

  const { port } = server.address() as AddressInfo;
  return {
    url: `${createSecure ? 'https' : 'http'}://${isIPv6(host) ? `[${host}]` : host}:${port}`,
    port,
    close: () => drain(server, new Set([...sockets, ...tcpSockets])).finally(stopWatching),
  };
}

function socketsOf(server: Server, event: string): Set<Socket> {
  const sockets = new Set<Socket>();
  server.on(event, (socket: Socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  return sockets;
}

async function drain(server: Server, sockets: ReadonlySet<Socket>): Promise<void> {
  // Without this, a busy keep-alive connection would never close.
  server.prependListener('request', (_request, response) => response.setHeader('Connection', 'close'));
  const idleSweep = setInterval(() => {
    server.closeIdleConnections();
    // Browsers preconnect, and Node does not count such unused connections as idle.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }, 50);
  const drainTimeout = setTimeout(() => sockets.forEach((socket) => socket.destroy()), DRAIN_MS);
  await once(server.close(), 'close');
  clearInterval(idleSweep);
  clearTimeout(drainTimeout);
}

function explain(error: unknown, portFlag: string): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'EADDRINUSE') return `the port is in use. Choose another with ${portFlag}.`;
  if (code === 'EACCES')
    return `a port below 1024 needs CAP_NET_BIND_SERVICE. Grant it, or change ${portFlag}.`;
  if (code === 'EADDRNOTAVAIL') return 'that is not an address of this machine. Choose another with --host.';
  return messageOf(error);
}
