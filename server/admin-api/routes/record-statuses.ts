import * as z from 'zod';
import type { StoredRecord } from '../../../data/collections/record.ts';
import { PENDING_STATUSES } from '../../../data/collections/versions/by-status.ts';
import type { RecordStatus } from '../../../data/collections/versions/status.ts';
import { parseRecordQuery } from '../../../data/query/record-query.ts';
import { pagingSchema } from '../paging.ts';
import { abridged } from '../records.ts';
import { sharedRoute } from '../route.ts';
import { viewSchema } from './records.ts';

interface StatusRow extends Pick<RecordStatus, 'status' | 'schedules' | 'review'> {
  isPublished: boolean;
  /** The draft if there is one, abridged. */
  record: StoredRecord;
}

export const recordStatusRoutes = {
  /** `total` is null while there are further pages. */
  'GET /records/by-status': sharedRoute({
    needs: 'author',
    input: viewSchema.extend({ status: z.enum(PENDING_STATUSES), ...pagingSchema.shape }),
    async handle({ site, actor, config }, { collection, query, search, status, skip, max }) {
      const { filter } = parseRecordQuery(query, {}, config);
      const rows: StatusRow[] = [];
      let total = 0;
      for await (const batch of site.collections.findByStatus(actor, collection, {
        status,
        filter,
        search,
      })) {
        rows.push(...batch.slice(Math.max(0, skip - total), skip + max - total).map(rowOf));
        total += batch.length;
        if (total > skip + max) return { rows, total: null };
      }
      return { rows, total };
    },
  }),
};

function rowOf({ status, schedules, review, draft, published }: RecordStatus): StatusRow {
  const record = abridged((draft ?? published) as StoredRecord);
  return { status, schedules, review, isPublished: published !== null, record };
}
