import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startSite, writeFiles, type TestSite } from '../../support/server.ts';
import { freshLocation, storeKinds } from '../../support/stores.ts';
import { DAY_MS, FUTURE, restOf } from './support.ts';

const files = {
  'site.json': { timezone: 'Europe/Oslo' },
  'collections/posts.json': { drafts: true, fields: { slug: { type: 'text', unique: true } } },
};
const inDays = (days: number) => ({ at: new Date(Date.now() + days * DAY_MS).toISOString() });

// The schedules are made, the server is stopped, and it starts again after their time: on MongoDB, as two nodes.
describe.each(storeKinds)('schedules on %s', (kind) => {
  const site = {} as TestSite;
  const rest = restOf(site);
  const ids: Record<string, string> = {};
  const versionsOf = async (name: string) =>
    (await rest(`GET /posts/${ids[name]}/_history`)).map(({ version }: any) => version);

  beforeAll(async () => {
    const location = { ...freshLocation(kind), sites: [writeFiles(files)] };
    Object.assign(site, await startSite(kind, {}, location));
    for (const name of ['changed', 'withdrawn', 'deleted'])
      ids[name] = (await rest('POST /posts', { slug: name, title: 'Old' }))._id;
    for (const name of ['fresh', 'brief', 'clashing', 'canceled', 'discarded', 'moved'])
      ids[name] = (await rest('POST /posts/_drafts', { slug: name }))._id;
    for (const name of ['changed', 'deleted'])
      await rest(`PATCH /posts/_drafts/${ids[name]}`, { title: 'Scheduled' });
    for (const name of Object.keys(ids).filter((other) => other !== 'withdrawn'))
      await rest(`POST /posts/_drafts/${ids[name]}/publish`, inDays(1));

    for (const name of ['withdrawn', 'brief']) await rest(`POST /posts/${ids[name]}/_unpublish`, inDays(2));
    await rest(`PATCH /posts/_drafts/${ids.changed}`, { title: 'Typed later' });
    await rest('POST /posts', { slug: 'clashing' });
    await rest(`DELETE /posts/_drafts/${ids.canceled}/publish`);
    await rest(`DELETE /posts/_drafts/${ids.discarded}`);
    await rest(`DELETE /posts/${ids.deleted}`);
    await rest(`POST /posts/_drafts/${ids.moved}/publish`, { at: '2099-01-31T10:00' });
    expect(await rest('GET /posts/_schedules')).toHaveLength(7);
    await site.close();

    const { now } = Date;
    const later = vi.spyOn(Date, 'now').mockImplementation(() => now() + 3 * DAY_MS);
    const nodes = await Promise.all(
      Array.from({ length: kind === 'mongodb' ? 2 : 1 }, () => startSite(kind, {}, location)),
    );
    Object.assign(site, nodes[0], { logText: () => nodes.map((node) => node.logText()).join('\n') });
    await vi.waitUntil(async () => (await rest('GET /posts/_schedules')).length === 2, 20_000);
    return () => Promise.all(nodes.map((node) => node.close())).finally(() => later.mockRestore());
  });

  test('a new record is published, once', async () => {
    expect(await versionsOf('fresh')).toEqual([0]);
    await rest(`GET /posts/_drafts/${ids.fresh}`, undefined, 404);
  });

  test('the snapshot is published, and later typing stays in the draft', async () => {
    expect((await rest(`GET /posts/${ids.changed}`)).title).toBe('Scheduled');
    expect(await versionsOf('changed')).toEqual([1, 0]);
    expect(await rest(`GET /posts/_drafts/${ids.changed}`)).toMatchObject({
      title: 'Typed later',
      _draft: { status: 'changed', isOutdated: false, conflicts: [] },
    });
  });

  test.each(['withdrawn', 'brief'])('the %s record is unpublished, after it was published', async (name) => {
    await rest(`GET /posts/${ids[name]}`, undefined, 404);
    expect(await versionsOf(name)).toEqual([0]);
  });

  test.each(['canceled', 'discarded', 'deleted', 'moved'])('a %s one does not happen', async (name) => {
    await rest(`GET /posts/${ids[name]}`, undefined, 404);
  });

  test('one that is no longer valid fails in the list and in the log, and keeps its draft', async () => {
    expect(await rest('GET /posts/_schedules')).toMatchObject([
      { _id: ids.clashing, error: expect.stringContaining('slug: Already exists') },
      { _id: ids.moved, at: FUTURE, error: null },
    ]);
    expect((await rest(`GET /posts/_drafts/${ids.clashing}`))._draft.status).toBe('draft');
    expect(site.logText()).toContain(`"${ids.clashing}" of "posts" could not be published`);
  });
});

test('a schedule is carried out by a server that is running', async () => {
  const site = await startSite('sqlite', files);
  onTestFinished(site.close);
  const rest = restOf(site);
  const { _id } = await rest('POST /posts/_drafts', {});
  await rest(`POST /posts/_drafts/${_id}/publish`, { at: new Date(Date.now() + 500).toISOString() });
  await expect.poll(() => rest('GET /posts'), { timeout: 10_000 }).toEqual([{ _id }]);
});
