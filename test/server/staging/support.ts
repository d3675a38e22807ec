import supertest from 'supertest';
import { expect, vi } from 'vitest';
import { adminApi } from '../../support/admin.ts';
import { key } from '../../support/server.ts';

export const operatorApi = (url: string, site?: string) => adminApi(url, { 'x-apikey': key }, site);

/** Waits for the copy of this name to end, and gives its state. */
export async function untilCopied(url: string, name: string) {
  const find = async () =>
    (await operatorApi(url)('GET /sites/copies')).body.find((copy: any) => copy.name === name);
  await vi.waitUntil(async () => (await find()).status !== 'copying', { timeout: 60_000 });
  return find();
}

/** Makes a staging copy, with ways to reach it. */
export async function copySite(url: string, name: string, to: string) {
  await operatorApi(url)('POST /sites/copy', { name, to }).expect(200);
  const { error, siteId, address } = await untilCopied(url, to);
  expect(error).toBeNull();
  const { host } = new URL(address.url);
  return {
    id: siteId as string,
    host,
    api: operatorApi(url, to),
    visitor: supertest.agent(url).set('host', host),
    operator: supertest.agent(url).set({ host, 'x-apikey': key }),
  };
}

export type Copy = Awaited<ReturnType<typeof copySite>>;

export const actionsOf = async (operator: Copy['operator']): Promise<string[]> =>
  (await operator.get('/rest/_audit').expect(200)).body.map(({ action }: any) => action);
