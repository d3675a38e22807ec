import { describe, expect, test } from 'vitest';
import { auditTable, type AuditEntry, type AuditScope } from '../../../data/audit/entry.ts';
import { createUsers } from '../../../data/auth/users.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { emailOf, password } from '../../support/admin.ts';
import { storeKinds } from '../../support/stores.ts';
import { skipHours, tokenIn, useAgency } from './support.ts';

const chosen = 'chosen by the inviter';
const own = 'known to the owner alone';

describe.each(storeKinds)('users on a server without mail, on %s', (kind) => {
  const agency = useAgency(kind);
  const { addUser, signingIn, userNamed } = agency;
  const invite = async (site: 'theatre' | 'museum', email: string, role = 'editor') =>
    tokenIn((await agency[site].api('POST /site-invitation', { email, role }).expect(200)).body.link);
  const accept = (token: string, input: object) =>
    agency.nobody('POST /invitation/accept', { token, ...input });
  const check = (token: string) => agency.nobody('POST /invitation/check', { token });

  test("a site's administrator sees and changes only the roles on that site", async () => {
    const { theatre, museum } = agency;
    const email = 'both@example.com';
    await addUser(email, { [theatre.id]: 'editor', [museum.id]: 'developer' });
    await addUser('staff@example.com', {}, 'developer');
    expect((await theatre.api('GET /site-users')).body).toEqual({
      users: [
        { email: theatre.email, role: 'administrator' },
        { email, role: 'editor' },
      ],
      invitations: [],
      sendsMail: false,
    });

    for (const extra of [{ password: chosen }, { sites: { [museum.id]: 'administrator' } }])
      await theatre.api('PATCH /site-user', { email, role: 'editor', ...extra }).expect(400);
    await theatre.api('PATCH /site-user', { email, role: 'author' }).expect(200, { email, role: 'author' });
    expect(await userNamed(email)).toMatchObject({ role: null, sites: { [theatre.id]: 'author' } });
    await theatre.api('DELETE /site-user', { email }).expect(200);
    expect((await userNamed(email)).sites).toEqual({ [museum.id]: 'developer' });
    await museum.api('DELETE /site-user', { email }).expect(200);
    expect(await userNamed(email)).toBeUndefined();
  });

  test("a stranger, another site's user and a server administrator get the same answers", async () => {
    const { theatre, museum, root } = agency;
    await root('PATCH /user', { email: emailOf('administrator'), sites: { [theatre.id]: 'editor' } }).expect(
      200,
    );
    const answers = new Set<string>();
    for (const email of ['stranger@example.com', museum.email, emailOf('administrator')]) {
      const changed = await theatre.api('PATCH /site-user', { email, role: 'author' }).expect(404);
      const removed = await theatre.api('DELETE /site-user', { email }).expect(404);
      const invited = await theatre.api('POST /site-invitation', { email, role: 'author' }).expect(200);
      const token = tokenIn(invited.body.link);
      const checked = await check(token).expect(200);
      const listed = await theatre.api('GET /site-users');
      await theatre.api('DELETE /site-invitation', { email }).expect(200);
      const all = [changed.body.message, removed.body.message, invited.body, checked.body, listed.body];
      answers.add(
        JSON.stringify(all)
          .replaceAll(email, '')
          .replace(token, '')
          .replace(/"expires":"[^"]+"/, ''),
      );
    }
    expect([...answers]).toEqual([expect.not.stringContaining('museum')]);
  });

  test('a copied link makes a user once, even when it is used twice at once', async () => {
    const email = 'new@example.com';
    const token = await invite('theatre', email);
    await agency.expectNowhere(token);
    await accept(token, { password: 'short' }).expect(400);
    const passwords = [chosen, own];
    const results = await Promise.all(passwords.map((each) => accept(token, { password: each })));
    expect(results.map(({ status }) => status).sort()).toEqual([200, 403]);
    expect(results.flatMap((result) => result.get('Set-Cookie') ?? [])).toEqual([]);
    const api = await agency.as(email, passwords[results.findIndex(({ ok }) => ok)]);
    expect((await api('GET /sites')).body).toMatchObject([{ name: 'theatre', role: 'editor' }]);
  });

  test("a copied link neither sets an account's password nor joins it without that password", async () => {
    const { theatre, museum } = agency;
    const email = 'curator@example.com';
    await addUser(email, { [museum.id]: 'editor' });
    const token = await invite('theatre', email, 'author');
    await accept(token, { password: chosen, newPassword: chosen }).expect(403);
    await signingIn(email, chosen).expect(401);
    await accept(token, { password, newPassword: chosen }).expect(200);
    const { body } = await signingIn(email, password).expect(200);
    expect(body.sites).toEqual({ [museum.id]: 'editor', [theatre.id]: 'author' });
  });

  test.each(['one other site', 'all sites'])(
    'a password that an inviter may have chosen ends with a role on %s',
    async (where) => {
      const { theatre, museum, root, nobody } = agency;
      const email = `${where.replaceAll(' ', '-')}@example.com`;
      await accept(await invite('theatre', email), { password: chosen }).expect(200);
      // Neither a new password from the same hands nor a higher role on the same site changes anything.
      await (await agency.as(email, chosen))('PUT /password', { current: chosen, password }).expect(200);
      await root('PATCH /user', { email, sites: { [theatre.id]: 'developer' } }).expect(200);
      const squatter = await agency.as(email);

      const roles = where === 'all sites' ? { role: 'editor' } : { sites: { [museum.id]: 'editor' } };
      const { body } = await root('PATCH /user', { email, ...roles }).expect(200);
      expect(body.passwordStatus).toBe('revoked');
      await squatter('GET /sites').expect(401);
      await signingIn(email, password).expect(401);

      const { link } = (await root('POST /user/reset-link', { email }).expect(200)).body;
      expect(link).toMatch(/^\/admin\/reset#/);
      await nobody('POST /password-reset/use', { token: tokenIn(link), password: own }).expect(200);
      expect((await signingIn(email, own).expect(200)).body.passwordStatus).toBeUndefined();
    },
  );

  test('a change of password that was under way cannot bring a revoked one back', async () => {
    const email = 'racing@example.com';
    await accept(await invite('theatre', email), { password: chosen }).expect(200);
    const users = createUsers(agency.site.parts.store);
    const checked = await users.check(email, chosen);
    await agency.root('PATCH /user', { email, role: 'editor' }).expect(200);
    await expect(users.changeOwnPassword(checked!, password)).rejects.toMatchObject({ status: 401 });
  });

  test("joining a second site by a copied link replaces a password that the first one's inviter may know", async () => {
    const email = 'twice@example.com';
    await accept(await invite('theatre', email), { password: chosen }).expect(200);
    const token = await invite('museum', email);
    for (const newPassword of [undefined, chosen])
      expect((await accept(token, { password: chosen, newPassword })).body.name).toBe(
        'NewPasswordRequiredError',
      );
    await accept(token, { password: chosen, newPassword: own }).expect(200);
    await signingIn(email, chosen).expect(401);
    expect((await signingIn(email, own).expect(200)).body.passwordStatus).toBe('unverified');
    const { entries } = (await agency.museum.api('GET /audit')).body;
    expect(entries).not.toContainEqual(expect.objectContaining({ action: 'user.password', target: email }));
  });

  test.each<[string, (email: string) => unknown]>([
    ['it is revoked', (email) => agency.theatre.api('DELETE /site-invitation', { email }).expect(200)],
    ['it is sent again', (email) => invite('theatre', email)],
    ['the password changes', (email) => agency.root('PATCH /user', { email, password: own }).expect(200)],
    ['the user is removed', (email) => agency.root('DELETE /user', { email }).expect(200)],
    ['a week has passed', () => skipHours(7 * 24)],
  ])('an invitation ends when %s', async (when, end) => {
    const email = `${when.replaceAll(' ', '-')}@example.com`;
    await addUser(email, { [agency.museum.id]: 'editor' });
    const token = await invite('theatre', email);
    await check(token).expect(200);
    await end(email);
    await check(token).expect(403);
    expect((await accept(token, { password }).expect(403)).body.message).toContain(
      'This invitation has expired',
    );
  });

  test("an invitation ends with its sender's role, and only its own site can revoke it", async () => {
    const { theatre, museum } = agency;
    const [sender, email] = ['leaving@example.com', 'friend@example.com'];
    await addUser(sender, { [theatre.id]: 'administrator' });
    const { body } = await (
      await agency.as(sender)
    )('POST /site-invitation', { email, role: 'administrator' });
    await museum.api('DELETE /site-invitation', { email }).expect(404);
    await check(tokenIn(body.link)).expect(200);
    await theatre.api('PATCH /site-user', { email: sender, role: 'editor' }).expect(200);
    await check(tokenIn(body.link)).expect(403);
    const { invitations } = (await theatre.api('GET /site-users')).body;
    expect(invitations).toContainEqual(expect.objectContaining({ email, isExpired: true }));
  });

  test('invitations to one address are limited for each site apart', async () => {
    const input = { email: 'popular@example.com', role: 'editor' };
    for (let sent = 0; sent < 5; sent++) await invite('theatre', input.email);
    const { body } = await agency.theatre.api('POST /site-invitation', input).expect(429);
    expect(body.message).toContain('Too many invitations to this address');
    await agency.museum.api('POST /site-invitation', input).expect(200);
  });

  test('a reset is refused alike for every address, and says whom to ask', async () => {
    await agency.nobody('GET /password-reset').expect(200, { isAvailable: false });
    for (const email of [agency.theatre.email, 'stranger@example.com']) {
      const { body } = await agency.nobody('POST /password-reset', { email }).expect(409);
      expect(body.message).toContain("Ask the server's administrator");
    }
  });

  test("each change is in the server's audit log, and in those of the sites that it concerns", async () => {
    const { theatre, museum, root } = agency;
    const email = 'audited@example.com';
    await root('POST /invitation', { email, role: 'editor' }).expect(200);
    await root('DELETE /invitation', { email }).expect(200);
    await accept(await invite('theatre', email), { password }).expect(200);
    await theatre.api('PATCH /site-user', { email, role: 'author' }).expect(200);
    const { link } = (await root('POST /user/reset-link', { email }).expect(200)).body;
    await agency.nobody('POST /password-reset/use', { token: tokenIn(link), password }).expect(200);
    await theatre.api('DELETE /site-user', { email }).expect(200);
    await invite('theatre', email);
    await theatre.api('DELETE /site-invitation', { email }).expect(200);

    await addUser(email, {}, 'author');
    await root('PATCH /user', { email, role: 'editor' }).expect(200);
    await root('DELETE /user', { email }).expect(200);

    async function actionsIn(scope: AuditScope) {
      const entries = await documentsOf<AuditEntry>(agency.site.parts.store, auditTable(scope)).list();
      return entries
        .filter(({ target }) => target === email)
        .map(({ action }) => action)
        .sort();
    }
    const revoked = ['invitation.send', 'invitation.revoke'];
    const accepted = ['invitation.send', 'invitation.accept', 'user.create'];
    const onAllSites = ['user.create', 'user.role', 'user.delete'];
    const onSite = [
      ...onAllSites,
      ...accepted,
      'user.role',
      'user.password',
      'user.delete',
      ...revoked,
    ].sort();
    expect(await actionsIn(theatre)).toEqual(onSite);
    expect(await actionsIn(museum)).toEqual(onAllSites.sort());
    expect(await actionsIn('server')).toEqual([...onSite, ...revoked, 'user.reset-link'].sort());
  });

  test('of two administrators who are removed or demoted at once, on two nodes, one stays', async () => {
    const [first, second] = [emailOf('administrator'), 'second@example.com'];
    await addUser(second, {}, 'administrator');
    const node = () => createUsers(agency.site.parts.store);
    const results = await Promise.allSettled([
      node().change(first, { role: 'editor' }),
      node().remove(second),
    ]);
    expect(results.filter(({ status }) => status === 'rejected')).toMatchObject([
      { reason: { status: 409 } },
    ]);
    expect((await node().list()).filter(({ role }) => role === 'administrator')).toHaveLength(1);
  });
});
