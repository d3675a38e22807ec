import { describe, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const access = { public: ['GET', 'POST', 'PATCH'] };
const long = 'a'.repeat(100_000);

describe.each(storeKinds)('validation that is too costly for the main thread on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { limits: { queryMs: 3000 } } },
    'collections/notes.json': {
      access,
      fields: { text: { pattern: '^[a-z]+$' }, days: { type: 'datetime', many: true } },
    },
    'collections/codes.json': {
      access,
      jsonSchema: { properties: { code: { type: 'string', pattern: '^(?=a)(a+)+$' } } },
    },
  });
  const problem = [{ field: 'text', message: ['Must match the pattern ^[a-z]+$', 'PATTERN'] }];

  test('a long text is held to its pattern, however it is written', async () => {
    const refused = await site.visitor
      .post('/rest/notes')
      .send({ text: `${long}!` })
      .expect(400);
    expect(refused.body.list).toEqual(problem);
    const { body } = await site.visitor.post('/rest/notes').send({ text: long }).expect(201);
    const patch = (change: object) => site.visitor.patch(`/rest/notes/${body._id}`).send(change);
    expect((await patch({ $set: { text: `${long}!` } }).expect(400)).body.list).toEqual(problem);
    expect((await patch({ text: `${long}b` }).expect(200)).body).toMatchObject({
      text: `${long}b`,
      _version: 1,
    });
  });

  test('many dates are stored in UTC', async () => {
    const days = Array.from({ length: 600 }, () => '2026-01-01T10:00+01:00');
    const { body } = await site.visitor.post('/rest/notes').send({ days }).expect(201);
    expect(body.days).toEqual(days.map(() => '2026-01-01T09:00:00.000Z'));
  });

  test("a JSON Schema's pattern that backtracks gives its verdict, or ends at the limit", async () => {
    const post = (code: string) => site.visitor.post('/rest/codes').send({ code });
    await post('aaa').expect(201);
    expect((await post('b').expect(400)).body.list).toMatchObject([{ field: 'code' }]);
    const { body } = await post(`${'a'.repeat(60)}!`).expect(422);
    expect(body.message).toBe('Validating the record exceeds the limit queryMs (3 s).');
  });
});
