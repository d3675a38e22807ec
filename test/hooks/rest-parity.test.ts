import { describe, expect, test } from 'vitest';
import { useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import { evaluator, outcomeOf, valueOf } from './support.ts';

interface Row {
  method: 'get' | 'post' | 'put' | 'patch' | 'delete';
  path: string;
  body?: object;
  status: number;
  /** Part of the response's body, or of the error's message. */
  says?: string;
  /** The stored titles afterwards, where the request changes them. */
  posts?: string[];
  comments?: string[];
}

const POSTS = ['one', 'three', 'two'];
const COMMENTS = ['first'];
const tagged = '/rest/posts/*?q={"tag":"a"}';

// prettier-ignore
const rows: Row[] = [
  { method: 'get', path: '/rest/posts?q={"tag":"b"}', status: 200, says: '"three"' },
  { method: 'get', path: '/rest/posts?q={"tag":', status: 400, says: 'not valid JSON' },
  { method: 'get', path: '/rest/posts/p1', status: 200, says: '"one"' },
  { method: 'get', path: '/rest/posts/nope', status: 404, says: 'no record with the id' },
  { method: 'get', path: '/rest/posts/%E0%A4', status: 400 },
  { method: 'get', path: '/rest/posts/p1/comments', status: 200, says: '"first"' },
  { method: 'get', path: '/rest/posts/nope/comments', status: 404, says: 'no record with the id' },
  { method: 'get', path: '/rest/posts/p2/comments/c1', status: 404 },
  { method: 'get', path: '/rest/posts/p1/title', status: 404, says: 'of the type child' },
  { method: 'get', path: '/rest/posts/p1/constructor', status: 404, says: 'of the type child' },
  { method: 'get', path: '/rest/posts/p1/comments/c1/more', status: 404 },

  { method: 'post', path: '/rest/posts', body: { _id: 'p1', title: 'copy' }, status: 201, posts: ['copy', ...POSTS] },
  { method: 'post', path: '/rest/posts', body: [{ title: 'a' }, {}], status: 400, says: 'validation' },
  { method: 'post', path: '/rest/posts?validate=false', body: { title: '' }, status: 201, posts: ['', ...POSTS] },
  { method: 'post', path: '/rest/posts', status: 400, says: 'has no body' },
  { method: 'post', path: '/rest/posts/p1', body: {}, status: 405, says: 'takes GET, PUT, PATCH, DELETE' },
  { method: 'post', path: '/rest/posts/p2/comments', body: { title: 'new' }, status: 201, comments: ['first', 'new'] },
  { method: 'post', path: '/rest/posts/nope/comments', body: { title: 'orphan' }, status: 404 },
  { method: 'post', path: '/rest/posts/p2/comments', body: { title: 'deletes its parent' }, status: 404, posts: ['one', 'three'] },

  { method: 'put', path: '/rest/posts/p1', body: { title: 'a' }, status: 200, posts: ['a', 'three', 'two'] },
  { method: 'put', path: '/rest/posts', body: { title: 'a' }, status: 405, says: 'takes GET, POST' },
  { method: 'patch', path: '/rest/posts/p1', body: { $unset: { title: '' } }, status: 400, says: 'validation' },
  { method: 'patch', path: '/rest/posts/*?q={}', body: { title: 'a' }, status: 404 },
  { method: 'patch', path: '/rest/posts/p1/comments/c1', body: { title: 'a' }, status: 200, comments: ['a'] },
  { method: 'patch', path: '/rest/posts/p2/comments/c1', body: { title: 'a' }, status: 404 },

  { method: 'delete', path: '/rest/posts/p1', status: 200, says: '"p1"', posts: ['three', 'two'], comments: [] },
  { method: 'delete', path: '/rest/posts/nope', status: 404 },
  { method: 'delete', path: '/rest/posts', status: 405 },
  { method: 'delete', path: '/rest/posts/p2/comments/c1', status: 404 },
  { method: 'delete', path: '/rest/posts/nope/comments/*?q={}', status: 404 },
  { method: 'delete', path: '/rest/posts/*', body: ['p2', 'p3'], status: 200, posts: ['one'] },
  { method: 'delete', path: '/rest/posts/*', body: [{ _id: 'p2' }], status: 400, says: 'array of ids' },
  { method: 'delete', path: '/rest/posts/*', status: 400, says: 'either an array of ids' },
  { method: 'delete', path: '/rest/posts/*?q=%20', status: 400, says: 'either an array of ids' },
  { method: 'delete', path: tagged, status: 200, posts: ['three'], comments: [] },
  { method: 'delete', path: tagged, body: ['p3'], status: 400, says: 'either an array of ids' },
  { method: 'delete', path: tagged, body: { title: 'one' }, status: 400, says: 'either an array of ids' },
  { method: 'delete', path: `${tagged}&max=1`, status: 400, says: 'without "max"' },
  { method: 'delete', path: `${tagged}&skip=1`, status: 400, says: 'without "skip"' },
  { method: 'delete', path: `${tagged}&filter=one`, status: 400, says: 'without "filter"' },
  { method: 'delete', path: `${tagged}&h={"$max":1}`, status: 400, says: 'without "max"' },
  { method: 'delete', path: '/rest/posts/*?q={"$distinct":"tag"}', status: 400, says: '$distinct' },
];

describe.each(storeKinds)("REST over HTTP and through a hook's db, on %s", (kind) => {
  const site = useSite(kind, {
    'collections/posts.json': {
      fields: {
        title: { type: 'text', required: true },
        comments: { type: 'child', collection: 'comments' },
      },
    },
    'collections/comments.json': {},
    'hooks/collections/comments.js': `
      async function beforePOST(req, res) {
        if (req.body.title === 'deletes its parent') await db.delete('/rest/posts/p2');
        res.end();
      }`,
    ...evaluator,
  });

  const reset = `
    await Cloud.db.removeMany('posts', {});
    await Cloud.db.removeMany('comments', {});
    await Cloud.db.insertMany('posts', [
      { _id: 'p1', title: 'one', tag: 'a' }, { _id: 'p2', title: 'two', tag: 'a' }, { _id: 'p3', title: 'three', tag: 'b' },
    ]);
    await Cloud.db.insertOne('comments', {
      _id: 'c1', title: 'first', _parent_id: 'p1', _parent_def: 'posts', _parent_field: 'comments',
    });`;
  const titlesIn = async (name: string) =>
    (await site.operator.get(`/rest/${name}?sort=title`)).body.map(({ title }: any) => title);

  const transports = {
    async HTTP({ method, path, body }: Row) {
      const response = await site.operator[method](path).send(body);
      return { status: response.status, text: response.ok ? response.text : response.body.message };
    },
    async db({ method, path, body }: Row) {
      const { value, error } = await outcomeOf(
        site,
        `return db.${method}(...${JSON.stringify([path, body])})`,
      );
      if (error) return { status: error.status, text: error.message };
      return { status: method === 'post' ? 201 : 200, text: JSON.stringify(value) };
    },
  };

  describe.each(Object.entries(transports))('%s', (_name, send) => {
    test.each(rows)('$method $path $body is $status', async (row) => {
      await valueOf(site, reset);
      const { status, text } = await send(row);
      expect(status, text).toBe(row.status);
      if (row.says) expect(text).toContain(row.says);
      expect(await titlesIn('posts')).toEqual(row.posts ?? POSTS);
      expect(await titlesIn('comments')).toEqual(row.comments ?? COMMENTS);
    });
  });
});
