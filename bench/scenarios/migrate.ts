import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type { Finding } from '../finding.ts';
import { inScratchFolder, memoryMb, startPagehook, writeSite } from '../pagehook.ts';
import { KEY } from '../servers.ts';

const POSTS = 50_000;
const MAX_MB = 300;
const OLD_SITE = 'https://old.example';

/** Makes the command say its peak memory as it ends. */
const REPORT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.log("peak",process.resourceUsage().maxRSS))';

const SOURCES: Record<string, (path: string, posts: number) => Promise<void>> = {
  wordpress: (path, posts) => pipeline(wordpressExport(posts), createWriteStream(path)),
  ghost: (path, posts) => pipeline(ghostExport(posts), createWriteStream(path)),
  markdown: writeMarkdown,
};

/** Migrates posts of 3 kB, each with an author, a tag and a link to another post. One in fifty is a draft. */
export async function run(posts = POSTS, formats = Object.keys(SOURCES)): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const from of formats) {
    const { seconds, peaks } = await inScratchFolder((folder) => measure(from, folder, posts));
    const what = `migrate ${from}, ${posts.toLocaleString('en')} posts`;
    findings.push({ what, measured: `${seconds.toFixed(0)} s` });
    for (const [process, mb] of Object.entries(peaks)) {
      findings.push({
        what: `${what}: the ${process}'s peak memory`,
        measured: `${mb} MB`,
        goal: `under ${MAX_MB} MB`,
        isMet: mb < MAX_MB,
      });
    }
  }
  return findings;
}

async function measure(
  from: string,
  folder: string,
  posts: number,
): Promise<{ seconds: number; peaks: Record<string, number> }> {
  const source = join(folder, 'export');
  await SOURCES[from]?.(source, posts);
  const server = await startPagehook(folder, [
    '--site',
    await writeSite(join(folder, 'site'), { 'site.json': {} }),
  ]);
  try {
    const startedAt = performance.now();
    const args = [
      '--import',
      REPORT_PEAK,
      'dist/pagehook.js',
      'migrate',
      from,
      source,
      '--url',
      server.url,
      '--key',
      KEY,
    ];
    const command = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    const [output] = await Promise.all([text(command.stdout), once(command, 'exit')]);
    if (!output.includes(`posts: ${posts} new\n`))
      throw new Error(`Not every post arrived:\n${output.slice(-2000)}`);
    const commandMb = Math.round(Number(/^peak (\d+)/m.exec(output)?.[1]) / 1024);
    return {
      seconds: (performance.now() - startedAt) / 1000,
      peaks: { command: commandMb, server: (await memoryMb(server.pid)).peak },
    };
  } finally {
    await server.stop();
  }
}

function* postsOf(
  count: number,
): Generator<{ id: number; slug: string; tag: string; isDraft: boolean; paragraphs: string[] }> {
  const paragraph =
    'The company opens its winter season with a comedy, and the café stays open after the show. '.repeat(5);
  for (let id = 1; id <= count; id++) {
    const link = `See <a href="/opening-night-${count + 1 - id}/">another night</a>.`;
    const paragraphs = [...Array.from({ length: 6 }, () => `${paragraph}${id}`), link];
    yield { id, slug: `opening-night-${id}`, tag: `season-${id % 200}`, isDraft: id % 50 === 0, paragraphs };
  }
}

function* wordpressExport(count: number): Generator<string> {
  yield `<rss xmlns:wp="http://wordpress.org/export/1.2/"><channel><link>${OLD_SITE}</link>\n`;
  for (const { id, slug, tag, isDraft, paragraphs } of postsOf(count)) {
    yield `<item><title>Opening night ${id}</title><link>${OLD_SITE}/${slug}/</link><dc:creator>writer-${id % 20}</dc:creator>
<content:encoded><![CDATA[${paragraphs.join('\n\n')}]]></content:encoded><wp:post_id>${id}</wp:post_id>
<wp:post_date_gmt>2020-01-02 10:00:00</wp:post_date_gmt><wp:post_name>${slug}</wp:post_name><wp:post_type>post</wp:post_type>
<wp:status>${isDraft ? 'draft' : 'publish'}</wp:status><category domain="post_tag" nicename="${tag}">${tag}</category></item>\n`;
  }
  yield '</channel></rss>\n';
}

function* ghostExport(count: number): Generator<string> {
  yield '{"db":[{"data":{"users":[{"id":1,"slug":"writer","name":"Writer"}],"posts":[';
  for (const { id, slug, isDraft, paragraphs } of postsOf(count)) {
    const post = {
      id,
      slug,
      title: `Opening night ${id}`,
      author_id: 1,
      published_at: '2020-01-02T10:00:00.000Z',
    };
    const html = paragraphs.map((paragraph) => `<p>${paragraph}</p>`).join('');
    yield (id > 1 ? ',' : '') + JSON.stringify({ ...post, html, status: isDraft ? 'draft' : 'published' });
  }
  const tags = Array.from({ length: 200 }, (_, id) => ({ id, slug: `season-${id}`, name: `Season ${id}` }));
  const links = Array.from({ length: count }, (_, index) => ({ post_id: index + 1, tag_id: index % 200 }));
  yield `],"tags":${JSON.stringify(tags)},"posts_tags":${JSON.stringify(links)}}}]}`;
}

async function writeMarkdown(folder: string, count: number): Promise<void> {
  await mkdir(join(folder, '_posts'), { recursive: true });
  for (const { id, slug, tag, isDraft, paragraphs } of postsOf(count)) {
    const frontMatter = `title: Opening night ${id}\nauthor: Writer\ntags: [${tag}]\npublished: ${String(!isDraft)}`;
    await writeFile(
      join(folder, `_posts/2020-01-02-${slug}.md`),
      `---\n${frontMatter}\n---\n${paragraphs.join('\n\n')}\n`,
    );
  }
}
