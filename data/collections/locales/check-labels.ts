// A record's language is one of the site's, its group exists, and a group has one record a language, drafts included.
import difference from 'lodash/difference.js';
import { AppError } from '../../errors.ts';
import { allOf, among, equals, noneOf } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { isContentUser } from '../permissions.ts';
import type { StoredRecord } from '../record.ts';
import type { PendingWrite } from '../write/pending-write.ts';
import { conflictIfAny, lockingCollection } from '../write/retry.ts';
import { draftsIn, readDrafts, readMembers } from './groups.ts';
import { GROUP, groupOf, LOCALE, localeOf, narrowedTo, unknownLocale } from './labels.ts';

export type RecordWrite = PendingWrite & { record: StoredRecord };

interface Options {
  /** The records come from drafts or the trash. Their language may have left the site, and their group be empty. */
  isComeback: boolean;
}

export function changesLabels({ previous, record }: PendingWrite): boolean {
  return !previous || previous[LOCALE] !== record?.[LOCALE] || previous[GROUP] !== record?.[GROUP];
}

/** Whether the record begins a group whose id was made for it, and which therefore has no other members. */
function startsGroup({ opened: { origin }, id, previous, record, body }: PendingWrite): boolean {
  const isAsked = origin === 'request' || origin === 'draft';
  return isAsked && !previous && record?.[GROUP] === id && !body._id && !body[GROUP];
}

/** The last write of each record that a batch leaves. */
export function recordsLeftBy(pendingWrites: readonly PendingWrite[]): RecordWrite[] {
  const latest = new Map(pendingWrites.map((pending) => [pending.id, pending]));
  return [...latest.values()].filter((pending): pending is RecordWrite => pending.record !== undefined);
}

export function groupsOf(writes: readonly RecordWrite[]): string[] {
  return [...new Set(writes.filter((pending) => !startsGroup(pending)).map(({ record }) => groupOf(record)))];
}

/** The writes that give a record its labels, or new ones. */
function claimsIn(pendingWrites: readonly PendingWrite[]): RecordWrite[] {
  const labelled = new Set(pendingWrites.filter(changesLabels).map(({ id }) => id));
  return recordsLeftBy(pendingWrites).filter(({ id }) => labelled.has(id));
}

/** `pendingWrites` are all of a batch's writes to the collection, since a delete frees its record's language. */
export async function findLabelErrors(
  context: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
  { isComeback }: Options,
): Promise<Map<PendingWrite, AppError>> {
  const { locales, origin } = opened;
  const claims = claimsIn(pendingWrites);
  const groups = groupsOf(claims);
  const published = await readMembers(context, opened, groups);
  const drafts = (await readDrafts(context, opened, groups)).map(({ record }) => record);

  const written = new Set(pendingWrites.map(({ id }) => id));
  const unchanged = difference(recordsLeftBy(pendingWrites), claims);
  const others = [...drafts, ...published].filter(({ _id }) => !written.has(_id));
  const slotOf = (record: StoredRecord): string => `${localeOf(record, locales)} ${groupOf(record)}`;
  const holders = new Map(
    [...others, ...unchanged.map(({ record }) => record)].map((record) => [slotOf(record), record]),
  );
  const known = new Set([...published, ...drafts].map(groupOf));
  for (const { id, record } of claims) if (groupOf(record) === id) known.add(id);
  // The rows of a file come in any order, and may name their groups as they like.
  const acceptsAnyGroup = isComeback || origin === 'import' || origin === 'seed';

  function errorOf({ previous, record }: RecordWrite): AppError | undefined {
    const { [LOCALE]: locale = null, [GROUP]: group = null } = record;
    const isKept = isComeback || locale === previous?.[LOCALE];
    if (typeof locale !== 'string' || (!isKept && !locales.includes(locale)))
      return labelError(400, LOCALE, `The language ${unknownLocale(locale, locales)}`);
    if (typeof group !== 'string' || group === '' || (!acceptsAnyGroup && !known.has(group))) {
      const sentence = `"${opened.name}" has no group ${JSON.stringify(group).slice(0, 130)}. A translation takes the _group of its original.`;
      return labelError(400, GROUP, sentence);
    }
    const holder = holders.get(slotOf(record));
    if (!holder) return undefined;
    const which = isContentUser(opened.actor) ? '' : ` (${holder._id})`;
    const kind = drafts.includes(holder) ? 'a draft' : 'a record';
    return labelError(
      409,
      LOCALE,
      `Its group already has ${kind} in the language "${locale}"${which}. Change that one instead.`,
    );
  }

  const errors = new Map<PendingWrite, AppError>();
  for (const pending of claims) {
    const error = errorOf(pending);
    if (error) errors.set(pending, error);
    else holders.set(slotOf(pending.record), pending.record);
  }
  return errors;
}

/** Refuses wrong labels, and returns the writes that conflict if one of the languages has been taken since. */
export async function guardLabels(
  context: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
  options: Options,
): Promise<Write[]> {
  if (!opened.collection.localized) return [];
  const [error] = (await findLabelErrors(context, opened, pendingWrites, options)).values();
  if (error) throw error;

  const claims = claimsIn(pendingWrites).filter((pending) => !startsGroup(pending));
  if (claims.length === 0) return [];
  const ids = pendingWrites.map(({ id }) => id);
  const guards = [...new Set(claims.map(({ record }) => localeOf(record, opened.locales)))].flatMap(
    (locale) => {
      const groups = groupsOf(claims.filter(({ record }) => record[LOCALE] === locale));
      const published = allOf(
        among(GROUP, groups),
        narrowedTo([locale], opened.locales),
        noneOf(among('_id', ids)),
      );
      const drafts = allOf(
        draftsIn(opened, groups),
        equals(`record.${LOCALE}`, locale),
        noneOf(among('record._id', ids)),
      );
      return [conflictIfAny(opened.table, published), conflictIfAny(context.versions.drafts.table, drafts)];
    },
  );
  return [lockingCollection(context, opened), ...guards];
}

function labelError(status: number, field: string, sentence: string): AppError {
  return new AppError(status, sentence, { list: [{ field, message: [sentence, 'TRANSLATION'] }] });
}
