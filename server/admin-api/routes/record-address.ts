import * as z from 'zod';
import { addressOf } from '../../../data/collections/address.ts';
import { valueAt } from '../../../data/collections/record.ts';
import { withMadeSlugs } from '../../../data/collections/slugs.ts';
import { allOf, among, equals, noneOf } from '../../../data/query/tree.ts';
import { slugify } from '../../../data/text/slug.ts';
import { byId, jsonObject } from '../records.ts';
import { route } from '../route.ts';

/** How many of `hamlet`, `hamlet-2`, `hamlet-3`… are tried. */
const MAX_CANDIDATES = 100;

export const recordAddressRoutes = {
  /** The slug and the address that a record would get if it were published now with these fields. */
  'GET /record/address': route({
    needs: 'editor',
    input: byId.extend({ field: z.string(), fields: jsonObject }),
    async handle({ site: { collections }, actor }, { collection: name, id, field, fields }) {
      const collection = await collections.authorize(actor, name, 'GET');
      const given = valueAt(fields, field);
      const typed = typeof given === 'string' ? slugify(given) : '';
      const record = withMadeSlugs(collection, { ...fields, [field]: typed });
      const wanted = valueAt(record, field);
      if (typeof wanted !== 'string' || wanted === '') return { slug: '', address: null, isTaken: false };

      // A made slug is numbered until it is free. A typed one is refused instead.
      const candidates = Array.from({ length: typed === '' ? MAX_CANDIDATES : 1 }, (_, index) =>
        index === 0 ? wanted : `${wanted}-${index + 1}`,
      );
      const filter = allOf(among(field, candidates), noneOf(equals('_id', id)));
      const others = await collections.find(actor, name, { filter, max: MAX_CANDIDATES }, { lookups: 'ids' });
      const slug = candidates.find((each) => !others.some((other) => valueAt(other, field) === each));
      return {
        slug: slug ?? wanted,
        address: addressOf(collection, { ...record, _id: id, [field]: slug ?? wanted }) ?? null,
        isTaken: slug === undefined && typed !== '',
      };
    },
  }),
};
