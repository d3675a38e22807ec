import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startSite, type TestSite } from '../../support/server.ts';
import { useMailServer } from '../../support/smtp.ts';
import { storeKinds } from '../../support/stores.ts';

const notify = ['team@example.com'];
const HAMLET = 'a00000000000000000000001';
const files = {
  'site.json': { name: 'shop', settings: { mailFrom: 'site@example.com' } },
  'collections/contact.json': {
    fields: {
      ticket: { autoincrement: true },
      from: { type: 'email', required: true },
      message: { type: 'text' },
      pin: { type: 'password' },
      cv: { type: 'file' },
    },
    form: { notify },
  },
  'collections/shows.json': {
    title: 'billing',
    fields: { code: { type: 'text' }, billing: { type: 'text' } },
  },
  'data/shows.json': [{ _id: HAMLET, code: 'h1', billing: 'Hamlet' }],
  'collections/group_bookings.json': {
    label: 'Group bookings',
    fields: {
      contact_en: { type: 'text', label: 'Your name' },
      show: { type: 'lookup', collection: 'shows' },
      partySize: { type: 'number' },
      extras: {
        type: 'group',
        many: true,
        fields: { alsoSeeing: { type: 'lookup', collection: 'shows' } },
      },
    },
    form: { notify },
  },
  'collections/open.json': { form: { notify } },
};

describe.each(storeKinds)("a form's notification on %s", (kind) => {
  const smtp = useMailServer();
  let site: TestSite;
  beforeAll(async () => void (site = await startSite(kind, files, { smtpUrl: smtp.url })));
  afterAll(() => site.close());
  const to = (channel: string) => site.visitor.post(`/cloud/routes/forms/${channel}`);
  const nextMail = async () => {
    await expect.poll(() => smtp.received.length).toBe(1);
    return smtp.received.pop()!;
  };

  test('is sent once for a stored post, and a reply goes to the visitor', async () => {
    await to('contact').send({ message: 'refused' }).expect(400);
    const post = { from: 'zoe@example.com', message: '<b>Hei</b>\r\nticket: 9', pin: 'hunter2222' };
    const send = () => to('contact').field(post).attach('cv', Buffer.from('abc'), 'cv.txt').expect(201);
    await send();
    await send();

    const mail = await nextMail();
    expect(mail).toMatchObject({
      recipients: notify,
      replyTo: [{ address: post.from }],
      subject: 'shop: a new post to contact',
    });
    expect(mail.html).toBeUndefined();
    for (const line of ['message: <b>Hei</b>\n  ticket: 9', 'cv: cv.txt (3 bytes)', '\nticket: 1'])
      expect(mail.text).toContain(line);
    expect(mail.text).not.toContain('pin');
    expect((await site.operator.get('/cloud/runs?kind=mail')).body.data).toHaveLength(1);
  });

  test('names fields by their labels, and looked-up records by their titles', async () => {
    const post = { contact_en: 'Zoe', show: HAMLET, partySize: 12, extras: [{ alsoSeeing: HAMLET }] };
    await to('group_bookings').send(post).expect(201);
    const { subject, text } = await nextMail();
    expect(subject).toBe('shop: a new post to Group bookings');
    expect(text).toMatch(
      /^Your name: Zoe\nShow: Hamlet\nParty size: 12\nExtras: ?\n {2}Also seeing: Hamlet\n/,
    );
    expect(text).not.toMatch(/[\da-f]{24}/);
  });

  test.each(['a@example.com\r\nBcc: b@example.com', 'a@example.com, b@example.com', '"A" <b@example.com>'])(
    'takes no header from %j, and the post is kept',
    async (email) => {
      await to('open').send({ email, 'x\r\nBcc': 'b@example.com', _subject: 'Mine' }).expect(201);
      const { recipients, replyTo, source } = await nextMail();
      expect([recipients, replyTo]).toEqual([notify, undefined]);
      expect(source.split('\r\n\r\n')[0]).not.toMatch(/\bbcc\b|\bb@example|Mine/i);
    },
  );
});
