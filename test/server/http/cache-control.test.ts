import { readdirSync } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import express from 'express';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { EXPORT_FORMATS } from '../../../data/export/formats.ts';
import { createUsers } from '../../../data/auth/users.ts';
import { adminRoutes } from '../../../server/admin-api/routes/index.ts';
import { packagePath } from '../../../server/package-folder.ts';
import { adminApi, cookieOf } from '../../support/admin.ts';
import { newMember, password } from '../../support/members.ts';
import { key, publicPage, startSite, type TestSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const ADMIN_HOST = 'admin.example';
const PRIVATE = 'private, no-store';
const REVALIDATE = 'no-cache';
const MEDIA = 'public, max-age=86400';

type Caller = 'nobody' | 'key' | 'key in URL' | 'token' | 'cookie' | 'login' | 'admin';

interface Details {
  /** By default, `PRIVATE`. */
  gives?: string;
  body?: unknown;
  headers?: Record<string, string>;
}

/** A name in capitals in a request stands for an id that the test made. */
type Row = [request: string, caller: Caller, status: number, details?: Details];

const login = { email: 'ann@example.com', password };
const unchanged = { 'if-none-match': '*' };

const rows: Row[] = [
  ['GET /rest/contact', 'key', 200],
  ['GET /rest/contact', 'key in URL', 200],
  ['HEAD /rest/contact', 'key', 200],
  ['GET /rest/contact', 'nobody', 401],
  ['GET /rest/orders', 'token', 200],
  ['GET /rest/orders', 'cookie', 200],
  // A cache would give this response, which lacks the hidden fields, to a client that has a key.
  ['GET /rest/posts', 'nobody', 200],
  ['OPTIONS /rest/posts', 'nobody', 204],
  ['POST /rest/posts', 'key', 201, { body: {} }],
  ['GET /rest/posts/POST_ID', 'key', 200],
  ['PUT /rest/posts/POST_ID', 'key', 200, { body: {} }],
  ['PATCH /rest/posts/POST_ID', 'key', 200, { body: {} }],
  ['GET /rest/posts/POST_ID/notes', 'key', 200],
  ['POST /rest/posts/POST_ID/notes', 'key', 201, { body: {} }],
  ['GET /rest/posts/POST_ID/notes/NOTE_ID', 'key', 200],
  ['PUT /rest/posts/POST_ID/notes/NOTE_ID', 'key', 200, { body: {} }],
  ['PATCH /rest/posts/POST_ID/notes/NOTE_ID', 'key', 200, { body: {} }],
  ['DELETE /rest/posts/POST_ID/notes/NOTE_ID', 'key', 200],
  ['GET /rest/posts/POST_ID/_history', 'key', 200],
  ['POST /rest/posts/POST_ID/_history/0/restore', 'key', 404],
  ['DELETE /rest/posts/POST_ID', 'key', 200],
  ['GET /rest/posts/_trash', 'key', 200],
  ['GET /rest/posts/POST_ID', 'key', 404],
  ['GET /rest/_meta', 'key', 200],
  ['GET /rest/posts/_meta', 'key', 200],
  ['GET /rest/_swagger.json', 'key', 200],
  ...EXPORT_FORMATS.map((format): Row => [`GET /rest/contact.${format}`, 'key', 200]),
  ['GET /rest/contact/_export', 'key', 200],
  ['POST /rest/contact/_import?filename=a.json', 'key', 200, { body: [{ text: 'a' }] }],
  ['POST /rest/_migrate', 'key', 400],
  ['GET /rest/_audit', 'key', 200],
  ['GET /rest/_flags', 'nobody', 404],
  ['PUT /rest/_kv', 'key', 200, { body: { key: 'a', value: 'b' } }],
  ['GET /rest/_kv?key=a', 'key', 200],
  ['DELETE /rest/_kv?key=a', 'key', 200],
  ['GET /rest/_keys', 'key', 200],
  ['POST /rest/_keys', 'key', 201, { body: {} }],
  ['DELETE /rest/_keys/KEY_ID', 'key', 200],
  ['POST /rest/_mcp', 'key', 400, { body: {} }],
  ['GET /rest/_site', 'key', 200],
  ['GET /rest/_site/file?path=pages/index.hbs', 'key', 200],
  ['POST /rest/_site/plan', 'key', 400, { body: [] }],
  ['POST /rest/_site', 'nobody', 401],
  ['GET /rest/_forms/contact/challenge', 'nobody', 200],
  ['GET /rest/_forms/contact/challenge.js', 'nobody', 200, { gives: 'public, max-age=300' }],
  ['GET /rest/_forms/widget.js', 'nobody', 200, { gives: 'public, max-age=300' }],
  ['GET /rest/_forms/worker.js', 'nobody', 200, { gives: 'public, max-age=300' }],

  ['GET /media/MEDIA_ID', 'nobody', 200, { gives: MEDIA }],
  ['GET /media/MEDIA_ID', 'cookie', 200, { gives: MEDIA }],
  ['GET /media/MEDIA_ID', 'nobody', 304, { gives: MEDIA, headers: unchanged }],
  ['GET /media/MEDIA_ID', 'nobody', 416, { headers: { range: 'bytes=99-' } }],
  ['GET /media/MEDIA_ID', 'key in URL', 200],
  ['GET /media/SECRET_ID', 'key', 200],
  ['GET /media/SECRET_ID', 'key', 206, { headers: { range: 'bytes=0-1' } }],
  ['GET /media/SECRET_ID', 'key', 304, { headers: unchanged }],
  ['GET /media/SECRET_ID', 'nobody', 401],
  ['GET /media/SECRET_ID/meta', 'key', 200],
  ['GET /media', 'key', 200],
  ['POST /media', 'nobody', 401],
  ['DELETE /media/SECRET_ID', 'key', 200],

  ['POST /auth/signup', 'nobody', 200, { body: { ...login, email: 'bo@example.com' } }],
  ['POST /auth/login', 'nobody', 200, { body: login }],
  ['POST /auth/login', 'nobody', 303, { body: login, headers: { accept: 'text/html' } }],
  ['OPTIONS /auth/login', 'nobody', 204],
  ['GET /auth/userinfo', 'cookie', 200],
  ['GET /auth/reset?token=a', 'nobody', 200],
  ['POST /auth/reset', 'nobody', 200, { body: { email: login.email } }],
  ['POST /auth/logout', 'nobody', 200],

  ['GET /realtime', 'key', 200],
  ['POST /realtime', 'key', 200, { body: { event: 'a' } }],
  ['GET /realtime/client.js', 'nobody', 200, { gives: 'public, max-age=300' }],

  ['GET /cloud/routes/whoami', 'cookie', 200],
  ['GET /cloud/routes/whoami', 'nobody', 200],
  ['GET /cloud/routes/office', 'login', 200],
  ['GET /cloud/routes/stream', 'token', 200],
  ['GET /cloud/routes/away', 'cookie', 302],
  ['GET /cloud/routes/own', 'cookie', 200, { gives: 'max-age=5' }],
  ['GET /cloud/routes/own-then-fails', 'cookie', 500],
  ['GET /at-the-root', 'key', 200],
  ['POST /cloud/routes/forms/contact', 'cookie', 201, { body: { text: 'Hello' } }],
  ['OPTIONS /cloud/routes/forms/contact', 'nobody', 204],
  ['POST /cloud/functions/one', 'key', 200],
  ['POST /cloud/workflows/waits', 'key', 202],
  ['GET /cloud/runs', 'key', 200],
  ['GET /cloud/runs/live', 'key', 200],
  ['GET /cloud/runs/RUN_ID', 'key', 200],
  ['POST /cloud/runs/RUN_ID/events', 'key', 202, { body: { type: 'a' } }],
  ['POST /cloud/runs/RUN_ID/cancel', 'key', 200],
  ['DELETE /cloud/runs/none', 'key', 404],
  ['POST /cloud/events', 'nobody', 401],
  ['POST /mail', 'key', 201, { body: { to: login.email, subject: 'a', text: 'b' } }],

  // The first is rendered, and the others come from the page cache.
  ['GET /', 'nobody', 200, { gives: REVALIDATE }],
  ['GET /', 'cookie', 200, { gives: REVALIDATE }],
  ['GET /', 'nobody', 304, { gives: REVALIDATE, headers: unchanged }],
  ['GET /', 'key in URL', 200],
  ['GET /greeting', 'nobody', 200],
  ['GET /greeting', 'cookie', 200, { headers: unchanged }],
  ['GET /flagged', 'nobody', 200],
  ['GET /locked', 'login', 200],
  ['GET /locked', 'nobody', 401],
  ['GET /views/draft', 'key', 200],
  ['GET /own', 'cookie', 200, { gives: 'max-age=5' }],
  ['GET /nowhere', 'cookie', 404],
  ['GET /style.css', 'cookie', 200, { gives: REVALIDATE }],
  ['GET /style.css', 'nobody', 206, { gives: REVALIDATE, headers: { range: 'bytes=0-1' } }],
  ['GET /folder', 'nobody', 302],
  ['GET /', 'nobody', 301, { gives: 'private, max-age=3600', headers: { host: 'www.shop.example' } }],
  ['GET /%E0', 'nobody', 400],
  ['GET /healthz', 'nobody', 200],
  ['GET /metrics', 'key', 200],

  ['GET /', 'admin', 302],
  ['GET /admin', 'admin', 200],
  ['GET /admin/frame', 'admin', 200, { gives: 'public, max-age=300' }],
  ['GET /admin/assets/ASSET_ID', 'admin', 200, { gives: 'public, max-age=31536000, immutable' }],
  ['GET /admin/api/records?input={"collection":"contact"}', 'admin', 200],
  ['GET /admin/api/export?input={"collection":"contact","format":"csv"}', 'admin', 200],
  ['GET /admin/api/media/bytes?input={"id":"MEDIA_ID"}', 'admin', 200],
  ['GET /admin/api/log/live', 'admin', 200],
];

const files = {
  'site.json': {
    domains: ['shop.example', 'www.shop.example'],
    canonical: 'shop.example',
    settings: { signup: true },
    flags: { beta: { roles: ['staff'] } },
  },
  'collections/contact.json': { form: {} },
  'collections/orders.json': { access: { member: ['GET'] } },
  'collections/notes.json': {},
  'collections/posts.json': { fields: { notes: { type: 'child' } }, access: { public: ['GET'] } },
  'pages/index.hbs': publicPage('Home'),
  'pages/greeting.hbs': publicPage('Hello {{member.email}}'),
  'pages/flagged.hbs': publicPage(`{{#flag 'beta'}}New{{/flag}}`),
  'pages/locked.hbs': publicPage('{{#auth}}{"user": "ann", "password": "sesame"}{{/auth}}Inside'),
  'pages/draft.hbs': 'Private',
  'pages/own.js': publicPage(
    `// #!/javascript\nfunction onGET(req, res) { res.end({ text: 'a', headers: { 'Cache-Control': 'max-age=5' } }); }`,
    'name: /own',
  ),
  'public/style.css': 'a { color: red }',
  'public/folder/index.html': 'Folder',
  'hooks/routes.js': `
    Cloud.get('/whoami', (req, res) => res.json(req.customer));
    Cloud.get('/office', Cloud.basicAuth({ ann: 'sesame' }), (req, res) => res.success());
    Cloud.get('/stream', (req, res) => res.json(Cloud.db.find('contact', {})));
    Cloud.get('/away', (req, res) => res.redirect('/'));
    Cloud.get('/own', (req, res) => res.setHeader('Cache-Control', 'max-age=5').success());
    Cloud.get('/own-then-fails', (req, res) => res.setHeader('Cache-Control', 'max-age=5').render('missing'));
    Cloud.define('one', () => 1);
    Cloud.workflow('waits', ({ step }) => step.sleep('long', '1 day'));`,
  'hooks/index.js': `
    import { app } from 'codehooks-js';
    app.get('/at-the-root', (req, res) => res.json({}));
    export default app.init();`,
};

describe.each(storeKinds)('Cache-Control on %s', (kind) => {
  let site: TestSite;
  let callers: Record<Caller, Record<string, string>>;
  let ids: Record<string, string>;
  const spies = {} as ReturnType<typeof spyOnRoutes>;

  beforeAll(async () => {
    Object.assign(spies, spyOnRoutes());
    site = await startSite(kind, files, { adminHost: ADMIN_HOST });
    await createUsers(site.parts.store).create(login.email, password, 'administrator');
    const onAdmin = { host: ADMIN_HOST, origin: `http://${ADMIN_HOST}` };
    const session = await adminApi(site.url, onAdmin)('POST /session', login).expect(200);
    const member = await newMember(site, login.email);
    callers = {
      nobody: {},
      'key in URL': {},
      key: { 'x-apikey': key },
      token: { authorization: `Bearer ${member.token}` },
      cookie: { cookie: member.cookie },
      login: { authorization: `Basic ${btoa('ann:sesame')}` },
      admin: { ...onAdmin, cookie: cookieOf(session) },
    };
    const post = async (path: string) => (await site.operator.post(path).send({})).body;
    const { media } = site.parts.sites.running()[0];
    const upload = async (name: string, isPrivate: boolean) =>
      (await media.add({ name, type: 'text/plain', isPrivate, bytes: [Buffer.from('Text')] }))._id;
    const postId = (await post('/rest/posts'))._id;
    ids = {
      POST_ID: postId,
      NOTE_ID: (await post(`/rest/posts/${postId}/notes`))._id,
      KEY_ID: (await post('/rest/_keys')).id,
      RUN_ID: (await post('/cloud/workflows/waits')).id,
      MEDIA_ID: await upload('open.txt', false),
      SECRET_ID: await upload('secret.txt', true),
      ASSET_ID: readdirSync(packagePath('dist', 'admin', 'assets'))[0],
    };
    spies.dispatch.mockClear();
  });
  afterAll(async () => {
    vi.restoreAllMocks();
    await site.close();
  });

  /** Gives the response as soon as its headers have come, since an event stream has no end. */
  function send(line: string, caller: Caller, { body, headers }: Details = {}) {
    const [method, path] = line.replace(/[A-Z]+_ID/g, (name) => ids[name]).split(' ');
    const url = new URL(path, site.url);
    if (caller === 'key in URL') url.searchParams.set('apikey', key);
    const all = { origin: site.url, 'content-type': 'application/json', ...callers[caller], ...headers };
    return new Promise<IncomingMessage>((resolve, reject) => {
      const sent = request(url, { method, headers: all, agent: false }, (response) => {
        resolve(response);
        response.destroy();
      });
      const text = JSON.stringify(body) ?? '';
      sent.on('error', reject).setHeader('content-length', Buffer.byteLength(text)).end(text);
    });
  }

  test.each(rows)('%s by %s is %i', async (line, caller, status, details = {}) => {
    const { statusCode, headers } = await send(line, caller, details);
    expect([statusCode, headers['cache-control']]).toEqual([status, details.gives ?? PRIVATE]);
  });

  // Signing out comes last, since it ends the session.
  const routeNames = Object.keys(adminRoutes).sort(
    (a, b) => +(a === 'DELETE /session') - +(b === 'DELETE /session'),
  );
  test.each(routeNames)("the admin's %s is private", async (route) => {
    // No route takes a list, so those that would change something refuse it.
    const { statusCode, headers } = await send(route.replace(' ', ' /admin/api'), 'admin', { body: [] });
    expect([200, 400]).toContain(statusCode);
    expect(headers['cache-control']).toBe(PRIVATE);
  });

  test('the table has a row for every method of every route', async () => {
    const { calls, contexts } = spies.dispatch.mock;
    const requests = calls.map(([{ method, originalUrl }], at) => ({
      route: contexts[at],
      method,
      originalUrl,
    }));
    const routes: Route[] = spies.route.mock.results.map(({ value }) => value);
    const missing: string[] = [];
    for (const route of routes) {
      const tried = requests.filter((sent) => sent.route === route);
      let methods = Object.keys(route.methods).map((method) => method.toUpperCase());
      if (route.methods._all && tried[0]) {
        // A route that sorts out the methods itself lists them when it refuses one.
        methods = (await send(`TRACE ${tried[0].originalUrl}`, 'key')).headers.allow!.split(', ');
      }
      const untried = methods.filter((method) => !tried.some((sent) => sent.method === method));
      missing.push(...untried.map((method) => `${method} ${route.path}`));
    }
    expect(routes.length).toBeGreaterThan(40);
    expect(missing).toEqual([]);
  });
});

interface Route {
  path: string;
  methods: Record<string, boolean>;
}

/** Express keeps no list of its routes, so these note each one as it is made, and each request that reaches it. */
function spyOnRoutes() {
  const { Router, Route } = express as unknown as {
    Router: { prototype: { route(path: string): Route } };
    Route: { prototype: { dispatch(this: Route, request: express.Request): void } };
  };
  return { route: vi.spyOn(Router.prototype, 'route'), dispatch: vi.spyOn(Route.prototype, 'dispatch') };
}
