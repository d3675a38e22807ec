import { describe, expect, test } from 'vitest';
import type { StoredSchedule } from '../../../data/collections/versions/tables.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { siteTable } from '../../../data/store/tables.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { FUTURE, restOf, running } from './support.ts';

const SECRET = 'backstage';
const hidden = { type: 'text', hidden: true };
const text = { type: 'text' };
const blocks = {
  quote: { label: 'Quote', fields: { text, note: hidden } },
  aside: { fields: { text, note: hidden } },
  credit: { fields: { note: text } },
  cast: { fields: { role: text, by: { type: 'lookup', collection: 'people', onDelete: 'unset' } } },
};
const news = (types: object) => ({
  label: 'News',
  title: 'headline',
  drafts: true,
  url: '/news/:slug',
  access: { public: ['GET'] },
  jsonSchema: { type: 'object', required: ['slug'] },
  fields: {
    headline: { type: 'text', label: 'Headline', required: true },
    slug: { type: 'slug', from: 'headline' },
    photo: { type: 'image', many: false },
    fee: hidden,
    dates: { type: 'group', many: true, fields: { at: { type: 'datetime' } } },
    sections: { type: 'blocks', blocks: types },
  },
});

describe.each(storeKinds)('drafts together with content modelling, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { limits: { cascadeRecords: 1001 } } },
    'collections/news.json': news(blocks),
    'collections/people.json': { history: true, access: { public: ['GET'] } },
    'collections/home.json': { single: true, drafts: true },
    'collections/menu.json': { sortable: true, drafts: true },
    'pages/item.hbs': publicPage(
      `{{#context}}{"item": {"collection": "news", "query": {"slug": "{{pathparams.slug}}"}, "as": "one"}}{{/context}}` +
        '{{url item}} {{item.headline}}{{item.fee}} {{blocks item.sections}}',
      'name: /news/:slug',
    ),
    'pages/blocks/quote.hbs': '<q>{{text}}{{note}}</q>',
    'pages/blocks/cast.hbs': '<b>{{by.0.name}}</b>',
  });
  const rest = restOf(site);
  const pageAt = async (address: string) => (await site.visitor.get(address.replace(site.url, ''))).text;

  /** Carries out the record's schedule ahead of its time, as its background run would, and returns the record. */
  async function publishedOnSchedule(id: string) {
    const { collections, id: siteId } = await running(site);
    const schedules = documentsOf<StoredSchedule>(site.parts.store, siteTable(siteId, 'record-schedules'));
    for (const schedule of await schedules.list())
      await collections.drafts.performSchedule(schedule, schedule.run);
    return rest(`GET /news/${id}`);
  }

  test('a record keeps all of its content through preview, schedule, history, unpublishing and the trash', async () => {
    const ada = await rest('POST /people', { name: 'Ada' });
    await rest('POST /news', { headline: 'Première' });
    const sections = [
      { _type: 'quote', text: 'Bravo', note: SECRET },
      { _type: 'cast', by: ada._id },
    ];
    const body = { headline: 'Première', fee: SECRET, dates: [{ at: FUTURE }], sections };
    const { _id } = await rest('POST /news/_drafts', body, 201);
    const page = '/news/premiere-2 Première <q>Bravo</q><b>Ada</b>';
    expect(await pageAt((await rest(`POST /news/_drafts/${_id}/preview`)).url)).toBe(page);
    expect(await pageAt('/news/premiere-2')).not.toContain('Bravo');

    await rest(`POST /news/_drafts/${_id}/publish`, { at: FUTURE });
    await rest(`PATCH /news/_drafts/${_id}`, { headline: 'Second night' });
    const first = await publishedOnSchedule(_id);
    expect(first).toMatchObject({ headline: 'Première', slug: 'premiere-2', fee: SECRET });
    expect(await pageAt('/news/premiere-2')).toBe(page);
    expect(await rest(`POST /news/_drafts/${_id}/publish`)).toMatchObject({ slug: 'premiere-2' });

    await rest(`POST /news/${_id}/_history/0/restore`);
    await rest(`POST /news/${_id}/_unpublish`);
    expect(await pageAt('/news/premiere-2')).not.toContain('Bravo');
    await rest(`POST /news/_drafts/${_id}/publish`);
    await rest(`DELETE /news/${_id}`);
    await rest(`POST /news/_trash/${_id}/restore`);
    expect(await rest(`GET /news/${_id}`)).toEqual(first);
    expect(await pageAt('/news/premiere-2')).toBe(page);
    expect(await pageAt('/rest/news')).not.toContain(SECRET);
    expect((await rest(`GET /news/${_id}/_history`)).map(({ version }: any) => version)).toEqual([
      4, 3, 2, 1, 0,
    ]);
  });

  test('a scheduled draft keeps what was written to the record before it was unpublished', async () => {
    const { _id } = await rest('POST /news', { headline: 'Old', stock: 5 });
    await rest(`PATCH /news/_drafts/${_id}`, { headline: 'New' });
    await rest(`POST /news/_drafts/${_id}/publish`, { at: FUTURE });
    await rest(`PATCH /news/${_id}`, { stock: 4 });
    await rest(`POST /news/${_id}/_unpublish`);
    expect(await publishedOnSchedule(_id)).toMatchObject({ headline: 'New', stock: 4 });
  });

  test.each<[string, (items: object[]) => object[], (string | undefined)[]]>([
    ['a reorder', ([lead, extra]) => [extra, lead], [undefined, 'Bo']],
    ['an edit', ([lead, extra]) => [{ ...lead, role: 'Lead role' }, extra], ['Bo', undefined]],
    ['its removal', ([, extra]) => [extra], [undefined]],
  ])('a restored record finds the block that linked to it after %s', async (_name, change, expected) => {
    const bo = await rest('POST /people', { name: 'Bo' });
    const sections = [
      { _type: 'cast', role: 'Lead', by: bo._id },
      { _type: 'cast', role: 'Extra', by: null },
    ];
    const { _id } = await rest('POST /news', { headline: 'Cast', sections });
    await rest(`DELETE /people/${bo._id}`);
    await rest(`PATCH /news/${_id}`, { sections: change((await rest(`GET /news/${_id}`)).sections) });
    await rest(`POST /people/_trash/${bo._id}/restore`);
    expect((await rest(`GET /news/${_id}`)).sections.map(({ by }: any) => by[0]?.name)).toEqual(expected);
  });

  test('a single collection holds one record, whether it is published, a draft or restored', async () => {
    const { _id } = await rest('POST /home/_drafts', { title: 'First' });
    await rest('POST /home/_drafts', {}, 409);
    await rest(`POST /home/_drafts/${_id}/publish`);
    await rest(`POST /home/${_id}/_unpublish`);
    await rest('POST /home/_drafts', {}, 409);
    await rest(`POST /home/_drafts/${_id}/publish`);
    await rest(`DELETE /home/${_id}`);
    await rest('POST /home', { title: 'Second' });
    await rest(`POST /home/_trash/${_id}/restore`, undefined, 409);
    expect(await rest('GET /home/_trash')).toMatchObject([{ title: 'First' }]);
  });

  test('a record keeps its place in the order through a draft, history, unpublishing and the trash', async () => {
    const [a, b] = await rest('POST /menu', [{ text: 'a' }, { text: 'b' }]);
    const c = await rest('POST /menu/_drafts', { text: 'c' });
    await rest(`PATCH /menu/_drafts/${b._id}`, { link: '/b' });
    await rest(`PATCH /menu/${b._id}`, { _position: 0 });
    for (const { _id } of [c, b]) await rest(`POST /menu/_drafts/${_id}/publish`);
    await rest(`POST /menu/${b._id}/_history/0/restore`);
    await rest(`POST /menu/${b._id}/_unpublish`);
    await rest(`POST /menu/_drafts/${b._id}/publish`);
    await rest(`DELETE /menu/${a._id}`);
    await rest(`POST /menu/_trash/${a._id}/restore`);
    expect((await rest('GET /menu')).map(({ text }: any) => text)).toEqual(['b', 'a', 'c']);
  });

  test('a delete by query that must be one commit is bounded', async () => {
    await rest('POST /people', Array(1002).fill({ crowd: true }));
    expect((await rest('DELETE /people/*?q={"crowd":true}', undefined, 422)).message).toContain(
      'cascadeRecords',
    );
    expect(await rest('GET /people/_trash')).toEqual([]);
  });

  test("removing a type of block exposes no draft's hidden field, and loses no other", async () => {
    const credit = { _type: 'credit', note: 'Photo: Cy' };
    const sections = [{ _type: 'aside', text: 'Psst', note: SECRET }, credit];
    const { _id } = await rest('POST /news/_drafts', { headline: 'Aside', sections });
    await site.change({ 'collections/news.json': news({ quote: blocks.quote, cast: blocks.cast }) });
    await rest(`POST /news/_drafts/${_id}/publish`);
    expect((await site.visitor.get(`/rest/news/${_id}`)).body.sections).toEqual([
      { _type: 'aside', text: 'Psst' },
      credit,
    ]);
  });
});
