import supertest from 'supertest';
import { beforeAll } from 'vitest';
import { signIn, type AdminApi, type RouteName } from '../../support/admin.ts';
import { publicPage, type Files, type TestSite } from '../../support/server.ts';

export const magazine: Files = {
  'site.json': { name: 'magazine', locales: ['en', 'de'] },
  'collections/posts.json': {
    label: 'Posts',
    drafts: true,
    url: '/posts/:slug',
    search: { title: 3, body: 1 },
    fields: {
      title: { type: 'text', label: 'Title', required: true },
      slug: { type: 'slug', from: 'title' },
      body: { type: 'richtext' },
      summary: { type: 'markdown' },
      cover: { type: 'image', many: false },
      tags: { type: 'lookup', collection: 'tags' },
      reader: { type: 'lookup', collection: 'customers' },
      source: { type: 'lookup', collection: 'contact' },
      notes: { type: 'child', collection: 'notes' },
      fee: { type: 'text', hidden: true, default: 'secret default' },
    },
  },
  'collections/guides.json': {
    drafts: true,
    localized: true,
    fields: { title: { type: 'text' }, price: { type: 'number', shared: true } },
  },
  'collections/notes.json': { drafts: true, fields: { text: { type: 'text' } } },
  'collections/tags.json': { label: 'Tags', sortable: true, fields: { name: { type: 'text' } } },
  'collections/terms.json': { drafts: true, editors: 'read' },
  'collections/ledger.json': { drafts: true, editors: false },
  'collections/contact.json': { form: {}, drafts: true, fields: { name: { type: 'text' } } },
  'collections/orders.json': { access: { public: ['POST'] } },
  'collections/customers.json': { fields: { name: { type: 'text' } } },
  'pages/post.hbs': publicPage(
    `{{#context}}{"posts": {"collection": "posts", "query": {"slug": "{{pathparams.slug}}"} } }{{/context}}
<!doctype html><title>Magazine</title>{{#each posts}}<h1>{{title}}</h1>{{{body}}}{{/each}}`,
    'name: /posts/:slug',
  ),
};

interface Person {
  api: AdminApi;
  cookie: string;
  read: (route: RouteName, input?: object) => Promise<any>;
  upload: (name: string, text: string, more?: object) => supertest.Test;
}

/** Two authors and an editor, signed in. */
export function usePeople(site: TestSite) {
  const people = {} as Record<'ann' | 'bob' | 'eve', Person>;
  beforeAll(async () => {
    for (const name of ['ann', 'bob', 'eve'] as const) {
      const { api, cookie } = await signIn(site, name === 'eve' ? 'editor' : 'author', `${name}@example.com`);
      people[name] = {
        api,
        cookie,
        async read(route, input) {
          const { status, body, text } = await api(route, input);
          if (status !== 200) throw new Error(`${route} as ${name} gave ${status}: ${text}`);
          return body;
        },
        upload: (file, text, more) =>
          supertest(site.url)
            .post('/admin/api/media')
            .set({ origin: site.url, cookie, 'content-type': 'application/octet-stream' })
            .query({ input: JSON.stringify({ name: file, type: 'text/plain', ...more }) })
            .send(text),
      };
    }
  });
  return people;
}

/** The input that names a record at the version that was read. */
export const at = ({ collection, id, token }: { collection: string; id: string; token: string }) => ({
  collection,
  id,
  token,
});
