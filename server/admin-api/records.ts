// The shapes in which the admin's routes give records.
import * as z from 'zod';
import { ownFields, type Meta, type StoredRecord } from '../../data/collections/record.ts';
import type { RecordStatus } from '../../data/collections/versions/status.ts';
import { AppError } from '../../data/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import type { SiteCall } from './route.ts';
import { staleError } from './versions.ts';

export const jsonObject = z.custom<JsonObject>(isJsonObject, 'Give a JSON object').meta({ type: 'object' });
export const inCollection = z.object({ collection: z.string() });
export const byId = inCollection.extend({ id: z.string() });
export const parentSchema = byId.extend({ field: z.string() });
/** Any text that is new for each delete. `POST /trash/undo` takes it to bring all of that delete back. */
export const undoKeySchema = z.string().min(1).max(100);

/** A record as the edit form shows it. Lookups are ids, as they are in a write. */
export interface OpenRecord extends Meta {
  id: string;
  fields: JsonObject;
}

/** A record with its draft, as the edit form shows them. */
export interface Editing extends Omit<RecordStatus, 'draft' | 'published'> {
  draft: OpenRecord | null;
  published: OpenRecord | null;
  /** The version token, which the next save, publish or discard sends back. */
  token: string;
}

/** A token is the version of the draft, or else of the published record, and the number of discarded drafts. */
export const tokenSchema = z
  .string()
  .regex(/^\d+\.\d+$/, 'Send back the token that came with the record')
  .transform((token) => {
    const [ifVersion, ifDiscards] = token.split('.').map(Number);
    return { ifVersion, ifDiscards };
  });

export function openRecord(record: StoredRecord): OpenRecord {
  const { _id: id, _created, _changed, _createdby, _changedby, _version } = record;
  return { id, fields: ownFields(record), _created, _changed, _createdby, _changedby, _version };
}

export async function toEditing({ site, actor }: SiteCall, status: RecordStatus): Promise<Editing> {
  const { collection, id, draft, published } = status;
  const discards = draft ? 0 : await site.collections.drafts.discardsOf(actor, collection, id);
  return {
    ...status,
    draft: draft && openRecord(draft),
    published: published && openRecord(published),
    token: `${(draft ?? published)?._version ?? 0}.${discards}`,
  };
}

/** Rethrows the failure of a save, as the conflict that the admin handles if the record has changed or gone. */
export function rethrowAsStale(error: unknown): never {
  throw error instanceof AppError && [404, 412].includes(error.status) ? staleError('The record') : error;
}

/** Truncates values to what a table cell can show, so that a page of large records is still a small response. */
export function abridged(record: StoredRecord): StoredRecord {
  return truncated(record) as StoredRecord;
}

function truncated(value: Json): Json {
  if (typeof value === 'string') return value.slice(0, 200);
  if (Array.isArray(value)) return value.slice(0, 10).map(truncated);
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, truncated(member)]));
}

/** Reads one page of a list that was asked for `max + 1` items. Each is made small as it arrives. */
export async function pageOf<T, Row>(
  batches: AsyncIterable<T[]>,
  max: number,
  rowOf: (item: T) => Row,
): Promise<{ rows: Row[]; hasMore: boolean }> {
  const rows: Row[] = [];
  for await (const batch of batches) rows.push(...batch.map(rowOf));
  return { rows: rows.slice(0, max), hasMore: rows.length > max };
}
