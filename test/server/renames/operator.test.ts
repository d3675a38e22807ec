import { describe, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { helpersFor, open, secret, text } from './support.ts';

describe('$rename', () => {
  const site = useSite('sqlite', {
    'site.json': { name: 'shop' },
    'collections/notes.json': {
      access: open,
      fields: {
        title: { ...text, required: true },
        count: { type: 'number' },
        memo: secret,
        pin: { type: 'password' },
        box: { type: 'group', fields: { inner: secret } },
      },
    },
  });
  const { get, post } = helpersFor(site);
  const record = { title: 'T', loose: 'L', list: [{ a: 1 }], memo: 'M', box: { inner: 'I' } };

  test('moves a value, also into an object, and passes over a missing field', async () => {
    const { _id } = await post('notes', record);
    const $rename = { loose: 'deep.name', absent: 'title' };
    const { body } = await site.visitor.patch(`/rest/notes/${_id}`).send({ $rename }).expect(200);
    expect(body).toMatchObject({ title: 'T', deep: { name: 'L' } });
    expect(body).not.toHaveProperty('loose');
  });

  test.each([
    ['visitor', { memo: 'shown' }, 403],
    ['visitor', { loose: 'memo' }, 403],
    ['visitor', { 'box.inner': 'shown' }, 403],
    ['visitor', { box: 'shown' }, 403],
    ['visitor', { loose: 'box.inner' }, 403],
    ['visitor', { loose: '_owner' }, 200],
    ['operator', { pin: 'shown' }, 400],
    ['operator', { loose: 'pin' }, 400],
    ['operator', { title: 'name' }, 400],
    ['operator', { loose: 'count' }, 400],
    ['operator', { loose: '_version' }, 400],
    ['operator', { loose: '__proto__.x' }, 400],
    ['operator', { loose: 'loose.x' }, 400],
    ['operator', { loose: 'title.x' }, 400],
    ['operator', { 'list.0.a': 'b' }, 400],
    ['operator', { loose: 1 }, 400],
  ] as const)('by the %s, %j changes nothing', async (who, $rename, status) => {
    const { _id } = await post('notes', record);
    await site[who].patch(`/rest/notes/${_id}`).send({ $rename }).expect(status);
    expect(await get(`notes/${_id}`)).toEqual({ _id, ...record });
  });
});
