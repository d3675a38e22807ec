import { mkdir } from 'node:fs/promises';
import { startPagehook, type Pagehook } from './pagehook.ts';
import { makePosts, type Post } from './posts.ts';

interface Article extends Post {
  date: string;
  body: string;
}

export const ARTICLES = 2000;
const BODY_BYTES = 5000;
const HOUR_MS = 3_600_000;
const MENU = ['Home', 'Blog', 'Events', 'About', 'Contact'];

/** Starts Pagehook on bench/real-site, with its menu and its posts. */
export async function startRealBlog(folder: string): Promise<Pagehook> {
  await mkdir(folder, { recursive: true });
  const server = await startPagehook(folder, ['--site', 'bench/real-site']);
  try {
    const menu = MENU.map((label, order) => ({ label, order, path: `/${label.toLowerCase()}` }));
    await server.call('/rest/menu', menu);
    await server.call('/rest/posts', makeArticles(ARTICLES));
    return server;
  } catch (error) {
    await server.stop();
    throw error;
  }
}

/** One post an hour, up to an hour ago. Each has a different body. */
export function makeArticles(count: number): Article[] {
  return makePosts(count).map((post, n) => ({
    ...post,
    date: new Date(Date.now() - (post.rank + 1) * HOUR_MS).toISOString(),
    body: makeBody(n),
  }));
}

function makeBody(n: number): string {
  let body = '';
  for (let part = 1; body.length < BODY_BYTES; part++) {
    const sentence = `Post ${n} makes its point in **plain words**, with [a link](/blog/post-${part}) and _an aside_. `;
    body += `## Part ${part}\n\n${sentence.repeat(4)}\n\n- One thing\n- Another, with \`code\`\n\n> A short quotation.\n\n`;
  }
  return body;
}
