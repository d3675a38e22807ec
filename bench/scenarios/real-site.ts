import { join } from 'node:path';
import { startNginx } from '../baselines/nginx.ts';
import { atLeast, checkSameContent, figureOf, measureInRounds, type Target } from '../compare.ts';
import type { Finding } from '../finding.ts';
import { inScratchFolder, memoryMb, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import { ARTICLES, makeArticles, startRealBlog } from '../real-blog.ts';
import { startBaseline, withServers, type BenchServer } from '../servers.ts';
import { fetchText, type Request } from '../wrk.ts';

const VISITED = 200;
const CACHED_PAGES = 10_000;
const MAX_WRITE_SLOWDOWN = 1.2;
const CACHED_GOAL = 0.7;

const slugs = Array.from({ length: VISITED }, (_, n) => `post-${n}`);
const posts: Request[] = slugs.map((slug) => ({ path: `/blog/${slug}?fbclid={n}` }));
const [article] = makeArticles(1);
const unrelatedPost: Request = {
  path: '/rest/posts',
  body: JSON.stringify({ ...article, slug: 'unrelated-{n}', topic: 'unrelated' }),
  needsKey: true,
};

/** A blog as people build one, beside nginx and bare node:http sending the same bytes. */
export async function run(): Promise<Finding[]> {
  return [
    ...(await inScratchFolder(comparePages)),
    ...(await inScratchFolder(compareStarter)),
    await inScratchFolder(compareWrites),
  ];
}

function comparePages(folder: string): Promise<Finding[]> {
  return withServers(async (keep) => {
    const pagehook = keep(await startRealBlog(folder));
    const cookie = await signIn(pagehook);
    const memberPosts = slugs.map((slug) => ({ path: `/members/${slug}`, cookie }));
    const files = await saveAsFiles(pagehook, [...posts, ...memberPosts], join(folder, 'files'));
    const bareNode = keep(await startBaseline('bare-node', files, folder));
    const nginx = keep(await startNginx(folder, files));

    const rows = [
      {
        name: 'The post, with the year, `$now` and a new tracking parameter',
        reads: posts,
        goal: CACHED_GOAL,
      },
      { name: 'The post greeting a signed-in member', reads: memberPosts, goal: 0.1 },
      {
        name: 'The post, with 1 request in 200 adding an unrelated post',
        reads: posts.slice(1),
        write: unrelatedPost,
        goal: 0.5,
      },
    ];
    console.log('Requests a second, and the 99th percentile:\n');
    console.log('| Work | Pagehook | Bare Node | nginx |\n|---|---|---|---|');
    const findings: Finding[] = [];
    for (const { name, reads, write, goal } of rows) {
      const baselines = (nginx ? [bareNode, nginx] : [bareNode]).map((server) => targetOf(server, reads));
      const results = await measureInRounds([
        targetOf(pagehook, write ? [...reads, write] : reads),
        ...baselines,
      ]);
      await checkSameContent([targetOf(pagehook, reads), ...baselines]);
      console.log(`| ${name} | ${results.map(figureOf).join(' | ')} |`);
      const [ours = NaN, ofNode = NaN, ofNginx] = results.map(({ perSecond }) => perSecond);
      findings.push(atLeast(`${name}: against bare Node`, ours / ofNode, goal));
      if (ofNginx) findings.push(atLeast(`${name}: against nginx`, ours / ofNginx, undefined));
    }
    console.log();
    const { peak } = await memoryMb(pagehook.pid);
    return [...findings, { what: "The server's peak memory", measured: `${peak} MB` }];
  });
}

/** The site that a first start serves, with a new tracking parameter on each request. */
function compareStarter(folder: string): Promise<Finding[]> {
  return withServers(async (keep) => {
    const pagehook = keep(await startPagehook(folder));
    const rows = [
      { name: "The starter's home page", read: { path: '/?fbclid={n}' } },
      { name: 'A post of the starter', read: { path: '/blog/make-it-yours?fbclid={n}' } },
    ];
    const files = await saveAsFiles(
      pagehook,
      rows.map(({ read }) => read),
      join(folder, 'files'),
    );
    const bareNode = keep(await startBaseline('bare-node', files, folder));

    console.log('| Work | Pagehook | Bare Node |\n|---|---|---|');
    const findings: Finding[] = [];
    for (const { name, read } of rows) {
      const targets = [pagehook, bareNode].map((server) => targetOf(server, [read]));
      const results = await measureInRounds(targets);
      await checkSameContent(targets);
      console.log(`| ${name} | ${results.map(figureOf).join(' | ')} |`);
      const [ours = NaN, ofNode = NaN] = results.map(({ perSecond }) => perSecond);
      findings.push(atLeast(`${name}: against bare Node`, ours / ofNode, CACHED_GOAL));
    }
    console.log();
    return findings;
  });
}

function compareWrites(folder: string): Promise<Finding> {
  return withServers(async (keep) => {
    const empty = keep(await startRealBlog(join(folder, 'empty')));
    const full = keep(await startRealBlog(join(folder, 'full')));
    const cardAt = (n: number): string => `/card/post-${n % ARTICLES}/${Math.floor(n / ARTICLES)}`;
    const cards = Array.from({ length: CACHED_PAGES }, (_, n) => full.url + cardAt(n));
    // A cache that is filling up admits a page on its second request.
    await countHits(cards.flatMap((url) => [url, url]));

    for (const server of [empty, full]) await server.call('/rest/posts', { ...article, slug: 'unrelated' });
    const hits = await countHits(cards);

    // Writes are logged for the cache only while its pages are in use, so one of them is requested now and then.
    const creates = { ...unrelatedPost, share: VISITED - 1 };
    const results = await measureInRounds([
      targetOf(empty, [creates, { path: '/healthz' }]),
      targetOf(full, [creates, { path: cardAt(0) }]),
    ]);
    const [alone = NaN, beside = NaN] = results.map(({ perSecond }) => perSecond);
    return {
      what: `A create with no page cached; with ${CACHED_PAGES} (${hits} were hits after a create)`,
      measured: `${results.map(figureOf).join('; ')}: ${(alone / beside).toFixed(2)} × as slow`,
      goal: `at most ${MAX_WRITE_SLOWDOWN} ×`,
      isMet: alone / beside <= MAX_WRITE_SLOWDOWN && hits === CACHED_PAGES,
    };
  });
}

function targetOf({ name, url }: BenchServer, mix: Request[]): Target {
  return { name, urls: [url], mix };
}

/** Creates a member, and returns their session cookie. */
async function signIn(server: Pagehook): Promise<string> {
  const login = { email: 'member@example.com', password: 'a long enough password' };
  await server.call('/rest/customers', { ...login, name: 'A member' });
  const response = await fetch(`${server.url}/auth/login`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(login),
  });
  const [cookie] = response.headers.get('set-cookie')?.split(';') ?? [];
  if (!cookie) throw new Error(`Signing in responded with ${response.status}, and set no cookie.`);
  return cookie;
}

async function saveAsFiles({ url }: BenchServer, requests: Request[], folder: string): Promise<string> {
  const files: Record<string, string> = {};
  for (const request of requests) {
    const page = await fetchText(url, request);
    if (request.cookie && !page.includes('A member')) throw new Error(`${request.path} greets no member.`);
    files[new URL(request.path, url).pathname.replace(/\/$/, '/index.html')] = page;
  }
  return writeSite(folder, files);
}

/** Requests each URL in turn, and counts the responses that came from the page cache. */
async function countHits(urls: string[]): Promise<number> {
  let hits = 0;
  for (const url of urls) {
    const response = await fetch(url);
    await response.arrayBuffer();
    if (/;\s*hit\b/.test(response.headers.get('cache-status') ?? '')) hits++;
  }
  return hits;
}
