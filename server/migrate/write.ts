// The writes of a migration. A new record commits together with its receipt, so no interruption can cause a double.
import type { StoredRecord } from '../../data/collections/record.ts';
import type { RecordStatus } from '../../data/collections/versions/status.ts';
import type { Checked } from '../../data/collections/write/bulk.ts';
import { AppError } from '../../data/errors.ts';
import type { JsonObject } from '../../data/json.ts';
import { isFuture, type Entry, type Kind } from './content.ts';
import type { Receipt } from './ledger.ts';
import type { Run } from './run.ts';

export interface NewRecord {
  body: JsonObject;
  receipt: Omit<Receipt, 'record' | 'state'>;
}

type Visibility = Pick<Entry, 'withheld' | 'date' | 'expires'>;

/** Changes with anything that an editor does to a record. */
export function stateOf({
  status,
  published,
  draft,
}: Pick<RecordStatus, 'status' | 'published' | 'draft'>): string {
  return [status, published?._version, draft?._version].join(' ');
}

export function isPublicNow({ withheld, date }: Visibility, now?: number): boolean {
  return !withheld && !isFuture(date, now);
}

/** An error that is about one record, and not about the store or the server. */
export function isRefusal(error: unknown): error is AppError {
  return error instanceof AppError && error.status < 500;
}

/** Publishes new records in one commit. Returns the id of each, or why it was refused. */
export async function insertRecords(
  run: Run,
  kind: Kind,
  records: NewRecord[],
): Promise<(string | AppError)[]> {
  if (records.length === 0) return [];
  const bulk = await run.site.collections.bulk(run.actor, kind);
  const outcomes = await bulk.check(records);
  const valid = records.flatMap(({ receipt }, index) => {
    const checked = outcomes[index] as Checked | AppError;
    return checked instanceof AppError ? [] : { receipt, checked };
  });
  const receipts = valid.map(({ receipt, checked: { record } }) => ({
    ...receipt,
    record: record._id,
    state: stateOf({ status: 'published', published: record, draft: null }),
  }));
  if (valid.length > 0)
    await bulk.after(
      await bulk.commit(
        valid.map(({ checked }) => checked),
        () => [run.ledger.inserting(...receipts)],
      ),
    );
  return outcomes.map((outcome) => (outcome instanceof AppError ? outcome : outcome.record._id));
}

/** Stores a new record as a draft, which no visitor can see at any moment. */
export function insertDraft(
  { site, actor, ledger }: Run,
  kind: Kind,
  { body, receipt }: NewRecord,
): Promise<RecordStatus> {
  const receiptFor = (draft: StoredRecord): Receipt => ({
    ...receipt,
    record: draft._id,
    state: stateOf({ status: 'draft', published: null, draft }),
  });
  return site.collections.drafts.create(actor, kind, body, {
    alongside: (drafts) => [ledger.inserting(...drafts.map(receiptFor))],
  });
}

/**
 * Takes a record that an earlier step or run stored to the content and the visibility that the export has now. Each
 * write names the version that it expects, so it fails if an editor gets there first.
 */
export async function reviseRecord(
  run: Run,
  current: RecordStatus,
  { body, receipt }: { body?: JsonObject; receipt: NewRecord['receipt'] },
  visibility: Visibility,
): Promise<void> {
  const { site, actor, ledger } = run;
  const { drafts, schedules } = site.collections;
  const { id, collection } = current;
  let status = current;
  const condition = (): { ifVersion: number | undefined } => ({
    ifVersion: (status.draft ?? status.published)?._version,
  });
  const reload = async (): Promise<RecordStatus> =>
    (await drafts.statuses(actor, collection, [id]))[0] ?? status;
  const hasDrafts = (await site.collections.catalog.current()).get(collection)?.drafts === true;
  let digest: string | undefined;

  try {
    for (const { action } of current.schedules) await schedules.cancel(actor, collection, id, action);
    if (current.schedules.length > 0) status = await reload();
    if (status.published && !isPublicNow(visibility))
      status = await drafts.unpublish(actor, collection, id, condition());
    if (body && !hasDrafts) {
      await site.collections.update(actor, collection, id, body, condition());
      status = await reload();
    } else if (body) status = await drafts.update(actor, collection, id, body, condition());
    if (!visibility.withheld && status.draft)
      status = await drafts.publish(actor, collection, id, { at: visibility.date, ...condition() });
    if (!visibility.withheld && visibility.expires)
      status = await drafts.unpublish(actor, collection, id, { at: visibility.expires, ...condition() });
    digest = receipt.digest;
  } finally {
    await ledger.commit(ledger.putting({ ...receipt, digest, record: id, state: stateOf(status) }));
  }
}
