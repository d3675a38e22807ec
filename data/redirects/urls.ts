// The forms of a URL that redirects compare and send.
import { unescape } from 'node:querystring';

/** A URL on the site. Both parts are percent-encoded, and `search` has no `?`. */
export interface SiteUrl {
  path: string;
  search: string;
}

export function splitUrl(url: string): SiteUrl & { fragment: string } {
  const [, path = '', search = '', fragment = ''] = /^([^?#]*)\??([^#]*)(.*)$/s.exec(url) ?? [];
  return { path, search, fragment };
}

export function joinUrl({ path, search }: SiteUrl): string {
  return search === '' ? path : `${path}?${search}`;
}

/** Trailing and doubled slashes make no difference to a redirect. */
export function rawSegmentsOf(path: string): string[] {
  return path.split('/').filter(Boolean);
}

/** A `%` that begins no escape stays as it is. */
export function decode(text: string): string {
  return unescape(text).toWellFormed().normalize();
}

export function segmentsOf(path: string): string[] {
  return rawSegmentsOf(path).map(decode);
}

/** One spelling of a path, for people to read. What a redirect would take for syntax stays percent-encoded. */
export function readablePath(path: string): string {
  const escaped = (character: string): string => (character === '*' ? '%2A' : encodeURIComponent(character));
  const segments = segmentsOf(path).map((text) => text.replace(/[%/\\?#:*\s\p{C}]/gu, escaped));
  return `/${segments.join('/')}`;
}

/** Percent-encodes what a Location header cannot hold, and keeps the escapes that are there. */
export function encodeLocation(url: string): string {
  return url.toWellFormed().replace(/%(?![\da-fA-F]{2})|[^\w!#$%&'()*+,./:;=?@[\]~-]+/gu, encodeURIComponent);
}

/** Adds the visitor's query parameters to a target, except those that it has already and those in `dropped`. */
export function carryQuery(target: string, search: string, dropped: readonly string[]): string {
  const { path, search: own, fragment } = splitUrl(target);
  const names = new Set([...dropped, ...new URLSearchParams(own).keys()]);
  const carried = search.split('&').filter((pair) => {
    const [name] = new URLSearchParams(pair).keys();
    return name !== undefined && !names.has(name);
  });
  return encodeLocation(joinUrl({ path, search: [own, ...carried].filter(Boolean).join('&') }) + fragment);
}

/** Whether a browser that is sent to `target` asks for `url` again. */
export function isSameUrl(url: SiteUrl, target: string): boolean {
  const { path, search } = splitUrl(target);
  const spell = (text: string): string => text.split('/').map(decode).join('/');
  const query = (text: string): string => [...new URLSearchParams(text)].sort().join('&');
  return spell(path) === spell(url.path) && query(search) === query(url.search);
}
