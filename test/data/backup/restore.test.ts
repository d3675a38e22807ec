import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { createWriteStream, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { writeArchive } from '../../../data/backup/archive.ts';
import { backUpToFile } from '../../../data/backup/back-up.ts';
import { withChecksum } from '../../../data/backup/checksum.ts';
import { restore } from '../../../data/backup/restore.ts';
import { orderBy } from '../../../data/query/tree.ts';
import { readContents } from '../../../data/store/contents.ts';
import { STORE_FORMAT } from '../../../data/store/contract.ts';
import type { Piece } from '../../../data/store/piece.ts';
import { openStore, type StoreLocation } from '../../../data/store/open.ts';
import { recordsTable } from '../../../data/store/tables.ts';
import { freshLocation, scratchFolder, storeKinds, type StoreKind } from '../../support/stores.ts';
import { numbered, openForTest, table } from '../store/support.ts';

const newFile = () => join(scratchFolder(), 'backup.tar.gz');
const odd = { _id: 'ø\n😀', b: 1, a: [1e21, 0.1, null, { '': 'line\nbreak\u2028 ' }], big: 2 ** 53 };
const blobs = {
  'site/a b/../ø': randomBytes(700_000),
  empty: Buffer.alloc(0),
  ['long'.repeat(60)]: Buffer.from('x'),
};

async function filled(kind: StoreKind) {
  const location = freshLocation(kind);
  const store = await openStore(location);
  await store.write([
    { kind: 'insert', table, documents: numbered(1500, () => ({ text: 'x'.repeat(500) })) },
    { kind: 'insert', table: recordsTable('site', 'Notes $/%.'), documents: [odd] },
  ]);
  await store.ensureIndex(table, { keys: [orderBy('a.b'), orderBy('n', -1)] });
  for (const [id, bytes] of Object.entries(blobs)) await store.blobs.put(id, Readable.from([bytes]));
  await store.close();
  return location;
}

async function digestOf(pieces: AsyncIterable<Piece>) {
  const digest: Record<string, any> = {};
  for await (const piece of pieces) {
    if (piece.kind === 'format') expect(piece.format).toBe(STORE_FORMAT);
    else if (piece.kind === 'blob') digest[piece.id] = sha256(await buffer(piece.bytes));
    else if (piece.kind === 'indexes') digest[`${piece.table} indexes`] = piece.indexes;
    else (digest[piece.table] ??= []).push(...piece.texts);
  }
  return digest;
}
const contentsOf = (location: StoreLocation) => digestOf(readContents(location));
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

describe.each(storeKinds)('a backup of %s', (kind) => {
  const file = newFile();
  let source: StoreLocation;
  let original: Record<string, any>;
  beforeAll(async () => {
    source = await filled(kind);
    original = await contentsOf(source);
    await backUpToFile(source, file);
  });

  test.each(storeKinds)('restores into %s with every document, index and blob', async (to) => {
    const target = freshLocation(to);
    expect(await restore(target, file, false)).toEqual({ sites: 0, records: 1501, files: 3 });
    const restored = await contentsOf(target);
    expect(restored).toEqual(original);
    expect(restored[recordsTable('site', 'Notes $/%.')]).toEqual([JSON.stringify(odd)]);
    expect(restored[`${table} indexes`]).toEqual([
      { keys: [orderBy('a.b'), orderBy('n', -1), orderBy('_id', -1)] },
    ]);
    const { store } = await openForTest(target);
    for (const [id, bytes] of Object.entries(blobs))
      expect(sha256(await buffer(store.blobs.read(id)))).toBe(sha256(bytes));
  });

  test('is private, and a .tar.gz to other programs', () => {
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(execFileSync('tar', ['-tzf', file], { encoding: 'utf8' })).toMatch(
      /^pagehook-backup.json\ntables\//,
    );
  });

  test.each<[string, (bytes: Buffer) => Buffer]>([
    ['cut in half', (bytes) => bytes.subarray(0, bytes.length / 2)],
    ['short of a byte', (bytes) => bytes.subarray(0, -1)],
    ['added to', (bytes) => Buffer.concat([bytes, Buffer.alloc(1)])],
    ['changed where gzip would not notice', (bytes) => Buffer.from(bytes).fill(7, 4, 5)],
    ['edited and packed again', (bytes) => gzipSync(gunzipSync(bytes).fill('y', 2000, 2001))],
    ['empty', () => Buffer.alloc(0)],
  ])('is refused when %s', async (_name, damage) => {
    const damaged = newFile();
    writeFileSync(damaged, damage(readFileSync(file)));
    await expect(restore(source, damaged, true)).rejects.toThrow(
      /checksum does not match.*Nothing was changed/,
    );
    expect(await contentsOf(source)).toEqual(original);
  });

  test('of a newer format is refused', async () => {
    const newer = newFile();
    const tar = gunzipSync(readFileSync(file));
    tar.write('9', tar.indexOf('"format":1') + '"format":'.length);
    writeFileSync(newer, await buffer(withChecksum(Readable.from([gzipSync(tar)]))));
    await expect(restore(source, newer, true)).rejects.toThrow(/format is 9.*Upgrade Pagehook/);
  });

  test('that fails half way through leaves the store as it was', async () => {
    const faulty = newFile();
    const piece = { kind: 'documents', table, texts: ['{"_id":"twice"}'] };
    await writeArchive(
      Readable.from([{ kind: 'format', format: 1 }, piece, piece]),
      createWriteStream(faulty),
    );
    await expect(restore(source, faulty, true)).rejects.toThrow('twice');
    expect(await contentsOf(source)).toEqual(original);
  });

  test('replaces data only by force, and then all of it', async () => {
    const target = freshLocation(kind);
    const store = await openStore(target);
    await store.write([{ kind: 'insert', table: recordsTable('other', 'old'), documents: [{ _id: 'old' }] }]);
    await store.blobs.put('old', Readable.from([Buffer.from('old')]));
    await store.close();
    await expect(restore(target, file, false)).rejects.toThrow('Add --force');
    expect(Object.keys(await contentsOf(target))).toEqual(['records.other.old', 'old']);
    await restore(target, file, true);
    expect(await contentsOf(target)).toEqual(original);
  });

  test('that cannot be made leaves the last one, and nothing beside it', async () => {
    const before = sha256(readFileSync(file));
    await expect(backUpToFile(freshLocation(kind), file)).rejects.toThrow(/no such file|never used/);
    await expect(backUpToFile(source, file, AbortSignal.abort())).rejects.toThrow('aborted');
    expect([readdirSync(dirname(file)), sha256(readFileSync(file))]).toEqual([['backup.tar.gz'], before]);
  });

  test('is of one moment, whatever is written while it is read', async () => {
    const { store, notes } = await openForTest(source);
    async function* disturbed() {
      for await (const piece of readContents(source)) {
        yield piece;
        await store.write([notes.deleting('0001499'), notes.putting({ _id: 'new' })]);
        await store.write([
          { kind: 'upsert', table: recordsTable('site', 'later'), id: 'a', change: () => ({ _id: 'a' }) },
        ]);
        for (const id of Object.keys(blobs)) await store.blobs.delete(id);
      }
    }
    expect(await digestOf(disturbed())).toEqual(original);
  });
});

test('force replaces a SQLite file that is damaged', async () => {
  const [file, target] = [newFile(), freshLocation('sqlite')];
  await backUpToFile(await filled('sqlite'), file);
  writeFileSync(join(target.data, 'pagehook.db'), 'damaged '.repeat(1000));
  expect(await restore(target, file, true)).toMatchObject({ records: 1501 });
});
