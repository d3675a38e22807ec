// Reads a folder of Markdown with front matter, by the conventions of Jekyll, Hugo and Eleventy.
import { posix } from 'node:path';
import moment from 'moment-timezone';
import { AppError, SourceError } from '../../../data/errors.ts';
import { labelOf } from '../../../data/text/label.ts';
import { slugify } from '../../../data/text/slug.ts';
import {
  A_DRAFT,
  isFuture,
  unknownStatus,
  type Entry,
  type Item,
  type Reading,
  type TermName,
} from '../content.ts';
import { MARKDOWN } from '../file-types.ts';
import { expandPermalink } from '../permalinks.ts';
import { fieldsOf, instantOf, isNo, isYes, listOf, plainTextOf, textOf, type Fields } from '../text.ts';
import { splitFile } from './front-matter.ts';
import { POSTS_FOLDER, readLayout, type Layout } from './layout.ts';

/** A file of content. */
interface Source {
  file: string;
  /** The folders between the root of the content and the file, or its bundle. */
  folders: string[];
  /** The name of the file with no extension, or that of its bundle. */
  name: string;
  settings: Fields;
  hasFrontMatter: boolean;
  text: string;
}

const DATED_NAME = /^(\d{4}-\d\d?-\d\d?)[-_](.+)$/;
const LIST_LAYOUT = /^(home|archives?|search|tags|categories|posts)$/;
const REPOSITORY_FILE = /^(readme|license|licence|changelog|contributing|code_of_conduct|security)\.\w+$/i;

/** The keys that give each field, in order of preference. */
const KEYS = {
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

const JEKYLL_STYLES = new Map([
  ['date', '/:categories/:year/:month/:day/:title.html'],
  ['pretty', '/:categories/:year/:month/:day/:title/'],
  ['ordinal', '/:categories/:year/:y_day/:title.html'],
  ['none', '/:categories/:title.html'],
]);

export async function* readMarkdown(reading: Reading): AsyncGenerator<Item> {
  const { upload, note } = reading;
  if (![...upload.files.keys()].some((file) => MARKDOWN.test(file) || /_posts\/.*\.html$/.test(file)))
    throw new AppError(
      422,
      `${upload.name} holds no Markdown files. Give the site's folder, or a zip of it.`,
    );
  const layout = await readLayout(upload);
  if (/^https?:\/\//i.test(layout.url)) yield { kind: 'site', url: layout.url };

  for (const file of [...upload.files.keys()].sort()) {
    const path = layout.contentPathOf(file);
    if (path === undefined || REPOSITORY_FILE.test(path)) continue;
    if (MARKDOWN.test(path) || /(^|\/)_(posts|drafts)\/.*\.html?$/.test(path)) {
      try {
        const source = await readSource(file, path, layout, reading);
        // The index of a section often has only settings.
        if (file.includes('_index.') && source.text.trim() === '') continue;
        const entry = entryOf(source, layout, reading);
        if (entry.kind === 'pages' && isPartOfTheme(source))
          note('Error pages, and pages that are only a list which the theme draws, are left behind.', file);
        else yield entry;
      } catch (error) {
        if (!(error instanceof SourceError)) throw error;
        note('A file cannot be read, and was left behind.', error.message);
      }
    } else if (/\.(html?|njk|liquid|adoc|rst|org|textile)$/i.test(path))
      note('Files that are not Markdown are left behind.', file);
    else if (/\.11tydata\.[cm]?js$/.test(path))
      note('Settings that are computed by a script are not applied.', file);
  }
}

function isPartOfTheme({ name, text, settings }: Source): boolean {
  const isList = name === 'index' || LIST_LAYOUT.test(textOf(settings.layout));
  return name === '404' || (isList && text.trim() === '');
}

async function readSource(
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

function entryOf(source: Source, layout: Layout, { timezone: ownZone }: Reading): Entry {
  const { file, name, settings } = source;
  const timezone = zoneOf(layout.config) ?? ownZone;
  const first = (keys: string[]): unknown => keys.map((key) => settings[key]).find(Boolean);
  const all = (keys: string[]): unknown[] => keys.flatMap((key) => listOf(settings[key]));
  const [, day, undated = name] = DATED_NAME.exec(name) ?? [];
  const date = [...all(KEYS.date), day].map((value) => timeOf(value, timezone)).find(Boolean);
  const expires = timeOf(first(KEYS.expires), timezone);
  const kind = isPost(source, layout, date) ? 'posts' : 'pages';

  const [heading, headingText] = settings.title ? [] : (/^\s*# +(.+)\n?/.exec(source.text) ?? []);
  // A title that was exported from WordPress often has entities.
  const title =
    plainTextOf(textOf(settings.title).replaceAll('<', '&lt;')) ||
    plainTextOf(headingText ?? '') ||
    labelOf(undated, {});
  const slug = textOf(settings.slug) || undated;
  const [cover] = listOf(first(KEYS.cover)).map(
    (value) => textOf(value) || textOf(pictureOf(fieldsOf(value))),
  );
  const permalink = permalinkOf(source, layout, { kind, slug, title, date }, timezone);
  const siteUrl = URL.parse(layout.url)?.href.replace(/\/$/, '') ?? '';
  const aliases = all(KEYS.aliases).map((alias) => posix.resolve(posix.dirname(permalink), textOf(alias)));

  return {
    ...{ kind, title, date, expires, file },
    key: `${layout.url.replace(/^https?:\/\/(www\.)?|\/$/gi, '')} ${kind} ${source.folders.filter((folder) => !POSTS_FOLDER.test(folder)).join('/')}/${name}`,
    place: file,
    mediaFolder: textOf(first(KEYS.mediaFolder)),
    slug: slug === 'index' ? 'home' : slug,
    withheld: whyWithheld(source, { date, expires }) ?? layout.whyWithheld(file),
    summary: plainTextOf(textOf(first(KEYS.summary))),
    seo: { title: '', description: '', noindex: all(KEYS.noindex).some(isYes) },
    body: {
      format: MARKDOWN.test(file) ? 'markdown' : 'html',
      text: source.text.slice(heading?.length),
      isTemplate: true,
    },
    cover: cover?.replace(/^\{\{\s*site\.\w+\s*\}\}/, '') || undefined,
    authors: all(KEYS.authors).flatMap((author) => authorOf(author, layout)),
    tags: KEYS.tags
      .flatMap((key) => namesIn(settings[key], layout.generator === 'jekyll' && key.endsWith('s')))
      // Eleventy gathers its posts by such a tag.
      .filter((tag) => layout.generator !== 'other' || !/^posts?$/.test(tag))
      .map((tag) => ({
        slug: '',
        name: tag,
        urls: ['tags', 'categories'].map((list) => `${siteUrl}/${list}/${slugify(tag)}/`),
      })),
    urls: [permalink, ...aliases].map((path) => siteUrl + path),
  };
}

function zoneOf({ timezone }: Fields): string | undefined {
  return moment.tz.zone(textOf(timezone))?.name;
}

/** TOML has dates of its own, which may have no offset either. */
function timeOf(value: unknown, timezone: string): string | undefined {
  return instantOf(value instanceof Date ? value.toISOString() : textOf(value), timezone);
}

function pictureOf({ image, path, src, url, feature }: Fields): unknown {
  return image ?? path ?? src ?? url ?? feature;
}

/** Jekyll splits a text at its spaces. */
function namesIn(value: unknown, splitsAtSpaces: boolean): string[] {
  const names =
    typeof value === 'string'
      ? value.split(splitsAtSpaces && !value.includes(',') ? /\s+/ : ',')
      : listOf(value);
  return names.flatMap((name) => textOf(name).trim() || []);
}

function authorOf(value: unknown, { authors }: Layout): TermName[] {
  const key = textOf(value);
  const name = textOf(fieldsOf(key ? authors[key.toLowerCase()] : value).name) || key;
  return name ? [{ slug: '', name }] : [];
}

function isPost(
  { file, folders, name, settings }: Source,
  { generator }: Layout,
  date: string | undefined,
): boolean {
  const declared = [settings.type, settings.layout].map((value) => posix.parse(textOf(value)).name);
  if (file.includes('_index.') || declared.includes('page') || /^_?pages$/.test(folders[0] ?? ''))
    return false;
  if (folders.some((folder) => POSTS_FOLDER.test(folder)) || DATED_NAME.test(name)) return true;
  if (generator === 'jekyll') return false;
  // Hugo dates every file that it makes, pages too.
  return declared.includes('post') || (date !== undefined && (folders.length > 0 || generator !== 'hugo'));
}

function whyWithheld(
  { folders, name, settings, hasFrontMatter }: Source,
  { date, expires }: Pick<Entry, 'date' | 'expires'>,
): string | undefined {
  const { draft, published, status, visibility, permalink } = settings;
  const isInDrafts = folders.some((folder) => /^_?drafts?$/i.test(folder));
  if (isInDrafts || (draft !== undefined && !isNo(draft)) || isNo(published)) return A_DRAFT;
  if (/^(draft|private|pending|hidden|trash)$/i.test(textOf(status))) return unknownStatus(textOf(status));
  if (isYes(settings.private) || isYes(settings.hidden) || (visibility && visibility !== 'public'))
    return 'private';
  if (settings.password) return 'password-protected';
  const { render } = fieldsOf(settings.build ?? settings._build);
  if (isYes(settings.headless) || isNo(permalink) || isNo(render) || /^(never|link)$/.test(textOf(render)))
    return 'not rendered as a page';
  if (expires !== undefined && !isFuture(expires)) return 'expired';
  // A date that cannot be read may lie in the future.
  if (date === undefined && /\d/.test(textOf(settings.publishdate ?? settings.date)))
    return 'dated in a way that cannot be read';
  return hasFrontMatter || DATED_NAME.test(name) ? undefined : 'without front matter';
}

function permalinkOf(
  { folders, name, settings }: Source,
  { generator, config }: Layout,
  { kind, slug, title, date }: Pick<Entry, 'kind' | 'slug' | 'title' | 'date'>,
  timezone: string,
): string {
  const path = [...folders, name === 'index' ? '' : name].join('/');
  const own = textOf(settings.permalink ?? settings.url)
    .replace(/^https?:\/\/[^/]+/i, '')
    .replace(/\{\{\s*page\.fileSlug\s*\}\}/g, slug)
    .replace(/\{\{\s*title\s*\|\s*slug(ify)?\s*\}\}/g, slugify(title));
  // The day in a URL is the day where the author wrote it, whatever the site's time zone.
  const [written] = /^\d{4}-\d\d-\d\d/.exec(textOf(settings.date)) ?? [];
  const expand = (pattern: string, values: Partial<Record<string, string>>): string =>
    expandPermalink(
      own && !own.includes('{') ? own : pattern,
      values,
      timeOf(written, timezone) ?? date,
      timezone,
    );

  if (generator === 'jekyll') {
    const style = textOf(config.permalink) || 'date';
    const pattern = JEKYLL_STYLES.get(style) ?? style;
    const above = folders.slice(0, Math.max(0, folders.indexOf('_posts')));
    const categories = [
      ...above,
      ...namesIn(settings.category, false),
      ...namesIn(settings.categories, true),
    ];
    const values = {
      title: slug,
      slug,
      name,
      categories: categories.join('/').toLowerCase(),
      output_ext: '.html',
    };
    return expand(
      kind === 'posts' ? pattern : `${path.replace(/^_/, '')}${pattern.endsWith('/') ? '/' : '.html'}`,
      values,
    );
  }
  const [section = ''] = folders;
  const patterns = fieldsOf(config.permalinks);
  const given = textOf(settings.slug);
  const url = expand(
    textOf(fieldsOf(patterns.page)[section] ?? patterns[section]) ||
      (given ? `${folders.join('/')}/${given}/` : `${path}/`),
    {
      ...{ section, sections: folders.join('/'), title: slugify(title), slug: given || slugify(title) },
      ...{
        filename: name,
        contentbasename: name,
        slugorfilename: given || name,
        slugorcontentbasename: given || name,
      },
    },
  );
  return generator === 'hugo' ? url.replaceAll(' ', '-') : url;
}
