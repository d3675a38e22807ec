import { describe, expect, onTestFinished, test } from 'vitest';
import { backUpToFile } from '../../data/backup/back-up.ts';
import { restore } from '../../data/backup/restore.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { siteTable } from '../../data/store/tables.ts';
import { outcomeOf, valueOf } from '../hooks/support.ts';
import { scratchFile, site as siteCommand } from '../server/sites/lifecycle/support.ts';
import { startSite, useSite, type TestSite } from '../support/server.ts';
import { freshLocation, storeKinds } from '../support/stores.ts';
import { control, ended, marksOf, once, parked, sendEvent, startWorkflow, withCode } from './support.ts';

/** A workflow that waits for an event, and then says which code it is. */
const order = (version: string | number | undefined, says: string, name = 'order') => `
  Cloud.workflow(${JSON.stringify({ name, version })}, async ({ step, version }) => {
    await step.waitForEvent('go');
    return ['${says}', version];
  });`;

async function waiting(site: TestSite, name = 'order'): Promise<string> {
  return (await parked(site, await startWorkflow(site, name))).id;
}

async function finish(site: TestSite, id: string) {
  await sendEvent(site, id, 'go').expect(202);
  return (await ended(site, id)).output;
}

const tableOf = ({ parts }: TestSite, name: string) =>
  documentsOf<any>(parts.store, siteTable(parts.sites.running()[0].id, name));

describe('versions side by side', () => {
  const site = useSite(
    'sqlite',
    withCode(`${order('v10', 'ten')} ${order('v9', 'nine')} ${order(undefined, 'none')}
      for (const version of [1, 2]) Cloud.workflow({ name: 'child', version }, () => version);
      Cloud.workflow('child', () => 0);
      for (const [version, field] of [[1, 'old'], [2, 'new']])
        Cloud.workflow({ name: 'checked', version, schema: { type: 'object', required: [field] } }, () => version);
      Cloud.workflow('parent', ({ step }) => Promise.all(
        ['child', { name: 'child', version: 1 }, { name: 'child' }].map((child) => step.runWorkflow(child))));`),
  );

  test('a new run gets the highest, unless it asks for another', async () => {
    const id = await waiting(site);
    await once(site, id, { version: 'v10' });
    expect(await finish(site, id)).toEqual(['ten', 'v10']);
    const older = await valueOf(site, `return Cloud.runs.start('order', {}, { version: 'v9' })`);
    expect(await finish(site, older.id)).toEqual(['nine', 'v9']);
    expect((await ended(site, await startWorkflow(site, 'parent'))).output).toEqual([2, 1, 0]);
  });

  test('each version checks the input by its own schema', async () => {
    const start = (query: object, input: object) =>
      site.operator.post('/cloud/workflows/checked').query(query).send(input);
    expect((await start({}, { old: 1 }).expect(400)).body.list).toMatchObject([{ field: 'new' }]);
    await start({}, { new: 1 }).expect(202);
    await start({ version: 1 }, { new: 1 }).expect(400);
    await start({ version: 1 }, { old: 1 }).expect(202);
  });

  test('an unknown or repeated version is refused', async () => {
    expect(
      (await outcomeOf(site, `return Cloud.runs.start('child', {}, { version: 3 })`)).error,
    ).toMatchObject({
      status: 404,
      message: 'The workflow "child" has no version "3". It has "1", "2", one without a version.',
    });
    await expect(site.change(withCode(order(1, 'a') + order('1', 'b')))).rejects.toThrow(
      'twice with the version "1"',
    );
  });
});

test.each(storeKinds)('on %s, a run finishes on the last code that defined its version', async (kind) => {
  const loading = (what: string) => `Cloud.kv.set('loaded', '${what}');`;
  const site = await startSite(kind, withCode(order(undefined, 'first') + loading('first')));
  onTestFinished(site.close);
  const unversioned = await waiting(site);
  await site.change(withCode(order(1, 'second')));
  const [first, restarted] = [await waiting(site), await waiting(site)];
  await site.change(withCode(order(1, 'mended')));
  await site.change(withCode(order(2, 'third') + loading('third')));
  const second = await waiting(site);

  expect(await finish(site, unversioned)).toEqual(['first', null]);
  expect((await site.operator.get('/rest/_kv').query({ key: 'loaded' })).text).toContain('third');
  expect(await finish(site, first)).toEqual(['mended', '1']);
  expect((await control(site, restarted, 'restart').expect(200)).body.version).toBe('2');
  expect(await finish(site, restarted)).toEqual(['third', '2']);

  await site.change(withCode(''));
  await site.operator.post('/cloud/workflows/order').expect(404);
  expect(await tableOf(site, 'hook-kept-bundles').list()).toHaveLength(1);
  expect(await finish(site, second)).toEqual(['third', '2']);
});

test('a save is refused rather than strand a run, and a run never goes on with other code', async () => {
  const saga = `Cloud.workflow({ name: 'saga', version: 1 }, async ({ step, run }) => {
    await step.do('book', { compensate: () => mark(run.id, 'undone') }, () => {});
    await step.sleep('rest', '1h');
  });`;
  const limits = { 'site.json': { settings: { limits: { keptCodeVersions: 1 } } } };
  const site = await startSite('sqlite', { ...withCode(order(1, 'one') + saga), ...limits });
  onTestFinished(site.close);
  const [first, undone] = [await waiting(site), await waiting(site, 'saga')];
  await site.change(withCode(order(2, 'two')));
  const second = await waiting(site);
  await expect(site.change(withCode(order(3, 'three')))).rejects.toThrow(
    /keptCodeVersions \(1\).*"order" version "1"/,
  );

  await valueOf(site, `return Cloud.runs.cancel('${undone}', { compensate: true })`);
  await once(site, undone, { status: 'canceled' });
  expect(await marksOf(site, undone)).toEqual(['undone']);
  await control(site, first, 'cancel').expect(200);
  await site.change(withCode(order(3, 'three')));
  await control(site, first, 'retry').expect(200);
  await once(site, first, {
    status: 'failed',
    error: { message: expect.stringContaining('"1" is no longer kept') },
  });
  expect(await finish(site, second)).toEqual(['two', '2']);
});

test('a computed version keeps the value that it had at the save', async () => {
  const computed = (says: string) =>
    withCode(`
    globalThis.child = Cloud.workflow({ name: 'child', version: crypto.randomUUID() }, () => '${says}');
    Cloud.workflow({ name: 'order', version: crypto.randomUUID() }, async ({ step }) => {
      await step.waitForEvent('go');
      return step.runWorkflow(child);
    });`);
  const site = await startSite('sqlite', computed('old'));
  onTestFinished(site.close);
  const id = await waiting(site);
  await site.change(computed('new'));
  expect(await valueOf(site, 'return (await child.run()).result()')).toBe('new');
  expect(await finish(site, id)).toBe('old');
});

test('kept code survives a backup and an export', async () => {
  const start = async (files: Parameters<typeof startSite>[1], options: Parameters<typeof startSite>[2]) => {
    const site = await startSite('sqlite', files, options);
    onTestFinished(site.close);
    return site;
  };
  const shop = (code: string) => ({
    ...withCode(code),
    'site.json': { name: 'shop', domains: ['shop.test'] },
  });
  const [location, restored] = [freshLocation('sqlite'), freshLocation('sqlite')];
  const [backup, exported] = [scratchFile(), scratchFile()];
  const site = await start(shop(order(1, 'old')), location);
  const id = await waiting(site);
  await site.change(withCode(order(2, 'new')));
  await backUpToFile(location, backup);
  await siteCommand(site, 'export', 'shop', exported);

  await restore(restored, backup, false);
  expect(await finish(await start(shop(order(2, 'new')), restored), id)).toEqual(['old', '1']);

  const other = await start({}, { sites: [] });
  await siteCommand(other, 'import', exported);
  other.operator.set('host', 'shop.test');
  expect(await finish(other, id)).toEqual(['old', '1']);
});

test('runs that an earlier release stored without their version get it at the next save', async () => {
  const site = await startSite('sqlite', withCode(order('1', 'old')));
  onTestFinished(site.close);
  const heads = tableOf(site, 'hook-code');
  const asReleased = (head: any) => ({ ...head, manifest: head.manifest.replace('"version":"1",', '') });
  await heads.commit(heads.upserting('current', asReleased));
  const [before, same, bumped] = [await waiting(site), await waiting(site), await waiting(site)];
  await once(site, same, { version: null });

  expect(await finish(site, before)).toEqual(['old', '1']);
  await site.change(withCode(order('1', 'new')));
  expect(await finish(site, same)).toEqual(['new', '1']);
  await site.change(withCode(order('2', 'next')));
  expect(await finish(site, bumped)).toEqual(['new', '1']);
});
