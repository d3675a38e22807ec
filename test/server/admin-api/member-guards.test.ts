import { beforeAll, describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { newMember, password, type TestMember } from '../../support/members.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const collection = 'customers';
const email = 'ann@example.com';

describe.each(storeKinds)("an editor and a member's login, on %s", (kind) => {
  const site = useSite(kind, {
    'collections/customers.json': { fields: { name: { type: 'text' } } },
    'collections/firms.json': { fields: { staff: { type: 'child', collection }, name: { type: 'text' } } },
    'collections/notes.json': {},
  });
  const editor = useAdminApi(site, 'editor');
  const developer = useAdminApi(site, 'developer');
  let ann: TestMember;
  let firm: { collection: string; id: string; field: string };
  beforeAll(async () => {
    ann = await newMember(site, email, { roles: ['buyer'], username: 'ann' });
    const { id } = await editor.read('POST /record', { collection: 'firms', fields: {} });
    firm = { collection: 'firms', id, field: 'staff' };
  });

  const stored = async () => (await site.operator.get('/rest/customers?metafields=true')).body;
  async function patch(user: typeof editor, changes: object, id = ann.id) {
    const { _version: version } = await user.read('GET /record', { collection, id });
    return user.api('PATCH /record', { collection, id, version, changes });
  }
  async function importCsv(csv: string, options = {}) {
    const { text } = await editor.upload('/import', { collection, filename: 'a.csv', ...options }, csv);
    return text;
  }

  test.each([
    ['password', { password: 'taken over' }],
    ['password', { password: ' ' }],
    ['password', { password: null }],
    ['password', { $set: { password: 'taken over' } }],
    ['password', { $unset: { password: '' } }],
    ['roles', { roles: ['staff'] }],
    ['roles', { roles: [] }],
    ['roles', { $push: { roles: 'staff' } }],
    ['roles', { $addToSet: { roles: { $each: ['staff'] } } }],
    ['roles', { $set: { 'roles.0': 'staff' } }],
    ['roles', { $pull: { roles: 'buyer' } }],
    ['roles', { $unset: { roles: '' } }],
    ['email', { email: 'editor@example.com' }],
    ['email', { $unset: { email: '' } }],
    ['username', { username: 'editor' }],
  ])('cannot change the %s by %j', async (field, changes) => {
    const before = await stored();
    const { status, body } = await patch(editor, changes);
    expect([status, body.message]).toEqual([
      403,
      `Only a developer or an administrator can set a member's ${field}.`,
    ]);
    expect(await stored()).toEqual(before);
  });

  test.each([{ password }, { roles: ['staff'] }, { roles: 'staff' }])(
    'cannot make a record, or a child, with %j',
    async (given) => {
      const fields = { email: 'new@example.com', ...given };
      const before = await stored();
      await editor.api('POST /record', { collection, fields }).expect(403);
      await editor.api('POST /record', { collection, fields, parent: firm }).expect(403);
      expect(await stored()).toEqual(before);
    },
  );

  test('cannot import passwords, roles or addresses of members', async () => {
    const before = await stored();
    const upsert = { upsert: '_id' };
    expect(await importCsv(`email,password\nnew@example.com,${password}`)).toContain("member's password");
    expect(await importCsv('email,roles\nnew@example.com,staff')).toContain("member's roles");
    expect(await importCsv(`_id,password\n${ann.id},taken over`, upsert)).toContain("member's password");
    expect(await importCsv(`_id,email\n${ann.id},editor@example.com`, upsert)).toContain("member's email");
    expect(await stored()).toEqual(before);
  });

  test("edits a member's other fields, and customers who cannot sign in", async () => {
    expect((await patch(editor, { name: 'Ann', email, roles: ['buyer'], password: '' })).status).toBe(200);
    expect(await importCsv(`email,name\n${email},Annie`, { upsert: 'email' })).toContain('"updated":1');
    await ann.as.get('/auth/userinfo').expect(200);

    const fields = { email: 'bo@example.com', password: '', roles: [] };
    const { id } = await editor.read('POST /record', { collection, fields, parent: firm });
    expect((await patch(editor, { email: 'bob@example.com' }, id)).status).toBe(200);
    expect((await patch(editor, { password }, id)).status).toBe(403);
  });

  test('can place a child only in a child field of a stored parent', async () => {
    const post = (name: string, parent: object) =>
      editor.api('POST /record', { collection: name, fields: {}, parent });
    await post(collection, { ...firm, id: 'nope' }).expect(404);
    await post(collection, { ...firm, field: 'name' }).expect(404);
    expect((await post('notes', firm).expect(400)).body.message).toContain('holds records of “Customers”');
  });

  test('a developer can set all of them', async () => {
    const login = { email: 'anna@example.com', password: 'a new secret' };
    expect((await patch(developer, { ...login, roles: ['staff'] })).status).toBe(200);
    const { body } = await site.visitor.post('/auth/login').send(login).expect(200);
    expect(body.member.roles).toEqual(['staff']);
  });
});
