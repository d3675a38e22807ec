import { deserialize, serialize } from 'node:v8';

// Writing a large call as one line of JSON would hold up the server: a 16 MB body may come to 100 MB of escapes.
// V8's own format copies text as it is, and is sent in pieces between other work.

export interface Piece {
  /** In base64. */
  piece: string;
  isLast: boolean;
}

const LARGE_CHARACTERS = 1024 * 1024;
const PIECE_BYTES = 384 * 1024;

/** Whether the strings in a value are long, taken together. */
export function isLarge(value: unknown): boolean {
  let room = LARGE_CHARACTERS;
  function exceeds(node: unknown): boolean {
    if (typeof node === 'string') return (room -= node.length) < 0;
    return typeof node === 'object' && node !== null && Object.values(node).some(exceeds);
  }
  return exceeds(value);
}

/** The message is copied at once, so its sender may change it while the pieces are being sent. */
export function piecesOf(message: object): Iterable<Piece> {
  return cut(serialize(message));
}

function* cut(bytes: Buffer): Generator<Piece> {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    yield { piece: bytes.toString('base64', at, at + PIECE_BYTES), isLast: at + PIECE_BYTES >= bytes.length };
  }
}

/** Takes the pieces in order, and returns the message with the last of them. */
export function createAssembler(): (piece: Piece) => unknown {
  const received: Buffer[] = [];
  return ({ piece, isLast }) => {
    received.push(Buffer.from(piece, 'base64'));
    return isLast ? (deserialize(Buffer.concat(received.splice(0))) as unknown) : undefined;
  };
}
