import { Agent, request } from 'node:http';
import { median, type Finding } from '../finding.ts';
import { atLeast, figureOf, measureInRounds, type Target } from '../compare.ts';
import { withPagehook, type Pagehook } from '../pagehook.ts';
import { makePosts } from '../posts.ts';
import { KEY } from '../servers.ts';

const ROUNDS = 5;
const WRITES = 3000;
const CONNECTIONS = 50;
const MIN_PUBLISH_RATIO = 0.5;

const FEW_REVISIONS = 10_000;
const MANY_REVISIONS = 1_000_000;
/** Fewer than a record keeps, so that none is pruned. */
const REVISIONS_PER_RECORD = 40;
const BATCH = 1000;
const MAX_SLOWDOWN = 1.3;

const fields = {
  title: { type: 'text', required: true },
  rank: { type: 'number', index: true },
  batch: { type: 'number', index: true },
};
const site = {
  'collections/plain.json': { fields },
  'collections/news.json': { fields, drafts: true },
  'hooks/revise.js': `Cloud.post('/revise', async (req, res) =>
    res.json(await Cloud.db.updateMany('news', { batch: req.params.batch }, { $inc: { edits: 1 } })));`,
};

interface Write {
  method: string;
  path: string;
  body: object;
}

/** What drafts and history cost a write, and what a long history costs a read. */
export async function run(): Promise<Finding[]> {
  const writes = await withPagehook(site, compareWrites);
  const read = await withPagehook(site, (few) => withPagehook(site, (many) => compareReads(few, many)));
  return [...writes, read];
}

async function compareWrites(server: Pagehook): Promise<Finding[]> {
  const posts = makePosts(WRITES);
  const rates = new Map<string, number[]>();
  async function time(name: string, writes: Write[]): Promise<string[]> {
    const startedAt = performance.now();
    const ids = await sendAll(server.url, writes);
    rates.set(name, [...(rates.get(name) ?? []), (1000 * writes.length) / (performance.now() - startedAt)]);
    return ids;
  }
  const creates = (path: string): Write[] => posts.map((body) => ({ method: 'POST', path, body }));
  const publishes = (ids: string[]): Write[] =>
    ids.map((id) => ({ method: 'POST', path: `/rest/news/_drafts/${id}/publish`, body: {} }));
  const edits = (ids: string[], base: string, title: string): Write[] =>
    ids.map((id) => ({ method: 'PATCH', path: `${base}/${id}`, body: { title } }));

  for (let round = 0; round < ROUNDS; round++) {
    await time('A plain create', creates('/rest/plain'));
    const created = await time('A create with history', creates('/rest/news'));
    await time('An update with history', edits(created, '/rest/news', 'Edited'));
    const drafts = await sendAll(server.url, creates('/rest/news/_drafts'));
    await time("Publishing a new record's draft", publishes(drafts));
    await sendAll(server.url, edits(drafts, '/rest/news/_drafts', 'Redrafted'));
    await time('Publishing a change to a live record', publishes(drafts));
  }
  const [plain = NaN] = [...rates.values()].map(median);
  return [...rates].slice(1).map(([name, rounds]) => {
    const what = `${name} (${Math.round(median(rounds))}/s), against a plain create (${Math.round(plain)}/s)`;
    return atLeast(what, median(rounds) / plain, MIN_PUBLISH_RATIO);
  });
}

/** Returns the id in each response. wrk cannot do this, since each request here names a record of its own. */
async function sendAll(url: string, writes: Write[]): Promise<string[]> {
  const agent = new Agent({ keepAlive: true });
  const headers = { 'x-apikey': KEY, 'content-type': 'application/json' };
  const send = ({ method, path, body }: Write): Promise<string> =>
    new Promise((resolve, reject) => {
      const outgoing = request(url + path, { method, agent, headers }, (response) => {
        let text = '';
        response.on('data', (chunk: Buffer) => (text += chunk.toString()));
        response.on('end', () => {
          if (Number(response.statusCode) < 300) resolve((JSON.parse(text) as { _id: string })._id);
          else reject(new Error(`${method} ${path} responded with ${response.statusCode}: ${text}`));
        });
      });
      outgoing.on('error', reject).end(JSON.stringify(body));
    });

  const ids: string[] = [];
  const waiting = writes.values();
  async function sendInTurn(): Promise<void> {
    for (const write of waiting) ids.push(await send(write));
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, sendInTurn)).finally(() => agent.destroy());
  return ids;
}

async function compareReads(few: Pagehook, many: Pagehook): Promise<Finding> {
  const targets = [await fillHistory(few, FEW_REVISIONS), await fillHistory(many, MANY_REVISIONS)];
  const results = await measureInRounds(targets);
  const [ofFew = NaN, ofMany = NaN] = results.map(({ perSecond }) => perSecond);
  return {
    what: "A record's history among 10,000 revisions; among 1,000,000",
    measured: `${results.map(figureOf).join('; ')}: ${(ofFew / ofMany).toFixed(2)} × as slow`,
    goal: `at most ${MAX_SLOWDOWN} ×`,
    isMet: ofFew / ofMany <= MAX_SLOWDOWN,
  };
}

/** Returns requests for the histories of 200 records, spread over the collection. */
async function fillHistory(server: Pagehook, revisions: number): Promise<Target> {
  const count = revisions / REVISIONS_PER_RECORD;
  const posts = makePosts(count).map((post, n) => ({ ...post, batch: Math.floor(n / BATCH) }));
  const records = await server.call<{ _id: string }[]>('/rest/news', posts);
  for (let batch = 0; batch * BATCH < count; batch++) {
    for (let edit = 0; edit < REVISIONS_PER_RECORD; edit++)
      await server.call('/cloud/routes/revise', { batch });
  }
  const mix = Array.from({ length: 200 }, (_, n) => ({
    path: `/rest/news/${records[Math.floor((n * count) / 200)]?._id ?? ''}/_history`,
    needsKey: true,
  }));
  const versions = await server.call<unknown[]>(mix.at(-1)?.path ?? '');
  if (versions.length !== REVISIONS_PER_RECORD + 1)
    throw new Error(`A record has ${versions.length} versions.`);
  return { name: `${revisions} revisions`, urls: [server.url], mix };
}
