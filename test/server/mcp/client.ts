import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { expect, onTestFinished } from 'vitest';
import type { Scope } from '../../../data/auth/scopes.ts';
import { publicPage, type TestSite } from '../../support/server.ts';

const richtext = { type: 'richtext' };

export const files = {
  'site.json': { name: 'shop', locales: ['en', 'fr'], env: { TOKEN: 'hush-hush' } },
  'collections/posts.json': {
    drafts: true,
    url: '/posts/:slug',
    fields: {
      title: { type: 'text', required: true },
      slug: { type: 'slug', from: 'title' },
      body: richtext,
      margin: { type: 'number', hidden: true },
      ledger: { type: 'lookup', collection: 'ledger' },
      aside: { type: 'group', fields: { text: richtext, memo: { type: 'text', hidden: true } } },
      sections: { type: 'blocks', blocks: { prose: { fields: { text: richtext } } } },
    },
  },
  'collections/notes.json': { fields: { text: { type: 'text' }, rank: { type: 'number' }, body: richtext } },
  'collections/guides.json': { localized: true, fields: { title: { type: 'text' }, body: richtext } },
  'collections/ledger.json': { editors: false },
  'collections/prices.json': { editors: 'read' },
  'collections/customers.json': {},
  'pages/index.hbs': publicPage('Home'),
  'pages/private.hbs': 'Not for visitors',
  'pages/post.hbs': publicPage(
    '{{#context}}{"posts": {"collection": "posts", "query": {"slug": "{{pathparams.slug}}"}}}{{/context}}' +
      '{{#each posts}}<h1>{{title}}</h1>{{{body}}}{{/each}}',
    'name: /posts/:slug',
  ),
};

export async function makeKey(site: TestSite, request: object): Promise<string> {
  return (await site.operator.post('/rest/_keys').send(request).expect(201)).body.key;
}

/** The SDK's client, for one test. `call` gives a tool's result, and `fail` the text of its error. */
export async function connect(
  url: string,
  headers: Record<string, string>,
  era: 'legacy' | 'modern' = 'modern',
  search = '',
) {
  const mode = era === 'legacy' ? era : { pin: '2026-07-28' };
  const client = new Client({ name: 'tests', version: '1' }, { versionNegotiation: { mode } });
  await client.connect(
    new StreamableHTTPClientTransport(new URL(`/rest/_mcp${search}`, url), { requestInit: { headers } }),
  );
  onTestFinished(() => client.close());

  async function textOf(name: string, input: object, isError: boolean) {
    const result = await client.callTool({ name, arguments: { ...input } });
    const [{ text }] = result.content as { text: string }[];
    expect(result.isError === true, text).toBe(isError);
    return text;
  }
  return {
    client,
    call: async (name: string, input: object = {}) => JSON.parse(await textOf(name, input, false)),
    fail: (name: string, input: object = {}) => textOf(name, input, true),
    toolNames: async () => (await client.listTools()).tools.map(({ name }) => name).sort(),
  };
}

export async function agentWith(site: TestSite, scopes: Scope[], name = 'Agent') {
  const key = await makeKey(site, { name, scopes });
  return { key, ...(await connect(site.url, { authorization: `Bearer ${key}` })) };
}
