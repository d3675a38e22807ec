import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { valueOf } from '../hooks/support.ts';
import { key, startSite, type TestSite } from '../support/server.ts';
import { useMailServer } from '../support/smtp.ts';
import { freshLocation, storeKinds } from '../support/stores.ts';
import { ended, once, queueJob, runsOf, withCode } from './support.ts';

const files = {
  ...withCode(`Cloud.job('doomed', { retries: 0 }, () => { throw new Error('Doomed'); });`),
  'site.json': {
    name: 'shop',
    settings: { mailFrom: 'shop@example.com', notifyFailures: ['ops@example.com'] },
  },
  'pages/welcome.hbs': '<p>Hello, {{name}}</p>',
};
const note = { to: 'ann@example.com', subject: 'Note', text: 'Hello' };

describe.each(storeKinds)('mail on %s', (kind) => {
  const smtp = useMailServer();
  let site: TestSite;
  beforeAll(async () => (site = await startSite(kind, files, { smtpUrl: smtp.url })).close);

  const post = async (message: object): Promise<string> =>
    (await site.operator.post('/mail').send(message).expect(201)).body.result[0].email_outbound_id;
  async function delivered(id: string) {
    expect(await ended(site, id)).toMatchObject({ kind: 'mail', status: 'completed' });
    return smtp.received.find(({ messageId }) => messageId?.includes(id))!;
  }

  test('is sent from a hook, with copies and attachments', async () => {
    const { id } = await valueOf(
      site,
      `return Cloud.mail.send({ to: 'Ann <ann@example.com>, bob@example.com', cc: ['cy@example.com'],
        bcc: 'di@example.com', replyTo: null, subject: 'Blåbær', text: 'Hello',
        attachments: [{ filename: 'a.bin', content: Buffer.from([0, 255]) }] })`,
    );
    const mail = await delivered(id);
    expect(mail).toMatchObject({ subject: 'Blåbær', from: { address: 'shop@example.com' } });
    expect(mail.recipients).toEqual(['ann', 'bob', 'cy', 'di'].map((name) => `${name}@example.com`));
    expect(mail.bcc).toBeUndefined();
    expect([...new Uint8Array(mail.attachments[0].content as ArrayBuffer)]).toEqual([0, 255]);
  });

  test('is rendered from a page', async () => {
    const mail = await delivered(await post({ ...note, template: 'welcome', variables: { name: '<Ann>' } }));
    expect(mail.html).toContain('<p>Hello, &lt;Ann&gt;</p>');
  });

  test('no text adds a header', async () => {
    const text = 'x\r\nBcc: eve@example.com\r\nX-Added: 1';
    const attachments = [{ filename: text, contentType: text, content: 'a' }];
    const mail = await delivered(
      await post({ ...note, subject: text, sendername: text, attachments, headers: { 'X-Added': 1 } }),
    );
    expect(mail.recipients).toEqual(['ann@example.com']);
    expect(mail.source).not.toMatch(/^(Bcc|X-Added):/im);
  });

  test.each([
    ['to', { to: 'ann@example.com\r\nBcc: eve@example.com' }],
    ['to', { to: undefined }],
    ['to', { to: `${'  Ann <ann@example.com>,'.repeat(70)}@` }],
    ['cc', { cc: 'nobody' }],
    ['from', { from: 'a@example.com\nX-Added: 1' }],
    ['html, text or a template', { text: undefined }],
    ['content', { attachments: [{ filename: 'a', path: 'package.json' }] }],
    ['welcom', { template: 'welcom' }],
  ])('a list with a fault in %s is refused whole', async (cause, changes) => {
    const before = await runsOf(site, { kind: 'mail' });
    const response = await site.visitor
      .post('/mail')
      .set('x-apikey', key)
      .send([note, { ...note, ...changes }]);
    expect([response.clientError, response.body.message]).toEqual([true, expect.stringContaining(cause)]);
    expect(await runsOf(site, { kind: 'mail' })).toHaveLength(before.length);
  });

  test('outlasts an outage', async () => {
    smtp.isDown = true;
    const id = await post(note);
    await once(site, id, { status: 'pending', error: { message: expect.stringContaining('421') } });
    smtp.isDown = false;
    expect((await delivered(id)).subject).toBe('Note');
  });

  test('fails at once for a recipient that does not exist', async () => {
    const run = await ended(site, await post({ ...note, to: 'unknown@example.com' }));
    expect(run).toMatchObject({
      status: 'failed',
      failures: 1,
      error: { message: expect.stringContaining('550') },
    });
  });

  test('goes again to a recipient that was put off, and to no other', async () => {
    await post({ ...note, subject: 'Both', to: ['bob@example.com', 'greylisted@example.com'] });
    await expect
      .poll(() =>
        smtp.received.filter(({ subject }) => subject === 'Both').map(({ recipients }) => recipients),
      )
      .toEqual([['bob@example.com'], ['greylisted@example.com']]);
  });

  const recipientsOf = (id: string) =>
    smtp.received.filter(({ messageId }) => messageId?.includes(id)).map(({ recipients }) => recipients);

  test('goes again to recipients beyond the limit that a server tells with 552', async () => {
    const to = ['ann@example.com', 'excess1@example.com', 'excess2@example.com'];
    const id = await post({ ...note, to });
    expect(await ended(site, id)).toMatchObject({
      status: 'completed',
      output: { accepted: to, rejected: [] },
    });
    expect(recipientsOf(id)).toEqual(to.map((address) => [address]));
  });

  test('logs each recipient who is refused for good, once, and keeps the reason', async () => {
    const id = await post({
      ...note,
      to: ['ann@example.com', 'unknown@example.net'],
      bcc: 'full@example.com',
    });
    const refused = [
      { recipient: 'unknown@example.net', reason: '550 Refused' },
      { recipient: 'full@example.com', reason: '552 Refused' },
    ];
    expect(await ended(site, id)).toMatchObject({
      status: 'completed',
      progress: { refused },
      output: { accepted: ['ann@example.com'], rejected: ['unknown@example.net', 'full@example.com'] },
    });
    expect(recipientsOf(id)).toEqual([['ann@example.com']]);
    expect(site.log.filter(({ run, msg }) => run === id && msg.includes('will not get'))).toMatchObject(
      refused.map(({ recipient, reason }) => ({
        level: 40,
        msg: expect.stringContaining(`${recipient} (${reason})`),
      })),
    );
  });

  test('does not forget a refusal that came with a deferral of everyone else', async () => {
    const run = await ended(
      site,
      await post({ ...note, to: ['unknown@example.com', 'greylisted@example.org'] }),
    );
    expect(run.output).toEqual({ accepted: ['greylisted@example.org'], rejected: ['unknown@example.com'] });
  });

  test('tells of a run that failed for good', async () => {
    await queueJob(site, 'doomed');
    await expect
      .poll(() => smtp.received.at(-1))
      .toMatchObject({ recipients: ['ops@example.com'], subject: 'shop: the job "doomed" failed' });
  });

  test('waits in the outbox until there is a server', async () => {
    const location = freshLocation(kind);
    const without = await startSite(kind, { 'site.json': {} }, location);
    const { body } = await without.operator.post('/mail').send(note).expect(201);
    await expect.poll(without.logText).toContain('PAGEHOOK_SMTP_URL');
    expect(await runsOf(without, { kind: 'mail' })).toMatchObject([{ status: 'pending' }]);
    await without.close();

    const mended = await startSite(kind, {}, { ...location, sites: [without.folder], smtpUrl: smtp.url });
    onTestFinished(mended.close);
    await once(mended, body.result[0].email_outbound_id, { status: 'completed' });
  });
});
