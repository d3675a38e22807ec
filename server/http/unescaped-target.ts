import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import { normalizeTarget } from './target.ts';

export interface ParseError extends NodeJS.ErrnoException {
  rawPacket?: Buffer;
  bytesParsed?: number;
}

const REQUEST_LINE = /^([A-Z]+ )([!-~]*[\u0080-\u00ff][!-~\u0080-\u00ff]*)( HTTP\/1\.[01]\r\n)/;

/**
 * curl and other clients send `?q={"town":"Tromsø"}` unescaped, which Node's parser rejects and cannot recover from.
 * This returns a new connection that replays the request with its request line escaped. The rest goes through the same
 * strict parser, and the connection closes after one request.
 */
export function withEscapedTarget(
  { code, rawPacket, bytesParsed = 0 }: ParseError,
  socket: Socket,
): Duplex | undefined {
  if (code !== 'HPE_INVALID_URL' || !rawPacket) return undefined;
  const [line, method = '', target = '', version = ''] =
    REQUEST_LINE.exec(rawPacket.toString('latin1')) ?? [];
  // An error past this line belongs to a later request, so the line is really the end of an earlier body.
  if (line === undefined || bytesParsed >= line.length) return undefined;

  const connection = new Duplex({
    read: () => void socket.resume(),
    write: (chunk: Buffer, _encoding, done) => void socket.write(chunk, done),
    final: () => void socket.end(() => socket.destroy()),
    destroy(error, done) {
      socket.destroy();
      done(error);
    },
  });
  connection.push(`${method}${normalizeTarget(target)}${version}Connection: close\r\n`, 'latin1');
  connection.push(rawPacket.subarray(line.length));

  let bytesRead = rawPacket.length;
  socket.removeAllListeners('data').on('data', (chunk: Buffer) => {
    bytesRead += chunk.length;
    if (!connection.push(chunk)) socket.pause();
  });
  socket.on('close', () => connection.destroy());
  return Object.defineProperties(connection, {
    remoteAddress: { value: socket.remoteAddress },
    encrypted: { value: (socket as Partial<TLSSocket>).encrypted },
    bytesRead: { get: () => bytesRead },
    bytesWritten: { get: () => socket.bytesWritten },
  });
}
