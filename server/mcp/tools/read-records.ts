import * as z from 'zod';
import { PENDING_STATUSES } from '../../../data/collections/versions/by-status.ts';
import { AppError } from '../../../data/errors.ts';
import type { JsonObject } from '../../../data/json.ts';
import { parseRecordQuery } from '../../../data/query/record-query.ts';
import { jsonObject, type OpenRecord } from '../../admin-api/records.ts';
import { recordStatusRoutes } from '../../admin-api/routes/record-statuses.ts';
import { recordRoutes, viewSchema } from '../../admin-api/routes/records.ts';
import { listPage, maxInput, offsetInput, skipInput, textPart } from '../paging.ts';
import { readRecord, recordInput, summaryOf } from '../records.ts';
import { defineTool } from '../tool.ts';

const fieldsInput = z.array(z.string()).max(200).optional().describe('Return only these top-level fields');

const findRecords = defineTool({
  name: 'find_records',
  title: 'Query and search records',
  description:
    'Lists the published records of a collection, or with `status`, those that are unpublished or have a draft. ' +
    'Texts are cut to 200 characters and lists to 10 items, so call get_record before you change one.',
  scopes: ['read'],
  effect: 'reads',
  input: {
    collection: recordInput.collection,
    query: viewSchema.shape.query.describe(
      'A MongoDB-style filter, such as {"price": {"$lt": 10}, "_locale": "fr"}',
    ),
    search: viewSchema.shape.search.describe('Words to search for'),
    status: z
      .enum(PENDING_STATUSES)
      .optional()
      .describe(
        'draft: not published. changed: published, with a draft. scheduled: to be published or unpublished. submitted: waiting for review',
      ),
    order: jsonObject
      .optional()
      .describe('Such as {"date": -1}. The default is the newest or the best match first'),
    fields: fieldsInput,
    skip: skipInput,
    max: maxInput,
  },
  async handle(call, { status, fields, ...view }) {
    if (parseRecordQuery(view.query, {}, call.config).summary)
      throw new AppError(400, '`query` takes conditions alone, without "$distinct".');
    const pageOf = (rows: { status: string; record: JsonObject }[], hasMore: boolean): object =>
      listPage(
        rows.map((row) => ({ status: row.status, record: only(fields, row.record) })),
        view.skip,
        hasMore,
      );

    if (status === undefined) {
      const { records, statuses, hasMore } = await recordRoutes['GET /records'].handle(call, view);
      return pageOf(
        records.map((record) => ({ status: statuses[record._id]?.status ?? 'published', record })),
        hasMore,
      );
    }
    if (view.order) throw new AppError(400, 'A list by status has a fixed order. Leave out `order`.');
    const { rows, total } = await recordStatusRoutes['GET /records/by-status'].handle(call, {
      ...view,
      status,
    });
    return pageOf(rows, total === null);
  },
});

const getRecord = defineTool({
  name: 'get_record',
  title: 'Read a record',
  description:
    'Reads one whole record, with the version that a write needs. It gives the draft if there is one. Lookups and ' +
    'files are ids, as in a write, and rich text is HTML. A very long record comes as parts of its JSON, in `text`.',
  scopes: ['read'],
  effect: 'reads',
  input: {
    ...recordInput,
    published: z.boolean().default(false).describe('Read what visitors see, even if there is a draft'),
    fields: fieldsInput,
    offset: offsetInput,
  },
  async handle(call, { collection, id, published, fields: names, offset }) {
    const editing = await readRecord(call, collection, id);
    if (published && !editing.published) throw new AppError(404, `The record "${id}" is not published.`);
    const record = (published ? editing.published : (editing.draft ?? editing.published)) as OpenRecord;
    const fields = only(names, record.fields);
    const part = textPart(JSON.stringify(fields), offset);
    return {
      ...summaryOf(editing),
      changed: record._changed,
      changedBy: record._changedby,
      ...(offset === 0 && part.nextOffset === undefined ? { fields } : part),
    };
  },
});

function only(names: string[] | undefined, record: JsonObject): JsonObject {
  if (!names) return record;
  return Object.fromEntries(
    Object.entries(record).filter(([name]) => name === '_id' || names.includes(name)),
  );
}

export const readingTools = [findRecords, getRecord];
