import { makePosts } from './posts.ts';
import { startPagehook, type Pagehook } from './pagehook.ts';
import { page } from './workloads.ts';
import { fetchText } from './wrk.ts';

const BATCH = 10_000;

/** Starts Pagehook on bench/site, seeded with `count` posts. */
export async function startBlog(folder: string, count: number, flags: string[] = []): Promise<Pagehook> {
  const server = await startPagehook(folder, ['--site', 'bench/site', ...flags]);
  try {
    // The page's first render creates its index.
    await fetchText(server.url, page);
    const posts = makePosts(count);
    for (let start = 0; start < count; start += BATCH)
      await server.call('/rest/posts', posts.slice(start, start + BATCH));
    return server;
  } catch (error) {
    await server.stop();
    throw error;
  }
}
