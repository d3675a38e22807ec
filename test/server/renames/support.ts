import { expect } from 'vitest';
import type { TestSite } from '../../support/server.ts';

export const text = { type: 'text' };
export const secret = { type: 'text', hidden: true };
export const open = { public: ['GET', 'POST', 'PATCH'] };

export function helpersFor(site: TestSite) {
  const shop = async () => site.parts.sites.siteOf(await site.parts.sites.named('shop'));
  const collections = async () => (await shop()).collections;
  return {
    shop,
    collections,
    /** Changes definitions in the folder, and waits until any data has moved. */
    async define(definitions: Record<string, object>) {
      const files = Object.entries(definitions).map(([name, each]) => [`collections/${name}.json`, each]);
      const applied = await site.change(Object.fromEntries(files));
      expect(await (await collections()).renames.work(20_000)).toBe(true);
      return applied;
    },
    /** Saves a rename with no run, so that its data stays where it is until the test moves it. */
    async beginRename(name: string, definition: object) {
      const { writes } = await (await collections()).planDefinitions(new Map([[name, definition]]));
      await site.parts.store.write(writes.filter(({ table }) => !table.endsWith('.runs')));
    },
    get: async (path: string) => (await site.operator.get(`/rest/${path}`).expect(200)).body,
    async post(path: string, body: object = {}) {
      const response = await site.operator.post(`/rest/${path}`).send(body);
      expect(response.ok, response.text).toBe(true);
      return response.body;
    },
    patch: async (path: string, body: object) =>
      (await site.operator.patch(`/rest/${path}`).send(body).expect(200)).body,
  };
}
