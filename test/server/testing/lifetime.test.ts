import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, expect, test, vi } from 'vitest';
import { startSite } from '../../../server/testing/start-site.ts';
import { writeFiles } from '../../support/server.ts';
import { scratchFolder } from '../../support/stores.ts';

const FILES = {
  'hooks/main.js': `
    Cloud.get('/pids', (req, res) => res.json([process.pid, process.ppid]));
    Cloud.job('endless', () => new Promise((resolve) => setTimeout(resolve, 600_000)));`,
};

function isAlive(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

function useOwnTemporaryFolder() {
  const temporary = scratchFolder();
  vi.stubEnv('TMPDIR', temporary);
  return temporary;
}

afterEach(() => void vi.unstubAllEnvs());

test('a site that stays busy says with what, and closing it leaves nothing', async () => {
  const temporary = useOwnTemporaryFolder();
  const site = await startSite(pathToFileURL(writeFiles(FILES)), { idleTimeoutMs: 300 });
  const pids = (await (await site.fetch('/cloud/routes/pids')).json()) as number[];
  await expect(site.runJob('endless')).rejects.toThrow('idleTimeoutMs (300 ms), with the job "endless"');
  expect(readdirSync(temporary)).toHaveLength(1);

  await Promise.all([site[Symbol.asyncDispose](), site.close()]);
  expect([pids.filter(isAlive), readdirSync(temporary)]).toEqual([[], []]);
  await expect(site.idle()).rejects.toThrow('has been closed');
  await expect(site.records.find('notes')).rejects.toThrow('has been closed');
});

test.each([
  ['forgets to close it', ''],
  ['is killed with its process group', "process.kill(-process.pid, 'SIGKILL');"],
])('a site is cleaned up after a test that %s', async (_, ending) => {
  const temporary = useOwnTemporaryFolder();
  const script = `
    require(${JSON.stringify(resolve('dist/test.cjs'))}).startSite().then(async (site) => {
      console.log(await (await site.fetch('/cloud/routes/pids')).text());
      ${ending}
    });`;
  const child = spawn(process.execPath, ['-e', script], { cwd: writeFiles(FILES), detached: true });
  const [[output]] = await Promise.all([once(child.stdout, 'data'), once(child, 'exit')]);

  await expect.poll(() => readdirSync(temporary)).toEqual([]);
  const [hookProcess] = JSON.parse(String(output));
  expect(isAlive(hookProcess)).toBe(false);
});

test('a start that fails says why, and leaves nothing', async () => {
  const temporary = useOwnTemporaryFolder();
  const root = writeFiles({ 'hooks/main.js': '\nthrow new Error("Broken");' });
  const file = join(root, 'hooks/main.js');
  await Promise.all([
    expect(startSite(root)).rejects.toMatchObject({
      file,
      line: 2,
      message: expect.stringContaining(`${file}:2:`),
    }),
    expect(startSite({ seeds: false } as never)).rejects.toThrow('seeds'),
  ]);
  expect(readdirSync(temporary)).toEqual([]);
});
