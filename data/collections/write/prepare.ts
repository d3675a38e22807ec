import type { AppError } from '../../errors.ts';
import type { JsonObject } from '../../json.ts';
import { limitError } from '../../limits.ts';
import type { OpenCollection } from '../context.ts';
import { assemble, type Meta, type StoredRecord } from '../record.ts';
import { checkedBody } from './admit.ts';
import type { WriteContext } from './participants/contract.ts';
import type { PendingWrite, WriteOptions } from './pending-write.ts';

// The participants' steps that turn a request's body into a record. Inserts, updates and deletes share them.

/** Whether `runBeforeWrite` has anything to do, so that a plain write builds no proposal. */
export function hasBeforeWrite(
  context: WriteContext,
  opened: OpenCollection,
  options: WriteOptions,
): boolean {
  return context.participants.some(
    (participant) => 'beforeWrite' in participant && participant.appliesTo(opened, options),
  );
}

/** Runs each `beforeWrite`, and returns the body to go on with. `propose` says what a body would write. */
export async function runBeforeWrite(
  context: WriteContext,
  opened: OpenCollection,
  sent: { body: JsonObject; propose: (body: JsonObject) => Promise<PendingWrite> | PendingWrite },
  options: WriteOptions,
): Promise<JsonObject> {
  let { body } = sent;
  let proposed: PendingWrite | undefined;
  for (const participant of context.participants) {
    if (!participant.beforeWrite || !participant.appliesTo(opened, options)) continue;
    proposed ??= await sent.propose(body);
    const replacement = await participant.beforeWrite(context, proposed);
    if (replacement === undefined || opened.verb === 'DELETE') continue;
    body = checkedBody(replacement, opened);
    proposed = undefined;
  }
  return body;
}

/** Runs each `validate`, which may change `fields` in place, and returns the record to store. */
export function finishRecord(
  { participants }: WriteContext,
  opened: OpenCollection,
  { id, fields, touched, meta }: { id: string; fields: JsonObject; touched: string[]; meta: Meta },
  options: WriteOptions,
): StoredRecord {
  const { limits } = opened;
  for (const participant of participants) {
    if (participant.validate && participant.appliesTo(opened, options, touched))
      participant.validate(opened, fields, touched, options);
  }
  const record = assemble(id, fields, meta);
  // Text that is too long by itself is refused without the cost of serializing it.
  const textLength = Object.values(fields).reduce<number>(
    (sum, value) => sum + (typeof value === 'string' ? value.length : 0),
    0,
  );
  if (textLength > limits.recordBytes || Buffer.byteLength(JSON.stringify(record)) > limits.recordBytes) {
    throw limitError(413, 'The record', 'recordBytes', limits);
  }
  return record;
}

/** Runs each `checkRows`. Where several refuse a row, the last one's error is kept. */
export async function checkRows(
  context: WriteContext,
  opened: OpenCollection,
  rows: readonly PendingWrite[],
): Promise<Map<PendingWrite, AppError>> {
  const errors = new Map<PendingWrite, AppError>();
  for (const participant of context.participants) {
    if (!participant.checkRows || !participant.appliesTo(opened, {})) continue;
    for (const [row, error] of await participant.checkRows(context, opened, rows)) errors.set(row, error);
  }
  return errors;
}
