import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { useSite } from '../../support/server.ts';

const [HAMLET, GONE] = [1, 2].map((n) => `a0000000000000000000000${n}`);
const collection = 'shows_v2';

describe("an editor's error messages", () => {
  const site = useSite('sqlite', {
    'site.json': { settings: { limits: { recordBytes: 2048 } } },
    'collections/shows_v2.json': {
      label: 'Shows',
      fields: { box_code: { type: 'text' } },
    },
    'collections/nights.json': { fields: { show: { type: 'lookup', collection, onDelete: 'restrict' } } },
    'data/shows_v2.json': [{ _id: HAMLET, box_code: 'H' }],
    'data/nights.json': [{ show: HAMLET }],
  });
  const editor = useAdminApi(site, 'editor');
  const developer = useAdminApi(site, 'developer');

  test.each([
    ['POST /draft', { fields: {} }, 'The collection “Shows” has no drafts'],
    ['POST /trash/restore', { id: GONE }, 'This is no longer there.'],
    ['DELETE /records', { ids: [HAMLET] }, 'still used in Nights'],
    ['POST /record', { fields: { box_code: 'x'.repeat(3000) } }, 'exceeds the limit of 2 kB.'],
  ] as const)('%s has no name or id, which a developer keeps (%#)', async (route, input, words) => {
    const plain = await editor.api(route, { collection, ...input });
    const technical = await developer.api(route, { collection, ...input });
    const code = /shows_v2|box_code|recordBytes|[\da-f]{24}/;
    expect(plain.body.message).toContain(words);
    expect(plain.body.message).not.toMatch(code);
    expect(technical.body.message).toMatch(code);
    expect(plain.status).toBe(technical.status);
  });
});
