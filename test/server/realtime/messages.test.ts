import { beforeAll, describe, expect, test } from 'vitest';
import { listenTo } from '../../support/events.ts';
import { newMember, type TestMember } from '../../support/members.ts';
import { key, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

describe.each(storeKinds)('messages from hooks on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { limits: { recordBytes: 2000 } } },
    'collections/notes.json': {},
    'hooks/main.js': `
      const answer = (res, sending) => sending.then(() => res.success(), (error) => res.error(400, error.message));
      Cloud.post('/publish', (req, res) => answer(res, Cloud.realtime.publish(...JSON.parse(req.body))));
      Cloud.post('/to-me', (req, res) => answer(res, Cloud.realtime.publish('news', 'mine', { to: req.customer })));
      Cloud.post('/to-nobody', (req, res) => answer(res, Cloud.realtime.publish('news', 1, { to: undefined })));`,
  });
  let ann: TestMember, bo: TestMember;
  beforeAll(async () => {
    ann = await newMember(site, 'ann@example.com');
    bo = await newMember(site, 'bo@example.com', { roles: ['staff'] });
  });
  const publish = (...args: unknown[]) => site.visitor.post('/cloud/routes/publish').send(args);

  /** `received` gives the data of all that has been sent to the listener, by waiting for one last message. */
  async function listen(search: string) {
    const { events } = await listenTo(`${site.url}/realtime?${search}`);
    const all = () => events.map(({ data }) => data.data);
    return {
      events,
      async received() {
        const last = crypto.randomUUID();
        await publish('news', { last }).expect(200);
        await expect.poll(all).toContainEqual({ last });
        return all().filter((data) => !data?.last);
      },
    };
  }

  test('a message reaches those that it is for, and nobody else', async () => {
    const [visitor, operator, asAnn, asBo] = await Promise.all(
      ['', key, ann.token, bo.token].map((token) => listen(`channels=news${token && `&apikey=${token}`}`)),
    );
    await publish('news', 'all').expect(200);
    await publish('news', 'everyone', { to: 'everyone' }).expect(200);
    await publish('news', 'members', { to: 'members' }).expect(200);
    await publish('news', 'staff', { to: { role: 'staff' } }).expect(200);
    await publish('news', 'by id', { to: { member: ann.id } }).expect(200);
    await publish('news', 'by record', { to: { member: { _id: bo.id } } }).expect(200);
    await ann.as.post('/cloud/routes/to-me').expect(200);

    expect(await visitor.received()).toEqual(['all', 'everyone']);
    expect(await operator.received()).toEqual(['all', 'everyone']);
    expect(await asAnn.received()).toEqual(['all', 'everyone', 'members', 'by id', 'mine']);
    expect(await asBo.received()).toEqual(['all', 'everyone', 'members', 'staff', 'by record']);
    expect(visitor.events[0]).toEqual({
      name: 'publish',
      data: { event: 'news', channel: 'news', data: 'all' },
    });
  });

  test('a member who loses a role gets no more of its messages', async () => {
    const cy = await newMember(site, 'cy@example.com', { roles: ['staff'] });
    const { received } = await listen(`channels=news&apikey=${cy.token}`);
    await publish('news', 'before', { to: { role: 'staff' } }).expect(200);
    expect(await received()).toEqual(['before']);
    await site.operator.patch(`/rest/customers/${cy.id}`).send({ roles: [] }).expect(200);
    await publish('news', 'after', { to: { role: 'staff' } }).expect(200);
    expect(await received()).toEqual(['before']);
  });

  test('a listener to channels gets nothing else, and a client cannot forge their messages', async () => {
    const [visitor, narrow, wide] = await Promise.all(
      ['channels=news,sport', `channels=news&apikey=${key}`, `apikey=${key}`].map(listen),
    );
    await publish('weather', 'rain').expect(200);
    await publish('sport', 'two\n\nlines').expect(200);
    await site.operator
      .post('/realtime')
      .send({ event: 'news', channel: 'news', data: 'forged', public: true });
    expect(await wide.received()).toEqual(['rain', 'two\n\nlines', 'forged']);
    expect(wide.events[2].data).toEqual({ event: 'news', data: 'forged' });

    await site.operator.post('/rest/notes').send({}).expect(201);
    expect(await visitor.received()).toEqual(['two\n\nlines']);
    expect(await narrow.received()).toEqual([]);
    await site.visitor.get('/realtime?channels=news&collections=notes').expect(401);
  });

  test('a message with a mistake is refused, and sent to nobody', async () => {
    const { received } = await listen(`apikey=${ann.token}`);
    const refusals: [unknown[], string][] = [
      [['', 1], "A channel's name must be a string"],
      [['a,b', 1], 'with no comma'],
      [['news', 'x'.repeat(2000)], 'recordBytes'],
      [['news', 1, { too: 'members' }], '"too"'],
      [['news', 1, { to: 'staff' }], 'must be "everyone", "members", { role } or { member }'],
      [['news', 1, { to: {} }], 'must be "everyone"'],
      [['news', 1, { to: { role: 'staff', member: ann.id } }], 'must be "everyone"'],
      [['news', 1, { to: { member: null } }], 'The id of the member'],
      [['news', 1, { to: { member: 'ann@example.com' } }], 'names a member by id'],
      [['news', 1, { to: { role: '' } }], 'The role in the option "to"'],
    ];
    for (const [args, message] of refusals)
      expect((await publish(...args).expect(400)).body.message).toContain(message);
    for (const path of ['/to-me', '/to-nobody']) await site.visitor.post(`/cloud/routes${path}`).expect(400);
    expect(await received()).toEqual([]);
  });
});
