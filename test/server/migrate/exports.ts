// Builds small exports, and sends them to a site.
import { buffer } from 'node:stream/consumers';
import sharp from 'sharp';
import { ZipFile } from 'yazl';
import type { MigrationReport } from '../../../server/migrate/report.ts';
import type { TestSite } from '../../support/server.ts';

export const picture = (width = 40) =>
  sharp({ create: { width, height: 20, channels: 3, background: 'teal' } })
    .png()
    .toBuffer();

export function zipOf(files: Record<string, string | Buffer>) {
  const zip = new ZipFile();
  for (const [path, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), path);
  zip.end();
  return buffer(zip.outputStream);
}

export interface Item {
  id: number;
  title?: string;
  slug?: string;
  type?: string;
  status?: string;
  date?: string;
  link?: string;
  body?: string;
  more?: string;
}

export const meta = (key: string, value: string | number) =>
  `<wp:postmeta><wp:meta_key>${key}</wp:meta_key><wp:meta_value><![CDATA[${value}]]></wp:meta_value></wp:postmeta>`;

/** The header takes three lines, and each item begins on a new one. */
export function wxr(items: Item[], url = 'https://old.test') {
  const itemOf = (item: Item) => {
    const {
      id,
      title = `Post ${id}`,
      slug = `post-${id}`,
      type = 'post',
      status = 'publish',
      body = '',
      more = '',
    } = item;
    const { date = '2020-03-04 10:00:00', link = `${url}/2020/03/${slug}/` } = item;
    return `<item><title>${title}</title><link>${link}</link><dc:creator>ines</dc:creator><content:encoded><![CDATA[${body}]]></content:encoded><wp:post_id>${id}</wp:post_id><wp:post_date_gmt>${date}</wp:post_date_gmt><wp:post_name>${slug}</wp:post_name><wp:status>${status}</wp:status><wp:post_type>${type}</wp:post_type>${more}</item>\n`;
  };
  return `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:wp="https://wordpress.org/export/1.2/"><channel><link>${url}</link><wp:wxr_version>1.2</wp:wxr_version>
<wp:author><wp:author_login>ines</wp:author_login><wp:author_email>ines@old.test</wp:author_email><wp:author_display_name>Inès Roy</wp:author_display_name></wp:author>
${items.map(itemOf).join('')}</channel></rss>\n`;
}

interface Options {
  name?: string;
  media?: Record<string, Buffer>;
  query?: Record<string, string | boolean>;
}

/** `places` gives the places of the notes whose message has this text. */
export async function migrate(site: TestSite, from: string, source: string | Buffer, options: Options = {}) {
  const { name = 'export', media, query } = options;
  const zip = media && (await zipOf(media));
  const request = site.operator
    .post('/rest/_migrate')
    .query({ from, ...query })
    .buffer();
  request.attach('source', Buffer.from(source), name);
  if (zip) request.attach('media', zip, 'media.zip');
  const { text } = await request.expect(200);
  const { report, error } = JSON.parse(text.trim().split('\n').at(-1)!) as {
    report: MigrationReport;
    error?: Error;
  };
  const places = (part: string) =>
    report.notes.flatMap(({ message, places }) => (message.includes(part) ? places : []));
  return { ...report, error: error?.message, places };
}

/** A collection's published records and its drafts, each by slug. */
export async function contentOf(site: TestSite, name = 'posts') {
  const bySlug = (records: any[]) => Object.fromEntries(records.map((record) => [record.slug, record]));
  const { body: live } = await site.operator.get(`/rest/${name}`).expect(200);
  const { body: drafts } = await site.operator.get(`/rest/${name}/_drafts`).expect(200);
  return { live: bySlug(live), drafts: bySlug(drafts) };
}

export async function redirectOf(site: TestSite, path: string) {
  const { status, headers } = await site.visitor.get(path);
  return status === 301 ? headers.location : status;
}
