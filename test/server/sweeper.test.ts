import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { auditTable } from '../../data/audit/entry.ts';
import type { KeyValues } from '../../data/key-values.ts';
import type { Store } from '../../data/store/contract.ts';
import { startSweeping } from '../../server/sweeper.ts';
import { startSite } from '../support/server.ts';

test("the sweeper prunes an idle site's audit log only once a day, and goes on after a failure", async () => {
  const server = await startSite('sqlite', { 'site.json': {} });
  onTestFinished(server.close);
  const [site] = server.parts.sites.running();
  let prunes = 0;
  const store: Store = {
    ...server.parts.store,
    count(table, filter) {
      if (table === auditTable(site)) prunes++;
      return server.parts.store.count(table, filter);
    },
  };
  const warnings: string[] = [];
  const log = pino({}, { write: (line: string) => warnings.push(JSON.parse(line).msg) });
  const expiring = { sweep: () => Promise.reject(new Error('Broken')) } as unknown as KeyValues;
  const siteSweep = vi.spyOn(site.expiring, 'sweep');

  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const stop = startSweeping({ ...server.parts, store, expiring, log });
  async function prunesAfterRound() {
    siteSweep.mockClear();
    vi.advanceTimersByTime(60_000);
    while (siteSweep.mock.calls.length === 0) await new Promise(setImmediate);
    return prunes;
  }

  expect([await prunesAfterRound(), await prunesAfterRound()]).toEqual([1, 1]);
  await site.audit.record({ by: 'server', via: 'server' }, { action: 'console.run', target: 'console' });
  expect([await prunesAfterRound(), await prunesAfterRound()]).toEqual([2, 2]);
  vi.setSystemTime(Date.now() + 86_400_000);
  expect(await prunesAfterRound()).toBe(3);
  await stop();
  expect(warnings).toEqual(Array(5).fill('Expired keys could not be removed'));
});
