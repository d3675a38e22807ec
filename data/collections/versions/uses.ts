import { allOf, among, equals, noneOf, type Filter } from '../../query/tree.ts';
import type { Actor } from '../actor.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { collect, countMatches, scanRecords } from '../read/scan.ts';
import type { StoredRecord } from '../record.ts';
import { holdingIds, lookupsTo, type DeleteRule } from '../referrers.ts';
import { readable, recordOf } from './snapshot.ts';
import { openVersions } from './state.ts';
import { below } from './tables.ts';

/** The records of one collection that use some records through one field. */
export interface Use {
  collection: string;
  /** The dotted path of a lookup of `collection`, or for children, the parent's field that holds them. */
  field: string;
  /** A `draft` is one that points to the records while its published version may not. */
  kind: 'lookup' | 'draft' | 'child';
  /** What deleting would do to them. With null, they keep an id that leads nowhere. */
  onDelete: DeleteRule | null;
  count: number;
  /** The first few. */
  records: StoredRecord[];
}

const SHOWN = 5;

export async function findUses(
  context: ServiceContext,
  actor: Actor,
  name: string,
  ids: readonly string[],
): Promise<Use[]> {
  const { store, versions, catalog } = context;
  const { schema } = await openVersions(context, actor, name, 'GET');

  async function findPublished(
    opened: OpenCollection,
    filter: Filter,
  ): Promise<Pick<Use, 'count' | 'records'>> {
    const reading = { context, opened, view: {} };
    const records = await collect(scanRecords(reading, { filter }, { limit: SHOWN }));
    const count = records.length < SHOWN ? records.length : await countMatches(reading, { filter });
    return { count, records: records.map((record) => readable(opened, record)) };
  }

  async function findDrafts(opened: OpenCollection, filter: Filter): Promise<Pick<Use, 'count' | 'records'>> {
    const drafts = await versions.drafts.list({ filter, limit: SHOWN });
    const count = drafts.length < SHOWN ? drafts.length : await store.count(versions.drafts.table, filter);
    return { count, records: drafts.map((draft) => readable(opened, recordOf(opened, draft))) };
  }

  const uses: Use[] = [];
  for (const { collection, field, declared, onDelete = null } of lookupsTo(await catalog.current(), name)) {
    const opened = await context.openRelated(actor, collection);
    if (opened.accessScope === 'none') continue;
    // Records that are deleted together do not count as using each other.
    const own = collection === name ? ids : [];
    const published = await findPublished(
      opened,
      allOf(holdingIds(declared, ids), noneOf(among('_id', own))),
    );
    const counted = [...own, ...published.records.map(({ _id }) => _id)];
    const inDrafts = allOf(
      below(collection),
      holdingIds(declared, ids, ['record']),
      noneOf(among('record._id', counted)),
    );
    uses.push({ collection, field, kind: 'lookup', onDelete, ...published });
    uses.push({ collection, field, kind: 'draft', onDelete: null, ...(await findDrafts(opened, inDrafts)) });
  }
  for (const [field, collection] of schema.children) {
    const filter = allOf(
      among('_parent_id', ids),
      equals('_parent_def', name),
      equals('_parent_field', field),
    );
    const opened = await context.openRelated(actor, collection);
    if (opened.accessScope === 'none') continue;
    const children = await findPublished(opened, filter);
    uses.push({ collection, field, kind: 'child', onDelete: 'cascade', ...children });
  }
  return uses.filter(({ count }) => count > 0);
}
