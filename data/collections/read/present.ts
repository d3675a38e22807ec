import { AppError } from '../../errors.ts';
import type { JsonObject } from '../../json.ts';
import { keepsField, project, projectionBelow, type Projection } from '../../query/projection.ts';
import type { Extra } from '../../query/record-query.ts';
import { sizeOf } from '../../query/size.ts';
import type { FieldPath } from '../../query/tree.ts';
import { localizedAddressOf } from '../address.ts';
import type { OpenCollection } from '../context.ts';
import { isLookup } from '../fields/registry.ts';
import { idsIn } from '../fields/values.ts';
import { mapValues, valuesAt } from '../fields/walk.ts';
import { GROUP, groupOf, LOCALE, localeOf } from '../locales/labels.ts';
import { META_FIELDS, valueAt, without, type StoredRecord } from '../record.ts';
import { asDefined } from '../rename/aliases.ts';
import { PART_BYTES, pause, startDeadline, taskOptions, tooLarge } from './bounds.ts';
import { isWordPath, wordFieldsOf, unsearchableFieldsOf } from './keywords.ts';
import { addChildren, addLookups, addMedia, addReferrers, type Expansion } from './relations.ts';
import { Round } from './round.ts';
import type { Reading } from './view.ts';

/** Which parts of each record a query asks for. */
export interface Presentation {
  fields?: Projection | undefined;
  extras?: ReadonlySet<Extra> | undefined;
  /** The projection that is applied in the end, so that other relations need not be read. It defaults to `fields`. */
  kept?: Projection | undefined;
}

interface Nested extends Presentation {
  /** How many lookups deep these records are. */
  depth?: number;
}

/** The lookups of a looked-up record are resolved too, and theirs read as `[{_id}]`. */
const MAX_DEPTH = 2;

/** Whether the stored text can be sent as it is, or with only its meta fields removed. */
export function showsAsStored({ opened }: Reading, { fields, extras }: Presentation): boolean {
  const isPlain = opened.unreadable.length === 0 && opened.schema.allLookups.length === 0;
  return !fields && !extras?.size && isPlain && !showsAddresses(opened);
}

/** A page is given each record's address as `_url`, since nothing else tells `{{url}}` the record's collection. */
export function showsAddresses({ actor, collection }: OpenCollection): boolean {
  return collection.url !== undefined && actor.kind === 'page';
}

/** A copy without `unreadable` fields, in which each lookup is an array of ids. */
export function bare<T extends JsonObject>(
  { schema, collection }: OpenCollection,
  record: T,
  unreadable: readonly string[],
): T {
  const copy: JsonObject = { ...without(asDefined(collection, record), unreadable) };
  for (const name of schema.lookups.keys()) if (Object.hasOwn(copy, name)) copy[name] = idsIn(copy[name]);
  if (schema.nested.length === 0) return copy as T;
  return mapValues(schema.containers, copy, (value, { field, path }) => {
    if (field.hidden && unreadable.includes(path.filter((segment) => typeof segment === 'string').join('.')))
      return undefined;
    return isLookup(field) ? idsIn(value) : value;
  }) as T;
}

/**
 * Expands records for the response to a write. They are already stored, so a lookup that cannot be expanded is returned
 * as `[{_id}]` and does not fail the write.
 */
export async function present(reading: Reading, stored: readonly StoredRecord[]): Promise<StoredRecord[]> {
  const { limits } = reading.opened;
  const round = new Round(reading, { canSplit: false });
  try {
    const records = await expand(reading, stored, {}, round);
    if (sizeOf(records, round.sizes) > limits.answerBytes) throw tooLarge('The answer', limits);
    return records;
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    return await expand(reading, stored, { depth: MAX_DEPTH }, round);
  } finally {
    round.release();
  }
}

/**
 * Expands the relations of stored records, with one query for each relation. A related record is one shared object
 * wherever it appears, so the result may be far larger as JSON than in memory. The caller applies `fields`.
 */
export async function expand(
  reading: Reading,
  stored: readonly StoredRecord[],
  { fields, extras, depth = 0, kept = fields }: Nested,
  round: Round,
): Promise<StoredRecord[]> {
  const { opened, view, restriction } = reading;
  const { schema } = opened;
  const records = stored.map((record) => bare(opened, record, opened.unreadable));
  const isWanted = (...path: string[]): boolean =>
    keepsPath(kept, path) && keepsPath(restriction?.fields, path);

  // Asking for a meta field by name shows it.
  const asksForMeta = extras?.has('metafields') === true;
  const showsMeta = view.metaFields !== false || asksForMeta || fields?.mode === 'only';
  if (fields?.mode === 'only' ? fields.paths.some(isWordPath) : asksForMeta && view.keywords !== false) {
    // The fields that a hook leaves out must not show as words.
    const hooked = opened.hasTriggers && fields?.mode === 'without' ? fields : restriction?.fields;
    await addWords(reading, records, hooked, round);
  }

  if (showsAddresses(opened)) {
    // Nor must they show in an address.
    const hooked = opened.hasTriggers ? fields : restriction?.fields;
    const { collection, locales } = opened;
    for (const record of records) {
      const labels = collection.localized
        ? { [LOCALE]: localeOf(record, locales), [GROUP]: groupOf(record) }
        : undefined;
      const parts = hooked ? { ...project(record, hooked), ...labels } : record;
      record._url = localizedAddressOf(collection, parts, locales) ?? null;
      Object.assign(record, labels);
    }
  }

  const inner = new Set([...(extras ?? [])].filter((extra) => extra !== 'referencedby'));
  const expansion = (path?: FieldPath): Expansion => {
    const nested = {
      extras: inner,
      depth: depth + 1,
      kept: path?.reduce(projectionBelow, kept),
    };
    return { reading, records, round, expand: (related, found) => expand(related, found, nested, round) };
  };

  for (const lookup of view.lookups === 'ids' ? [] : schema.allLookups) {
    const { path, field } = lookup;
    if (!isWanted(...path)) continue;
    const name = path.at(-1) ?? '';
    // `bare` has copied each item that holds a lookup, so these can be changed in place.
    const holders =
      path.length === 1
        ? records.filter((record) => valueAt(record, name) !== undefined)
        : records.flatMap((record) => valuesAt(lookup, record).map(({ holder }) => holder));
    if (depth < MAX_DEPTH) await addLookups(expansion(path), holders, name, field.collection ?? name);
    else for (const holder of holders) holder[name] = idsIn(holder[name]).map((_id) => ({ _id }));
  }
  if (extras?.has('fetchchildren') && depth < MAX_DEPTH) {
    for (const [name, target] of schema.children) {
      if (isWanted(name) && !opened.unreadable.includes(name))
        await addChildren(expansion([name]), name, target);
    }
  }
  if (extras?.has('fetchmediadata')) await addMedia(expansion(), 'records');
  else if (extras?.has('idtolink')) await addMedia(expansion(), 'links');
  if (extras?.has('referencedby') && isWanted('_referencedby')) await addReferrers(expansion());

  await pause(reading);
  return showsMeta ? records : records.map((record) => without(record, META_FIELDS));
}

async function addWords(
  reading: Reading,
  records: StoredRecord[],
  fields: Projection | undefined,
  round: Round,
): Promise<void> {
  const unsearchable = unsearchableFieldsOf(reading.opened.schema);
  const deadline = startDeadline(reading);
  for (const record of records) {
    const source = fields ? project(record, fields) : record;
    const words =
      sizeOf(source) <= PART_BYTES
        ? wordFieldsOf(unsearchable, source)
        : await reading.context.queryResources.workers.run(
            'wordFields',
            { unsearchable, record: source },
            taskOptions(reading, deadline.remainingMs()),
          );
    Object.assign(record, words);
    await round.add(sizeOf(words));
  }
}

function keepsPath(projection: Projection | undefined, [name, ...rest]: FieldPath): boolean {
  if (!projection || name === undefined) return true;
  return keepsField(projection, name) && keepsPath(projectionBelow(projection, name), rest);
}
