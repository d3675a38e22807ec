import { useQueries } from '@tanstack/react-query';
import type { JsonObject } from '../../../../../data/json.ts';
import { call } from '../../../../api/client.ts';
import type { Collection } from '../../collection.ts';
import { titleOf } from '../../label.ts';

/** The ids travel in a URL, whose length is limited. */
const IDS_PER_REQUEST = 100;

/** Reads the records that a lookup points to. One may be gone, or in a collection that this user cannot see. */
export function useChosenRecords(
  collection: Collection | undefined,
  ids: string[],
): (id: string) => { title: string; record: JsonObject } {
  // They are sorted so that reordering them makes no request.
  const sorted = ids.toSorted();
  const inputs = Array.from({ length: Math.ceil(ids.length / IDS_PER_REQUEST) }, (_, index) => ({
    collection: collection?.name ?? '',
    query: { _id: { $in: sorted.slice(index * IDS_PER_REQUEST, (index + 1) * IDS_PER_REQUEST) } },
    max: IDS_PER_REQUEST,
  }));
  const results = useQueries({
    queries: inputs.map((input) => ({
      queryKey: ['GET /records', input],
      queryFn: () => call('GET /records', input),
      enabled: collection !== undefined,
    })),
  });
  const found = new Map(
    results.flatMap(({ data }) => data?.records ?? []).map((record) => [record._id, record]),
  );
  const gone = collection?.hasDrafts ? 'Unpublished or deleted' : 'Deleted';
  const reason = results.every(({ isSuccess }) => isSuccess) ? gone : 'Not available';
  const absent = results.some(({ isLoading }) => isLoading) ? '…' : reason;
  return (id) => {
    const record = found.get(id);
    return record ? { title: titleOf(collection, record), record } : { title: absent, record: {} };
  };
}
