import { describe, expect, test } from 'vitest';
import { newMember, password } from '../../support/members.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

describe.each(storeKinds)('a new password on %s', (kind) => {
  const site = useSite(kind, { 'site.json': { name: 'shop', domains: ['shop.example'] } });
  const post = (route: string, body: object) => site.visitor.post(`/auth/${route}`).send(body);

  /** With no mail server, messages wait in the outbox. */
  async function mailsTo(address: string) {
    const runs: { id: string }[] = (await site.operator.get('/cloud/runs?kind=mail').expect(200)).body.data;
    const opened = await Promise.all(runs.map(({ id }) => site.operator.get(`/cloud/runs/${id}`)));
    return opened.map(({ body }) => body.input).filter(({ to }) => to.includes(address));
  }
  const linkTo = async (address: string) => new URL(/http\S+/.exec((await mailsTo(address))[0].text)![0]);

  test('the mailed link works once, and ends the sessions of the old password', async () => {
    const email = 'ann@example.com';
    const ann = await newMember(site, email);
    await post('reset', { email: ' Ann@example.com' }).expect(200);
    const link = await linkTo(email);
    const token = link.searchParams.get('token')!;
    expect((await site.visitor.get(link.pathname + link.search).expect(200)).text).toContain(token);
    await site.visitor.get('/auth/userinfo').set('authorization', `Bearer ${token}`).expect(401);

    await post('reset', { token, password: 'short' }).expect(400);
    expect((await post('reset', { token, password: 'a new secret' }).expect(200)).body.member.email).toBe(
      email,
    );
    await post('reset', { token, password: 'a third secret' }).expect(400);
    await ann.as.get('/auth/userinfo').expect(401);
    await post('login', { email, password }).expect(401);
    await post('login', { email, password: 'a new secret' }).expect(200);
  });

  test.each([
    { name: 'address', email: 'di@example.com', changes: { email: 'di@elsewhere.example' } },
    { name: 'password', email: 'ed@example.com', changes: { password: 'set by the staff' } },
  ])("a link is refused once the member's $name has changed", async ({ email, changes }) => {
    const { id } = await newMember(site, email);
    await post('reset', { email }).expect(200);
    const token = (await linkTo(email)).searchParams.get('token');
    await site.operator.patch(`/rest/customers/${id}`).send(changes).expect(200);
    const { body } = await post('reset', { token, password: 'a new secret' }).expect(400);
    expect(body.message).toContain('This link has expired');
    await post('login', { email, password, ...changes }).expect(200);
  });

  test('a stranger is answered as a member is, gets no mail, and cannot ask without end', async () => {
    await newMember(site, 'bo@example.com');
    const known = await post('reset', { email: 'bo@example.com' });
    const ask = () => post('reset', { email: 'nobody@example.com' });
    for (let count = 0; count < 5; count++) await ask().expect(200, known.body);
    await ask().expect(429);
    expect(await mailsTo('nobody@example.com')).toEqual([]);
  });

  test("the link leads to the site's own domain, whatever Host was sent", async () => {
    await newMember(site, 'cy@example.com');
    await post('reset', { email: 'cy@example.com' }).set('host', 'elsewhere.example').expect(200);
    expect((await linkTo('cy@example.com')).host).toBe('shop.example');
  });
});
