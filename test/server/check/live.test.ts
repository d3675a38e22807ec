import { describe, expect, test } from 'vitest';
import type { Finding } from '../../../server/check/finding.ts';
import { signIn } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const WRITE = `await Cloud.db.insertOne('calls', {})`;

describe.each(storeKinds)('checking a live site on %s', (kind) => {
  const site = useSite(kind, {
    'collections/calls.json': {},
    'collections/posts.json': { fields: { title: { type: 'text' }, body: { type: 'richtext' } } },
    'data/posts.json': [{ title: 'First', body: '<a href="/lost">Lost</a>' }],
    'data/guarded.json': [{ a: 1 }],
    'hooks/guard.js': `Cloud.get('/write', async (req, res) => { ${WRITE}; res.send('Done'); });`,
    'hooks/collections/guarded.js': `async function beforeGET(req, res) { ${WRITE}; res.end(); }`,
    'pages/count.js': `async function onGET(req, res) { ${WRITE}; res.end({}); }`,
    'pages/counted.hbs': publicPage('{{#codehook code="count.js"}}{{/codehook}}'),
    'pages/guarded.hbs': publicPage('{{#context}}{ "a": { "collection": "guarded" } }{{/context}}'),
    'pages/card.hbs': '{{{body}}}',
    'pages/index.hbs': publicPage(`{{#context}}{ "posts": { "collection": "posts" } }{{/context}}
      {{#each posts}}{{include "card"}}{{/each}}<a href="/cloud/routes/write">
      <img src="/media/0123456789abcdef01234567">`),
  });
  const placesIn = (findings: Finding[]) =>
    findings.map(({ file, line, rule }) => `${file}:${line ?? ''} ${rule}`);
  const calls = async () => (await site.operator.get('/rest/calls')).body as unknown[];

  test('names the record that holds a broken link, and runs none of the code', async () => {
    const { api } = await signIn(site);
    const { body } = await api('GET /check').expect(200);
    expect(placesIn(body.findings)).toEqual([
      'collections/posts.json: broken-link',
      'pages/counted.hbs:4 not-cached',
      'pages/guarded.hbs:4 not-cached',
      'pages/index.hbs:6 missing-file',
    ]);
    const [post] = (await site.operator.get('/rest/posts')).body;
    expect(body.findings[0].record).toEqual({ collection: 'posts', id: post._id });
    expect(body.incomplete).toEqual([expect.stringContaining('were not rendered')]);
    expect(await calls()).toEqual([]);

    for (const path of ['/counted', '/guarded', '/cloud/routes/write'])
      await site.visitor.get(path).expect(200);
    expect(await calls()).toHaveLength(3);
  });

  test("an unsaved partial is checked with its users' records, and can still be published", async () => {
    const { api } = await signIn(site);
    const fields = {
      name: 'card',
      type: 'text/html',
      public: false,
      source: '{{titel}}\n<a href="/p/{{title}}">',
    };
    const { body } = await api('POST /page/problems', { at: 'card', fields }).expect(200);
    expect(placesIn(body)).toEqual(['pages/card.hbs:1 unknown-field', 'pages/card.hbs:2 broken-link']);
    const { version } = (await api('GET /page', { name: 'card' })).body;
    await api('PUT /page', { at: 'card', version, fields, as: 'published' }).expect(200);
  });

  test('an unsaved hook is checked for the collections that it reads', async () => {
    const { api } = await signIn(site);
    const source = `// new Cloud.Query('pots')\nnew Cloud.Query('post');`;
    const { body } = await api('POST /hook/problems', { path: 'new.js', source }).expect(200);
    expect(body).toMatchObject([{ line: 2, column: 18, rule: 'unknown-collection', severity: 'error' }]);
  });
});
