import type { Collection } from '../../data/collections/definition.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { MetaInput, PageMeta } from '../../helpers/kit/page-meta.ts';
import { oneLine, shorten } from './plain-text.ts';
import {
  descriptionOf,
  fileNamedBy,
  imagesOf,
  joinTexts,
  overridesOf,
  publicTitleOf,
  withoutHiddenValues,
} from './record-summary.ts';

type Snippet = Pick<PageMeta, 'siteName' | 'title' | 'fullTitle' | 'description' | 'twitter' | 'noindex'> & {
  /** Ids and addresses, the best first. */
  images: string[];
};

interface Subject {
  collection: Collection;
  record: JsonObject;
  /** Whether the description may be taken from the record's main text. */
  usesBody: boolean;
}

/** The bound on a text that an author or an editor wrote. */
const MAX_LENGTH = 500;

/** A page's search result. Each part is the editor's, or else the template's, the record's, and last the site's. */
export async function makeSnippet(
  { name, settings }: SiteConfig,
  { collection, record: whole, usesBody }: Subject,
  given: Partial<MetaInput> = {},
): Promise<Snippet> {
  const record = withoutHiddenValues(collection, whole);
  const overrides = overridesOf(collection, record);
  const { defaults = {} } = given;
  const site = isJsonObject(settings.seo) ? settings.seo : {};

  const siteName = firstText(defaults.siteName, site.siteName, name);
  const title = firstText(overrides.title, given.title, publicTitleOf(collection, record), siteName);
  const format = firstText(defaults.titleFormat, site.titleFormat, '{title} | {site}');
  return {
    siteName,
    title,
    fullTitle:
      title === siteName
        ? title
        : format.replace(/\{(title|site)\}/g, (_, part) => (part === 'site' ? siteName : title)),
    description:
      firstText(overrides.description) ||
      (await joinTexts([{ value: given.description, field: undefined }], MAX_LENGTH)) ||
      (await descriptionOf(collection, record, { usesBody })) ||
      firstText(defaults.description, site.description),
    twitter: firstText(defaults.twitter, site.twitter),
    noindex: overrides.noindex === true || given.noindex === true,
    images: [
      overrides.image,
      given.image,
      ...imagesOf(collection, record),
      defaults.image,
      site.image,
    ].flatMap(fileNamedBy),
  };
}

function firstText(...values: (Json | undefined)[]): string {
  const lines = values.map((value) => (typeof value === 'string' ? value.slice(0, 2 * MAX_LENGTH) : ''));
  return shorten(lines.map(oneLine).find(Boolean) ?? '', MAX_LENGTH);
}
