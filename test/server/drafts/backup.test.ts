import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { backUpToFile } from '../../../data/backup/back-up.ts';
import { restore } from '../../../data/backup/restore.ts';
import { startSite } from '../../support/server.ts';
import { freshLocation, scratchFolder, storeKinds } from '../../support/stores.ts';
import { FUTURE, restOf } from './support.ts';

test.each(storeKinds)('a backup brings drafts, schedules, history and the trash to %s', async (kind) => {
  const [from, to] = [freshLocation('sqlite'), freshLocation(kind)];
  const original = await startSite(
    'sqlite',
    { 'site.json': {}, 'collections/posts.json': { drafts: true } },
    from,
  );
  const rest = restOf(original);
  const [{ _id }, deleted] = await rest('POST /posts', [{ title: 'One' }, {}]);
  await rest(`PATCH /posts/${_id}`, { title: 'Two' });
  await rest(`PATCH /posts/_drafts/${_id}`, { title: 'Three' });
  await rest(`POST /posts/_drafts/${_id}/publish`, { at: FUTURE });
  await rest(`DELETE /posts/${deleted._id}`);
  const lines = ['_drafts', '_schedules', '_trash', `${_id}/_history`].map((path) => `GET /posts/${path}`);
  const before = await Promise.all(lines.map((line) => rest(line)));
  expect(before.map((list) => list.length)).toEqual([1, 1, 1, 2]);
  await original.close();

  const file = join(scratchFolder(), 'backup');
  await backUpToFile(from, file);
  await restore(to, file, false);
  const restored = await startSite(kind, {}, { ...to, sites: [] });
  onTestFinished(restored.close);
  expect(await Promise.all(lines.map((line) => restOf(restored)(line)))).toEqual(before);
});
