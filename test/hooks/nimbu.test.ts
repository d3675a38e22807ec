import { describe, expect, test } from 'vitest';
import { newMember } from '../support/members.ts';
import { useSite } from '../support/server.ts';
import { evaluator, outcomeOf, useReceiver, valueOf } from './support.ts';

describe('the Nimbu dialect', () => {
  const receiver = useReceiver();
  const site = useSite('sqlite', {
    'site.json': {
      name: 'shop',
      env: { TOKEN: 'sesame' },
      settings: { motto: 'Fresh', allowHosts: ['127.0.0.1'] },
    },
    ...evaluator,
    'hooks/shop.js': `
      Nimbu.Cloud.extend('channel.entries.show', 'orders', { name: 'Resend' }, () => {});
      Nimbu.Cloud.after('order.paid', () => {});
      Nimbu.Cloud.before('channel.entries.created', 'channel.entries.updated', 'notes', (req) => {
        req.object.set('seen', [req.actor, req.lastUpdatedAt ?? null]);
      });
      Nimbu.Cloud.define('requestId', (req) => req.meta.request_id, { access: 'public' });
      Nimbu.Cloud.get('/me', (req, res) => res.json([req.customer instanceof Nimbu.Customer, req.customer]));
      Nimbu.Cloud.define('me', (req) => req.customer.get('email'), { access: 'member' });`,
  });

  test.each<[string, unknown]>([
    [`[Nimbu.Cloud === Cloud, Nimbu.Object === Cloud.Object, Mail === require('mail')]`, [true, true, true]],
    [
      `[Nimbu.Site.env.get('TOKEN'), Nimbu.Site.env.has('PATH'), Nimbu.Site.env.keys()]`,
      ['sesame', false, ['TOKEN']],
    ],
    [`[Nimbu.Site.subdomain, require('site_variables').variable('motto')]`, ['shop', 'Fresh']],
    [
      `require('csv').to_csv([['a,"b"', null, true, new Date(0)], ['=1+1', -2, '-3', 'é']])`,
      `"a,""b""",,true,1970-01-01T00:00:00.000Z\n'=1+1,-2,-3,é\n`,
    ],
    [`require('csv').to_csv([[' =1', '＝1', "'=1", '+47', ' -3']])`, `' =1,'＝1,'=1,+47, -3\n`],
    [`require('jwt').decode(require('jwt').encode({ a: 1 }, 's', 'HS512'), 's')`, { a: 1 }],
    [
      `typeof (await require('mail').send({ to: 'a@example.com', cc: ['b@example.com'], subject: 's', text: 't' })).id`,
      'string',
    ],
    [`[new Nimbu.Page().className, new Nimbu.Role().className]`, ['pages', 'roles']],
    [`typeof require('node:http').post`, 'undefined'],
  ])('%s', async (expression, expected) => {
    expect(await valueOf(site, `return ${expression}`)).toEqual(expected);
  });

  test.each([
    [`jwt.decode(jwt.encode({ a: 1 }, 's'), 'other')`, 'invalid signature'],
    [`jwt.decode(jwt.encode({ exp: 1 }, 's'), 's')`, 'expired'],
    [`jwt.decode(btoa('{"alg":"none"}').replace(/=/g, '') + '.e30.', 's')`, 'signature is required'],
  ])('%s is refused', async (code, message) => {
    expect((await outcomeOf(site, code)).error.message).toContain(message);
  });

  test.each<[string, object]>([
    [`get(url, { 'X-Tag': 't' })`, { method: 'GET', headers: { 'x-tag': 't' } }],
    [`delete(url, { headers: { 'X-Tag': 't' } })`, { method: 'DELETE', headers: { 'x-tag': 't' } }],
    [`get(url.replace('//', '//ann:p%40ss@'))`, { headers: { authorization: `Basic ${btoa('ann:p@ss')}` } }],
    [`post(url, { a: 1 })`, { body: '{"a":1}', headers: { 'content-type': 'application/json' } }],
    [`put(url, { a: 1 }, { 'Content-Type': 'application/x-www-form-urlencoded' })`, { body: 'a=1' }],
    [`patch(url, 'as it is', null)`, { method: 'PATCH', body: 'as it is' }],
  ])('http.%s', async (call, sent) => {
    const answer = await valueOf(site, `const url = '${receiver.url}'; return require('http').${call}`);
    expect(answer).toMatchObject({ code: 200, headers: { 'content-type': 'application/json' } });
    expect(JSON.parse(answer.body)).toMatchObject(sent);
  });

  test('the customer is the signed-in member, without the password', async () => {
    const { id, as } = await newMember(site, 'ann@example.com');
    const { body } = await as.get('/cloud/routes/me');
    expect(body).toMatchObject([true, { id, email: 'ann@example.com' }]);
    expect(body[1]).not.toHaveProperty('password');
    expect((await as.post('/cloud/functions/me')).body).toEqual({ result: 'ann@example.com' });
    await site.visitor.post('/cloud/functions/me').expect(401);
  });

  test("triggers and functions get Nimbu's request members", async () => {
    const { body: note } = await site.operator.post('/rest/notes').send({}).expect(201);
    expect(note.seen).toEqual([null, null]);
    const { body: changed } = await site.operator.patch(`/rest/notes/${note._id}`).send({ text: 'new' });
    expect(changed.seen).toEqual([null, note._changed]);

    const { body, headers } = await site.visitor.post('/cloud/functions/requestId').expect(200);
    expect(body.result).toBe(headers['x-request-id']);
  });

  test('what has no counterpart is passed over with a warning', async () => {
    await expect.poll(site.logText).toContain('The extension of "channel.entries.show" is not shown');
    await expect.poll(site.logText).toContain('The trigger on "order.paid" never fires');
  });
});
