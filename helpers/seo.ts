import { isJsonObject, type JsonObject } from '../data/json.ts';
import { splitLocale } from '../data/locales/locales.ts';
import { readBoolean } from '../data/text/booleans.ts';
import { BadValue } from './kit/errors.ts';
import { htmlEscaper, unescapeHtml, unicodeEscape } from './kit/escapers.ts';
import type { Call, Helper } from './kit/helper.ts';
import { originOf } from './kit/origin.ts';
import type { MetaInput, PageMeta } from './kit/page-meta.ts';
import type { Render } from './kit/rendering.ts';
import { Markup, PENDING, textOf } from './kit/values.ts';

/**
 * `{{seo post}}` and `{{seo title="Contact"}}` give the tags of a page's `<head>` that search engines and social
 * networks read: title, description, canonical link, `hreflang` links, Open Graph, Twitter and JSON-LD.
 */
export const seo: Helper = (call) => {
  const { hash, pass } = call;
  const { render } = pass;
  const input = inputOf(call);
  const id = JSON.stringify({ ...input, record: [input.record?._id, input.record?._url] });
  const meta = render.tasks.result({ kind: 'seo', id, input });
  if (meta === PENDING) return meta;

  const origin = originOf(render);
  const query = canonicalQueryOf(meta, textOf(hash.params), render);
  const absolute = (address: string): string => (address.startsWith('/') ? origin + address : address);
  const linkTo = (path: string): string =>
    absolute(path) + (query && (path.includes('?') ? '&' : '?') + query);
  const links = {
    canonical: meta.path && linkTo(meta.path),
    image: meta.image && absolute(meta.image.address),
  };
  const isHome = meta.path !== undefined && splitLocale(render.config.locales, meta.path).path === '/';
  const type = textOf(hash.type) || (isHome ? 'WebSite' : meta.article ? 'Article' : 'WebPage');
  const tags = [
    `<title>${htmlEscaper.escaped(meta.fullTitle)}</title>`,
    metaTag('name', 'description', meta.description),
    metaTag('name', 'robots', meta.noindex ? 'noindex' : ''),
    links.canonical && `<link rel="canonical" href="${attribute(links.canonical)}">`,
    ...meta.alternates.map(
      ({ hreflang, path }) =>
        `<link rel="alternate" hreflang="${attribute(hreflang)}" href="${attribute(linkTo(path))}">`,
    ),
    ...socialTags(meta, links),
    `<script type="application/ld+json">${jsonLdOf(meta, links, type)}</script>`,
  ];
  return new Markup(tags.filter(Boolean).join('\n'), htmlEscaper.name);
};

interface Links {
  canonical: string | undefined;
  image: string | undefined;
}

function inputOf({ args: [given], hash, pass }: Call): MetaInput {
  // A lookup is a list, and a layout's `{{seo post}}` also runs for pages that have no post.
  const record: unknown = Array.isArray(given) ? given[0] : given;
  if (record && !(isJsonObject(record) && typeof record._id === 'string'))
    throw new BadValue(record, 'seo takes a record, or named values such as title="Contact"');
  const image: unknown = Array.isArray(hash.image) ? hash.image[0] : hash.image;
  // A block that a page has filled for its layout is escaped already.
  const title = textOf(hash.title);
  const isBlock = [...pass.place.blocks.values()].some(({ text }) => text === title);
  return {
    record: isJsonObject(record) ? record : undefined,
    title: isBlock ? unescapeHtml(title) : title,
    description: textOf(hash.description),
    image: textOf(isJsonObject(image) ? image._id : image),
    noindex: readBoolean(textOf(hash.noindex)) ?? textOf(hash.noindex) !== '',
    defaults: isJsonObject(hash.defaults) ? hash.defaults : {},
  };
}

/** Keeps only the parameters that choose a page's content, so tracking parameters neither show nor split the cache. */
function canonicalQueryOf({ path, pagination }: PageMeta, named: string, { request }: Render): string {
  if (path === undefined) return '';
  const query = new URLSearchParams();
  for (const name of new Set(named.match(/[^\s,]+/g))) {
    for (const value of [request.params[name] ?? []].flat()) if (value !== '') query.append(name, value);
  }
  for (const name of pagination) {
    const [, number] = /^0*(\d{1,15})$/.exec(textOf(request.params[name])) ?? [];
    // The first page has the plain address.
    if (Number(number) > (name === 'page' ? 1 : 0)) query.set(name, String(number));
  }
  return query.toString();
}

function socialTags(meta: PageMeta, { canonical, image }: Links): string[] {
  const { title, description, article } = meta;
  const openGraph = {
    'og:type': article ? 'article' : 'website',
    'og:site_name': meta.siteName,
    'og:title': title,
    'og:description': description,
    'og:url': canonical,
    'og:locale': meta.locale.replaceAll('-', '_'),
    'og:image': image,
    'og:image:alt': meta.image?.alt,
    'article:published_time': article?.published,
    'article:modified_time': article?.modified,
  };
  const twitter = {
    'twitter:card': image ? 'summary_large_image' : 'summary',
    'twitter:site': meta.twitter,
    'twitter:title': title,
    'twitter:description': description,
    'twitter:image': image,
  };
  return [
    ...Object.entries(openGraph).map(([name, content]) => metaTag('property', name, content)),
    ...Object.entries(twitter).map(([name, content]) => metaTag('name', name, content)),
  ];
}

/** With no `<` in it, no text can end the script or open a comment. */
function jsonLdOf(meta: PageMeta, { canonical, image }: Links, type: string): string {
  const { title, siteName, article } = meta;
  const named = (kind: string, name: string): JsonObject => ({ '@type': kind, name });
  const data = {
    '@context': 'https://schema.org',
    '@type': type,
    name: type === 'WebSite' ? siteName : title,
    description: meta.description || undefined,
    url: canonical,
    image,
    inLanguage: meta.locale,
    ...(article && {
      headline: title,
      datePublished: article.published,
      dateModified: article.modified || undefined,
      author: article.authors.length > 0 ? article.authors.map((name) => named('Person', name)) : undefined,
      publisher: named('Organization', siteName),
    }),
  };
  return JSON.stringify(data).replace(/[<>&\u2028\u2029]/g, unicodeEscape);
}

function metaTag(key: 'name' | 'property', name: string, content: string | undefined): string {
  return content ? `<meta ${key}="${name}" content="${attribute(content)}">` : '';
}

/** Between quotes an `=` is harmless, and some crawlers do not decode its escape in a URL. */
function attribute(text: string): string {
  return htmlEscaper.escaped(text).replaceAll('&#x3D;', '=');
}
