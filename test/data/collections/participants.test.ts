import { describe, expect, test } from 'vitest';
import type { Collections } from '../../../data/collections/service.ts';
import { WRITE_PARTICIPANTS } from '../../../data/collections/write/participants/built-in.ts';
import type { WriteParticipant } from '../../../data/collections/write/participants/contract.ts';
import { defaultLimits } from '../../../data/limits.ts';
import type { Store } from '../../../data/store/contract.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { siteTable } from '../../../data/store/tables.ts';
import { storeKinds, type StoreKind } from '../../support/stores.ts';
import { filterOf, hook, openService } from './support.ts';

const LOG = siteTable('site', 'log');
const withChildren = { fields: { notes: { type: 'child' } } };
const parent = { collection: 'books', id: 'b', field: 'notes' };

/** The service with one more participant, which adds a log entry to the batch for each write to `notes`. */
async function openLogged(kind: StoreKind) {
  const committed: string[] = [];
  let count = 0;
  const logging = (lines: string[]) => ({
    after: lines.map((line) => ({
      kind: 'insert' as const,
      table: LOG,
      documents: [{ _id: String(count++).padStart(4, '0'), line }],
    })),
    afterCommit: async () => void committed.push(...lines),
  });
  const logger: WriteParticipant = {
    appliesTo: ({ name }) => name === 'notes',
    plan: (_context, { pendingWrites }) =>
      logging(
        pendingWrites.map(
          ({ opened, previous, record }) =>
            `${opened.origin} ${previous ? (previous.n ?? 'blank') : 'none'} > ${record?.n ?? 'none'}`,
        ),
      ),
    planDrop: () => logging(['drop']),
  };
  const service = await openService(kind, {}, [...WRITE_PARTICIPANTS, logger]);
  const stored = async () => (await documentsOf<any>(service.store, LOG).list()).map(({ line }) => line);
  return { ...service, committed, stored };
}

async function importTwo(collections: Collections) {
  const bulk = await collections.bulk(hook, 'notes');
  const [previous] = await bulk.matching('_id', ['a']);
  const checked = await bulk.check([{ body: { n: 2 }, previous }, { body: { n: 3 } }]);
  const written = await bulk.commit(checked as any, () => []);
  const entries = written.map(({ record, previous }) => ({
    id: record._id,
    version: record._version,
    previous,
  }));
  return () => bulk.undo(entries, []);
}

type Way = [string, string[], (collections: Collections, store: Store) => Promise<unknown>];

/** Each starts with the note `a`, whose `n` is 1. */
const WAYS: Way[] = [
  ['create', ['request none > 2'], (c) => c.create(hook, 'notes', [{ n: 2 }])],
  ['update', ['request 1 > 2'], (c) => c.update(hook, 'notes', 'a', { $inc: { n: 1 } })],
  ['replace', ['request 1 > 2'], (c) => c.replace(hook, 'notes', 'a', { n: 2 })],
  ['update the first match', ['request 1 > 2'], (c) => c.updateFirst(hook, 'notes', filterOf({}), { n: 2 })],
  [
    'upsert',
    ['request none > 2'],
    (c) => c.updateFirst(hook, 'notes', filterOf({ n: 2 }), {}, { upsert: true }),
  ],
  ['update by a query', ['request 1 > 2'], (c) => c.updateWhere(hook, 'notes', filterOf({}), { n: 2 })],
  ['delete', ['request 1 > none'], (c) => c.remove(hook, 'notes', ['a'])],
  ['delete by a query', ['request 1 > none'], (c) => c.removeWhere(hook, 'notes', filterOf({}))],
  [
    'a batch',
    ['request none > 2', 'request 1 > 3', 'request 3 > none'],
    (c) =>
      c.batch(hook, [
        { op: 'insert', collection: 'notes', data: { n: 2 } },
        { op: 'insert', collection: 'others', data: { n: 9 } },
        { op: 'update', collection: 'notes', id: 'a', data: { n: 3 } },
        { op: 'delete', collection: 'notes', id: 'a' },
      ]),
  ],
  [
    'a cascading delete',
    ['request none > 2', 'request 2 > none'],
    async (c) => {
      await c.define('books', withChildren);
      await c.create(hook, 'books', [{ _id: 'b' }]);
      await c.create(hook, 'notes', [{ n: 2 }], { parent });
      await c.remove(hook, 'books', ['b']);
    },
  ],
  [
    'an import, and undoing it',
    ['import 1 > 2', 'import none > 3', 'undo 2 > 1', 'undo 3 > none'],
    async (c) => (await importTwo(c))(),
  ],
  [
    'a backfill',
    ['request 1 > none', 'backfill blank > 7'],
    async (c) => {
      await c.update(hook, 'notes', 'a', { $unset: { n: '' } });
      await c.define('notes', { fields: { n: { required: true, default: 7 } } });
    },
  ],
  [
    'seed data',
    ['seed none > 2'],
    async (c, store) => {
      const seeder = await c.seederFor({ name: 'notes' }, { limits: defaultLimits, timezone: 'UTC' });
      await seeder.add({ n: 2 });
      const { writes, afterCommit } = await seeder.plan();
      await store.write(writes);
      await afterCommit();
    },
  ],
  ['dropping the collection', ['drop'], (c) => c.drop(hook, 'notes')],
];

describe.each(storeKinds)('write participants on %s', (kind) => {
  test.each(WAYS)('an added participant takes part in: %s', async (_name, lines, write) => {
    const { collections, store, committed, stored } = await openLogged(kind);
    await collections.create(hook, 'notes', [{ _id: 'a', n: 1 }]);
    await write(collections, store);
    expect(await stored()).toEqual(['request none > 1', ...lines]);
    expect(committed).toEqual(['request none > 1', ...lines]);
  });

  test("a participant's writes fail with the batch", async () => {
    const { collections, committed, stored } = await openLogged(kind);
    await collections.define('notes', { fields: { n: { unique: true } } });
    await collections.create(hook, 'notes', [{ n: 1 }]);
    await expect(collections.create(hook, 'notes', [{ n: 1 }])).rejects.toThrow('validation');
    expect(await stored()).toEqual(['request none > 1']);
    expect(committed).toEqual(['request none > 1']);
  });

  test('the fast paths read no records, and still run the steps that need none', async () => {
    const seen: string[] = [];
    const participant: WriteParticipant = {
      appliesTo: () => true,
      validate(_opened, fields) {
        fields.double = Number(fields.n) * 2;
      },
      planDelete: (_context, _opened, ids) => ({ afterCommit: async () => void seen.push(...ids) }),
    };
    const { collections, reads } = await openService(kind, {}, [...WRITE_PARTICIPANTS, participant]);
    await collections.create(hook, 'notes', [{ _id: 'a', n: 1 }]);
    expect(await collections.update(hook, 'notes', 'a', { n: 4 })).toMatchObject({ double: 8 });
    expect(await collections.remove(hook, 'notes', ['a'])).toEqual(['a']);
    expect(seen).toEqual(['a']);
    expect(reads).not.toContain(collections.tableOf('notes'));
  });

  /** Runs `rival` once, after the built-in participants have checked a write with this method and before it commits. */
  async function openRacing(verb: string, rival: (collections: Collections) => Promise<unknown>) {
    let isDue = false;
    const racer: WriteParticipant = {
      appliesTo: (opened) => isDue && opened.verb === verb,
      async plan() {
        isDue = false;
        await rival(service.collections);
        return {};
      },
    };
    const service = await openService(kind, {}, [...WRITE_PARTICIPANTS, racer]);
    await service.collections.define('books', withChildren);
    await service.collections.define('notes', {});
    await service.collections.create(hook, 'books', [{ _id: 'b' }]);
    isDue = true;
    return service;
  }

  test('a child is refused if its parent is deleted just before the commit', async () => {
    const { collections, all } = await openRacing('POST', (c) => c.remove(hook, 'books', ['b']));
    await expect(collections.create(hook, 'notes', [{}], { parent })).rejects.toMatchObject({ status: 404 });
    expect(await all('notes')).toEqual([]);
  });

  test("a child that is added just before its parent's delete commits is deleted too", async () => {
    const { collections, all } = await openRacing('DELETE', (c) => c.create(hook, 'notes', [{}], { parent }));
    expect(await collections.remove(hook, 'books', ['b'])).toEqual(['b']);
    expect(await all('notes')).toEqual([]);
  });
});
