import supertest from 'supertest';
import { beforeAll, describe, expect, test } from 'vitest';
import { listenTo } from '../../support/events.ts';
import { newMember } from '../../support/members.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { FUTURE, restOf } from './support.ts';

const ALL = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];
const SECRET = 'embargoed';
const ACTORS = ['the public', 'a member', 'a member with a role', 'a limited key'] as const;
/** The records that hold the secret somewhere else than in their published version. */
const KINDS = ['new', 'changed', 'scheduled', 'revised', 'unpublished', 'trashed'];

/** In a path, ID stands for each of those records. */
const CLOSED = [
  'GET /rest/posts/_drafts',
  'POST /rest/posts/_drafts',
  'GET /rest/posts/_drafts/ID',
  'GET /rest/posts/%5Fdrafts/ID',
  'PATCH /rest/posts/_drafts/ID',
  'DELETE /rest/posts/_drafts/ID',
  'POST /rest/posts/_drafts/ID/publish',
  'DELETE /rest/posts/_drafts/ID/publish',
  'POST /rest/posts/ID/_unpublish',
  'DELETE /rest/posts/ID/_unpublish',
  'GET /rest/posts/_schedules',
  'GET /rest/posts/ID/_history',
  'POST /rest/posts/ID/_history/0/restore',
  'GET /rest/posts/_trash',
  'POST /rest/posts/_trash/ID/restore',
  'DELETE /rest/posts/_trash/ID',
  'GET /admin/api/drafts',
  'GET /admin/api/trash',
  'GET /admin/api/record-schedules',
  'GET /admin/api/recent-changes',
  'GET /admin/api/draft?input={"collection":"posts","id":"ID"}',
  'GET /admin/api/record/version?input={"collection":"posts","id":"ID","version":0}',
];
const OPEN = [
  'GET /rest/posts?metafields=true&totals=true',
  'GET /rest/posts?filter=embargo',
  'GET /rest/posts?q={"title":{"$regex":"embargo"}}',
  'GET /rest/posts?q={"$distinct":"title"}',
  'GET /rest/posts?groupby=title',
  'GET /rest/posts.csv',
  'GET /rest/posts.json',
  'GET /rest/links?fetchchildren=true&referencedby=true',
  'GET /',
];
const OPEN_OR_MISSING = [
  'GET /rest/posts/ID?fetchchildren=true&referencedby=true',
  'GET /rest/posts/ID/notes',
  'PATCH /rest/posts/ID',
  'GET /rest/record-drafts',
  'GET /rest/record-revisions',
  'GET /rest/record-trash',
  'GET /rest/notes',
  'GET /rest/_swagger.json',
  'GET /cloud/runs',
  'GET /sitemap.xml',
];

describe.each(storeKinds)('without full access on %s', (kind) => {
  const access = { public: ALL, member: ALL, staff: ALL };
  const site = useSite(kind, {
    'site.json': {},
    'collections/posts.json': { drafts: true, access, fields: { notes: { type: 'child' } } },
    'collections/notes.json': { access },
    'collections/links.json': {
      access,
      fields: { posts: { type: 'lookup', collection: 'posts', many: true } },
    },
    'pages/index.hbs': publicPage(
      '{{#context}}{"posts": {"collection": "posts"}, "links": {"collection": "links"}}{{/context}}{{tojson posts}}{{tojson links}}',
    ),
  });
  const rest = restOf(site);
  const ids: Record<string, string> = {};
  const headers: Record<string, Record<string, string>> = { 'the public': {} };

  beforeAll(async () => {
    for (const name of KINDS.slice(1)) {
      const isDraftOnly = name === 'changed' || name === 'scheduled';
      ids[name] = (await rest('POST /posts', { title: isDraftOnly ? 'public' : SECRET }))._id;
      if (isDraftOnly) await rest(`PATCH /posts/_drafts/${ids[name]}`, { title: SECRET });
    }
    await rest('POST /links', { posts: Object.values(ids) });
    await rest(`POST /posts/${ids.trashed}/notes`, { title: SECRET });
    // The page is cached while the secret is still published.
    for (let visit = 0; visit < 3; visit++) expect((await site.visitor.get('/')).text).toContain(SECRET);
    ids.new = (await rest('POST /posts/_drafts', { title: SECRET }))._id;
    await rest(`POST /posts/_drafts/${ids.scheduled}/publish`, { at: FUTURE });
    await rest(`PATCH /posts/${ids.revised}`, { title: 'public' });
    await rest(`POST /posts/${ids.unpublished}/_unpublish`);
    await rest(`DELETE /posts/${ids.trashed}`);

    const bearer = ({ token }: { token: string }) => ({ authorization: `Bearer ${token}` });
    headers['a member'] = bearer(await newMember(site, 'ada@example.com'));
    headers['a member with a role'] = bearer(await newMember(site, 'bo@example.com', { roles: ['staff'] }));
    const { key } = await rest('POST /_keys', { name: 'wide', verbs: ALL, paths: ['/**'] });
    headers['a limited key'] = { 'x-apikey': key };
  });

  async function send(actor: string, line: string) {
    const [method, path] = line.split(' ');
    const paths = path.includes('ID') ? Object.values(ids).map((id) => path.replace('ID', id)) : [path];
    const request = (url: string) =>
      supertest(site.url)[method.toLowerCase() as 'get'](url).set(headers[actor]).buffer();
    const responses = await Promise.all(
      paths.map((url) => request(url).send(method === 'GET' ? undefined : {})),
    );
    for (const { text } of responses) expect(text, line).not.toContain(SECRET);
    return responses.map(({ status }) => status);
  }

  test.each(ACTORS)('%s reaches no draft, revision or trashed record', async (actor) => {
    for (const line of CLOSED)
      for (const status of await send(actor, line)) expect([401, 403], line).toContain(status);
    for (const line of OPEN) expect(await send(actor, line), line).toEqual([200]);
    for (const line of OPEN_OR_MISSING)
      for (const status of await send(actor, line)) expect(status, line).toBeLessThan(500);
  });

  test.each(ACTORS)('%s hears nothing of a draft', async (actor) => {
    const listener = await listenTo(`${site.url}/realtime`, headers[actor]);
    const { _id } = await rest('POST /posts/_drafts', { title: SECRET });
    await rest(`PATCH /posts/_drafts/${ids.changed}`, { saved: actor });
    await rest(`POST /posts/_drafts/${_id}/publish`, { at: FUTURE });
    await rest(`DELETE /posts/_drafts/${_id}`);
    await rest('POST /posts', { title: 'public' });
    expect(await listener.heard(1)).toMatchObject([{ event: 'post', data: { title: 'public' } }]);
  });

  test('each of them is still there for full access', async () => {
    const titled = (records: any[]) => records.filter(({ title }) => title === SECRET).map(({ _id }) => _id);
    expect(titled(await rest('GET /posts/_drafts')).sort()).toEqual(
      [ids.new, ids.changed, ids.scheduled, ids.unpublished].sort(),
    );
    expect(titled(await rest('GET /posts/_trash'))).toEqual([ids.trashed]);
    expect(
      titled((await rest(`GET /posts/${ids.revised}/_history`)).map(({ record }: any) => record)),
    ).toEqual([ids.revised]);
  });
});
