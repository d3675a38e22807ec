import { describe, expect, onTestFinished, test } from 'vitest';
import { everything } from '../../../data/query/tree.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { openStore } from '../../../data/store/open.ts';
import { recordsTable, serverTable } from '../../../data/store/tables.ts';
import { startSite, useSite } from '../../support/server.ts';
import { freshLocation, storeKinds } from '../../support/stores.ts';

const email = { type: 'email', unique: true };
const others = (prefix: string) =>
  Array.from({ length: 20 }, (_, at) => ({ email: `${prefix}${at}@example.com` }));

describe.each(storeKinds)('a unique email field on %s', (kind) => {
  const site = useSite(kind, {
    'collections/people.json': { fields: { email, code: { type: 'text', unique: true } } },
  });
  const post = (body: object) => site.operator.post('/rest/people').send(body);
  const importing = (csv: string, query = '') =>
    site.operator.post(`/rest/people/_import${query}`).type('text/csv').send(csv);

  test.each([
    ['Ann@Example.com', 'ann@example.com'],
    ['bob@example.com', 'BOB@example.com'],
    ['mcDonald@example.com', 'McdonalD@example.COM'],
    ['åse+1@BLÅBÆR.no', 'Åse+1@blåbær.no'],
    ['a.very.long.address.of.many.letters@examplE.com', 'a.very.long.address.of.many.letters@example.com'],
  ])('stores %s as it was typed, and then refuses %s', async (first, second) => {
    expect((await post({ email: first }).expect(201)).body.email).toBe(first);
    await post({ email: second }).expect(400, /UNIQUE/);
    await post([...others('bulk'), { email: second }]).expect(400, /UNIQUE/);
    expect((await importing(`email\n${second}`)).text).toContain('UNIQUE');
    await post({ email: `${first}m` }).expect(201);
  });

  test('one of several concurrent spellings wins', async () => {
    const posts = ['eve', 'Eve', 'eVe', 'EVE'].map((name) => post({ email: `${name}@example.com` }));
    expect((await Promise.all(posts)).map(({ status }) => status).sort()).toEqual([201, 400, 400, 400]);
  });

  test('spellings conflict within one request and one import', async () => {
    const pair = [{ email: 'Kim@example.com' }, { email: 'kim@example.com' }];
    await post(pair).expect(400, /UNIQUE/);
    expect((await importing('email\nKim@example.com\nkim@example.com')).text).toContain('UNIQUE');
  });

  test('a record may change its own case, and other text still differs by case', async () => {
    const { body } = await post({ email: 'lee@example.com', code: 'a' }).expect(201);
    await site.operator.patch(`/rest/people/${body._id}`).send({ email: 'Lee@example.com' }).expect(200);
    expect((await post({ code: 'A' })).status).toBe(201);
  });

  test('an upsert finds the record in any case', async () => {
    await post({ email: 'mAx@example.com' }).expect(201);
    const { body } = await importing('email,age\nmax@example.com,3', '?upsert=email').expect(200);
    expect(body).toMatchObject({ created: 0, updated: 1 });
  });

  test('a long import finds an unusual spelling in its last batch', async () => {
    await post({ email: 'zOe@example.com' }).expect(201);
    const rows = Array.from({ length: 1200 }, (_, at) => `row${at}@example.com`);
    const { body } = await importing(['email', ...rows, 'zoe@example.com'].join('\n')).expect(422);
    expect(body.list).toMatchObject([{ row: 1202, message: ['Already exists', 'UNIQUE'] }]);
  });

  test('a store that holds such a pair opens, and its records can be edited', async () => {
    const location = freshLocation(kind);
    const files = { 'site.json': { name: 'shop' }, 'collections/old.json': { fields: { email } } };
    const earlier = await startSite(kind, files, location);
    const { body: first } = await earlier.operator.post('/rest/old').send({ email: 'Ann@example.com' });
    await earlier.close();

    const store = await openStore(location);
    const [stored] = await documentsOf(store, serverTable('sites')).list({ filter: everything });
    const records = documentsOf<any>(store, recordsTable(stored?._id ?? '', 'old'));
    await records.commit(records.inserting({ ...first, _id: 'twin', email: 'ann@example.com' }));
    await store.close();

    const later = await startSite(kind, files, location);
    onTestFinished(() => later.close());
    const put = (body: object) => later.operator.put(`/rest/old/${first._id}`).send(body);
    await put({ ...first, name: 'Ann' }).expect(200);
    await put({ email: 'ann@example.com' }).expect(400, /UNIQUE/);
    await later.change({ 'collections/old.json': { fields: { email: { ...email, required: true } } } });
    expect((await put({ email: 'new@example.com' })).body).toMatchObject({
      name: 'Ann',
      email: 'new@example.com',
    });
  });
});
