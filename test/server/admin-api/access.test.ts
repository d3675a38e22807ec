import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

describe.each(storeKinds)('keys, members and flags in the admin, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { title: 'Kept' }, flags: { other: true } },
    'collections/posts.json': {},
    'pages/index.hbs': publicPage('{{settings.title}} {{#flag "sale"}}on{{else}}off{{/flag}}'),
  });
  const { api, read } = useAdminApi(site);
  const logIn = (email: string, password: string) =>
    site.visitor.post('/auth/login').send({ email, password });

  test('a key is shown once, keeps to its limits, and ends when it is revoked', async () => {
    const { id, key } = await read('POST /key', { name: 'Reader', verbs: ['GET'] });
    await site.visitor.get('/rest/posts').set('x-apikey', key).expect(200);
    await site.visitor.post('/rest/posts').set('x-apikey', key).send({}).expect(403);
    expect((await api('GET /keys').expect(200)).text).not.toContain(key);
    await read('DELETE /key', { id });
    await site.visitor.get('/rest/posts').set('x-apikey', key).expect(401);
  });

  test('a misspelt limit makes no key', async () => {
    await api('POST /key', { name: 'Reader', verb: ['GET'] }).expect(400);
    expect(await read('GET /keys')).toEqual([]);
  });

  test('a flag is in effect at once, and leaves the others', async () => {
    await site.visitor.get('/').expect('Kept off');
    await read('PUT /flag', { name: 'sale', value: true });
    await site.visitor.get('/').expect('Kept on');
    await read('DELETE /flag', { name: 'sale' });
    expect(await read('GET /flags')).toEqual([{ name: 'other', value: true, inBrowser: false }]);
  });

  test('members are the customers with a password, which a change of roles leaves', async () => {
    const [email, password] = ['ann+shop@example.com', 'the first password'];
    expect((await read('GET /members')).members).toEqual([]);
    await read('POST /member', { email, password, roles: [] });
    await site.operator.post('/rest/customers').send({ email: 'ann+guest@example.com' }).expect(201);
    const { members } = await read('GET /members', { search: 'ANN+' });
    expect(members).toEqual([{ id: expect.any(String), email, roles: [], created: expect.any(String) }]);

    await read('PATCH /member', { id: members[0].id, email, roles: ['staff'] });
    await logIn(email, password).expect(200);
    await read('PATCH /member', {
      id: members[0].id,
      email,
      roles: ['staff'],
      password: 'the second password',
    });
    await logIn(email, password).expect(401);
  });

  test('sign-up is opened, and the other settings stay', async () => {
    const signUp = () =>
      site.visitor.post('/auth/signup').send({ email: 'bo@example.com', password: 'long enough' });
    await signUp().expect(403);
    await read('PUT /sign-up', { isOpen: true });
    expect((await signUp()).body).toHaveProperty('token');
    await site.visitor.get('/').expect('Kept off');
  });
});
