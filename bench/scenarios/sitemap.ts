import type { Finding } from '../finding.ts';
import { memoryMb, withPagehook } from '../pagehook.ts';

const RECORDS = process.env.BENCH_SHORT ? 60_000 : 1_000_000;
const BATCH = 10_000;
const MAX_PART_MS = 10_000;
const MAX_GROWTH_MB = 150;

const files = {
  'site.json': {},
  'collections/posts.json': {
    url: '/blog/:slug',
    fields: { title: { type: 'text' }, slug: { type: 'text' } },
  },
};

/** A crawl of the sitemap of a million records, and the same crawl again. */
export function run(): Promise<Finding[]> {
  return withPagehook(files, async (server) => {
    for (let start = 0; start < RECORDS; start += BATCH) {
      const numbers = Array.from({ length: BATCH }, (_, index) => start + index);
      await server.call(
        '/rest/posts',
        numbers.map((number) => ({ title: `Post ${number}`, slug: `post-${number}` })),
      );
    }
    const before = await memoryMb(server.pid);
    const first = await crawl(server.url);
    const again = await crawl(server.url);
    const growth = (await memoryMb(server.pid)).now - before.now;
    return [
      {
        what: `The slowest file of a sitemap of ${first.urls.toLocaleString('en')} URLs; when requested again`,
        measured: `${first.slowestMs} ms; ${again.slowestMs} ms`,
        goal: `under ${MAX_PART_MS} ms, with every record listed`,
        isMet: first.slowestMs < MAX_PART_MS && first.urls === RECORDS,
      },
      {
        what: 'The growth of memory in both crawls',
        measured: `${growth} MB`,
        goal: `under ${MAX_GROWTH_MB} MB`,
        isMet: growth < MAX_GROWTH_MB,
      },
    ];
  });
}

async function crawl(origin: string): Promise<{ urls: number; slowestMs: number }> {
  const result = { urls: 0, slowestMs: 0 };
  const queue = [`${origin}/sitemap.xml`];
  for (const url of queue) {
    const startedAt = performance.now();
    const text = await (await fetch(url)).text();
    result.slowestMs = Math.max(result.slowestMs, Math.round(performance.now() - startedAt));
    const listed = [...text.matchAll(/<loc>(.*?)<\/loc>/g)].map(([, address = '']) => address);
    if (text.includes('<sitemapindex')) queue.push(...listed);
    else result.urls += listed.length;
  }
  return result;
}
