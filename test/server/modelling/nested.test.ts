import omit from 'lodash/omit.js';
import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const person = (more = {}) => ({ type: 'lookup', collection: 'people', ...more });
const blocks = {
  quote: {
    fields: {
      text: { type: 'text', required: true, max: 40 },
      by: person({ onDelete: 'restrict' }),
      note: { type: 'text', hidden: true },
    },
  },
  cast: { fields: { by: person({ onDelete: 'unset', many: true }), size: { type: 'number', default: 2 } } },
  prose: { fields: { body: { type: 'richtext' }, photo: { type: 'image', many: false } } },
  agenda: {
    fields: {
      rows: {
        type: 'group',
        many: true,
        fields: { day: { type: 'date' }, at: { type: 'datetime' }, host: person() },
      },
    },
  },
};
const definition = (sections: object) => ({
  history: true,
  access: { public: ['GET', 'POST', 'PATCH'] },
  fields: {
    title: { type: 'text' },
    venue: {
      type: 'group',
      fields: { city: { type: 'text', pattern: '^[a-z-]+$' }, code: { hidden: true } },
    },
    sections: { type: 'blocks', blocks: sections },
  },
});
const manyTags = '{{nothing}}'.repeat(1000);
const showPage = `{{#context}}{"show": {"collection": "shows", "query": {"_id": "{{params.id}}"}, "as": "one"}}{{/context}}`;

describe.each(storeKinds)('groups and blocks, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { timezone: 'America/New_York' },
    'collections/people.json': { url: '/people/:name', access: { public: ['GET'] } },
    'collections/shows.json': definition(blocks),
    'collections/entries.json': {
      form: { repeatSeconds: 0 },
      fields: {
        people: {
          type: 'group',
          many: true,
          fields: {
            name: { type: 'text', required: true },
            age: { type: 'number' },
            cv: { type: 'file' },
            sings: { type: 'bool' },
            mark: { hidden: true },
          },
        },
      },
    },
    'pages/show.hbs': publicPage(`${showPage}{{blocks show.sections}}`),
    'pages/threaded.hbs': publicPage(`${showPage}${manyTags}{{blocks show.sections}}`),
    'pages/blocks/quote.hbs': '<q>{{@index}} {{text}}{{note}} <a href="{{url by}}">{{by.0.name}}</a></q>',
    'pages/blocks/agenda.hbs': '{{#each rows}}[{{moment day format="D MMM"}}]{{/each}}',
  });
  const editor = useAdminApi(site, 'editor');
  const add = async (name: string, body: object) =>
    (await site.operator.post(`/rest/${name}`).send(body).expect(201)).body;
  const get = async (id: string) => (await site.operator.get(`/rest/shows/${id}`).expect(200)).body;
  const find = async (q: object) =>
    (
      await site.operator
        .get('/rest/shows')
        .query({ q: JSON.stringify(q) })
        .expect(200)
    ).body.map(({ _id }: { _id: string }) => _id);

  test('every error names its path, in the words of the API or of an editor', async () => {
    const fields = {
      venue: { city: 'Oslo' },
      sections: [{ _type: 'quote' }, { _type: 'agenda', rows: [{}, { day: 'soon' }] }, 'text'],
    };
    const { body } = await site.operator.post('/rest/shows').send(fields).expect(400);
    expect(body.list).toEqual([
      { field: 'venue.city', message: ['Must match the pattern ^[a-z-]+$', 'PATTERN'] },
      { field: 'sections.0.text', message: ['Missing required field', 'REQUIRED'] },
      { field: 'sections.1.rows.1.day', message: [expect.stringContaining('ISO date'), 'TYPE'] },
      { field: 'sections.2', message: ['Must be an object with a _type', 'TYPE'] },
    ]);
    const plain = (await editor.api('POST /record', { collection: 'shows', fields }).expect(400)).body;
    expect(plain.list[0]).toEqual({
      field: 'venue.city',
      message: ['Use only lower-case letters and hyphens.', 'PATTERN'],
    });
    expect(plain.message).toContain('Sections, item 2, Rows, item 2, Day: enter a valid date.');
  });

  test('a large value is validated on a thread, with the same result', async () => {
    const rows = Array.from({ length: 1000 }, (_, index) => ({
      day: index === 999 ? 'never' : '2030-01-02',
    }));
    const sections = [{ _type: 'agenda', rows }];
    const { body } = await editor
      .api('POST /record', { collection: 'shows', fields: { sections } })
      .expect(400);
    expect(body.list).toEqual([
      { field: 'sections.0.rows.999.day', message: ['Enter a valid date.', 'TYPE'] },
    ]);
  });

  test('lookups, dates and defaults work at any depth, in writes, reads and queries', async () => {
    const ada = await add('people', { name: 'ada' });
    const rows = [{ day: { $date: '2031-03-04' }, at: '2031-03-04T19:30', host: ada._id }];
    const show = await add('shows', { sections: [{ _type: 'cast' }, { _type: 'agenda', rows }] });
    expect(show.sections).toMatchObject([
      { size: 2 },
      {
        rows: [{ day: '2031-03-04T00:00:00.000Z', at: '2031-03-05T00:30:00.000Z', host: [{ name: 'ada' }] }],
      },
    ]);
    // What was read can be written back.
    await site.operator.put(`/rest/shows/${show._id}`).send(show).expect(200);
    for (const q of [
      { 'sections.rows.host': ada._id },
      { 'sections.rows.host.name': 'ada' },
      { 'sections.rows.day': '2031-03-04' },
      { 'sections.rows': { $elemMatch: { at: '2031-03-04T19:30', 'host._id': ada._id } } },
    ])
      expect(await find(q), JSON.stringify(q)).toEqual([show._id]);
    const { body } = await site.operator.get(`/rest/people/${ada._id}?referencedby=true`).expect(200);
    expect(body._referencedby.shows).toMatchObject([{ _id: show._id }]);

    const sections = [{ _type: 'cast' }, { _type: 'cast', by: ['f'.repeat(24)] }];
    const refused = await site.operator.post('/rest/shows').send({ sections }).expect(400);
    expect(refused.body.list).toMatchObject([
      { field: 'sections.1.by', message: [expect.any(String), 'REFERENCE'] },
    ]);
  });

  test('an image is expanded, and rich text from an editor is sanitized', async () => {
    const photo = 'a'.repeat(24);
    const sections = [{ _type: 'prose', photo, body: '<p>Hi</p><script>alert(1)</script>' }];
    const { id } = await editor.read('POST /record', { collection: 'shows', fields: { sections } });
    const { body } = await site.visitor.get(`/rest/shows/${id}?idtolink=true`).expect(200);
    expect(body.sections).toEqual([
      { _type: 'prose', body: '<p>Hi</p>', photo: [`${site.url}/media/${photo}`] },
    ]);
  });

  test('onDelete follows the type of block, and a restore puts the link back', async () => {
    const [quoted, cast] = await add('people', [{ name: 'quoted' }, { name: 'cast' }]);
    const sections = [
      { _type: 'quote', text: 'Bravo', by: quoted._id },
      { _type: 'cast', by: [cast._id, quoted._id] },
    ];
    const { _id } = await add('shows', { title: 'Hamlet', sections });
    expect(await editor.read('POST /records/uses', { collection: 'people', ids: [cast._id] })).toMatchObject([
      { collection: 'shows', field: 'sections.by', onDelete: 'unset', count: 1 },
    ]);
    const refused = await editor
      .api('DELETE /records', { collection: 'people', ids: [quoted._id] })
      .expect(409);
    expect(refused.body.message).toContain('in Shows, by "Hamlet"');

    await editor.read('DELETE /records', { collection: 'people', ids: [cast._id] });
    expect(await find({ 'sections.by': cast._id })).toEqual([]);
    await editor.read('POST /trash/restore', { collection: 'people', id: cast._id });
    expect((await get(_id)).sections[1].by).toMatchObject([{ name: 'cast' }, { name: 'quoted' }]);
  });

  test('a hidden field cannot be read, found, set or lost by a visitor', async () => {
    const sections = [{ _type: 'quote', text: 'Shown', note: 'classified' }];
    const { _id } = await add('shows', { venue: { city: 'oslo', code: 'classified' }, sections });
    const path = `/rest/shows/${_id}`;
    for (const url of [
      path,
      `${path}?metafields=true`,
      '/rest/shows?groupby=title',
      `/show?id=${_id}`,
      '/rest/shows?filter=shown',
    ])
      expect((await site.visitor.get(url).expect(200)).text).not.toContain('classified');
    expect((await site.visitor.get('/rest/shows?filter=classified')).body).toEqual([]);
    for (const q of [
      { 'sections.0.note': 'x' },
      { sections: { $elemMatch: { note: 'x' } } },
      { $distinct: 'venue' },
    ])
      await site.visitor
        .get('/rest/shows')
        .query({ q: JSON.stringify(q) })
        .expect(400);
    for (const body of [
      { venue: { code: 'x' } },
      { $set: { 'venue.code': 'x' } },
      { $pull: { sections: { note: 'x' } } },
      { sections: [] },
    ])
      expect([401, 403]).toContain((await site.visitor.patch(path).send(body)).status);
    await site.visitor
      .patch(path)
      .send({ venue: { city: 'bergen' } })
      .expect(200);
    expect(await get(_id)).toMatchObject({ venue: { city: 'bergen', code: 'classified' }, sections });

    const others = omit(blocks, 'quote');
    await expect(site.change({ 'collections/shows.json': definition(others) })).rejects.toThrow(
      'sections.note',
    );
    await site.change({ 'collections/shows.json': definition(blocks) });
  });

  test.each(['show', 'threaded'])(
    'the page %s renders each block, and follows a change of a looked-up record',
    async (page) => {
      const { _id: by } = await add('people', { name: 'Zoë B' });
      const sections = [
        { _type: 'prose', body: 'No page' },
        { _type: 'quote', text: '<b>', by },
        { _type: 'agenda', rows: [{ day: '2031-03-04' }] },
      ];
      const url = `/${page}?id=${(await add('shows', { sections }))._id}`;
      const read = async () => (await site.visitor.get(url).expect(200)).text.trim();
      for (let round = 0; round < 3; round++)
        expect(await read()).toBe('<q>1 &lt;b&gt; <a href="/people/Zo%C3%AB%20B">Zoë B</a></q>[4 Mar]');
      await site.operator.patch(`/rest/people/${by}`).send({ name: 'zed' }).expect(200);
      expect(await read()).toContain('<a href="/people/zed">zed</a>');
    },
  );

  test('a block whose type was removed is kept, but none is added', async () => {
    const old = { _type: 'prose', body: '<p>Old</p>' };
    const { _id: id } = await add('shows', { sections: [old] });
    const others = omit(blocks, 'prose');
    await site.change({ 'collections/shows.json': definition(others) });
    const save = (version: number, sections: object[]) =>
      editor.api('PATCH /record', { collection: 'shows', id, version, changes: { sections } });

    await save(0, [{ _type: 'cast' }, old]).expect(200);
    expect((await get(id)).sections[1]).toEqual(old);
    await save(1, [{ ...old, body: '<script></script>' }]).expect(400);
    const typo = await site.operator
      .post('/rest/shows')
      .send({ sections: [{ _type: 'qoute' }] })
      .expect(400);
    expect(typo.body.list).toEqual([
      { field: 'sections.0', message: [expect.stringContaining('"quote"?'), 'TYPE'] },
    ]);
    await save(1, []).expect(200);
    await editor.read('POST /record/restore', { collection: 'shows', id, version: 0 });
    expect((await get(id)).sections).toEqual([old]);
    await site.change({ 'collections/shows.json': definition(blocks) });
  });

  test('a form fills a repeater, with files, and leaves out its empty rows', async () => {
    const post = () => site.visitor.post('/cloud/routes/forms/entries').accept('json');
    await post()
      .field({
        'people[0][name]': 'Ada',
        'people[0][age]': '36',
        'people[0][mark]': 'A',
        'people[1][name]': '',
      })
      .attach('people[0][cv]', Buffer.from('cv'), 'cv.txt')
      .expect(201);
    const [entry] = (await site.operator.get('/rest/entries')).body;
    expect(entry.people).toEqual([{ name: 'Ada', age: 36, cv: [expect.any(String)], sings: false }]);
    const { body } = await post()
      .send({ people: [{ name: 'Eve', cv: entry.people[0].cv }] })
      .expect(400);
    expect(body.list).toMatchObject([{ field: 'people.0.cv' }]);

    const described = (await site.operator.get(`/rest/entries/${entry._id}?fetchmediadata=true`)).body;
    expect(described.people[0].cv).toMatchObject([{ origname: 'cv.txt' }]);
    const file = `/media/${entry.people[0].cv[0]}`;
    await editor.read('DELETE /records', { collection: 'entries', ids: [entry._id] });
    await site.operator.get(file).expect(200);
    await editor.read('DELETE /trash', { collection: 'entries', id: entry._id });
    await site.operator.get(file).expect(404);
  });

  test.each(['csv', 'json'])('an export as %s imports to the same blocks', async (format) => {
    const { _id: by } = await add('people', { name: format });
    const show = await add('shows', { venue: { city: 'oslo' }, sections: [{ _type: 'cast', by: [by] }] });
    const q = JSON.stringify({ _id: show._id });
    const file = await site.operator.get(`/rest/shows.${format}`).query({ q }).buffer().expect(200);
    await site.operator.delete(`/rest/shows/${show._id}`).expect(200);
    await site.operator.post('/rest/shows/_import').type(format).send(file.text).expect(200);
    expect(await get(show._id)).toMatchObject({
      venue: show.venue,
      sections: [{ _type: 'cast', by: [{ _id: by }], size: 2 }],
    });
  });

  test('OpenAPI describes each type of block', async () => {
    const { schemas } = (await site.operator.get('/rest/_swagger.json').expect(200)).body.components;
    expect(schemas['shows.Input'].properties.sections.items.oneOf[0]).toMatchObject({
      required: ['_type', 'text'],
      properties: { _type: { const: 'quote' }, text: { maxLength: 40 } },
    });
    expect(schemas['shows.Record'].properties.sections.items.oneOf[0].properties.by.items).toEqual({
      $ref: '#/components/schemas/people.Record',
    });
  });
});
