import { slugify } from '../../../data/text/slug.ts';
import type { Entry } from '../content.ts';
import { expandPermalink } from '../permalinks.ts';
import { fieldsOf, textOf } from '../text.ts';
import type { Layout } from './layout.ts';
import { namesIn, timeOf, type Source } from './source.ts';

const JEKYLL_STYLES = new Map([
  ['date', '/:categories/:year/:month/:day/:title.html'],
  ['pretty', '/:categories/:year/:month/:day/:title/'],
  ['ordinal', '/:categories/:year/:y_day/:title.html'],
  ['none', '/:categories/:title.html'],
]);

/** The path at which the old site served a file. */
export function permalinkOf(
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
