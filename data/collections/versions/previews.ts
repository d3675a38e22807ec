import type { JsonObject } from '../../json.ts';
import { allOf, equals, noneOf } from '../../query/tree.ts';
import { withOverlay } from '../../store/overlay.ts';
import { seesHiddenFields } from '../access.ts';
import type { Actor } from '../actor.ts';
import { addressFieldsOf, addressOf } from '../address.ts';
import type { OpenCollection } from '../context.ts';
import { findMissingIds } from '../dangling-ids.ts';
import type { Collection } from '../definition.ts';
import { fieldTypeOf } from '../fields/registry.ts';
import { inLanguageOf } from '../locales/labels.ts';
import { createReads, type CollectionReads } from '../reads.ts';
import { ownFields, POSITION, valueAt, without, type StoredRecord } from '../record.ts';
import { findFreeSlug, withMadeSlugs } from '../slugs.ts';
import { acceptBody } from '../write/admit.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import { prepareInsert } from '../write/prepare-insert.ts';
import { prepareUpdate } from '../write/prepare-update.ts';
import { merge } from './merge.ts';
import { openDrafts, requireOwnDraft } from './own-drafts.ts';
import { changesBetween, readable } from './snapshot.ts';
import { noSuchDraft, openVersions, readState, requireDrafts, type RecordState } from './state.ts';

/** A version of a record that is not published, and the site's records as they would be if it were. */
export interface RecordPreview {
  collection: Collection;
  record: StoredRecord;
  /** They apply access rules and hide fields as any read does. Their results must never be cached. */
  reads: CollectionReads;
}

/** Names one draft of a record. It stays the same through saves, and no later draft of the record has it. */
export interface DraftReference {
  collection: string;
  id: string;
  generation: string;
}

export interface Previews {
  /** Previews a form's fields, and stores nothing. An id that no record or draft has stands for a new record. */
  ofUnsaved(actor: Actor, name: string, id: string, fields: JsonObject): Promise<RecordPreview>;
  /** Fails unless the actor may change the draft. */
  referenceTo(actor: Actor, name: string, id: string): Promise<DraftReference>;
  /** Undefined once the draft is published or discarded. Holding the reference is the authorization. */
  ofDraft(reference: DraftReference): Promise<RecordPreview | undefined>;
}

export function createPreviews(context: WriteContext): Previews {
  const { store, indexes, versions } = context;

  /** A draft ends by being published, which changes the next one's base, or by being discarded, which is counted. */
  async function generationOf({ key, draft }: RecordState): Promise<string> {
    const discards = (await versions.discards.get(key))?.count ?? 0;
    return `${draft?.baseMeta?._version ?? 'new'}.${discards}`;
  }

  /** Fills in what the record's address lacks, and numbers a slug that is taken, so that the record has a page. */
  async function withOwnAddress(opened: OpenCollection, given: StoredRecord): Promise<StoredRecord> {
    const { collection, table } = opened;
    const record = { ...withMadeSlugs(collection, given) };
    const inAddress = addressFieldsOf(collection);
    for (const name of inAddress.filter((part) => addressOf({ url: `/:${part}` }, record) === undefined)) {
      const { temporal } = fieldTypeOf(collection.fields?.[name]);
      record[name] = temporal ? `${new Date().toISOString().slice(0, 10)}T00:00:00.000Z` : record._id;
    }

    const isOther = allOf(noneOf(equals('_id', record._id)), inLanguageOf(opened, record));
    for (const [name, field] of Object.entries(collection.fields ?? {})) {
      const wanted = valueAt(record, name);
      const isSlug = fieldTypeOf(field).isSlug ?? (field.unique && inAddress.includes(name));
      if (!isSlug || typeof wanted !== 'string' || wanted === '') continue;
      record[name] = await findFreeSlug(
        wanted,
        async (slug) => (await store.count(table, allOf(equals(name, slug), isOther))) > 0,
      );
    }
    return record;
  }

  async function previewOf(opened: OpenCollection, version: StoredRecord): Promise<RecordPreview> {
    const record = await withOwnAddress(opened, without(version, opened.schema.passwords));
    // A new record is published at the end of a sortable collection.
    if (opened.collection.sortable) record[POSITION] ??= Number.MAX_SAFE_INTEGER;
    const overlaid = withOverlay(store, opened.table, record);
    // Lookups may already point to an unpublished record, whose id the real store counts as dangling.
    const danglingIds: typeof indexes.danglingIds = {
      ...indexes.danglingIds,
      find: async (lookup, checkTime) =>
        findMissingIds(overlaid, lookup.target, await indexes.danglingIds.find(lookup, checkTime)),
    };
    const reads = createReads({ ...context, store: overlaid, indexes: { ...indexes, danglingIds } });
    return { collection: opened.collection, record, reads };
  }

  return {
    async ofUnsaved(actor, name, id, sent) {
      const reading = await openVersions(context, actor, name, 'GET');
      const previous = latestOf(reading, await readState(context, reading, id));
      // Like a draft, it is converted and sanitized, but not validated, and no trigger sees it.
      const verb = previous ? 'PATCH' : 'POST';
      const opened: OpenCollection = { ...reading, verb, origin: 'draft', hasTriggers: false };
      const fields = without(acceptBody(opened, sent, {}), opened.schema.passwords);
      const options = { validate: false };
      const { record } = await (previous
        ? prepareUpdate(
            context,
            opened,
            { previous, body: changesTo(shownPart(opened, previous), fields) },
            options,
          )
        : prepareInsert(context, opened, fields, options));
      return previewOf(opened, { ...(record as StoredRecord), _id: id });
    },

    async referenceTo(actor, name, id) {
      const opened = await openDrafts(context, actor, name, 'PATCH');
      requireDrafts(opened);
      const state = await readState(context, opened, id);
      if (!state.draft) throw noSuchDraft(name, id);
      requireOwnDraft(actor, state);
      return { collection: name, id, generation: await generationOf(state) };
    },

    async ofDraft({ collection, id, generation }) {
      const opened = await context.openRelated({ kind: 'seed' }, collection);
      const state = await readState(context, opened, id);
      const record = state.draft && latestOf(opened, state);
      return record && generation === (await generationOf(state)) ? previewOf(opened, record) : undefined;
    },
  };
}

/** The draft with the dates that publishing it now would give, or else the published record. */
function latestOf(opened: OpenCollection, { draft, published }: RecordState): StoredRecord | undefined {
  if (!draft) return published;
  const now = new Date().toISOString();
  const _created = (published ?? draft.baseMeta)?._created ?? now;
  return { ...merge(opened, draft, published).record, _created, _changed: now };
}

/** An author's form lacks the hidden fields, which must not count as removing them. */
function shownPart(opened: OpenCollection, record: StoredRecord): StoredRecord {
  return seesHiddenFields(opened.actor) ? record : readable(opened, record);
}

/** A form does not hold the fields that place a record, such as `_position`, so their absence removes nothing. */
function changesTo(previous: StoredRecord, fields: JsonObject): JsonObject {
  const placing = Object.entries(ownFields(previous)).filter(([name]) => name.startsWith('_'));
  return changesBetween(previous, { ...Object.fromEntries(placing), ...fields });
}
