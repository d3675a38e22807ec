import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Json } from '../json.ts';
import { sizeOf } from '../query/size.ts';

const CHUNK_CHARACTERS = 256 * 1024;

export function isLargeJson(value: Json): boolean {
  return sizeOf(value, undefined, CHUNK_CHARACTERS) > CHUNK_CHARACTERS;
}

/** `JSON.stringify` for a large value, in chunks between which other requests get their turn. */
export async function* jsonChunks(value: Json): AsyncIterable<string> {
  let chunk = '';
  await nextTurn();
  for (const piece of piecesOf(value, true)) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
    await nextTurn();
  }
  yield chunk;
}

function* piecesOf(value: Json, isKnownLarge = false): Iterable<string> {
  if (typeof value !== 'object' || value === null || !(isKnownLarge || isLargeJson(value))) {
    yield JSON.stringify(value);
  } else if (Array.isArray(value)) {
    yield '[';
    for (const [index, member] of value.entries()) {
      if (index > 0) yield ',';
      yield* piecesOf(member);
    }
    yield ']';
  } else {
    yield '{';
    for (const [index, key] of Object.keys(value).entries()) {
      yield `${index > 0 ? ',' : ''}${JSON.stringify(key)}:`;
      yield* piecesOf(value[key] ?? null);
    }
    yield '}';
  }
}
