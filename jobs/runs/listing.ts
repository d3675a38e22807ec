import * as z from 'zod';
import { allOf, among, equals, noneOf, orderBy, type Filter } from '../../data/query/tree.ts';
import type { Documents } from '../../data/store/documents.ts';
import { checkShape } from '../../data/validation/check-shape.ts';
import type { JobsContext } from '../context.ts';
import { havingMetadata, metadataSchema, pairOf } from './metadata.ts';
import { RUN_KINDS, RUN_STATUSES, type Metadata, type Run } from './run-record.ts';
import { summaryOf, type RunSummary } from './view.ts';

export interface RunList {
  data: RunSummary[];
  totals: { total: number; count: number; skip: number; max: number };
}

const count = z.coerce.number().int().min(0);

const querySchema = z.strictObject({
  status: z.enum(RUN_STATUSES).optional(),
  kind: z.enum(RUN_KINDS).optional(),
  name: z.string().optional(),
  version: z.string().optional(),
  metadata: metadataSchema.optional(),
  skip: count.optional(),
  offset: count.optional(),
  max: count.max(1000).optional(),
  limit: count.max(1000).optional(),
});

type Query = z.output<typeof querySchema>;
type Paging = { skip: number; max: number };

/** Ids are no guide to a run's age, since a caller may choose them. */
const NEWEST_FIRST = [orderBy('createdAt', -1)];

/** Up to this many runs are read by their ids. */
const MAX_CANDIDATES = 2000;

function filterOf({ status, kind, name, version, metadata = {} }: Query): Filter {
  const fields = Object.entries({ status, kind, name, version });
  return allOf(
    ...fields.flatMap(([field, value]) => (value === undefined ? [] : [equals(field, value)])),
    havingMetadata(metadata),
  );
}

/** The filter that a caller's query stands for. */
export const parseRunFilter = (given: unknown): Filter => filterOf(checkShape(querySchema, given));

/** Lists runs, the newest first. */
export async function listRuns(context: JobsContext, given: unknown): Promise<RunList> {
  const query = checkShape(querySchema, given);
  const { offset = 0, limit = 50, skip = offset, max = limit } = query;
  const { rows, total } = await findRuns(context, query, { skip, max });
  return { data: rows.map(summaryOf), totals: { total, count: rows.length, skip, max } };
}

async function findRuns(
  context: JobsContext,
  query: Query,
  paging: Paging,
): Promise<{ rows: Run[]; total: number }> {
  const { runs, metadata: index } = context.tables;
  const filter = filterOf(query);
  const rarest = await findRarestPair(context, query.metadata ?? {});
  if (!rarest) return readPage(context, runs, filter, paging);

  const ofRows = (rows: { run: string }[]): Filter =>
    among(
      '_id',
      rows.map(({ run }) => run),
    );
  if (query.status === undefined && query.version === undefined) {
    const { rows, total } = await readPage(context, index, allOf(rarest.filter, filter), paging);
    return { total, rows: await runs.list({ filter: ofRows(rows), sort: NEWEST_FIRST }) };
  }
  // The index table holds nothing that changes. So a rare pair narrows the search, and otherwise the status does.
  if (rarest.count > MAX_CANDIDATES) return readPage(context, runs, filter, paging);
  const candidates = ofRows(await index.list({ filter: rarest.filter }));
  // No index serves a negation. SQLite would otherwise prefer that of the status, and read every run that has it.
  return readPage(context, runs, allOf(candidates, noneOf(noneOf(filter))), paging);
}

async function findRarestPair(
  { store, tables }: JobsContext,
  metadata: Metadata,
): Promise<{ filter: Filter; count: number } | undefined> {
  const pairs = await Promise.all(
    Object.entries(metadata).map(async ([key, value]) => {
      const filter = equals('pair', pairOf(key, value));
      return { filter, count: await store.count(tables.metadata.table, filter) };
    }),
  );
  return pairs.sort((a, b) => a.count - b.count)[0];
}

async function readPage<Row extends { _id: string }>(
  { store }: JobsContext,
  documents: Documents<Row>,
  filter: Filter,
  { skip, max }: Paging,
): Promise<{ rows: Row[]; total: number }> {
  const rows = max === 0 ? [] : await documents.list({ filter, sort: NEWEST_FIRST, skip, limit: max });
  return { rows, total: await store.count(documents.table, filter) };
}
