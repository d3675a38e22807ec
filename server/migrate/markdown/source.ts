import { posix } from 'node:path';
import type { Reading } from '../content.ts';
import { instantOf, listOf, textOf, type Fields } from '../text.ts';
import { splitFile } from './front-matter.ts';
import { POSTS_FOLDER, type Layout } from './layout.ts';

/** A file of content. */
export interface Source {
  file: string;
  /** The folders between the root of the content and the file, or its bundle. */
  folders: string[];
  /** The name of the file with no extension, or that of its bundle. */
  name: string;
  settings: Fields;
  hasFrontMatter: boolean;
  text: string;
}

/** The keys that give each field, in order of preference. */
export const KEYS = {
  date: ['publishdate', 'pubdate', 'date', 'published'],
  expires: ['expirydate', 'unpublishdate'],
  summary: ['summary', 'description', 'excerpt'],
  cover: [
    'cover',
    'image',
    'featured_image',
    'featuredimage',
    'feature_image',
    'cover_image',
    'thumbnail',
    'images',
  ],
  mediaFolder: ['media_subpath', 'img_path'],
  noindex: ['noindex', 'robotsnoindex'],
  authors: ['author', 'authors'],
  tags: ['tags', 'tag', 'categories', 'category'],
  aliases: ['aliases', 'alias', 'redirect_from'],
};
const UNDERSTOOD = new Set([
  ...Object.values(KEYS).flat(),
  ...'title slug permalink url layout type draft lastmod last_modified_at comments cascade'.split(' '),
]);

export async function readSource(
  file: string,
  path: string,
  layout: Layout,
  { upload, note }: Reading,
): Promise<Source> {
  const { settings, text } = splitFile(await upload.readText(file), file);
  const unused = Object.keys(settings ?? {}).filter((key) => !UNDERSTOOD.has(key));
  if (unused.length > 0)
    note('Some front matter has no field here, and is left behind.', `${file}: ${unused.join(', ')}`);
  const folders = path.split('/').slice(0, -1);
  const { name: stem } = posix.parse(path);
  // Eleventy takes a file that is named after its folder for that folder's index.
  const isIndex =
    /^_?index$/.test(stem) ||
    (layout.generator === 'other' && stem === folders.at(-1) && !POSTS_FOLDER.test(stem));
  const name = isIndex ? (folders.pop() ?? 'index') : stem;
  const all = { ...(await layout.defaultsOf(file)), ...settings };
  return { file, folders, name, text, settings: all, hasFrontMatter: settings !== undefined };
}

/** TOML has dates of its own, which may have no offset either. */
export function timeOf(value: unknown, timezone: string): string | undefined {
  return instantOf(value instanceof Date ? value.toISOString() : textOf(value), timezone);
}

/** Jekyll splits a text at its spaces. */
export function namesIn(value: unknown, splitsAtSpaces: boolean): string[] {
  const names =
    typeof value === 'string'
      ? value.split(splitsAtSpaces && !value.includes(',') ? /\s+/ : ',')
      : listOf(value);
  return names.flatMap((name) => textOf(name).trim() || []);
}
