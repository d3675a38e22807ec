// What changes when a collection becomes localized, or a field of one becomes shared.
import { AppError } from '../../errors.ts';
import { isLanguageCode } from '../../locales/locales.ts';
import { allOf, anyOf, equals, everything, noneOf, orderBy, where, type Filter } from '../../query/tree.ts';
import type { StoredDocument, Write } from '../../store/contract.ts';
import { documentsOf, type Documents } from '../../store/documents.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { fieldTypeOf } from '../fields/registry.ts';
import { isBlank } from '../fields/values.ts';
import { declaredFields } from '../fields/walk.ts';
import { assemble, ownFields, valueAt, type StoredRecord } from '../record.ts';
import { below, type Snapshot } from '../versions/tables.ts';
import { differingShared } from './groups.ts';
import { GROUP, groupOf, LOCALE, localeOf, withLabels } from './labels.ts';

/** How many documents get their labels in one commit. */
const BATCH = 200;

/**
 * Refuses a definition that cannot be localized, or that the records break. A collection that becomes localized gets
 * its first labels with its definition, and the rest afterwards. Until then, reads take them for the default language.
 */
export async function planLocalization(
  context: ServiceContext,
  before: OpenCollection,
  after: OpenCollection,
): Promise<{ writes: Write[]; afterCommit: () => Promise<void> }> {
  const nothing = { writes: [], afterCommit: () => Promise.resolve() };
  if (!after.collection.localized) return nothing;
  checkDefinition(after);
  if (!before.exists) return nothing;
  const isNew = !before.collection.localized;
  if (isNew || after.schema.shared.some((name) => !before.schema.shared.includes(name)))
    await checkGroups(context, after);
  if (!isNew) return nothing;
  return {
    writes: labellers(context, after).map((labelling) => labelling('')),
    // The definition is saved whatever happens here, and the next sweep labels what is left.
    afterCommit: () => labelAll(context, after).catch(() => undefined),
  };
}

/** Labels the records that a crash, or a write that raced with the definition, has left without a language. */
export async function labelLeftovers(context: ServiceContext): Promise<void> {
  for (const { name, localized } of (await context.catalog.current()).values()) {
    if (!localized) continue;
    const opened = await context.openRelated({ kind: 'seed' }, name);
    if ((await context.store.count(opened.table, equals(LOCALE, null))) > 0) await labelAll(context, opened);
  }
}

function checkDefinition({ collection, isAuth }: OpenCollection): void {
  if (isAuth) throw new AppError(400, 'A collection of members cannot be localized.');
  for (const { field, name, path } of declaredFields(collection.fields)) {
    const { isSlug, isSecret, hasChildren } = fieldTypeOf(field);
    let problem: string | undefined;
    if (name === LOCALE || name === GROUP)
      problem = 'A localized collection keeps this field itself. Rename it.';
    else if (field.shared !== true) continue;
    else if (path.length > 1)
      problem = `A field inside another cannot be shared by itself. Share "${path[0] ?? ''}".`;
    else if (isSlug || isSecret || hasChildren || field.autoincrement)
      problem = `Each translation has its own ${field.autoincrement ? 'number' : (field.type ?? '')} field, so it cannot be shared.`;
    if (problem) throw new AppError(400, `fields.${name}: ${problem}`);
  }
}

/** Reads the records that have labels already, a group at a time. */
async function checkGroups({ store }: ServiceContext, opened: OpenCollection): Promise<void> {
  const refuse = (reason: string): never => {
    throw new AppError(
      409,
      `Records of "${opened.name}" break this definition, so it was not saved. ${reason}`,
    );
  };
  const filter = noneOf(allOf(equals(LOCALE, null), equals(GROUP, null)));
  let members: StoredRecord[] = [];
  for await (const batch of store.find(opened.table, { filter, sort: [orderBy(GROUP)] })) {
    for (const record of batch.map((text) => JSON.parse(text) as StoredRecord)) {
      const { [LOCALE]: locale, [GROUP]: group } = withLabels(record, record._id, opened.locales);
      if (typeof locale !== 'string' || !isLanguageCode(locale))
        refuse(`The ${LOCALE} of ${record._id} is not a language code. Rename that field first.`);
      if (typeof group !== 'string' || group === '')
        refuse(`The ${GROUP} of ${record._id} is not the id of a group. Rename that field first.`);

      members = members.filter((member) => groupOf(member) === group);
      for (const other of members) {
        const both = `${other._id} and ${record._id}`;
        if (localeOf(other, opened.locales) === locale)
          refuse(`${both} have the same ${GROUP} and language.`);
        const field = differingShared(opened, other, record).find(
          (name) => !isBlank(valueAt(other, name)) || !isBlank(valueAt(record, name)),
        );
        if (field !== undefined)
          refuse(
            `"${field}" cannot be shared, since it differs in the translations ${both}. Give them one value first.`,
          );
      }
      members.push(record);
    }
  }
}

async function labelAll(context: ServiceContext, opened: OpenCollection): Promise<void> {
  for (const labelling of labellers(context, opened)) {
    for (let last: string | undefined = ''; last !== undefined;) {
      const [result] = await context.store.write([labelling(last)]);
      last = result?.ids[BATCH - 1];
    }
  }
}

/**
 * For each table that holds the collection's records, the write that labels the next batch after an id. Labels are not
 * content, so they leave `_version` alone. A revision needs none: it has those of its record.
 */
function labellers(
  { store, versions: { drafts, trash, schedules } }: ServiceContext,
  { name, table, locales }: OpenCollection,
): ((after: string) => Write)[] {
  const label = (record: StoredRecord): StoredRecord =>
    assemble(record._id, withLabels(ownFields(record), record._id, locales), record);
  const labelSnapshot = <T extends Snapshot>(snapshot: T): T => ({
    ...snapshot,
    record: label(snapshot.record),
  });
  const labelDraft = <T extends { draft: Snapshot | null }>(holder: T): T => ({
    ...holder,
    draft: holder.draft && labelSnapshot(holder.draft),
  });

  const inBatches =
    <T extends StoredDocument>(
      documents: Documents<T>,
      scope: Filter,
      prefix: string,
      change: (document: T) => T,
    ) =>
    (after: string): Write => {
      const isUnlabelled = anyOf(equals(prefix + LOCALE, null), equals(prefix + GROUP, null));
      const filter = allOf(scope, where('_id', { op: 'gt', value: after }), isUnlabelled);
      return documents.updating({ filter, limit: BATCH }, change);
    };
  return [
    inBatches(drafts, below(name), 'record.', labelSnapshot),
    inBatches(trash, below(name), 'record.', (entry) => labelDraft(labelSnapshot(entry))),
    inBatches(schedules, allOf(below(name), equals('action', 'publish')), 'draft.record.', labelDraft),
    inBatches(documentsOf<StoredRecord>(store, table), everything, '', label),
  ];
}
