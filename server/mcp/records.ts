// What the tools for records share.
import { noSuchRecord } from '../../data/collections/record.ts';
import { byId, tokenSchema, type Editing } from '../admin-api/records.ts';
import { draftRoutes } from '../admin-api/routes/drafts.ts';
import type { ToolCall } from './tool.ts';

export const recordInput = {
  collection: byId.shape.collection.describe("The collection's name"),
  id: byId.shape.id.describe("The record's _id"),
};

export const versionInput = tokenSchema.describe(
  'The version from get_record, or from your last write of this record. It is text, and not the _version of a list',
);

/** Fails with 404. */
export async function readRecord(call: ToolCall, collection: string, id: string): Promise<Editing> {
  const editing = await draftRoutes['GET /draft'].handle(call, { collection, id });
  if (editing) return editing;
  throw noSuchRecord(collection, id);
}

/** All that a write returns. It holds no field's value, since the key may lack the scope `read`. */
export function summaryOf({ id, token, status, published, conflicts, schedules }: Editing): object {
  return {
    id,
    version: token,
    status,
    ...(conflicts.length > 0 && { conflicts, publishedVersion: published?._version }),
    ...(schedules.length > 0 && {
      schedules: schedules.map(({ action, at, error }) => ({ action, at, error })),
    }),
  };
}
