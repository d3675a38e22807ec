import { text } from 'node:stream/consumers';
import type { Piece } from '../store/piece.ts';
import type { Index, Table } from '../store/contract.ts';
import { refuseNewerFormat } from '../store/failures.ts';

/** One file of an archive. */
export interface Entry {
  name: string;
  size: number;
  bytes: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

const MANIFEST = 'pagehook-backup.json';
/** More than fit in a group, however short they are. */
const MAX_LINES = 100_000;

/** A tar entry opens with its size, so a table is cut into many, each small enough to hold in memory. */
export async function* entriesOf(pieces: AsyncIterable<Piece>): AsyncGenerator<Entry> {
  let count = 0;
  for await (const piece of pieces) {
    if (piece.kind === 'format') {
      yield textEntry(MANIFEST, JSON.stringify({ format: piece.format, created: new Date() }));
      continue;
    }
    if (piece.kind === 'blob') {
      yield { name: `blobs/${encodeURIComponent(piece.id)}`, size: piece.size, bytes: piece.bytes };
      continue;
    }
    const folder = `tables/${encodeURIComponent(piece.table)}`;
    yield piece.kind === 'indexes'
      ? textEntry(`${folder}/indexes.json`, JSON.stringify(piece.indexes))
      : textEntry(`${folder}/${String(++count).padStart(8, '0')}.jsonl`, piece.texts.join('\n'));
  }
}

function textEntry(name: string, content: string): Entry {
  const bytes = Buffer.from(`${content}\n`);
  return { name, size: bytes.length, bytes: [bytes] };
}

export async function* piecesOf(
  entries: AsyncIterable<Entry & { bytes: AsyncIterable<Uint8Array> }>,
  maxTextBytes: number,
): AsyncGenerator<Piece> {
  let hasManifest = false;
  for await (const { name, size, bytes } of entries) {
    const [folder, subject = '', file = ''] = name.split('/').map(decodeURIComponent);
    const table = subject as Table;
    if (folder !== 'blobs' && size > maxTextBytes)
      throw new Error(`${name} in it is larger than ${maxTextBytes / 2 ** 20} MB.`);
    if (name === MANIFEST) {
      const { format } = JSON.parse(await text(bytes)) as { format: number };
      if (!Number.isInteger(format)) throw new Error(`its ${MANIFEST} names no format.`);
      refuseNewerFormat(format);
      hasManifest = true;
      yield { kind: 'format', format };
    } else if (!hasManifest) break;
    else if (folder === 'blobs') yield { kind: 'blob', id: subject, size, bytes };
    else if (folder === 'tables' && file === 'indexes.json')
      yield { kind: 'indexes', table, indexes: JSON.parse(await text(bytes)) as Index[] };
    else if (folder === 'tables' && file.endsWith('.jsonl'))
      yield { kind: 'documents', table, texts: linesIn(name, await text(bytes)) };
    else throw new Error(`it holds ${name}, which is no part of a backup.`);
  }
  if (!hasManifest) throw new Error(`it does not begin with ${MANIFEST}.`);
}

function linesIn(name: string, content: string): string[] {
  const lines = content.trimEnd().split('\n', MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw new Error(`${name} in it has more than ${MAX_LINES} lines.`);
  return lines;
}
