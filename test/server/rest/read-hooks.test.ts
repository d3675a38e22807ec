import { describe, expect, onTestFinished, test } from 'vitest';
import { listenTo } from '../../support/events.ts';
import { expectResponse, publicPage, startSite, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const [lamp, desk, acme, banned, vault] = [...'abcde'].map((digit) => digit.repeat(24));
const lookup = (collection: string) => ({ type: 'lookup', collection });
const access = { public: ['GET', 'POST'] };
const beforeGET = (body: string) => `function beforeGET(req, res) { ${body} }`;
const narrowing = (query: string, hint = '{}') =>
  beforeGET(`if (req.headers['x-staff']) return res.end();
    res.end({ query: { $and: [req.query, ${query}] }, hint: Object.assign(req.hint, ${hint}) });`);

describe.each(storeKinds)('read hooks and relations on %s', (kind) => {
  const site = useSite(kind, {
    'collections/products.json': {
      access,
      fields: { maker: lookup('makers'), safe: lookup('safes'), notes: { type: 'child' } },
    },
    'collections/makers.json': { access },
    'collections/safes.json': { access },
    'collections/notes.json': { access },
    'collections/reviews.json': { access, fields: { product: lookup('products') } },
    'collections/offers.json': { access, fields: { maker: lookup('makers') } },
    'hooks/collections/makers.js': narrowing('{ banned: { $ne: true } }', '{ $fields: { cost: 0 } }'),
    'hooks/collections/reviews.js': narrowing('{ approved: true }', '{ $max: 1 }'),
    'hooks/collections/notes.js': narrowing('{ draft: { $ne: true } }'),
    'hooks/collections/offers.js': narrowing(`{ 'maker.banned': { $ne: true } }`),
    'hooks/collections/safes.js': beforeGET(`res.end({ error: { statuscode: 403, message: 'No.' } });`),
    'data/makers.json': [
      { _id: acme, name: 'Acme', cost: 'SECRET-cost' },
      { _id: banned, name: 'SECRET-maker', banned: true },
    ],
    'data/safes.json': [{ _id: vault, code: 'SECRET-code' }],
    'data/products.json': [
      { _id: lamp, name: 'lamp', maker: acme, safe: vault },
      { _id: desk, name: 'desk', maker: banned },
    ],
    'data/reviews.json': [
      { product: lamp, text: 'bright', approved: true },
      { product: lamp, text: 'warm', approved: true },
      { product: desk, text: 'SECRET-review' },
      { product: desk, text: 'sturdy', approved: true },
    ],
    'data/notes.json': [{ text: 'fragile' }, { text: 'SECRET-note', draft: true }].map((note) => ({
      ...note,
      ...{ _parent_id: lamp, _parent_def: 'products', _parent_field: 'notes' },
    })),
    'data/offers.json': [
      { name: 'fair', maker: acme },
      { name: 'SECRET-offer', maker: banned },
    ],
    'pages/shop.hbs': publicPage('{{#context}}{"all":{"collection":"products"}}{{/context}}{{{tojson all}}}'),
  });

  const stub = `[{"_id":"${banned}"}]`;
  test.each([
    { path: '/rest/products?referencedby=true', present: ['bright', 'warm', 'sturdy'] },
    { path: `/rest/products/${desk}?referencedby=true`, present: ['sturdy'] },
    { path: '/rest/products', present: ['Acme', stub, `[{"_id":"${vault}"}]`] },
    { path: '/rest/products.jsonl', present: ['Acme', stub] },
    { path: '/rest/products?metafields=true', present: ['acme'], absent: ['secret'] },
    { path: '/rest/makers?metafields=true', present: ['acme'], absent: ['secret'] },
    { path: '/rest/products?fetchchildren=true', present: ['fragile'] },
    { path: '/rest/reviews?q={text:"sturdy"}', present: [stub] },
    { path: '/rest/products?q={"maker.name":"Acme"}', present: ['lamp'], absent: ['desk'] },
    { path: '/rest/products?q={"maker.name":"SECRET-maker"}', json: [] },
    { path: '/rest/products?q={maker:{$elemMatch:{banned:true}}}', json: [] },
    { path: '/rest/products?q={"notes.draft":true}', json: [] },
    { path: '/rest/products?q={"notes.draft":true}&totals=true&count=true', present: ['"total":0'] },
    { path: '/rest/reviews?q={"product.maker.banned":true}', json: [] },
    { path: '/rest/products?q={$distinct:"maker.name"}', json: ['Acme'] },
    { path: '/rest/products?q={$distinct:"notes.text"}', json: ['fragile'] },
    { path: '/rest/products?q={$distinct:"maker.cost"}', status: 400, present: ['hidden field'] },
    {
      path: '/rest/products?groupby=maker.name&aggregate=COUNT:',
      json: { Acme: { 'COUNT ': 1 }, null: { 'COUNT ': 1 } },
    },
    { path: '/rest/products?aggregate=MAX:maker.name', present: ['lamp'] },
    { path: '/rest/products?sort=maker.name&dir=-1&max=1', present: ['lamp'] },
    { path: '/rest/products?sort=maker.cost', status: 400 },
    { path: '/rest/products?q={"maker.cost":{$gt:"S"}}', status: 400 },
    { path: '/rest/products?q={"maker._tags":{$regex:"secret"}}', status: 400 },
    { path: '/rest/products?q={"safe.code":{$gt:"S"}}', status: 401, present: ['safes'] },
    { path: '/shop', present: ['Acme', stub] },
    // A hook's own condition on a related record is not blinded by that collection's hook, even if it is repeated.
    { path: '/rest/offers', present: ['fair'] },
    { path: '/rest/offers?q={"maker.banned":{$ne:true}}', present: ['fair'] },
    { path: '/rest/makers?referencedby=true', present: ['fair'] },
  ])('$path shows nothing that a hook hides', async ({ absent = [], ...row }) => {
    await expectResponse(site, { name: row.path, status: 200, ...row, absent: ['SECRET', ...absent] });
  });

  test('a hook that lets the caller in hides nothing, and no page is cached with what it showed', async () => {
    for (const path of ['/rest/products?referencedby=true', '/shop']) {
      expect((await site.visitor.get(path).set('x-staff', '1')).text).toContain('SECRET-maker');
      expect((await site.visitor.get(path)).text).not.toContain('SECRET');
    }
  });

  test('neither the answer to a write nor its event shows a hidden record', async () => {
    const stream = await listenTo(`${site.url}/realtime`);
    const { body } = await site.visitor.post('/rest/products').send({ maker: banned }).expect(201);
    expect(body.maker).toEqual([{ _id: banned }]);
    expect(await stream.heard(1)).toMatchObject([{ data: { _id: body._id } }]);
    expect(JSON.stringify(stream.events)).not.toContain('SECRET');
  });

  test('a delete by a query is not widened by what a hook hides', async () => {
    const { body } = await site.operator.delete('/rest/products/*?q={"maker.banned":{$ne:true},name:"desk"}');
    expect(body).toEqual({ result: [] });
  });

  test("read hooks that read each other's collections do not loop", async () => {
    const reading = (name: string) =>
      beforeGET(`db.get('/rest/${name}', {}, {}, (error) => res.end({ error }));`);
    const own = await startSite(kind, {
      'collections/teams.json': { access },
      'collections/people.json': { access, fields: { team: lookup('teams') } },
      'data/teams.json': [{ _id: acme }],
      'data/people.json': [{ team: acme }],
      'hooks/collections/teams.js': reading('people'),
      'hooks/collections/people.js': reading('people'),
    });
    onTestFinished(own.close);
    expect((await own.visitor.get('/rest/teams')).body).toEqual([{ _id: acme }]);
  });
});
