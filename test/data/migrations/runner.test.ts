import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { backUpToFile } from '../../../data/backup/back-up.ts';
import { restore } from '../../../data/backup/restore.ts';
import { migrations as released, type Migration } from '../../../data/migrations/migrations.ts';
import { openMigratedStore } from '../../../data/migrations/open-migrated.ts';
import { latestFormatOf } from '../../../data/migrations/runner.ts';
import { STORE_FORMAT } from '../../../data/store/contract.ts';
import { openStore, type StoreLocation } from '../../../data/store/open.ts';
import { freshLocation, hasMongo, scratchFolder, storeKinds, type StoreKind } from '../../support/stores.ts';
import { marking, notesIn } from './support.ts';

async function storeWithNotes(kind: StoreKind) {
  const location = freshLocation(kind);
  const store = await openStore(location);
  await store.write([notesIn(store).inserting(...[...'abcde'].map((_id) => ({ _id, marks: '' })))]);
  await store.close();
  return location;
}

/** Opens the store as a release with these migrations would, and gives each note's marks. */
async function marksAfter(location: StoreLocation, migrations: Migration[], log: string[] = []) {
  const store = await openMigratedStore(location, {
    migrations,
    leaseMs: 1000,
    log: (line) => log.push(line),
  });
  try {
    return (await notesIn(store).list()).map(({ marks }) => marks).join();
  } finally {
    await store.close();
  }
}

test('there is a migration to each format', () => {
  expect(latestFormatOf(released)).toBe(STORE_FORMAT);
});

describe.each(storeKinds)('migrations on %s', (kind) => {
  test('run in order, each once, and then earlier releases refuse the store', async () => {
    const location = await storeWithNotes(kind);
    const [x, y, z] = [marking('x'), marking('y'), marking('z')];
    expect(await marksAfter(location, [x, y])).toBe('xy,xy,xy,xy,xy');
    const log: string[] = [];
    expect([await marksAfter(location, [x, y], log), log]).toEqual(['xy,xy,xy,xy,xy', []]);
    // A backup is read by the real release, to which these formats are too new.
    await (
      await openMigratedStore(location, { migrations: [x, y, z], backupFolder: null, log: () => undefined })
    ).close();
    expect(await marksAfter(location, [x, y, z])).toBe('xyz,xyz,xyz,xyz,xyz');
    await expect(marksAfter(location, [x, y])).rejects.toThrow(/format is 4.*Upgrade Pagehook/);
  });

  test('go on after kill -9', async () => {
    const location = await storeWithNotes(kind);
    const args = ['--import', 'tsx', 'test/data/migrations/killed-node.ts', JSON.stringify(location)];
    expect(await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit')).toEqual([
      null,
      'SIGKILL',
    ]);
    await expect(openStore(location)).rejects.toThrow('Upgrade Pagehook');
    expect(await marksAfter(location, [marking('x'), marking('y')])).toBe('xy,xy,xy,xy,xy');
  });

  test('that fail say so, and go on at the next start', async () => {
    const location = await storeWithNotes(kind);
    const failing = marking('x', (cursor) => cursor === 'd' && Promise.reject(new Error('No room.')));
    await expect(marksAfter(location, [failing])).rejects.toThrow(
      'The migration to format 2 failed: No room.',
    );
    expect(await marksAfter(location, [marking('x')])).toBe('x,x,x,x,x');
  });

  test('apply to a restored backup, even in a store that was newer', async () => {
    const file = join(scratchFolder(), 'old.tar.gz');
    await backUpToFile(await storeWithNotes('sqlite'), file);
    const target = await storeWithNotes(kind);
    await marksAfter(target, [marking('x')]);
    await restore(target, file, true);
    expect(await marksAfter(target, [marking('x'), marking('y')])).toBe('xy,xy,xy,xy,xy');
  });
});

describe('on SQLite, a migration', () => {
  test('first makes a backup that the earlier release can restore', async () => {
    const location = await storeWithNotes('sqlite');
    await marksAfter(location, [marking('x')]);
    await restore(location, join(location.data, 'backups/pagehook-format-1.tar.gz'), true);
    expect(await marksAfter(location, [])).toBe(',,,,');
  });

  test('is not run beside a server', async () => {
    const location = await storeWithNotes('sqlite');
    const server = await openStore(location, { exclusive: true });
    onTestFinished(() => server.close());
    await expect(marksAfter(location, [marking('x')])).rejects.toThrow('another Pagehook server is using');
    expect([await server.format(), existsSync(join(location.data, 'backups'))]).toEqual([1, false]);
  });
});

test.skipIf(!hasMongo)('one node migrates while the others wait', async () => {
  const location = await storeWithNotes('mongodb');
  const log: string[] = [];
  const othersWait = () => expect.poll(() => log.filter((line) => line.includes('Waiting')).length).toBe(2);
  let others: Promise<string>[] = [];
  const first = marksAfter(location, [
    marking('x', async (cursor) => {
      if (cursor !== 'b') return;
      others = [1, 2].map(() => marksAfter(location, [marking('x')], log));
      await othersWait();
    }),
  ]);
  expect([await first, ...(await Promise.all(others))]).toEqual(Array(3).fill('x,x,x,x,x'));
});
