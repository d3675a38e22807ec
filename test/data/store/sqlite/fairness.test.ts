import { expect, test } from 'vitest';
import { anyOf, where } from '../../../../data/query/tree.ts';
import { recordsTable } from '../../../../data/store/tables.ts';
import { freshLocation } from '../../../support/stores.ts';
import { openForTest } from '../support.ts';

test("one site's slow scans leave a reader thread for another site", async () => {
  const { store } = await openForTest(freshLocation('sqlite'));
  const [busy, quiet] = [recordsTable('busy', 'texts'), recordsTable('quiet', 'texts')];
  const documents = Array.from({ length: 2000 }, (_, n) => ({ _id: String(n), text: 'ab'.repeat(500) }));
  await store.write([
    { kind: 'insert', table: busy, documents },
    { kind: 'insert', table: quiet, documents: documents.slice(0, 1) },
  ]);
  const matching = (pattern: string) => where('text', { op: 'regex', pattern, flags: '' });
  const slow = anyOf(...Array.from({ length: 300 }, () => matching('\\B[ab]{20}[cd]')));

  // They would take minutes. Closing the store ends them.
  const scans = Array.from({ length: 6 }, () => store.count(busy, slow).catch(() => undefined));
  expect(await Promise.race([...scans, store.count(quiet, matching('^ab'))])).toBe(1);
});
