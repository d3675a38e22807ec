import { createTimeSlicer } from '../../data/async/time-slices.ts';
import { isOpenToEditor } from '../../data/collections/access.ts';
import type { Actor } from '../../data/collections/actor.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { fieldTypeOf, holdsFiles } from '../../data/collections/fields/registry.ts';
import { declaredFields } from '../../data/collections/fields/walk.ts';
import { titleOf } from '../../data/collections/labels.ts';
import { ownFields, type StoredRecord } from '../../data/collections/record.ts';
import type { MediaRecord } from '../../data/media/media.ts';
import { everything, literalPattern } from '../../data/query/tree.ts';
import type { Store, Table } from '../../data/store/contract.ts';
import { siteTable } from '../../data/store/tables.ts';
import { labelOf } from '../../data/text/label.ts';
import type { Site } from '../sites/site.ts';

interface RecordUse {
  collection: string;
  collectionLabel: string;
  id: string;
  title: string;
  /** The labels of the fields that hold the file. */
  fields: string[];
  state: 'published' | 'draft' | 'scheduled';
}

interface Usage {
  records: RecordUse[];
  /** How many records use it that the actor may not see. */
  hidden: number;
  /** The names of the pages whose source has the file's address. */
  pages: string[];
  /** False if the search stopped at its limit of results or of time. */
  isComplete: boolean;
}

/** A table to search, and where its documents keep a record. */
interface Source {
  table: Table;
  state: RecordUse['state'];
  read: (text: string) => { collection: string; record: StoredRecord | undefined };
}

const MAX_RECORDS = 50;
const MAX_SEARCH_MS = 3000;
const MAX_TITLE_LENGTH = 100;

/** Finds a file's id or address anywhere in the records, drafts and pages: a field, a block, rich text or Markdown. */
export async function findUsage(store: Store, site: Site, actor: Actor, file: MediaRecord): Promise<Usage> {
  const mention = await mentionOf(site, file);
  const catalog = await site.collections.catalog.current();
  const pages = [...(await site.pages.current()).values()].filter(({ source }) => mention.test(source));
  const usage: Usage = { records: [], hidden: 0, pages: pages.map(({ name }) => name), isComplete: true };

  const pause = createTimeSlicer();
  const endsAt = performance.now() + MAX_SEARCH_MS;
  for (const { table, state, read } of sourcesOf(site, [...catalog.values()])) {
    for await (const batch of store.find(table, { filter: everything })) {
      for (const { collection: name, record } of batch.filter((text) => mention.test(text)).map(read)) {
        const collection = catalog.get(name);
        if (!collection || !record) continue;
        const use = useOf(collection, record, mention);
        if (use.fields.length === 0) continue;
        if (usage.records.length === MAX_RECORDS) return { ...usage, isComplete: false };
        if (isOpenToEditor(actor, collection, 'GET')) usage.records.push({ ...use, state });
        else usage.hidden++;
      }
      if (performance.now() > endsAt) return { ...usage, isComplete: false };
      await pause();
    }
  }
  return usage;
}

/** Matches the file's id, and the addresses of the names that lead to it. */
async function mentionOf({ media }: Site, { _id, origname }: MediaRecord): Promise<RegExp> {
  const { formerNames = [] } = (await media.replacements.current()).byId.get(_id) ?? {};
  const patterns = [_id];
  for (const name of new Set([origname, ...formerNames])) {
    if ((await media.find(name))?._id !== _id) continue;
    for (const written of new Set([name, encodeURI(name), encodeURIComponent(name)])) {
      patterns.push(`/media/${literalPattern(written)}(?![\\w-]|\\.\\w)`);
    }
  }
  return new RegExp(patterns.join('|'));
}

/** The likeliest come first, so that a huge collection of plain data cannot use up the time. */
function sourcesOf(site: Site, collections: Collection[]): Source[] {
  const isLikely = ({ fields }: Collection): boolean =>
    declaredFields(fields).some(({ field }) => holdsFiles(field) || fieldTypeOf(field).markup);
  const published = ({ name }: Collection): Source => ({
    table: site.collections.tableOf(name),
    state: 'published',
    read: (text) => ({ collection: name, record: JSON.parse(text) as StoredRecord }),
  });
  return [
    ...collections.filter(isLikely).map(published),
    {
      table: siteTable(site.id, 'record-drafts'),
      state: 'draft',
      read: (text) => JSON.parse(text) as ReturnType<Source['read']>,
    },
    {
      table: siteTable(site.id, 'record-schedules'),
      state: 'scheduled',
      read(text) {
        const { collection, draft } = JSON.parse(text) as {
          collection: string;
          draft: { record: StoredRecord } | null;
        };
        return { collection, record: draft?.record };
      },
    },
    ...collections.filter((collection) => !isLikely(collection)).map(published),
  ];
}

function useOf(collection: Collection, record: StoredRecord, mention: RegExp): Omit<RecordUse, 'state'> {
  const { name, fields = {} } = collection;
  return {
    collection: name,
    collectionLabel: labelOf(name, collection),
    id: record._id,
    title: titleOf(collection, record).slice(0, MAX_TITLE_LENGTH) || 'Untitled',
    fields: Object.entries(ownFields(record))
      .filter(([, value]) => mention.test(JSON.stringify(value)))
      .map(([field]) => labelOf(field, fields[field])),
  };
}
