// Finds the addresses in HTML and CSS, whether that is a rendered page, a static file or a template.
import { Parser } from 'htmlparser2';
import { createTimeSlicer } from '../../data/async/time-slices.ts';
import { isHtml } from '../sitemap/visit.ts';

export interface Link {
  /** As it is written, with its character references decoded. */
  url: string;
  /** A `file` is loaded by the page, and a `page` is followed by the visitor. */
  kind: 'page' | 'file';
  method: 'GET' | 'POST';
  /** The attribute that holds it, or `url` in CSS. */
  attribute: string;
  offset: number;
}

export interface Links {
  links: Link[];
  /** What a fragment can name. */
  anchors: Set<string>;
  base: string | undefined;
}

const SLICE_CHARACTERS = 32_768;
/** These name an origin, or the page itself at an address that the server chooses. */
const NOT_A_LINK = /\b(preconnect|dns-prefetch|canonical)\b/i;

export async function linksIn(text: string, type: string): Promise<Links> {
  const found: Links = { links: [], anchors: new Set(), base: undefined };
  if (type.startsWith('text/css')) return { ...found, links: linksInCss(text, 0) };
  if (!isHtml(type)) return found;

  let offsets = new Map<string, number>();
  let styleStart = 0;
  let templateDepth = 0;
  const parser: Parser = new Parser({
    onopentagname() {
      offsets = new Map();
    },
    onattribute(name) {
      const [start = ''] = /^[^=]*=\s*["']?/.exec(text.slice(parser.startIndex, parser.endIndex)) ?? [];
      offsets.set(name, parser.startIndex + start.length);
    },
    onopentag(tag, attributes) {
      if (tag === 'template') templateDepth++;
      if (tag === 'style') styleStart = parser.endIndex + 1;
      if (tag === 'base') found.base ??= attributes.href;
      for (const anchor of [attributes.id, attributes.name]) if (anchor) found.anchors.add(anchor);
      // A script fills in what a template holds.
      if (templateDepth === 0) found.links.push(...linksInTag(tag, attributes, offsets));
    },
    onclosetag(tag) {
      if (tag === 'template') templateDepth--;
      if (tag === 'style')
        for (const link of linksInCss(text.slice(styleStart, parser.startIndex), styleStart))
          found.links.push(link);
    },
  });
  const pause = createTimeSlicer();
  for (let start = 0; start < text.length; start += SLICE_CHARACTERS) {
    parser.write(text.slice(start, start + SLICE_CHARACTERS));
    await pause();
  }
  parser.end();
  return found;
}

function linksInTag(
  tag: string,
  attributes: Partial<Record<string, string>>,
  offsets: ReadonlyMap<string, number>,
): Link[] {
  const { rel = '', hreflang, method = '' } = attributes;
  if (tag === 'base' || (tag === 'link' && (hreflang !== undefined || NOT_A_LINK.test(rel)))) return [];
  return Object.entries(attributes).flatMap(([attribute, value = '']): Link[] => {
    const offset = offsets.get(attribute) ?? 0;
    const link = { url: value.trim(), kind: 'file', method: 'GET', attribute, offset } as const;
    switch (attribute) {
      case 'href':
        return [tag === 'a' || tag === 'area' ? { ...link, kind: 'page' } : link];
      case 'src':
      case 'poster':
        return [link];
      case 'action':
        return tag === 'form'
          ? [{ ...link, kind: 'page', method: /^post$/i.test(method) ? 'POST' : 'GET' }]
          : [];
      case 'srcset':
      case 'imagesrcset':
        // An address may hold commas, but cannot end in one.
        return [...value.matchAll(/([^\s,](?:\S*[^\s,])?)(?:\s[^,]*)?/g)].map(({ 1: url = '', index }) => ({
          ...link,
          url,
          offset: offset + index,
        }));
      case 'style':
        return linksInCss(value, offset);
      default:
        return [];
    }
  });
}

/** Comments and strings are matched too, so that nothing within them is. */
const CSS_TOKEN =
  /\/\*[^]*?(?:\*\/|$)|(url\(\s*|@import\s*(?=["']))(?:"([^"\n]*)"|'([^'\n]*)'|([^\s"'()]+)(?=\s*\)))|"[^"\n]*"|'[^'\n]*'/gi;

function linksInCss(text: string, start: number): Link[] {
  return [...text.matchAll(CSS_TOKEN)].flatMap(
    ({ 1: opener, 2: double, 3: single, 4: bare, index }): Link[] => {
      const url = double ?? single ?? bare;
      if (!opener || !url || url.startsWith('#') || url.includes('\\')) return [];
      const offset = start + index + opener.length + Number(bare === undefined);
      return [{ url, kind: 'file', method: 'GET', attribute: 'url', offset }];
    },
  );
}
