import { isJsonObject, type JsonObject } from '../../data/json.ts';
import { everything } from '../../data/query/tree.ts';
import type { DataReads } from '../../data/cache/reads.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import { withoutHiddenValues } from './record-summary.ts';

/** The record in which editors keep the site's defaults: that of the `single` collection `settings.seo.collection`. */
export async function readSiteDefaults(
  { settings: { seo } }: SiteConfig,
  collections: SiteData['collections'],
  view: { reads?: DataReads; locale: string },
): Promise<JsonObject> {
  const name = isJsonObject(seo) ? seo.collection : undefined;
  const collection = typeof name === 'string' ? (await collections.catalog.current()).get(name) : undefined;
  if (!collection?.single) return {};
  const query = { filter: everything, max: 1 };
  const [record = {}] = await collections.find({ kind: 'page' }, collection.name, query, {
    ...view,
    lookups: 'ids',
  });
  return withoutHiddenValues(collection, record);
}
