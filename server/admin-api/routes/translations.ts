import * as z from 'zod';
import type { StoredRecord } from '../../../data/collections/record.ts';
import { abridged, inCollection } from '../records.ts';
import { siteRoute } from '../route.ts';

export const translationRoutes = {
  /** The records of these groups, published or not. Each `record` is abridged, and is the draft if there is one. */
  'GET /translations': siteRoute({
    needs: 'author',
    input: inCollection.extend({ groups: z.array(z.string()).max(200) }),
    handle: async ({ site, actor }, { collection, groups }) =>
      (await site.collections.translationsIn(actor, collection, groups)).map(
        ({ id, group, locale, status, isOriginal, isBehind, draft, published }) => ({
          ...{ id, group, locale, status, isOriginal, isBehind },
          isPublished: published !== null,
          record: abridged((draft ?? published) as StoredRecord),
        }),
      ),
  }),
};
