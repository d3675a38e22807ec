// A WordPress export with the markup that a theme must cope with.
import { readFileSync } from 'node:fs';
import { meta, migrate, wxr, type Item } from '../server/migrate/exports.ts';
import type { TestSite } from '../support/server.ts';

const UPLOADS = 'https://old.test/wp-content/uploads';
const PICTURES = ['pines', 'tide', 'moon'];
const LONG_WORD = 'Donaudampfschifffahrtselektrizitätenhauptbetriebswerkbauunterbeamtengesellschaft';
const SENTENCES = 'We left at dawn, and the path climbed through the wood for most of the morning. '.repeat(
  4,
);
const row = (tag: string, text: string) => `<tr>${`<${tag}>${text}</${tag}>`.repeat(9)}</tr>`;

const classic = `[caption align="alignleft"]<img src="${UPLOADS}/pines-300x200.jpg" width="300" height="200" alt="Pines"> The wood[/caption]${SENTENCES}

${SENTENCES} ${LONG_WORD}

[gallery ids="900,901,902"]

<table><thead>${row('th', 'Departure')}</thead><tbody>${row('td', 'Wednesday')}</tbody></table>

[code]${'walk(north).then(rest); '.repeat(12)}[/code]`;

const image = (name: string) =>
  `<figure class="wp-block-image size-large"><img src="${UPLOADS}/${name}.jpg" alt="${name}"></figure>`;
const blocks = `<!-- wp:gallery --><figure class="wp-block-gallery has-nested-images">${PICTURES.map(image).join('')}<figcaption>Three days</figcaption></figure><!-- /wp:gallery -->
<!-- wp:quote --><blockquote class="wp-block-quote"><p>${SENTENCES}</p><cite>A walker</cite></blockquote><!-- /wp:quote -->
<!-- wp:table --><figure class="wp-block-table"><table><tbody><tr><td>Ferry</td><td>09:30</td></tr></tbody></table></figure><!-- /wp:table -->`;

const items: Item[] = [
  {
    ...{ id: 1, title: 'A long walk', slug: 'caf%c3%a9', body: classic },
    more: `<category domain="post_tag" nicename="walks">Walks</category>${meta('_thumbnail_id', 901)}`,
  },
  { id: 2, title: LONG_WORD, slug: 'bare', body: 'No cover, no summary and no tags.' },
  { id: 3, type: 'page', title: 'The team', slug: 'team', link: 'https://old.test/club/team/', body: blocks },
  { id: 4, type: 'page', title: 'Write to us', slug: 'contact', link: 'https://old.test/contact/' },
  { id: 5, title: 'Unfinished', slug: 'unfinished', status: 'draft', date: '0000-00-00 00:00:00' },
  ...PICTURES.map((name, index) => ({
    ...{ id: 900 + index, type: 'attachment', status: 'inherit' },
    more: `<wp:attachment_url>${UPLOADS}/${name}.jpg</wp:attachment_url>`,
  })),
];

export function migrateOldBlog(site: TestSite) {
  const files = PICTURES.map((name) => [
    `uploads/${name}.jpg`,
    readFileSync(`starter/data/media/${name}.jpg`),
  ]);
  return migrate(site, 'wordpress', wxr(items), { media: Object.fromEntries(files) });
}
