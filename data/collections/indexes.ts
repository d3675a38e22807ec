import { AppError } from '../errors.ts';
import type { QuerySettings, RecordQuery } from '../query/record-query.ts';
import { conjuncts, orderBy, type SortKey } from '../query/tree.ts';
import type { Store } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { recordsTable, siteTable } from '../store/tables.ts';
import { collationOf } from '../text/collation.ts';
import { ownerFieldOf } from './access.ts';
import { createDanglingIds, type DanglingIds } from './dangling-ids.ts';
import { fieldsWhere, type Collection, type Field } from './definition.ts';
import { isLookup } from './fields/registry.ts';
import { GROUP, LOCALE } from './locales/labels.ts';
import { POSITION } from './record.ts';
import { isCollatedField, isUniqueField } from './schema.ts';

export interface Indexes {
  /** Builds the indexes that the definition calls for. */
  ensureDeclared(collection: Collection): Promise<void>;
  /** Builds an index on one field. Later calls are cheap. */
  ensureOn(collection: string, field: string): Promise<void>;
  /** Builds the index for an alphabetical sort, unless the store takes no writes now. Later calls are cheap. */
  ensureCollated(collection: string, field: string, collation: string): Promise<void>;
  /** Builds the index that suits a page's query, once, while the collection has room for one more. */
  ensureFor(collection: string, query: RecordQuery): Promise<void>;
  /** The keys of each index that `ensureFor` has built. */
  automaticOf(collection: string): Promise<SortKey[][]>;
  /** Held in memory, for the lookups that queries have needed it for. */
  readonly danglingIds: DanglingIds;
  close(): void;
}

interface AutomaticIndexes {
  /** The collection. */
  _id: string;
  shapes: string[];
}

const MAX_AUTOMATIC = 8;
const MAX_KEYS = 4;

export function createIndexes(store: Store, siteId: string, settings: () => Promise<QuerySettings>): Indexes {
  const automatic = documentsOf<AutomaticIndexes>(store, siteTable(siteId, 'indexes'));
  const danglingIds = createDanglingIds(store);
  const tried = new Map<string, Set<string>>();

  const built = new Map<string, Promise<void>>();

  function ensureOn(collection: string, field: string, collation?: string): Promise<void> {
    const name = JSON.stringify([collection, field, collation]);
    const building =
      built.get(name) ??
      store.ensureIndex(recordsTable(siteId, collection), { keys: [{ ...orderBy(field), collation }] });
    built.set(name, building);
    building.catch(() => built.delete(name));
    return building;
  }

  return {
    danglingIds,
    close: store.subscribe((change) => {
      danglingIds.notice(change);
      // A table that is dropped takes its indexes with it.
      if (change.kind === 'reset') for (const memory of [built, tried]) memory.clear();
    }),
    async ensureDeclared(collection) {
      for (const field of indexedFieldsOf(collection)) await ensureOn(collection.name, field);
      for (const field of fieldsWhere(collection, isCollatedField))
        await ensureOn(collection.name, field, collationOf((await settings()).locale));
      // These serve a sort or a range within one language.
      for (const field of collection.localized ? indexedFieldsOf(collection) : []) {
        if (field === LOCALE || field === GROUP || isLookup(collection.fields?.[field] ?? {})) continue;
        await store.ensureIndex(recordsTable(siteId, collection.name), {
          keys: [orderBy(LOCALE), orderBy(field)],
        });
      }
    },
    ensureOn,
    ensureCollated: (collection, field, collation) =>
      ensureOn(collection, field, collation).catch(ignoreReadOnly),
    automaticOf: async (collection) =>
      ((await automatic.get(collection))?.shapes ?? []).map((shape) => JSON.parse(shape) as SortKey[]),
    async ensureFor(collection, query) {
      const keys = keysFor(query);
      const shape = JSON.stringify(keys);
      const seen = tried.get(collection) ?? new Set();
      if (keys.length === 0 || seen.has(shape) || seen.size >= MAX_AUTOMATIC) return;
      tried.set(collection, seen.add(shape));

      try {
        const { documents } = await automatic.commit(
          automatic.upserting(collection, (entry) => ({
            _id: collection,
            shapes: [...new Set([...(entry?.shapes ?? []), shape])].slice(0, MAX_AUTOMATIC),
          })),
        );
        if (documents[0]?.shapes.includes(shape))
          await store.ensureIndex(recordsTable(siteId, collection), { keys });
      } catch (error) {
        // While the store takes no writes, the page is read without the index, and a later render builds it.
        seen.delete(shape);
        ignoreReadOnly(error);
      }
    },
  };
}

function ignoreReadOnly(error: unknown): void {
  if (!(error instanceof AppError && [503, 507].includes(error.status))) throw error;
}

/** The fields that the definition gives an index. */
export function indexedFieldsOf(collection: Collection): string[] {
  const isIndexed = (field: Field): boolean =>
    field.index ?? (isUniqueField(field) || field.autoincrement === true || (isLookup(field) && !field.many));
  const owner = collection.access?.owner === true ? [ownerFieldOf(collection)] : [];
  const labels = collection.localized ? [LOCALE, GROUP] : [];
  return [
    ...fieldsWhere(collection, isIndexed),
    ...owner,
    ...(collection.sortable ? [POSITION] : []),
    ...labels,
  ];
}

/** Fields compared for equality, then the sort, or failing that a range: the order in which an index serves all. */
function keysFor({ filter, sort = [] }: RecordQuery): SortKey[] {
  const fieldsComparedBy = (...ops: string[]): SortKey[] =>
    conjuncts(filter).flatMap((part) =>
      part.kind === 'field' && ops.includes(part.condition.op) ? [{ path: part.path, direction: 1 }] : [],
    );
  const nameOf = ({ path, collation }: SortKey): string =>
    [...path, ...(collation ? [collation] : [])].join('.');
  const equalities = fieldsComparedBy('eq', 'in');
  if (equalities.some((key) => nameOf(key) === '_id')) return [];

  const ordering = sort.length > 0 ? sort : fieldsComparedBy('gt', 'gte', 'lt', 'lte').slice(0, 1);
  const distinct = new Map([...equalities, ...ordering].map((key) => [nameOf(key), key]));
  distinct.delete('_id');
  return [...distinct.values()].slice(0, MAX_KEYS);
}
