import * as z from 'zod';
import { localizedAddressOf } from '../../../data/collections/address.ts';
import { inLanguageOf } from '../../../data/collections/locales/labels.ts';
import { valueAt } from '../../../data/collections/record.ts';
import { findFreeSlug, withMadeSlugs } from '../../../data/collections/slugs.ts';
import { allOf, equals, noneOf } from '../../../data/query/tree.ts';
import { slugify } from '../../../data/text/slug.ts';
import { byId, jsonObject } from '../records.ts';
import { siteRoute } from '../route.ts';

export const recordAddressRoutes = {
  /** The slug and address that a record would get if published with these fields, and whether it is live there. */
  'GET /record/address': siteRoute({
    needs: 'author',
    input: byId.extend({ field: z.string(), fields: jsonObject }),
    async handle(
      { site: { collections }, actor, config: { locales } },
      { collection: name, id, field, fields },
    ) {
      const collection = await collections.authorize(actor, name, 'GET');
      const given = valueAt(fields, field);
      const typed = typeof given === 'string' ? slugify(given) : '';
      const record = withMadeSlugs(collection, { ...fields, [field]: typed });
      const wanted = valueAt(record, field);
      if (typeof wanted !== 'string' || wanted === '')
        return { slug: '', address: null, isLive: false, isTaken: false };

      const isOther = allOf(noneOf(equals('_id', id)), inLanguageOf({ collection, locales }, fields));
      const isTaken = async (text: string): Promise<boolean> =>
        (await collections.count(actor, name, allOf(equals(field, text), isOther))) > 0;
      // A made slug is numbered until it is free. A typed one is refused instead.
      const slug = typed === '' ? await findFreeSlug(wanted, isTaken) : typed;
      const address = localizedAddressOf(collection, { ...record, _id: id, [field]: slug }, locales) ?? null;
      const [published] = await collections.find(
        actor,
        name,
        { filter: equals('_id', id), max: 1 },
        { lookups: 'ids' },
      );
      return {
        slug,
        address,
        isLive: published !== undefined && localizedAddressOf(collection, published, locales) === address,
        isTaken: typed !== '' && (await isTaken(typed)),
      };
    },
  }),
};
