import { useQueryClient, type UseQueryResult } from '@tanstack/react-query';
import type { Parent } from '../../../data/collections/record.ts';
import type { JsonObject } from '../../../data/json.ts';
import type { Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { readJsonObject } from '../../ui/format.ts';
import type { Collection } from './collection.ts';

export const STATUSES = [
  ['all', 'All statuses'],
  ['published', 'Published'],
  ['draft', 'Drafts'],
  ['changed', 'With unpublished changes'],
  ['submitted', 'Waiting for review'],
  ['scheduled', 'Scheduled'],
] as const;

export const ALL_LANGUAGES = '*';

type Status = (typeof STATUSES)[number][0];
export type Row = Output<'GET /records/by-status'>['rows'][number];

/** Which records a screen shows. All of it is in the URL. */
interface Criteria {
  matching: { collection: string; query: JsonObject; search: string };
  status: Status;
  /** For a localized collection, unless all of its languages are shown. */
  language: string | undefined;
  /** The status of the rows that come before the published records, or in their place. */
  pendingStatus: Exclude<Status, 'all' | 'published'> | undefined;
  includesPublished: boolean;
  /** Set where the view holds the children of one record. */
  parent: Parent | undefined;
  isNarrowed: boolean;
  /** What is wrong with the filter, which then does not apply. */
  filterProblem: string | undefined;
  sort: { field: string; direction: 1 | -1 };
}

export interface View extends Criteria {
  skip: number;
  /** The published records. */
  records: UseQueryResult<Output<'GET /records'>>;
  /** The request whose progress or failure stands for the whole view. */
  loading: UseQueryResult;
  refresh: () => void;
  rows: Row[];
  hasMore: boolean;
  /** Unknown while it is counted, and for a search with very many matches. */
  total: number | undefined;
  publishedTotal: number | undefined;
}

export function useView(collection: Collection, refetchInterval?: number): View {
  const { order, ...criteria } = useCriteria(collection);
  const { matching, pendingStatus, includesPublished } = criteria;
  const { skip, max } = usePage();
  const client = useQueryClient();

  const pending = useApi(
    'GET /records/by-status',
    { ...matching, status: pendingStatus ?? 'draft', skip, max },
    { enabled: pendingStatus !== undefined, keepsPreviousData: true },
  );
  const leading = pendingStatus === undefined ? { rows: [], total: 0 } : pending.data;

  // Drafts lead the list, so the published records begin where they end.
  const publishedSkip = Math.max(0, skip - (leading?.total ?? Infinity));
  const records = useApi(
    'GET /records',
    { ...matching, order, skip: publishedSkip, max },
    { enabled: includesPublished, keepsPreviousData: true, refetchInterval },
  );
  const published = includesPublished ? records.data : undefined;
  const publishedTotal = useTotal(matching, records.isPlaceholderData ? undefined : published, publishedSkip);

  const rows = [...(leading?.rows ?? []), ...(published ? rowsOf(published) : [])];
  const total = (leading?.total ?? NaN) + (includesPublished ? (publishedTotal ?? NaN) : 0);
  return {
    ...criteria,
    skip,
    records,
    loading: leading && includesPublished ? records : pending,
    refresh: () => void client.refetchQueries({ type: 'active' }),
    rows: rows.slice(0, max),
    hasMore: rows.length > max || leading?.total === null || published?.hasMore === true,
    total: Number.isNaN(total) ? undefined : total,
    publishedTotal,
  };
}

function useCriteria({
  name,
  hasDrafts,
  isSortable,
  locales,
}: Collection): Criteria & { order: JsonObject | undefined } {
  const parameters = useParameters();
  const search = useDebounced(parameters.get('search') ?? '');
  const filter = readJsonObject(useDebounced(parameters.get('filter')?.trim() ?? '', 400) || '{}');
  const conditions = 'value' in filter ? filter.value : {};
  const [owner, id, field] = parameters.get('parent')?.split('/') ?? [];
  const parent = owner && id && field ? { collection: owner, id, field } : undefined;
  const asked = parameters.get('language');
  const language =
    asked === ALL_LANGUAGES ? undefined : (locales?.find((each) => each === asked) ?? locales?.[0]);
  const query = {
    ...(language && { _locale: language }),
    ...conditions,
    ...(parent && { _parent_id: parent.id, _parent_field: parent.field }),
  };

  const status = STATUSES.find(([each]) => hasDrafts && each === parameters.get('status'))?.[0] ?? 'all';
  const chosenOrder = parameters.get('sort');
  const order = chosenOrder ?? (isSortable ? '._position' : '-_id');
  const sort = { field: order.slice(1), direction: order.startsWith('-') ? -1 : 1 } as const;
  return {
    matching: { collection: name, query, search },
    status,
    language,
    pendingStatus: !hasDrafts || status === 'published' ? undefined : status === 'all' ? 'draft' : status,
    includesPublished: status === 'all' || status === 'published',
    parent,
    isNarrowed: search !== '' || status !== 'all' || Object.keys(conditions).length > 0,
    filterProblem: 'problem' in filter ? filter.problem : undefined,
    sort,
    order: chosenOrder === null ? undefined : { [sort.field]: sort.direction },
  };
}

/** A count may scan the whole collection, so it runs after the page has loaded, and only if that is not the last. */
function useTotal(
  matching: View['matching'],
  shown: Output<'GET /records'> | undefined,
  skip: number,
): number | undefined {
  const isLast = shown !== undefined && !shown.hasMore && (shown.records.length > 0 || skip === 0);
  const counting = matching.search === '' ? 'GET /records/count' : 'GET /records/search/count';
  const count = useApi(counting, matching, { enabled: shown !== undefined && !isLast });
  return isLast ? skip + shown.records.length : (count.data ?? undefined);
}

export function rowsOf({ records, statuses }: Output<'GET /records'>): Row[] {
  return records.map((record) => ({
    status: 'published',
    schedules: [],
    ...statuses[record._id],
    isPublished: true,
    record,
  }));
}
