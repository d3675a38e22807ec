import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { everything } from '../../../data/query/tree.ts';
import { startSite, type TestSite } from '../../support/server.ts';
import { useMailServer } from '../../support/smtp.ts';
import { storeKinds } from '../../support/stores.ts';

const fields = { name: { type: 'text' }, email: { type: 'text' }, pin: { type: 'password' } };
const files = {
  'site.json': {
    locales: ['en', 'fr'],
    settings: { limits: { autoRepliesPerRecipient: 2, autoRepliesPerHour: 5 } },
  },
  'collections/told.json': {
    fields,
    form: { notify: 'team@example.com', notifySubject: 'From {name} {pin} {typo}' },
  },
  'collections/contact.json': {
    fields,
    form: { perMinute: 100, autoReply: { subject: 'Thanks {name}', text: 'Dear {{name}}, we have it.' } },
  },
  'locales/fr.json': { forms: { contact: { autoReply: { subject: 'Merci', text: 'Bien reçu.' } } } },
};

describe.each(storeKinds)("a form's subject and automatic reply on %s", (kind) => {
  const smtp = useMailServer();
  let site: TestSite;
  beforeAll(async () => void (site = await startSite(kind, files, { smtpUrl: smtp.url })));
  afterAll(() => site.close());
  const post = (name: string, body: object) =>
    site.visitor.post(`/cloud/routes/forms/${name}`).send(body).expect(201);
  const nextMail = async () => {
    await expect.poll(() => smtp.received.length).toBe(1);
    return smtp.received.pop()!;
  };
  /** How many mails these submissions put in the outbox. */
  async function mailsFor(...emails: string[]) {
    const count = () => site.parts.store.count(site.parts.sites.running()[0].jobs.table, everything);
    const before = await count();
    for (const email of emails) await post('contact', { email });
    return (await count()) - before;
  }

  test.each([
    ['Åse', 'Åse'],
    ['Ann\r\nBcc: eve@example.com', 'Ann Bcc: eve@example.com'],
    ['=?utf-8?q?a=0D=0Ab?=', '= ?utf-8?q?a=0D=0Ab?= '],
    [`a${'😀'.repeat(100)}`, `a${'😀'.repeat(39)}`],
  ])('the subject shows the answer %j as one short line, and no password', async (name, shown) => {
    await post('told', { name, pin: 'sesame' });
    const { subject, recipients } = await nextMail();
    expect([subject, recipients]).toEqual([`From ${shown} {pin} {typo}`, ['team@example.com']]);
  });

  test("the reply holds only the site's text, and says that it is automatic", async () => {
    await post('contact', { name: 'Visit evil.example', email: 'ann@example.com' });
    const mail = await nextMail();
    expect(mail).toMatchObject({ recipients: ['ann@example.com'], subject: 'Thanks {name}' });
    expect(mail.text?.trim()).toBe('Dear {{name}}, we have it.');
    expect(mail.source).toContain('Auto-Submitted: auto-replied');
    expect(mail.source).not.toContain('evil');
  });

  test("it is in the visitor's language", async () => {
    await post('contact', { email: 'luc@example.com', _locale: 'fr' });
    expect(await nextMail()).toMatchObject({ subject: 'Merci', text: expect.stringContaining('Bien reçu.') });
  });

  test('it goes to one plain address or to none', async () => {
    expect(await mailsFor('a@example.com, b@example.com', 'Buy now <a@example.com>', 'none')).toBe(0);
  });

  test('it is limited for each mailbox, however that is spelled, and in all', async () => {
    expect(await mailsFor('bo@example.com', 'BO+1@example.com', 'b.o@EXAMPLE.com')).toBe(2);
    expect(await mailsFor('cy@example.com', 'di@example.com')).toBe(1);
    expect(site.logText()).toContain('autoRepliesPerHour');
  });
});
