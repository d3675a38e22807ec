import { posix } from 'node:path';
import moment from 'moment-timezone';
import { labelOf } from '../../../data/text/label.ts';
import { slugify } from '../../../data/text/slug.ts';
import { A_DRAFT, isFuture, unknownStatus, type Entry, type Reading, type TermName } from '../content.ts';
import { MARKDOWN } from '../file-types.ts';
import { fieldsOf, isNo, isYes, listOf, plainTextOf, textOf, type Fields } from '../text.ts';
import { POSTS_FOLDER, type Layout } from './layout.ts';
import { permalinkOf } from './permalink.ts';
import { KEYS, namesIn, timeOf, type Source } from './source.ts';

const DATED_NAME = /^(\d{4}-\d\d?-\d\d?)[-_](.+)$/;

/** The post or page that a file stands for. */
export function entryOf(source: Source, layout: Layout, { timezone: ownZone }: Reading): Entry {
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

function pictureOf({ image, path, src, url, feature }: Fields): unknown {
  return image ?? path ?? src ?? url ?? feature;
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
