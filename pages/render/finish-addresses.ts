// Brings the addresses in a rendered page up to date, wherever they came from: a template, rich text or Markdown. So no
// template has to know that a file can be replaced, or that a record can move.
import { unescape } from 'node:querystring';
import { withFileVersions } from '../../data/media/replacements.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import { escaperFor, htmlEscaper, unescapeHtml } from '../../helpers/kit/escapers.ts';
import { previewAddressOf } from '../preview/links.ts';
import { finishImages } from './images.ts';
import { readAddresses } from './record-addresses.ts';
import type { Renderer, RenderJob } from './renderer.ts';

const LINK = /<a\s[^<>]*>/g;
/** It consumes a quoted value whole, so that the text of one attribute is never taken for another. */
const ATTRIBUTE = /\s([^\s=>]+)(?:\s*=\s*(?:"[^"]*"|'[^']*'|[^\s>]*))?/g;
/** The rich text editor writes a link to a record as `<a href="/news/old" data-record="news/ID">`. The id is percent-encoded. */
const RECORD = /^\sdata-record="([\w-]+)\/([^"]{1,400})"$/;
/** Any further links in a page keep the addresses that they were written with. */
const MAX_LINKED_RECORDS = 2000;

/** How a link's start tag is written in a page. */
interface Notation {
  link: RegExp;
  decode: (text: string) => string;
  encode: (tag: string) => string;
}

const AS_HTML: Notation = { link: LINK, decode: (text) => text, encode: (tag) => tag };

/** A feed holds its HTML as text. By the name of the page's escaper. */
const AS_TEXT: Partial<Record<string, Notation>> = {
  xml: {
    link: /&lt;a\s(?:(?!&[lg]t;)[^<>]){1,4000}&gt;/g,
    decode: unescapeHtml,
    encode: (tag) => escaperFor('application/xml').escaped(tag),
  },
  json: {
    link: /<a\s(?:[^<>"\\]|\\"){1,4000}>/g,
    decode: (text) => text.replaceAll('\\"', '"'),
    encode: (tag) => tag.replaceAll('"', '\\"'),
  },
};

export function finishingAddresses(render: Renderer, data: SiteData): Renderer {
  return async (job) => {
    const response = await render(job);
    if (!response) return undefined;
    if (job.config.declaredLocales.locales && !response.headers.has('content-language'))
      response.headers.set('content-language', [job.request.locale]);
    let { body } = response;
    if (body.includes(' data-record=')) {
      const asText = AS_TEXT[escaperFor(response.type.replace(/;.*/, '')).name];
      for (const notation of asText ? [AS_HTML, asText] : [AS_HTML])
        body = await withRecordAddresses(body, notation, data, job);
    }
    if (body.includes('/media/')) {
      if (response.type.startsWith('text/html')) body = await finishImages(body, data.media, job.reads);
      const { replacements } = data.media;
      job.reads?.table(replacements.table);
      body = withFileVersions(body, await replacements.current());
    }
    return body === response.body ? response : { ...response, body };
  };
}

/** A link leads to the page's language. One to a record that is not published loses its `href`, and so shows as plain text. */
async function withRecordAddresses(
  body: string,
  { link, decode, encode }: Notation,
  data: SiteData,
  { config, request, reads, preview }: RenderJob,
): Promise<string> {
  const idsByCollection = new Map<string, Set<string>>();
  let count = 0;
  for (const [text] of body.matchAll(link)) {
    const [, name, id = ''] = recordAttributeOf(decode(text)) ?? [];
    if (name === undefined) continue;
    const ids = idsByCollection.get(name) ?? new Set<string>();
    if (!ids.has(id) && ++count > MAX_LINKED_RECORDS) break;
    idsByCollection.set(name, ids.add(id));
  }

  const source = preview?.reads ?? data.collections;
  const addresses = new Map<string, string | undefined>();
  const catalog = await data.collections.catalog.current();
  for (const [name, ids] of idsByCollection) {
    // Without a `url`, the attribute may be the site's own, and is left alone.
    const collection = catalog.get(name);
    if (collection?.url === undefined) continue;
    const addressOf = await readAddresses([...ids].map(unescape), {
      collection,
      config,
      find: (query) => source.find({ kind: 'page' }, name, query, { reads, lookups: 'ids' }),
    });
    for (const id of ids) addresses.set(`${name}/${id}`, addressOf(unescape(id), request.locale)?.path);
  }

  return body.replace(link, (text) => {
    const tag = decode(text);
    const [marker, name, id] = recordAttributeOf(tag) ?? [];
    if (marker === undefined || !addresses.has(`${name}/${id}`)) return text;
    let address = addresses.get(`${name}/${id}`);
    if (address && preview?.mode?.kind === 'sharing')
      address = previewAddressOf(address, preview.mode) ?? address;
    const href = address === undefined ? '' : ` href="${htmlEscaper.escaped(address)}"`;
    return encode(
      tag.replace(ATTRIBUTE, (attribute, key: string) => {
        if (key === 'href') return href;
        return attribute === marker ? '' : attribute;
      }),
    );
  });
}

function recordAttributeOf(tag: string): RegExpExecArray | undefined {
  const attribute = tag.match(ATTRIBUTE)?.find((each) => RECORD.test(each));
  return RECORD.exec(attribute ?? '') ?? undefined;
}
