import { expect } from 'vitest';
import type { TestSite } from '../../support/server.ts';

export const FUTURE = '2099-01-31T09:00:00.000Z';
export const DAY_MS = 86_400_000;

/** Sends `'POST /posts'` to the REST API with the operator's key, checks the status, and returns the body. */
export function restOf(site: Pick<TestSite, 'operator'>) {
  return async (line: string, body?: object, status?: number, ifMatch?: number) => {
    const [method, path] = line.split(' ');
    const request = site.operator[method.toLowerCase() as 'get'](`/rest${path}`);
    if (ifMatch !== undefined) request.set('if-match', String(ifMatch));
    const response = await request.send(body);
    if (status === undefined) expect(response.ok, `${line}: ${response.text}`).toBe(true);
    else expect(response.status, `${line}: ${response.text}`).toBe(status);
    return response.body;
  };
}

export async function running(site: TestSite) {
  const [config] = (await site.parts.registry.current()).byId.values();
  return site.parts.sites.siteOf(config);
}
