import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createUsers, newPassword } from '../../../data/auth/users.ts';
import { checkAdminUrl, trustedAdminUrl } from '../../../server/admin-api/admin-url.ts';
import { adminApi, password } from '../../support/admin.ts';
import { useMailServer } from '../../support/smtp.ts';
import { storeKinds } from '../../support/stores.ts';
import { enrol } from '../../support/two-factor.ts';
import { skipHours, tokenIn, useAgency } from './support.ts';

const ADMIN_URL = 'https://admin.example.com';
const fresh = 'a new password of their own';

describe.each(storeKinds)('links by mail, on %s', (kind) => {
  const smtp = useMailServer();
  const agency = useAgency(kind, () => ({
    smtpUrl: smtp.url,
    adminUrl: ADMIN_URL,
    trustProxy: ['127.0.0.1'],
  }));
  const { addUser, signingIn } = agency;
  const mailsTo = (email: string) => smtp.received.filter(({ recipients }) => recipients.includes(email));
  const lastToken = (email: string) => tokenIn(mailsTo(email).at(-1)?.text);
  const accept = (token: string, given?: string) =>
    agency.nobody('POST /invitation/accept', { token, password: given });
  const reset = (token: string, given = fresh) =>
    agency.nobody('POST /password-reset/use', { token, password: given });

  async function requestReset(email: string, api = agency.nobody): Promise<string> {
    const before = mailsTo(email).length;
    await api('POST /password-reset', { email }).expect(200);
    await vi.waitUntil(() => mailsTo(email).length > before, 10_000);
    return lastToken(email);
  }

  test('an invitation names only its site, and only its recipient sees the link', async () => {
    const { theatre, museum, nobody } = agency;
    const email = 'curator@example.com';
    await addUser(email, { [museum.id]: 'editor' });
    await theatre
      .api('POST /site-invitation', { email, role: 'editor' })
      .expect(200, { mail: 'sent', link: null });
    const token = lastToken(email);
    expect(mailsTo(email)).toMatchObject([{ subject: 'You are invited to theatre' }]);
    expect(mailsTo(email)[0]?.text).toContain(`\n${ADMIN_URL}/admin/invitation#${token}\n`);
    expect(mailsTo(email)[0]?.source).not.toMatch(/museum|agency/);

    expect((await nobody('POST /invitation/check', { token })).body.asks).toBe('none');
    await agency.expectNowhere(token);
    expect((await accept(token, fresh).expect(200)).get('Set-Cookie')).toBeUndefined();
    const { body } = await signingIn(email, password).expect(200);
    expect(body.sites).toEqual({ [museum.id]: 'editor', [theatre.id]: 'editor' });

    const log = (await theatre.api('GET /audit')).text;
    for (const action of ['invitation.send', 'invitation.accept', 'user.create'])
      expect(log).toContain(action);
    expect((await museum.api('GET /audit')).text).not.toMatch(/invitation|theatre/);
  });

  test("the server's invitation gives roles on several sites, and is listed until it is accepted", async () => {
    const { theatre, root } = agency;
    const roles = { role: 'author', sites: { [theatre.id]: 'developer' } };
    const email = 'staff@example.com';
    await root('POST /invitation', { email, role: null }).expect(400);
    await root('POST /invitation', { email, role: null, sites: { nowhere: 'editor' } }).expect(400);
    await root('POST /invitation', { email: theatre.email, ...roles }).expect(409);
    await root('POST /invitation', { email, ...roles }).expect(200);
    expect(mailsTo(email)[0]?.text).toContain('an author of all sites and a developer of theatre');
    expect((await root('GET /invitations')).body.invitations).toMatchObject([{ email, ...roles }]);
    expect((await theatre.api('GET /site-users')).text).not.toContain(email);

    await accept(lastToken(email)).expect(400);
    await accept(lastToken(email), fresh).expect(200);
    expect((await signingIn(email, fresh).expect(200)).body).toMatchObject(roles);
    expect((await root('GET /invitations')).body.invitations).toEqual([]);
  });

  test("when a mail is refused, only the server's administrator is given the link", async () => {
    const input = { email: 'unknown@example.com', role: 'editor' };
    await agency.theatre.api('POST /site-invitation', input).expect(200, { mail: 'failed', link: null });
    await agency.theatre.api('POST /site-invitation', { ...input, copy: true }).expect(400);
    const { body } = await agency.root('POST /invitation', input).expect(200);
    expect(body).toEqual({ mail: 'failed', link: expect.stringContaining(`${ADMIN_URL}/admin/invitation#`) });
    await agency.expectNowhere(tokenIn(body.link));
  });

  test('a mailed invitation takes an account back from whoever chose its password through a copied link', async () => {
    const { theatre, museum, nobody } = agency;
    const email = 'squatted@example.com';
    const users = createUsers(agency.site.parts.store);
    const roles = { role: null, sites: { [theatre.id]: 'editor' } } as const;
    const unverified = await newPassword(password, false);
    await users.commit(() => users.saving(email, { roles, password: unverified }));
    const squatter = await agency.as(email);

    await museum.api('POST /site-invitation', { email, role: 'editor' }).expect(200);
    expect((await nobody('POST /invitation/check', { token: lastToken(email) })).body.asks).toBe('new');
    await accept(lastToken(email), fresh).expect(200);
    await squatter('GET /sites').expect(401);
    await signingIn(email, password).expect(401);
    expect((await signingIn(email, fresh).expect(200)).body.passwordStatus).toBeUndefined();
  });

  test('a reset ignores a forged host, works once, and ends the sessions and the other links', async () => {
    const email = 'forgetful@example.com';
    await addUser(email, { [agency.theatre.id]: 'editor' });
    const session = await agency.as(email);
    const forged = {
      host: 'evil.example',
      'x-forwarded-host': 'evil.example',
      origin: 'http://evil.example',
    };
    const earlier = await requestReset(email);
    const token = await requestReset(email, adminApi(agency.site.url, forged));
    expect(mailsTo(email)[1]?.text).toContain(`\n${ADMIN_URL}/admin/reset#${token}\n`);
    expect(mailsTo(email)[1]?.source).not.toMatch(/evil|theatre/);
    await session('GET /sites').expect(200);

    const results = await Promise.all([reset(token), reset(token)]);
    expect(results.map(({ status }) => status).sort()).toEqual([200, 403]);
    expect(results.flatMap((result) => result.get('Set-Cookie') ?? [])).toEqual([]);
    await reset(earlier).expect(403);
    await session('GET /sites').expect(401);
    await signingIn(email, fresh).expect(200);
    await agency.expectNowhere(token);
    expect((await agency.theatre.api('GET /audit')).text).toContain('user.password');
  });

  test.each<[string, (email: string) => unknown]>([
    ['an hour has passed', () => skipHours(1)],
    ['the password changes', (email) => agency.root('PATCH /user', { email, password: fresh }).expect(200)],
    [
      'the user is removed and added again',
      async (email) => {
        await agency.root('DELETE /user', { email }).expect(200);
        await addUser(email, {}, 'editor');
      },
    ],
  ])('a reset link ends when %s', async (when, end) => {
    const email = `${when.replaceAll(' ', '-')}@example.com`;
    await addUser(email, {}, 'editor');
    const token = await requestReset(email);
    await agency.nobody('POST /password-reset/check', { token }).expect(200, { email });
    await end(email);
    expect((await reset(token).expect(403)).body.message).toContain('This link has expired');
  });

  test('a second factor is still asked for after a reset', async () => {
    const email = 'careful@example.com';
    await addUser(email, {}, 'editor');
    await enrol(agency.site.url, await agency.as(email));
    await reset(await requestReset(email)).expect(200);
    const response = await signingIn(email, fresh).expect(200);
    expect(response.body).toEqual({ challenge: expect.any(String) });
    expect(response.get('Set-Cookie')).toBeUndefined();
  });

  test('a reset answers the same for any address while the mail server is down, and is sent afterwards', async () => {
    const { email } = agency.museum;
    smtp.isDown = true;
    onTestFinished(() => void (smtp.isDown = false));
    for (const address of ['stranger@example.com', email])
      await agency.nobody('POST /password-reset', { email: address }).expect(200, 'null');
    await vi.waitUntil(() => agency.site.logText().includes(`${email} was not sent`), 10_000);
    smtp.isDown = false;
    await vi.waitUntil(() => mailsTo(email).length > 0, 10_000);
    expect(mailsTo('stranger@example.com')).toEqual([]);
  });

  test('resets are limited for each address, known or not, and for each client', async () => {
    const from = (client: string, email: string) =>
      adminApi(agency.site.url, { 'x-forwarded-for': client })('POST /password-reset', { email });
    for (const email of [agency.theatre.email, 'nobody@example.com']) {
      for (let client = 0; client < 5; client++) await from(`192.0.2.${client}`, email).expect(200);
      await from('192.0.2.9', email.toUpperCase()).expect(429);
    }
    for (let guess = 0; guess < 20; guess++) await from('192.0.2.10', `${guess}@example.com`).expect(200);
    expect((await from('192.0.2.10', 'more@example.com').expect(429)).get('Retry-After')).toMatch(/^\d+$/);
  });
});

describe("the admin's URL in mails", () => {
  const plain = { url: 'http://127.0.0.1:3000', secureUrl: undefined };
  const adminHost = 'admin.example.com';

  test.each([
    [{}, plain, undefined],
    [{ adminHost }, plain, 'http://admin.example.com:3000/admin'],
    [{ adminHost }, { ...plain, secureUrl: 'https://[::]:443' }, `${ADMIN_URL}/admin`],
    [{ adminHost, trustProxy: ['127.0.0.1'] }, plain, `${ADMIN_URL}/admin`],
    [{ adminHost, adminUrl: `${ADMIN_URL}:8443/admin/` }, plain, `${ADMIN_URL}:8443/admin`],
  ])('%j on %j is %s', (options, listening, expected) => {
    checkAdminUrl(options);
    expect(trustedAdminUrl(options, listening)).toBe(expected);
  });

  test.each([
    adminHost,
    `ftp://${adminHost}`,
    `${ADMIN_URL}/cms`,
    `https://me@${adminHost}`,
    'https://other.example',
  ])('--admin-url %s is refused', (adminUrl) =>
    expect(() => checkAdminUrl({ adminHost, adminUrl })).toThrow('--admin-url'),
  );
});
