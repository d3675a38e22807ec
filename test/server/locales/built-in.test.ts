import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BUILT_IN_TEXTS } from '../../../data/locales/built-in.ts';
import { usersOf } from '../site-folder/support.ts';
import { newMember, password } from '../../support/members.ts';
import { publicPage, useSite } from '../../support/server.ts';

const keys = Object.keys(BUILT_IN_TEXTS);
const html = { accept: 'text/html' };

test('the manual lists every built-in key', () => {
  const manual = readFileSync('docs/reference/languages.md', 'utf8');
  expect(keys.filter((key) => !manual.includes(`\`${key.replace('pagehook.', '')}\``))).toEqual([]);
});

describe("the server's own texts", () => {
  const fields = {
    name: { type: 'text', required: true },
    email: { type: 'email' },
    age: { type: 'number' },
    day: { type: 'date' },
    time: { type: 'time' },
    size: { type: 'option', options: ['S', 'M'] },
    code: { type: 'text', pattern: '^\\d+$' },
    low: { type: 'number', min: 2 },
    high: { type: 'number', max: 2 },
    short: { type: 'text', min: 3 },
    long: { type: 'text', max: 1 },
    few: { type: 'text', many: true, min: 2 },
    many: { type: 'text', many: true, max: 1 },
    agreed: { type: 'bool' },
  };
  const site = useSite('sqlite', {
    'site.json': { name: 'Theatre', locales: ['de', 'fr', 'en'], settings: { signup: true } },
    // Each French text is its key, with the values that it may use.
    'locales/fr.json': Object.fromEntries(
      Object.entries(BUILT_IN_TEXTS).map(([key, { english }]) => [
        key,
        `<${key.slice(9)}>${english.match(/\{\w+\}/g)?.join('') ?? ''}`,
      ]),
    ),
    'locales/de.json': { pagehook: { field: { required: 'Pflichtfeld' } } },
    'collections/all.json': { fields, form: { perMinute: 100 } },
    'collections/contact.json': {
      fields: { name: fields.name },
      form: { perMinute: 100, page: '/shows/:slug', redirect: '/thanks' },
    },
    'collections/tagged.json': { fields: { name: fields.name }, form: { page: 'tagged' } },
    'pages/tagged.hbs': publicPage('{{seo title="Write to us"}}'),
    'collections/busy.json': { form: { perMinute: 1 } },
    'pages/show.hbs': publicPage(
      '{{request.locale}} {{pathparams.slug}} {{form.errors.name}} {{url "/cloud/routes/forms/contact"}}',
      'name: /shows/:slug',
    ),
    'pages/broken.hbs': publicPage('{{nothing 1}}'),
    'hooks/routes.js': `Cloud.post('/vote', (request, response) => response.redirect('/voted/' + request.locale));`,
    'public/terms.pdf': 'terms',
  });
  const post = (path: string, from: string, body: object) =>
    site.visitor
      .post(path)
      .set({ ...html, referer: site.url + from })
      .type('form')
      .send(body);

  test('each mistake in a field has its key', async () => {
    const sent = {
      email: 'a',
      age: 'a',
      day: 'a',
      time: 'a',
      size: 'L',
      code: 'a',
      low: 1,
      high: 3,
      short: 'a',
      long: 'ab',
      few: ['a'],
      many: ['a', 'b'],
      agreed: 'a',
    };
    const { body } = await site.visitor.post('/cloud/routes/forms/all?locale=fr').send(sent).expect(400);
    expect(Object.fromEntries(body.list.map(({ field, message }: any) => [field, message[0]]))).toEqual({
      name: '<field.required>',
      email: '<field.email>',
      age: '<field.number>',
      day: '<field.date>',
      time: '<field.time>',
      size: '<field.option>S, M',
      code: '<field.pattern>',
      low: '<field.min>2',
      high: '<field.max>2',
      short: '<field.minLength>3',
      long: '<field.maxLength>1',
      few: '<field.minItems>2',
      many: '<field.maxItems>1',
      agreed: '<field.invalid>',
    });
    expect(body).toMatchObject({ name: 'ValidationError', message: '<form.invalid>' });
  });

  test('the REST API is never translated', async () => {
    const { body } = await site.operator.post('/rest/all').send({}).expect(400);
    expect(body.list[0].message).toEqual(['Missing required field', 'REQUIRED']);
  });

  test("a refused form stays in the visitor's language, however often it is sent", async () => {
    const action = '/cloud/routes/forms/contact';
    const shown = `fr hamlet &lt;field.required&gt; ${action}?locale&#x3D;fr`;
    const first = await post(action, '/fr/shows/hamlet', { name: '' })
      .expect(400, shown)
      .expect('content-language', 'fr');
    const cookie = first
      .get('Set-Cookie')!
      .map((each) => each.split(';')[0])
      .join('; ');
    await post(action, action, { name: '' }).set({ cookie }).expect(400, shown);
    expect((await post(action, action, { name: 'Zoé' }).set({ cookie })).get('location')).toBe('/fr/thanks');
    await post(action, '/shows/hamlet', { name: '' })
      .set({ cookie })
      .expect(/^de hamlet Pflichtfeld/);
    await post(action, '/en/shows/hamlet', { name: '' }).expect(/^en hamlet Missing required field/);
  });

  test.each(['/tagged', '/fr/tagged'])('a form refused on %s does not link to its endpoint', async (from) => {
    const { text } = await post('/cloud/routes/forms/tagged', from, { name: '' }).expect(400);
    expect(text).toContain('<title>Write to us');
    expect(text).not.toContain('/cloud/');
  });

  test.each([
    [{}, '/thanks', '/'],
    [{ _locale: 'fr' }, '/fr/thanks', '/'],
    [{ _locale: 'xx' }, '/en/thanks', '/en/'],
    [{ _next: '/done?a=1' }, '/fr/done?a=1', '/fr/'],
    [{ _next: '/en/done' }, '/en/done', '/fr/'],
    [{ _next: '/terms.pdf' }, '/terms.pdf', '/fr/'],
  ])('a form with %j leads to %s', async (sent, location, from) => {
    expect(await post('/cloud/routes/forms/contact', from, { name: location, ...sent })).toMatchObject({
      status: 303,
      headers: { location },
    });
  });

  test("a hook's route knows the language, and its redirect keeps it", async () => {
    expect((await post('/cloud/routes/vote', '/fr/', {})).get('location')).toBe('/fr/voted/fr');
    expect((await post('/cloud/routes/vote', '/', {})).get('location')).toBe('/voted/de');
  });

  test('the built-in pages are translated and escaped', async () => {
    const thanks = await post('/cloud/routes/forms/all', '/fr/', { name: 'Zoé' }).expect(201);
    expect(thanks.text).toMatch(/lang="fr".*&lt;form.thanksTitle&gt;.*&lt;form.thanks&gt;/s);
    await post('/cloud/routes/forms/busy', '/fr/', {}).expect(400, /form.empty/);
    await post('/cloud/routes/forms/busy', '/fr/', {}).expect(429, /error.tooMany&gt;\d+/);
    await site.visitor
      .get('/fr/nothing')
      .set(html)
      .expect(404, /lang="fr".*error.notFoundTitle.*error.notFound&.*error.request/s);
    await site.visitor
      .get('/nothing')
      .set(html)
      .expect(404, /lang="en".*404 Not Found.*There is nothing/s);
    await site.visitor
      .get('/fr/broken')
      .set(html)
      .expect(500, /error.title&gt;500.*error.server/s);
    await site.visitor
      .get('/fr/auth/reset')
      .expect(200, /lang="fr".*reset.title&gt;Theatre.*action="\/fr\/auth\/reset"/s);
    await site.visitor.get('/auth/reset').expect(200, /lang="en".*action="\/auth\/reset".*Send me a link/s);
  });

  test('signing in and resetting a password keep the language', async () => {
    const email = 'zoe@example.com';
    await newMember(site, email);
    await post('/auth/login', '/fr/login', { email, password, redirect: '/account' }).expect(
      'location',
      '/fr/account',
    );
    await post('/fr/auth/login', '/', { email, password }).expect('location', '/fr/');
    await post('/auth/login', '/fr/login', { email, password: 'wrong' }).expect(401, /signIn.failed/);
    await post('/auth/signup', '/fr/', { email, password: 'short' }).expect(400, /field.password&gt;8/);
    await post('/fr/auth/reset', '/', { token: 'old', password }).expect(400, /reset.expired/);
    await site.visitor.post('/xx/auth/login').send({ email, password }).expect(404);

    await post('/fr/auth/reset', '/', { email }).expect(200, /reset.sentTitle/);
    const { mails } = await usersOf(site.url).read('GET /outbox', {});
    expect(JSON.stringify(await usersOf(site.url).read('GET /mail', { id: mails[0].run.id }))).toMatch(
      /reset.mailLink.*\/fr\/auth\/reset\?token=/,
    );
  });
});
