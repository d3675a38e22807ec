import type { Collection } from '../../data/collections/definition.ts';
import type { StoredRecord } from '../../data/collections/record.ts';
import { daysBefore } from '../../data/collections/submissions/retention.ts';
import { formOptionsOf } from '../../data/pure/form-options.ts';
import { allOf, among, anyOf, containing, equals, where } from '../../data/query/tree.ts';
import type { Run } from '../../jobs/runs/run-record.ts';
import type { Site } from '../sites/site.ts';
import { defaultSubjectEndingsOf } from './notification.ts';

const HOUR_MS = 3_600_000;
/** A long backlog is erased over several sweeps, so that it delays neither other forms nor a shutdown. */
const BATCHES_PER_SWEEP = 100;

/** Returns a function to call each minute. It applies a form's `eraseAfterDays` when that is new, and then each hour. */
export function createRetentionSweep(): (site: Site, now?: number) => Promise<void> {
  const finished = new WeakMap<Collection, number>();

  return async (site, now = Date.now()) => {
    for (const form of (await site.collections.catalog.current()).values()) {
      const days = formOptionsOf(form.form).eraseAfterDays;
      if (days === undefined || now < (finished.get(form) ?? 0) + HOUR_MS) continue;
      if (await eraseSubmissions(site, form, daysBefore(now, days))) finished.set(form, now);
    }
  };
}

/** Returns false if it stopped before the end. */
async function eraseSubmissions(site: Site, form: Collection, before: string): Promise<boolean> {
  await eraseCopies(site, form, before);
  let batches = 0;
  for await (const refusals of site.collections.retention.erase(form.name, before)) {
    const [first] = refusals;
    if (first)
      site.log.warn(`Expired submissions of "${form.name}" stay (${refusals.length}). ${first.message}`);
    // A refused record is met again by the next sweep, so a batch with one does not count, or none might get past it.
    else if (++batches >= BATCHES_PER_SWEEP) return false;
  }
  return true;
}

/** Erases the background runs that quote old submissions: mails, deliveries of their events, and deferred triggers. */
async function eraseCopies({ jobs }: Site, form: Collection, before: string): Promise<void> {
  const { name } = form;
  const mails = allOf(equals('about.collection', name), where('about.created', { op: 'lt', value: before }));
  // A notification from before mails named their record is known by its subject.
  const unnamedMails = allOf(
    equals('kind', 'mail'),
    where('createdAt', { op: 'lt', value: Date.parse(before) }),
    equals('about', null),
    anyOf(...defaultSubjectEndingsOf(form).map((text) => containing('input', JSON.stringify(text).slice(1)))),
  );
  await jobs.eraseRuns(anyOf(mails, unnamedMails));

  const events = allOf(
    among('kind', ['webhook', 'listener', 'workflow']),
    containing('input', `"records.${name}.`),
  );
  const triggers = allOf(equals('kind', 'trigger'), equals('name', name));
  await jobs.eraseRuns(anyOf(events, triggers), (run) => (recordIn(run, name)?._created ?? before) < before);
}

function recordIn({ kind, input }: Run, collection: string): Partial<StoredRecord> | undefined {
  const { type, data, record, previous } = JSON.parse(input) as { type?: unknown } & Partial<
    Record<'data' | 'record' | 'previous', StoredRecord>
  >;
  if (kind === 'trigger') return record ?? previous;
  return typeof type === 'string' && type.startsWith(`records.${collection}.`) ? data : undefined;
}
