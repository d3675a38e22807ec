// The old site's URLs, and what each of them becomes.
import { posix } from 'node:path';
import { readablePath } from '../../data/redirects/urls.ts';
import type { Attachment, Entry } from './content.ts';
import { MARKDOWN } from './file-types.ts';
import { percentDecoded } from './text.ts';

/** A record, at the address that it has or will have. */
export interface Target {
  /** Set for a post or a page. */
  slug?: string;
  address: string | undefined;
  isWithheld: boolean;
}

export interface OldSite {
  /** The old site's host, or a stand-in if that is not known. */
  host: string;
  isKnown: boolean;
  /** Resolves a URL as a browser on the page `from` did. Undefined for one that is not of the web, such as `mailto:`. */
  resolve(url: string, from?: string): URL | undefined;
  isOwn(url: URL): boolean;
  /** The URL is the old site's, whose host is not known. */
  lacksHost(url: URL): boolean;
  isHome(url: URL): boolean;
  /** The first target to claim a URL keeps it. */
  add(target: Target, known: Pick<Entry, 'urls' | 'file'>): void;
  targetOf(url: URL): Target | undefined;
  /** What a link such as `../other.md` in the file `from` leads to. */
  targetOfFile(link: string, from: string): Target | undefined;
  attachmentOf(url: URL): Attachment | undefined;
  /** The paths that should redirect to a target. */
  pathsTo(target: Target, urls: string[]): string[];
}

const UNKNOWN_HOST = 'old-site.invalid';

/** A site is the same under either scheme, with or without `www`, and on the host that WordPress.com keeps its files on. */
export function hostOf({ host }: URL): string {
  return host.replace(/^www\./, '').replace(/\.files(?=\.wordpress\.com$)/, '');
}

export function createOldSite(siteUrls: string[], attachments: Attachment[]): OldSite {
  const known = siteUrls.flatMap((url) => URL.parse(url.replace(/\/?$/, '/')) ?? []);
  const base = known.at(-1) ?? new URL(`http://${UNKNOWN_HOST}/`);
  const hosts = new Set([...known, base].map(hostOf));
  const targets = new Map<string, Target>();
  const bySlug = new Map<string, Target>();
  const byFile = new Map<string, Target>();
  const attachmentsByKey = new Map<string, Attachment>();
  const isOwn = (url: URL): boolean => hosts.has(hostOf(url));

  function resolve(text: string, from?: string): URL | undefined {
    const url = URL.parse(text.trim(), (URL.parse(from ?? '', base.href) ?? base).href);
    return url && /^https?:$/.test(url.protocol) ? url : undefined;
  }

  /** One spelling for all the forms of a URL. WordPress's posts, pages and attachments share one series of numbers. */
  function keyOf({ pathname, searchParams }: URL): string {
    const number = searchParams.get('p') ?? searchParams.get('page_id') ?? searchParams.get('attachment_id');
    if (number) return `#${number}`;
    const path = readablePath(pathname).toLowerCase();
    return path.replace(/\/index\.(php|html?)(?=\/|$)|\.html?$/g, '') || '/';
  }
  const homes = new Set(['/', keyOf(base)]);
  const stemOf = (file: string): string =>
    file
      .replace(MARKDOWN, '')
      .replace(/\/_?index$/, '')
      .replace(/^\//, '');

  for (const attachment of attachments) {
    const page = resolve(attachment.page);
    if (page && !homes.has(keyOf(page))) attachmentsByKey.set(keyOf(page), attachment);
    attachmentsByKey.set(`#${attachment.number}`, attachment);
  }

  return {
    host: hostOf(base),
    isKnown: known.length > 0,
    resolve,
    isOwn,
    lacksHost: (url) => url.host === UNKNOWN_HOST,
    isHome: (url) => keyOf(url) === keyOf(base) && url.search === '',
    add(target, { urls, file }) {
      for (const url of urls.flatMap((text) => (text && resolve(text)) || [])) {
        const key = keyOf(url);
        // A site may have had other hosts, but a plug-in can also make a post's link lead to someone else's page.
        if (key.startsWith('#') || (target.slug && key.endsWith(`/${target.slug}`))) hosts.add(hostOf(url));
        if (!isOwn(url)) continue;
        if (!targets.has(key) && !homes.has(key)) targets.set(structuredClone(key), target);
      }
      if (target.slug && !bySlug.has(target.slug)) bySlug.set(target.slug, target);
      // Hugo and Jekyll also find a file by its name alone.
      for (const name of file ? [`/${stemOf(file)}`, posix.basename(stemOf(file))] : [])
        if (!byFile.has(name)) byFile.set(name, target);
    },
    targetOf(url) {
      if (!isOwn(url)) return undefined;
      const key = keyOf(url);
      const exact = targets.get(key) ?? targets.get(posix.join(keyOf(base), key));
      if (exact ?? attachmentsByKey.has(key)) return exact;
      // A link may be older than the site's latest style of permalinks.
      const [, slug = ''] = /^(?:.*\/\d{4}(?:\/\d\d?){0,2})?\/([^/]+)$/.exec(key) ?? [];
      return bySlug.get(slug);
    },
    targetOfFile(link, from) {
      const path = percentDecoded(link.replace(/[?#].*/s, ''));
      if (!MARKDOWN.test(path) || path.includes('//')) return undefined;
      const [root = ''] = from.split('/');
      const candidates = [posix.join(posix.dirname(from), path), path, posix.join(root, path)];
      const names = [...candidates.map((file) => `/${stemOf(file)}`), posix.basename(stemOf(path))];
      return names.map((name) => byFile.get(name)).find(Boolean);
    },
    attachmentOf: (url) => (isOwn(url) ? attachmentsByKey.get(keyOf(url)) : undefined),
    pathsTo: (target, urls) => [
      ...new Set(
        urls
          .flatMap((text) => (text && resolve(text)) || [])
          .filter((url) => targets.get(keyOf(url)) === target)
          .map(({ pathname, search }) => pathname + search),
      ),
    ],
  };
}
