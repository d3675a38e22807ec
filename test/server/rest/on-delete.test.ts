import { describe, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const to = (collection: string, onDelete: string, more = {}) => ({
  type: 'lookup',
  collection,
  onDelete,
  ...more,
});

describe.each(storeKinds)('onDelete over HTTP on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { limits: { cascadeRecords: 5 } } },
    'collections/people.json': {
      history: true,
      access: { public: ['DELETE'] },
      fields: { pets: { type: 'child' } },
    },
    'collections/pets.json': {},
    'collections/books.json': {
      fields: {
        author: to('people', 'cascade'),
        authors: to('people', 'cascade', { many: true }),
        editor: to('people', 'unset'),
        readers: to('people', 'unset', { many: true }),
        hero: to('pets', 'cascade'),
        notes: { type: 'child' },
      },
    },
    'collections/notes.json': {},
    'collections/loans.json': { fields: { book: to('books', 'restrict') } },
    'collections/cards.json': { fields: { holder: to('people', 'unset', { required: true }) } },
  });
  const add = async (path: string, body = {}): Promise<string> =>
    (await site.operator.post(`/rest/${path}`).send(body).expect(201)).body._id;
  const get = (path: string) => site.operator.get(`/rest/${path}`);
  const remove = (path: string) => site.operator.delete(`/rest/${path}`);

  test('cascade goes through lookups and children alike, whatever the caller may delete', async () => {
    const ann = await add('people');
    const book = await add('books', { hero: await add(`people/${ann}/pets`) });
    const note = await add(`books/${book}/notes`);
    await site.visitor.delete(`/rest/people/${ann}`).expect(200, { result: [ann] });
    await get(`books/${book}`).expect(404);
    expect((await get(`notes/${note}`)).status).toBe(404);
  });

  test('unset removes the id, and cascade deletes a record with the last of its many', async () => {
    const [ann, bo] = [await add('people'), await add('people')];
    const book = await add('books', { editor: ann, readers: [ann, bo], authors: [ann, bo] });
    await remove(`people/${ann}`).expect(200);
    expect((await get(`books/${book}`)).body).toMatchObject({
      editor: [],
      readers: [{ _id: bo }],
      authors: [{ _id: bo }],
    });
    await remove('people/*').send([bo]).expect(200);
    await get(`books/${book}`).expect(404);
  });

  test('restrict names what uses the record, to those who may know, and nothing is deleted', async () => {
    const [ann, bo] = [await add('people'), await add('people')];
    const book = await add('books', { author: ann });
    const loan = await add('loans', { book, name: 'Tom' });
    const { body } = await remove('people/*').send([ann, bo]).expect(409);
    expect(body.message).toContain(
      `"${book}" of "books" is used by the field "book" of "loans", in "Tom" (${loan}).`,
    );
    const refused = await site.visitor.delete(`/rest/people/${ann}`).expect(409);
    expect(refused.body.message).toContain('A related record is used by other records.');
    for (const path of [`people/${ann}`, `people/${bo}`, `books/${book}`]) await get(path).expect(200);
  });

  test('a restore from the trash undoes cascade and unset, and restrict puts nothing there', async () => {
    const [ann, bo] = [await add('people'), await add('people')];
    const [written, read] = [await add('books', { author: ann }), await add('books', { readers: [ann, bo] })];
    const loan = await add('loans', { book: written });
    await remove(`people/${ann}`).expect(409);
    expect((await get('people/_trash').expect(200)).text).not.toContain(ann);

    await remove(`loans/${loan}`).expect(200);
    await remove(`people/${ann}`).expect(200);
    await get(`books/${written}`).expect(404);
    await site.operator.post(`/rest/people/_trash/${ann}/restore`).expect(200);
    expect((await get(`books/${written}`)).body.author).toMatchObject([{ _id: ann }]);
    expect((await get(`books/${read}`)).body.readers).toMatchObject([{ _id: ann }, { _id: bo }]);
  });

  test('unset does not empty a required field', async () => {
    const ann = await add('people');
    await add('cards', { holder: ann });
    expect((await remove(`people/${ann}`).expect(409)).body.message).toContain('"holder" of "cards"');
  });

  test('a delete that would change too many records changes none', async () => {
    const ann = await add('people');
    await add('books', Array(6).fill({ author: ann }));
    expect((await remove(`people/${ann}`).expect(422)).body.message).toContain('cascadeRecords (5)');
    expect((await get(`books?q={"author":"${ann}"}`)).body).toHaveLength(6);
  });
});
