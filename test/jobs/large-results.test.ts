import { describe, expect, onTestFinished, test } from 'vitest';
import { backUpToFile } from '../../data/backup/back-up.ts';
import { restore } from '../../data/backup/restore.ts';
import { createRunTables } from '../../jobs/tables.ts';
import { valueOf } from '../hooks/support.ts';
import { scratchFile, site as siteCommand } from '../server/sites/lifecycle/support.ts';
import { copySite } from '../server/staging/support.ts';
import { startSite, useSite, type TestSite } from '../support/server.ts';
import { freshLocation, storeKinds } from '../support/stores.ts';
import { control, ended, marksOf, parked, sendEvent, startWorkflow, withCode } from './support.ts';

const MB = 2 ** 20;
/** Its characters have three bytes, so that parts end in the middle of one. */
const CHARACTERS = 1_500_000;

const files = {
  ...withCode(`
    const text = (length) => '€'.repeat(length);
    Cloud.workflow('large', async ({ step, run, input }) => {
      const large = step.do('large', async () => ({ text: text(input.length), made: await mark(run.id, 'made') }));
      const small = step.do('small', async () => { await large; });
      const winner = await Promise.race([small.then(() => 'small'), large.then(() => 'large')]);
      await step.waitForEvent('go');
      return [winner, (await large).text === text(input.length)];
    });`),
  'site.json': { name: 'shop', domains: ['shop.test'], settings: { limits: { stepResultBytes: 5 * MB } } },
};

const blobBytes = async ({ parts }: TestSite, name = 'shop') =>
  parts.store.blobs.sizeOf((await parts.sites.named(name)).id);
const waiting = async (site: TestSite) =>
  parked(site, await startWorkflow(site, 'large', { length: CHARACTERS }));

async function finish(site: TestSite, id: string) {
  await sendEvent(site, id, 'go').expect(202);
  expect((await ended(site, id)).output).toEqual(['large', true]);
}

describe.each(storeKinds)('large step results on %s', (kind) => {
  const site = useSite(kind, files);

  test('are replayed in their order, are not shown, and go with their run', async () => {
    const { id, steps } = await waiting(site);
    const bytes = await blobBytes(site);
    expect(bytes).toBeGreaterThan(4 * MB);
    expect(steps[0]).toMatchObject({ status: 'completed', output: null, outputBytes: bytes });
    await finish(site, id);
    expect(await marksOf(site, id)).toEqual(['made']);

    await control(site, id, 'restart').expect(200);
    await parked(site, id);
    expect(await blobBytes(site)).toBe(bytes);
    await valueOf(site, `await Cloud.runs.delete('${id}')`);
    expect(await blobBytes(site)).toBe(0);
  });

  test('beyond the limit fail their step, once', async () => {
    const run = await ended(site, await startWorkflow(site, 'large', { length: 2 * MB }));
    expect(run.error.message).toBe("The step's result exceeds the limit stepResultBytes (5 MB).");
    expect(await marksOf(site, run.id)).toEqual(['made']);
    expect(await blobBytes(site)).toBe(0);
  });
});

test.each(storeKinds)("on %s, retention removes an old run's large result, and no other", async (kind) => {
  const location = freshLocation(kind);
  const before = await startSite(kind, files, location);
  const [old, current] = [await waiting(before), await waiting(before)];
  await control(before, old.id, 'cancel').expect(200);
  const { runs } = createRunTables(before.parts.store, (await before.parts.sites.named('shop')).id);
  await runs.commit(runs.upserting(old.id, (run) => ({ ...run!, finishedAt: 1 })));
  await before.close();

  const site = await startSite(kind, files, location);
  onTestFinished(site.close);
  await expect.poll(() => blobBytes(site)).toBe(current.steps[0].outputBytes);
  await site.operator.get(`/cloud/runs/${old.id}`).expect(404);
  await finish(site, current.id);
});

test('a large result survives a backup and an export, and stays out of a staging copy', async () => {
  const start = async (given: typeof files | Record<string, never>, options = {}) => {
    const site = await startSite('sqlite', given, options);
    onTestFinished(site.close);
    return site;
  };
  const [location, restored] = [freshLocation('sqlite'), freshLocation('sqlite')];
  const [backup, exported] = [scratchFile(), scratchFile()];
  const site = await start(files, location);
  const { id } = await waiting(site);
  await backUpToFile(location, backup);
  await siteCommand(site, 'export', 'shop', exported);
  await copySite(site.url, 'shop', 'copy');
  expect(await blobBytes(site, 'copy')).toBe(0);

  await restore(restored, backup, false);
  await finish(await start(files, restored), id);

  const other = await start({}, { sites: [] });
  expect(await siteCommand(other, 'import', exported)).toContain('Imported');
  other.operator.set('host', 'shop.test');
  await finish(other, id);
});
