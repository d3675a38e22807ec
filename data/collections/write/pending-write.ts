import type { JsonObject } from '../../json.ts';
import { limitError } from '../../limits.ts';
import { MEMBERS } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { conform, validationError } from '../fields/validate.ts';
import { bare } from '../read/present.ts';
import { assemble, PLACE_FIELDS, without, type Meta, type StoredRecord } from '../record.ts';
import type { WriteEvent } from '../triggers.ts';
import type { WriteOptions } from './admit.ts';

/** A change to one record that has passed its trigger and its schema, and is not yet committed. */
export interface PendingWrite {
  opened: OpenCollection;
  id: string;
  body: JsonObject;
  /** The write holds only if the record is still at this version. Undefined for a new record. */
  previous: StoredRecord | undefined;
  /** Undefined for a delete. */
  record: StoredRecord | undefined;
}

export function eventOf({ opened, id, body, previous, record }: PendingWrite): WriteEvent {
  const { actor, name, verb, schema } = opened;
  return {
    actor,
    collection: name,
    verb: verb as WriteEvent['verb'],
    id,
    body,
    previous: previous && bare(opened, previous, schema.passwords),
    record: record && bare(opened, record, schema.passwords),
  };
}

/** The last step of every record that is written. It takes `fields` for its own. */
export function finishRecord(
  opened: OpenCollection,
  { id, fields, touched, meta }: { id: string; fields: JsonObject; touched: string[]; meta: Meta },
  options: WriteOptions,
): StoredRecord {
  const { schema, limits } = opened;
  const problems = conform(opened, fields, touched);
  if (options.validate !== false) {
    if (problems.length > 0) throw validationError(problems);
    schema.checkJsonSchema?.(without(fields, PLACE_FIELDS));
  }
  // Members sign in by their address, however they type it.
  if (opened.name === MEMBERS && fields.password && typeof fields.email === 'string') {
    fields.email = fields.email.trim().toLowerCase();
  }
  const record = assemble(id, fields, meta);
  // Text that is too long by itself is refused without the cost of writing it as JSON.
  const textLength = Object.values(fields).reduce<number>(
    (sum, value) => sum + (typeof value === 'string' ? value.length : 0),
    0,
  );
  if (textLength > limits.recordBytes || Buffer.byteLength(JSON.stringify(record)) > limits.recordBytes) {
    throw limitError(413, 'The record', 'recordBytes', limits);
  }
  return record;
}

/** Drafts by collection, in their order. */
export function byCollection(
  pendingWrites: readonly PendingWrite[],
): { opened: OpenCollection; pendingWrites: PendingWrite[] }[] {
  const groups = new Map<string, { opened: OpenCollection; pendingWrites: PendingWrite[] }>();
  for (const pending of pendingWrites) {
    const { opened } = pending;
    const group = groups.get(opened.name) ?? { opened, pendingWrites: [] };
    groups.set(opened.name, group);
    group.pendingWrites.push(pending);
  }
  return [...groups.values()];
}
