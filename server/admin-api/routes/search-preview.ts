import { unescape } from 'node:querystring';
import { withMadeSlugs } from '../../../data/collections/slugs.ts';
import { splitLocale } from '../../../data/locales/locales.ts';
import { pathOfRecord } from '../../../pages/seo/addresses.ts';
import { readSiteDefaults } from '../../../pages/seo/site-defaults.ts';
import { makeSnippet } from '../../../pages/seo/snippet.ts';
import { byId, jsonObject } from '../records.ts';
import { siteRoute } from '../route.ts';

export const searchPreviewRoutes = {
  /** The search result that `{{seo}}` would give a record with these fields. It stores nothing. */
  'POST /record/search-preview': siteRoute({
    needs: 'author',
    isRoutine: true,
    input: byId.extend({ fields: jsonObject }),
    async handle({ site, config, actor }, { collection: name, id, fields }) {
      const collection = await site.collections.authorize(actor, name, 'GET');
      const record = { ...withMadeSlugs(collection, fields), _id: id };
      const path = pathOfRecord(collection, record, config.locales) ?? '';
      const { locale } = splitLocale(config.locales, path);
      const defaults = await readSiteDefaults(config, site.collections, { locale });
      const subject = { collection, record, usesBody: true };
      const { fullTitle, description, noindex } = await makeSnippet(config, subject, { defaults });
      return {
        title: fullTitle,
        description,
        noindex,
        host: config.canonical ?? config.domains[0] ?? null,
        segments: path
          .split('/')
          .filter(Boolean)
          .map((segment) => unescape(segment)),
      };
    },
  }),
};
