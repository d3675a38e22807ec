import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

/** Node's internal fields on an HTTP server's socket. There is no public way to read them. */
export type HttpSocket = Socket & {
  parser?: { incoming?: IncomingMessage | null } | null;
  _httpMessage?: { headersSent: boolean } | null;
  _handle?: { writeQueueSize?: number } | null;
};

/** A client must send this much of its body in each period. An idle timeout alone would not stop a slowloris. */
const MIN_BYTES = 1024;
export const CHECKS_PER_PERIOD = 4;

interface Progress {
  read: number;
  unsent: string;
  /** How many consecutive checks found no progress in the request body, and in the response. */
  stalledReads: number;
  stalledWrites: number;
}

/**
 * Disconnects clients that stop sending their body or reading their response. A large upload, a slow handler and a
 * quiet event stream may all take as long as they need. It polls the sockets, so it adds no cost to a request.
 */
export function watchSlowClients(
  sockets: ReadonlySet<HttpSocket>,
  periodMs: number,
  onStalledBody: (socket: HttpSocket) => void,
): () => void {
  const seen = new WeakMap<HttpSocket, Progress>();

  function check(socket: HttpSocket): void {
    const { bytesRead, writableLength } = socket;
    const last = seen.get(socket) ?? { read: bytesRead, unsent: '', stalledReads: -1, stalledWrites: 0 };
    const awaitsBody = socket.parser?.incoming?.complete === false && !socket.isPaused();
    const isStalled = awaitsBody && bytesRead - last.read < MIN_BYTES;
    // A large write counts in `writableLength` until it ends, so its progress shows only in the handle's queue.
    const unsent = `${socket.bytesWritten - writableLength} ${String(socket._handle?.writeQueueSize)}`;
    const now = {
      read: isStalled ? last.read : bytesRead,
      unsent,
      stalledReads: isStalled ? last.stalledReads + 1 : 0,
      stalledWrites: writableLength > 0 && unsent === last.unsent ? last.stalledWrites + 1 : 0,
    };
    seen.set(socket, now);
    if (now.stalledWrites >= CHECKS_PER_PERIOD) socket.destroy();
    else if (now.stalledReads >= CHECKS_PER_PERIOD) onStalledBody(socket);
  }

  const timer = setInterval(() => sockets.forEach(check), periodMs / CHECKS_PER_PERIOD).unref();
  return () => clearInterval(timer);
}
