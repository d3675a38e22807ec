// The four collections that a migration fills: it creates those that are missing, and fits itself to those that exist.
import moment from 'moment-timezone';
import type { Collection, Definition, Field } from '../../data/collections/definition.ts';
import { fieldTypeOf } from '../../data/collections/fields/registry.ts';
import type { Json, JsonObject } from '../../data/json.ts';
import { everything } from '../../data/query/tree.ts';
import { definitionFile } from '../sites/folder-files.ts';
import type { Kind, Seo } from './content.ts';
import type { Run } from './run.ts';

export type Collections = Record<Kind, Collection>;

/** An author or a tag that the site has. */
export interface StoredTerm {
  id: string;
  name: string;
}

const slug = (from: string): Field => ({ type: 'slug', label: 'Web address', from });
const title: Field = { type: 'text', required: true };
const cover: Field = { type: 'image', label: 'Cover picture', many: false };
const body: Field = { type: 'richtext', label: 'Text' };

/** In the order of their creation, since posts point to authors and tags. */
const DEFINITIONS: Record<Kind, Definition> = {
  authors: {
    ...{ label: 'Authors', title: 'name', url: '/authors/:slug' },
    fields: {
      name: title,
      slug: slug('name'),
      bio: { type: 'text', multiline: true },
      photo: { type: 'image', many: false },
    },
  },
  tags: { label: 'Tags', title: 'name', url: '/tags/:slug', fields: { name: title, slug: slug('name') } },
  posts: {
    ...{ label: 'Posts', title: 'title', url: '/blog/:slug', drafts: true },
    fields: {
      ...{ title, slug: slug('title'), date: { type: 'datetime', index: true } },
      ...{ summary: { type: 'text', multiline: true }, cover, body },
      author: { type: 'lookup', collection: 'authors', many: false },
      tags: { type: 'lookup', collection: 'tags', many: true },
    },
  },
  pages: {
    ...{ label: 'Pages', title: 'title', url: '/:slug', drafts: true },
    fields: { title, slug: slug('title'), date: { type: 'datetime' }, body, cover },
  },
};

/**
 * Adds what is missing to the definitions, and changes nothing that they have. `needsDrafts` names the collections for
 * which the export has drafts.
 */
export async function prepareCollections(run: Run, needsDrafts: ReadonlySet<Kind>): Promise<Collections> {
  const { site, options, note, credit } = run;
  const prepared: Partial<Collections> = {};
  for (const [name, wanted] of Object.entries(DEFINITIONS) as [Kind, Definition][]) {
    const complete = async (): Promise<{ definition: Definition; added: string[] }> =>
      completed((await site.collections.catalog.current()).get(name), wanted, needsDrafts.has(name));
    const { definition, added } = await complete();
    prepared[name] = { ...definition, name };
    if (added.length === 0) continue;
    note('The collections get what they lack.', `${name}: ${added.join(', ')}`);
    if (options.dryRun) continue;
    await site.edit(credit, async () => {
      const { collection, ...plan } = await site.collections.planDefinition(
        name,
        (await complete()).definition,
      );
      return { ...plan, saved: [definitionFile(collection)], removed: [] };
    });
    await site.collections.indexes.ensureDeclared({ ...definition, name });
  }
  return prepared as Collections;
}

function completed(
  existing: Collection | undefined,
  wanted: Definition,
  needsDrafts: boolean,
): { definition: Definition; added: string[] } {
  if (!existing) return { definition: wanted, added: ['the whole collection'] };
  const { name: _name, ...definition } = existing;
  const missing = Object.entries(wanted.fields ?? {}).filter(([name]) => !existing.fields?.[name]);
  const added = missing.map(([name]) => `the field ${name}`);
  // The site's own records, and the programs that write them, must stay valid.
  const optional = missing.map(([name, { required, from, ...field }]): [string, Field] => [name, field]);
  definition.fields = { ...existing.fields, ...Object.fromEntries(optional) };
  if (existing.url === undefined) added.push(`the url ${(definition.url = wanted.url ?? '')}`);
  if (needsDrafts && !existing.drafts) {
    definition.drafts = true;
    added.push('drafts');
  }
  return { definition, added };
}

/**
 * A record that was deleted after an earlier run stays deleted. But a collection that has been removed, and a site
 * whose posts and pages are all gone, start afresh. Returns the kinds that do.
 */
export async function findFreshKinds({ site: { collections }, actor }: Run): Promise<Kind[]> {
  const existing = await collections.catalog.current();
  async function isEmpty(name: Kind): Promise<boolean> {
    if (!existing.has(name)) return true;
    for await (const drafts of collections.drafts.list(actor, { collection: name, skip: 0, max: 1 }))
      if (drafts.length > 0) return false;
    return (await collections.count(actor, name, everything)) === 0;
  }
  const kinds = Object.keys(DEFINITIONS) as Kind[];
  const isFresh = (await isEmpty('posts')) && (await isEmpty('pages'));
  return kinds.filter((name) => isFresh || !existing.has(name));
}

export function fitDate(field: Field | undefined, instant: string, timezone: string): string {
  return fieldTypeOf(field).temporal === 'day' ? moment.tz(instant, timezone).format('YYYY-MM-DD') : instant;
}

/** A field of text takes the image's address, which is `url` if the file did not come along. */
export function fitImage(field: Field | undefined, id: string | undefined, url?: string): Json | undefined {
  if (fieldTypeOf(field).references !== 'files') return id === undefined ? url : `/media/${id}`;
  return id !== undefined && field?.many !== false ? [id] : id;
}

/** A field of text takes the names. A lookup to some other collection is left alone. */
export function fitTerms(field: Field | undefined, kind: Kind, terms: StoredTerm[]): Json | undefined {
  const isLookup = fieldTypeOf(field).references === 'records';
  if (!field || terms.length === 0 || (isLookup && field.collection !== kind)) return undefined;
  const values = terms.map(({ id, name }) => (isLookup ? id : name));
  if (field.many) return values;
  return isLookup ? values[0] : values.join(', ');
}

export function seoFieldOf({ fields = {} }: Collection): string | undefined {
  return Object.keys(fields).find((name) => fieldTypeOf(fields[name]).overridesSeo);
}

export function fitSeo(seo: Seo): JsonObject | undefined {
  const set = Object.entries(seo).filter(([, value]) => value);
  return set.length > 0 ? Object.fromEntries(set) : undefined;
}

/** The required fields that a record has no value for, and that get none by themselves. */
export function missingFields({ fields = {} }: Collection, record: JsonObject): string[] {
  return Object.entries(fields)
    .filter(
      ([, field]) => field.required && field.default === undefined && !field.autoincrement && !field.from,
    )
    .flatMap(([name]) => (name in record ? [] : name));
}

/** Leaves out what is empty, and what the collection has no field for. */
export function recordFor({ fields = {} }: Collection, values: Record<string, Json | undefined>): JsonObject {
  return Object.fromEntries(
    Object.entries(values).filter(([name, value]) => value !== undefined && value !== '' && name in fields),
  ) as JsonObject;
}
