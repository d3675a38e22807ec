import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import { build, transform } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { examplesIn } from '../../support/manual.ts';
import { runCommand } from '../../support/process.ts';
import { key, useSite, writeFiles } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { textOf, typeErrors } from './support.ts';

const ODD = 'it\'s "odd" */ `${x}` \\';
const { 'app.ts': example, ...manualSite } = examplesIn('docs/reference/client.md').files;
const files = {
  ...manualSite,
  'site.json': { env: { TOKEN: 'secret-variable' }, settings: { signup: true, pin: 'secret-setting' } },
  'collections/2nd-posts.json': {
    label: '*/ throw 1; /*',
    fields: {
      title: { type: 'text', required: true },
      slug: { type: 'slug', from: 'title', required: true },
      state: { type: 'option', options: ['draft', ODD], required: true, default: 'draft' },
      number: { autoincrement: true },
      at: { type: 'datetime' },
      tags: { type: 'text', many: true },
      pin: { type: 'password' },
      margin: { type: 'text', hidden: true, default: 'secret-default' },
      by: { type: 'lookup', collection: 'authors' },
      replies: { type: 'child' },
      contact: { type: 'group', fields: { phone: { type: 'text' } } },
      parts: {
        type: 'blocks',
        blocks: { quote: { fields: { text: { type: 'text', required: true } } }, gap: {} },
      },
      extra: { type: 'json' },
      [ODD]: { type: 'json' },
    },
  },
  'collections/2nd_posts.json': { fields: { none: { type: 'blocks' } } },
  'collections/notes.json': { access: { member: ['GET', 'POST'], owner: true } },
  'collections/customers.json': {},
  'hooks/odd.js': `Cloud.define(${JSON.stringify(ODD)}, (req) => req.customer.get('email'), { access: 'member' });`,
};

const uses = `import { createClient } from './pagehook-client';
  const site = createClient();
  const posts = site.collection('2nd-posts');
  const post = await posts.create({ title: 'A', at: new Date(), by: 'id', pin: 'p', parts: [{ _type: 'gap' }] });
  const read: [string, number, string | undefined] = [post.title, post.number, post.by?.[0]?.name];
  await posts.update(post._id, { by: post.by ?? [], at: null, $push: { tags: 'a' }, $unset: { contact: true } });
  await posts.list({ where: { $or: [{ tags: 'a' }, { 'by.name': { $regex: '^I' } }], 'extra.a.b': 1 } });
  await posts.list({ where: { 'parts._type': 'quote', at: { $lt: new Date() } }, sort: { 'contact.phone': 'asc' } });
  await site.collection('notes').list({ where: { any: { $gt: 1 } }, sort: { any: 'asc' } });
  await site.collection('notes').create({ any: 1 });
  await site.call(${JSON.stringify(ODD)});
  ${[
    `site.collection('post')`,
    `site.singleton('books')`,
    `site.call('totl')`,
    `posts.create({})`,
    `posts.create({ title: 'A', number: 1 })`,
    `posts.create({ title: 'A', replies: [] })`,
    `posts.create({ title: 'A', state: 'live' })`,
    `posts.create({ title: 'A', parts: [{ _type: 'quote' }] })`,
    `posts.replace('id', { tags: [] })`,
    `posts.update('id', { title: null })`,
    `posts.update('id', { $inc: { title: 1 } })`,
    `posts.update('id', { $unset: { title: true } })`,
    `posts.update('id', { $push: { tags: 1 } })`,
    `posts.list({ where: { titel: 'A' } })`,
    `posts.list({ where: { number: { $gt: 'A' } } })`,
    `posts.list({ where: { pin: 'p' } })`,
    `posts.list({ sort: { titel: 'asc' } })`,
    `posts.list({ search: 'a' })`,
    `post.pin`,
    `post.by?.[0]?.name.trim()`,
  ]
    .map((wrong) => `// @ts-expect-error\n${wrong};`)
    .join('\n')}`;

let folder: string;
let client: any;
beforeAll(async () => {
  folder = writeFiles({ ...files, 'uses.ts': uses, 'app.ts': example });
  const { stderr } = await runCommand(['generate', folder], { PAGEHOOK_KEY: key });
  if (stderr) throw new Error(stderr);
  // It runs with nothing of Node's in reach, as in a browser.
  const { code } = await transform(textOf(folder, 'pagehook-client.ts')!, {
    loader: 'ts',
    globalName: 'client',
    format: 'iife',
  });
  client = runInNewContext(`${code}; client`, { fetch, URLSearchParams });
});

test('the compiler accepts right uses and refuses wrong ones, for a browser and for Node', () => {
  expect(typeErrors(folder, ['pagehook-client.ts', 'uses.ts'])).toEqual([]);
  const forNode = { lib: ['lib.es2022.d.ts'], types: ['node'], noPropertyAccessFromIndexSignature: false };
  expect(typeErrors(folder, ['pagehook-client.ts', 'app.ts', 'pagehook.d.ts'], forNode)).toEqual([]);
});

test('the client holds no secret', () => {
  expect(textOf(folder, 'pagehook-client.ts')).not.toMatch(new RegExp(`secret-|${key}`));
});

describe.each(storeKinds)('against a server on %s', (kind) => {
  const site = useSite(kind, files);
  const connect = (options: object = { key }) => client.createClient({ url: `${site.url}/`, ...options });

  test("the manual's example prints what its comments say", async () => {
    const outfile = join(folder, 'app.mjs');
    await build({
      entryPoints: [join(folder, 'app.ts')],
      bundle: true,
      format: 'esm',
      platform: 'node',
      outfile,
    });
    const env = { SITE_URL: site.url, SITE_KEY: key };
    const { stdout } = await promisify(execFile)(process.execPath, [outfile], { env });
    expect(stdout.trim().split('\n')).toEqual(String(example).match(/(?<=; \/\/ ).*/g));

    const shop = connect().singleton('shop');
    await shop.update({ open: false });
    expect(await shop.get()).toMatchObject({ open: false });
    expect(await connect().collection('books').list({ search: 'tide' })).toMatchObject([
      { _score: expect.any(Number) },
    ]);
  });

  test('records are written, paged, replaced and deleted', async () => {
    const posts = connect().collection('2nd-posts');
    const by = await connect().collection('authors').create({ name: 'Tom' });
    const { _id } = await posts.create({
      title: 'A & b',
      tags: ['x'],
      at: new Date(0),
      by,
      [ODD]: 1,
      state: ODD,
    });
    await posts.create({ title: 'C' });
    expect(await posts.page({ sort: { number: 'desc' }, skip: 1, max: 1 })).toMatchObject({
      data: [{ _id, at: '1970-01-01T00:00:00.000Z', by: [{ name: 'Tom' }] }],
      totals: { total: 2 },
    });
    const where = { title: 'A & b', [ODD]: 1, 'by._id': by._id, at: { $lte: new Date(0) } };
    expect(await posts.list({ where })).toMatchObject([{ _id }]);

    const { _version } = await posts.get(_id, { metafields: true });
    await posts.update(_id, { $push: { tags: 'y' } }, { ifVersion: _version });
    await expect(posts.update(_id, { title: 'Late' }, { ifVersion: _version })).rejects.toMatchObject({
      status: 412,
    });
    await posts.replace(_id, { title: 'B', tags: ['z'] });
    const replaced = await posts.get(_id);
    expect(replaced).toMatchObject({
      title: 'B',
      tags: ['z'],
      slug: 'a-b',
      number: 1,
      margin: 'secret-default',
    });
    expect([replaced.at, replaced[ODD], replaced.by?.[0]]).toEqual([undefined, undefined, undefined]);

    for (const id of ['', '..', '*']) await expect(posts.delete(id)).rejects.toThrow('is not an id');
    await posts.delete(_id);
    await expect(posts.get(_id)).rejects.toMatchObject({ name: 'NotFoundError', status: 404 });
  });

  test("a member's token opens their records and functions", async () => {
    const [email, password] = ['ann@example.com', 'correct horse'];
    await site.visitor.post('/auth/signup').send({ email, password }).expect(200);
    await expect(connect({}).collection('notes').list()).rejects.toMatchObject({ status: 401 });
    const { token } = await connect({}).login(email, password);
    const member = connect({ token: async () => token });
    await member.collection('notes').create({ text: 'Mine' });
    expect(await member.collection('notes').list({ filter: 'mine' })).toMatchObject([{ text: 'Mine' }]);
    expect(await member.call(ODD)).toBe(email);
  });
});

test("a proxy's error page is a PagehookError too", async () => {
  const site = client.createClient({
    fetch: async () => new Response('<h1>Bad gateway</h1>', { status: 502 }),
  });
  const error = await site
    .singleton('shop')
    .get()
    .catch((thrown: unknown) => thrown);
  expect(error instanceof client.PagehookError && error.status).toBe(502);
});
