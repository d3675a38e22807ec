import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

/** What Node keeps on the socket of an HTTP server, and offers no other way to read. */
export type HttpSocket = Socket & {
  parser?: { incoming?: IncomingMessage | null } | null;
  _httpMessage?: { headersSent: boolean } | null;
  _handle?: { writeQueueSize?: number } | null;
};

/** A body must bring this much in each period. A byte now and then would pass a mere idle timeout. */
const MIN_BYTES = 1024;
export const CHECKS_PER_PERIOD = 4;

interface Progress {
  read: number;
  unsent: string;
  /** How many looks in a row found it stuck. */
  stalledReads: number;
  stalledWrites: number;
}

/**
 * Gives up on clients that stop sending their body or taking their answer. A large upload, a slow handler and a
 * quiet event stream may all take as long as they like. It looks from time to time, so requests pay nothing.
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
    // One large write stays in `writableLength` to its end, while the system's queue shrinks.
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
