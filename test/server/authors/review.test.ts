import { beforeAll, describe, expect, test, afterAll } from 'vitest';
import { adminApi, signIn, signInOnSite } from '../../support/admin.ts';
import { startSite, writeFiles, type TestSite } from '../../support/server.ts';
import { useMailServer } from '../../support/smtp.ts';
import { storeKinds } from '../../support/stores.ts';
import { at, magazine, usePeople } from './site.ts';

describe.each(storeKinds)('review, on %s', (kind) => {
  const smtp = useMailServer();
  const site = {} as TestSite;
  beforeAll(async () => {
    Object.assign(
      site,
      await startSite(kind, magazine, { smtpUrl: smtp.url, adminUrl: 'https://cms.example' }),
    );
    await site.applyFolder(writeFiles({ 'site.json': { name: 'rival', domains: ['rival.example'] } }));
    await signInOnSite(site, 'editor', 'rival');
    await signIn(site, 'administrator');
  });
  afterAll(() => site.close?.());
  const people = usePeople(site);

  const write = (title: string) => people.ann.read('POST /draft', { collection: 'posts', fields: { title } });
  const submit = async (title: string) => people.ann.read('POST /draft/submit', at(await write(title)));
  const waiting = async () =>
    (await people.eve.read('GET /drafts', { isSubmitted: true })).rows.map(({ id }: { id: string }) => id);
  async function mailAbout(subject: string) {
    const matching = () => smtp.received.filter((mail) => mail.subject === `[magazine] ${subject}`);
    await expect.poll(() => matching().length).toBeGreaterThan(0);
    return matching()[0];
  }

  test('a draft is submitted, sent back, submitted again and published, with mails and a log', async () => {
    const { ann, eve } = people;
    const submitted = await submit('Tosca');
    const { id } = submitted;
    expect(submitted.review).toMatchObject({ state: 'submitted', by: 'ann@example.com' });
    expect(await waiting()).toContain(id);
    const listed = await eve.read('GET /records/by-status', { collection: 'posts', status: 'submitted' });
    expect(listed.rows).toMatchObject([{ record: { _id: id }, review: { state: 'submitted' } }]);
    expect((await mailAbout('Waiting for review: Tosca'))?.text).toContain(
      `/collections/posts/records/-?id=${id}`,
    );

    await eve.api('POST /draft/send-back', { ...at(submitted), note: ' ' }).expect(400);
    const returned = await eve.read('POST /draft/send-back', { ...at(submitted), note: 'Add the <date>.' });
    expect(await waiting()).not.toContain(id);
    const mail = await mailAbout('Sent back: Tosca');
    expect(mail).toMatchObject({
      recipients: ['ann@example.com'],
      text: expect.stringContaining('Add the <date>.'),
    });

    const mended = await ann.read('PATCH /draft', { ...at(returned), changes: { body: '<p>In May</p>' } });
    expect(mended.review).toMatchObject({
      state: 'returned',
      by: 'eve@example.com',
      note: 'Add the <date>.',
    });
    const again = await ann.read('POST /draft/submit', at(mended));
    expect((await site.visitor.get('/posts/tosca')).text).not.toContain('In May');
    expect(await eve.read('POST /draft/publish', at(again))).not.toHaveProperty('review');
    expect((await site.visitor.get('/posts/tosca')).text).toContain('In May');
    expect((await mailAbout('Published: Tosca'))?.recipients).toEqual(['ann@example.com']);

    const toEditors = () => smtp.received.filter(({ subject }) => subject?.includes('review: Tosca'));
    await expect
      .poll(() => toEditors().flatMap(({ recipients }) => recipients))
      .toEqual(['eve@example.com', 'eve@example.com']);
    const { body: log, text } = await site.operator.get('/rest/_audit').expect(200);
    expect(text).not.toContain('Add the');
    expect(
      log
        .filter(({ target }: any) => target === `posts/${id}`)
        .map(({ by, action }: any) => `${by} ${action}`),
    ).toEqual([
      'eve@example.com record.publish',
      'ann@example.com record.submit',
      'eve@example.com record.send-back',
      'ann@example.com record.submit',
      'ann@example.com record.draft',
    ]);
  });

  test("a mail's link does not come from the request's Host", async () => {
    const headers = { cookie: people.ann.cookie, host: 'evil.example', origin: 'http://evil.example' };
    await adminApi(site.url, headers)('POST /draft/submit', at(await write('Aida'))).expect(200);
    const mail = await mailAbout('Waiting for review: Aida');
    expect(mail?.text).toContain('https://cms.example/admin/sites/');
    expect(mail?.source).not.toContain('evil');
  });

  test('a click that was made before a change or a withdrawal publishes nothing', async () => {
    const { ann, eve } = people;
    const first = await submit('Norma');
    const changed = await ann.read('PATCH /draft', { ...at(first), changes: { title: 'Unseen' } });
    expect(changed).not.toHaveProperty('review');
    await eve.api('POST /draft/publish', at(first)).expect(409);

    const second = await ann.read('POST /draft/submit', at(changed));
    await ann.api('POST /draft/submit', at(second)).expect(409);
    const withdrawn = await ann.read('POST /draft/withdraw', at(second));
    await eve.api('POST /draft/publish', at(second)).expect(409);
    await eve.api('POST /draft/send-back', { ...at(withdrawn), note: 'Late' }).expect(409);
    expect(await waiting()).not.toContain(first.id);
    await site.operator.get(`/rest/posts/${first.id}`).expect(404);
    const { body: log } = await site.operator.get('/rest/_audit').expect(200);
    expect(log.filter(({ action }: any) => action === 'record.withdraw')).toHaveLength(2);
  });

  test("an editor's own change keeps a draft waiting, and scheduling it ends the review", async () => {
    const { eve } = people;
    const changed = await eve.read('PATCH /draft', {
      ...at(await submit('Carmen')),
      changes: { body: 'Olé' },
    });
    expect(await waiting()).toContain(changed.id);
    const scheduled = await eve.read('POST /draft/publish', { ...at(changed), at: '2099-01-02T03:04Z' });
    expect(scheduled.status).toBe('scheduled');
    expect(await waiting()).not.toContain(changed.id);
    expect((await mailAbout('Scheduled: Carmen'))?.text).toContain('2 January 2099');
  });

  test('a draft that could not be published is not submitted', async () => {
    const { text } = await people.ann.api('POST /draft/submit', at(await write(''))).expect(400);
    expect(text).toContain('Title');
  });
});
