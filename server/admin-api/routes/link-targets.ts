import * as z from 'zod';
import { isOpenToEditor } from '../../../data/collections/access.ts';
import { localizedAddressOf } from '../../../data/collections/address.ts';
import { titleOf } from '../../../data/collections/labels.ts';
import { groupOf } from '../../../data/collections/locales/labels.ts';
import type { StoredRecord } from '../../../data/collections/record.ts';
import type { JsonObject } from '../../../data/json.ts';
import { parseRecordQuery } from '../../../data/query/record-query.ts';
import { foldText } from '../../../data/text/fold.ts';
import { labelOf } from '../../../data/text/label.ts';
import { siteRoute } from '../route.ts';
import { hintsOf } from './records.ts';

interface LinkTarget {
  /** The value of the link's `data-record`. */
  record: string;
  href: string;
  text: string;
  collectionLabel: string;
}

const READ_PER_COLLECTION = 50;
const SHOWN_PER_COLLECTION = 6;

export const linkTargetRoutes = {
  /** The best or newest published records that have an address and match the search. A match in the title comes first. */
  'GET /link-targets': siteRoute({
    needs: 'author',
    input: z.object({ search: z.string().default('') }),
    async handle({ site: { collections }, actor, config }, { search }) {
      const rank = ({ text }: LinkTarget): number => (foldText(text).includes(foldText(search)) ? 0 : 1);
      const targets: LinkTarget[] = [];
      for (const collection of (await collections.catalog.current()).values()) {
        if (collection.url === undefined || !isOpenToEditor(actor, collection, 'GET')) continue;
        const { name } = collection;
        const searching = hintsOf(search, collection);
        const hints: JsonObject = {
          $orderby: '$search' in searching ? {} : { _id: -1 },
          $max: READ_PER_COLLECTION,
          ...searching,
        };
        const found: LinkTarget[] = [];
        const groups = new Set<string>();
        for await (const batch of collections.stream(actor, name, parseRecordQuery({}, hints, config), {
          lookups: 'ids',
        })) {
          for (const record of batch.map((text) => JSON.parse(text) as StoredRecord)) {
            const href = localizedAddressOf(collection, record, config.locales);
            // A page leads a link to the translation in its own language, so one record stands for its group.
            const group = collection.localized ? groupOf(record) : record._id;
            if (href === undefined || groups.has(group)) continue;
            groups.add(group);
            const text = titleOf(collection, record).slice(0, 200) || href;
            found.push({
              record: `${name}/${encodeURIComponent(record._id)}`,
              href,
              text,
              collectionLabel: labelOf(name, collection),
            });
          }
        }
        targets.push(...found.sort((a, b) => rank(a) - rank(b)).slice(0, SHOWN_PER_COLLECTION));
      }
      return targets.sort((a, b) => rank(a) - rank(b));
    },
  }),
};
