import { isDeepStrictEqual } from 'node:util';
import { createTimeSlicer } from '../../async/time-slices.ts';
import type { Source } from '../../search/analyzer.ts';
import type { Write } from '../../store/contract.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { LOCALE } from '../locales/labels.ts';
import { asStored } from '../rename/aliases.ts';
import type { WriteParticipant } from '../write/participants/contract.ts';
import { byCollection, type PendingWrite } from '../write/pending-write.ts';
import { analyze } from './analysis.ts';
import { changingEntries, type EntryChanges } from './index-tables.ts';
import type { SearchIndex } from './indexes.ts';
import { isSearched, sourceOf } from './settings.ts';

const RESULT_FIELDS = ['_score', '_excerpt', '_collection'];

/**
 * Keeps the search index current, in the same commit as the records. It applies to every collection, since one may have
 * gained `search` since a long write, such as an import, opened it.
 */
export const searchIndex: WriteParticipant = {
  appliesTo: () => true,

  needsRecords({ search }, { name, collection, locales }, options, touched) {
    const settings = search.settingsOf(collection, locales);
    if ((search.lastSignatureOf(name) ?? settings?.signature) !== settings?.signature) return true;
    if (!settings) return false;
    const isSearchedField = (field: string): boolean =>
      field === LOCALE || Object.hasOwn(settings.fields, field);
    return ('replace' in options && options.replace === true) || (touched?.some(isSearchedField) ?? true);
  },

  /** Clients send back what they have read, and what a search added is no part of the record. */
  validate({ collection, schema }, fields, touched) {
    if (!touched.includes('_excerpt') || !isSearched(collection)) return;
    for (const name of RESULT_FIELDS)
      if (touched.includes(name) && !schema.fields.has(name)) Reflect.deleteProperty(fields, name);
  },

  async plan(context, changes) {
    const known = await context.catalog.current();
    const searched = changes.pendingWrites.filter(({ opened }) => known.get(opened.name)?.search);
    let after: Write[] = [];
    for (const { opened, pendingWrites } of byCollection(searched))
      after = after.concat(await planEntries(context, opened, pendingWrites));
    return { after };
  },

  planDrop: async ({ search }, { name }) => ({ after: await search.planSettings(name, undefined) }),
};

async function planEntries(
  context: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Promise<Write[]> {
  const index = await context.search.current(opened.name);
  if (!index) return [];
  const changes = await entryChangesOf(context, opened, index, pendingWrites);
  // The analysis may have taken long enough for the index to be replaced.
  const latest = await context.search.current(opened.name);
  if (latest?.state.generation !== index.state.generation) return planEntries(context, opened, pendingWrites);
  const isEmpty = changes.created.length + changes.updated.length + changes.deletedIds.length === 0;
  return isEmpty ? [] : changingEntries(index, changes, latest.state.isComplete);
}

async function entryChangesOf(
  context: ServiceContext,
  { limits, collection }: OpenCollection,
  { settings }: SearchIndex,
  pendingWrites: readonly PendingWrite[],
): Promise<EntryChanges> {
  // A batch may write one record several times.
  const net = new Map<string, Pick<PendingWrite, 'previous' | 'record'>>();
  for (const pending of pendingWrites) {
    const { previous } = net.get(pending.id) ?? pending;
    if (!pending.isUnpublished) net.set(pending.id, { previous, record: pending.record });
  }

  const changes: EntryChanges = { created: [], updated: [], deletedIds: [] };
  const written: { _id: string; source: Source; isNew: boolean }[] = [];
  const yieldIfDue = createTimeSlicer();
  for (const [_id, { previous, record }] of net) {
    const source = record && sourceOf(settings, asStored(collection, record));
    if (!source) changes.deletedIds.push(_id);
    else if (!previous || !isDeepStrictEqual(source, sourceOf(settings, asStored(collection, previous))))
      written.push({ _id, source, isNew: !previous });
    await yieldIfDue();
  }

  const entries = await analyze(
    context,
    'searchEntries',
    { sources: written.map(({ source }) => source) },
    limits,
  );
  for (const [index, { _id, isNew }] of written.entries()) {
    const { length = 0, terms = [] } = entries[index] ?? {};
    (isNew ? changes.created : changes.updated).push({ _id, length, terms });
  }
  return changes;
}
