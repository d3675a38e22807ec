import type { UseQueryResult } from '@tanstack/react-query';
import type { JsonObject } from '../../../data/json.ts';
import type { Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { readJsonObject } from '../../ui/format.ts';

/** Which records a screen shows. All of it is in the URL. */
export interface View {
  matching: { collection: string; query: JsonObject; search: string };
  isNarrowed: boolean;
  /** What is wrong with the filter, which then does not apply. */
  filterProblem: string | undefined;
  sort: { field: string; direction: 1 | -1 };
  skip: number;
  records: UseQueryResult<Output<'GET /records'>>;
  /** Unknown while it is counted, and for a search with very many matches. */
  total: number | undefined;
}

export function useView(collection: string, refetchInterval?: number): View {
  const parameters = useParameters();
  const search = useDebounced(parameters.get('search') ?? '');
  const filter = readJsonObject(useDebounced(parameters.get('filter')?.trim() ?? '', 400) || '{}');
  const matching = { collection, query: 'value' in filter ? filter.value : {}, search };

  const order = parameters.get('sort') ?? '-_id';
  const sort = { field: order.slice(1), direction: order.startsWith('-') ? -1 : 1 } as const;
  const { skip, max } = usePage();
  const page = { ...matching, order: { [sort.field]: sort.direction }, skip, max };
  const records = useApi('GET /records', page, { keepsPreviousData: true, refetchInterval });

  // A count may scan the whole collection, so it runs after the page has loaded, and only if the page does not show the
  // total.
  const shown = records.isPlaceholderData ? undefined : records.data;
  const isLast = shown !== undefined && !shown.hasMore && (shown.records.length > 0 || skip === 0);
  const counting = search === '' ? 'GET /records/count' : 'GET /records/search/count';
  const count = useApi(counting, matching, { enabled: shown !== undefined && !isLast });
  const total = isLast ? skip + shown.records.length : (count.data ?? undefined);

  return {
    matching,
    isNarrowed: search !== '' || Object.keys(matching.query).length > 0,
    filterProblem: 'problem' in filter ? filter.problem : undefined,
    sort,
    skip,
    records,
    total,
  };
}
