import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startTemporarySite } from '../../server/temporary-site.ts';
import { writeFiles } from '../support/server.ts';
import { scratchFolder } from '../support/stores.ts';

it('runs a folder with other variables and no seed data, and leaves nothing', async () => {
  const parent = scratchFolder();
  const root = writeFiles({ 'site.json': { env: { A: 'a', B: 'b' } }, 'data/notes.csv': 'title\nFirst\n' });
  const running = await startTemporarySite(root, { env: { B: 'other' }, seed: false, parent });
  const { site, server, url, key } = running;
  expect(server.parts.registry.envOf(await site.config())).toEqual({ A: 'a', B: 'other' });
  expect(await (await fetch(`${url}/rest/notes`, { headers: { 'x-apikey': key } })).json()).toEqual([]);
  expect([...(await site.collections.catalog.current()).keys()]).toContain('notes');
  await running.close();
  expect(readdirSync(parent)).toEqual([]);
  expect(readdirSync(root).sort()).toEqual(['data', 'site.json']);
});

it('names the file and line of a mistake, and leaves nothing', async () => {
  const parent = scratchFolder();
  const root = writeFiles({ 'hooks/main.js': '\nconst = 1;' });
  await expect(startTemporarySite(root, { parent })).rejects.toMatchObject({
    file: join(root, 'hooks/main.js'),
    line: 2,
  });
  expect(readdirSync(parent)).toEqual([]);
});
