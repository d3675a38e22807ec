// Which of a collection's records a visitor can see. Rendering each would take too long, so a few stand for the rest.
import { unescape } from 'node:querystring';
import { addressFieldsOf } from '../../data/collections/address.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { titleFieldOf } from '../../data/collections/labels.ts';
import { LOCALE } from '../../data/collections/locales/labels.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import { unescapeHtml } from '../../helpers/kit/escapers.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import { linkFieldsOf, pathOfRecord } from '../../pages/seo/addresses.ts';
import { overridesFieldOf, publicTitleOf } from '../../pages/seo/record-summary.ts';
import { asksForLogin, asksForMember } from '../../pages/seo/templates.ts';
import type { Site } from '../sites/site.ts';
import { visit, type Visit } from './visit.ts';

const SAMPLES = 5;
/** Some of the records that are read for samples may have no address of their own. */
const CANDIDATES = 50;

interface Survey {
  site: Site;
  collection: Collection;
  isFixedPath: (path: string) => boolean;
  reads: Reads;
}

interface Sample {
  path: string;
  record: JsonObject;
}

/** The query that selects the records to list, or undefined if their page is closed to visitors or search engines. */
export async function findPublicQuery(survey: Survey): Promise<JsonObject | undefined> {
  const { site, collection, reads } = survey;
  const [first] = await readSamples(survey, {});
  if (!first) return undefined;
  let query: JsonObject | undefined;
  await visit(site, first.path, reads, ({ entry }) => {
    if (entry.collection === collection.name) query ??= otherConditionsOf(entry.query, collection, first);
  });

  const pages = await site.pages.currentSet();
  let isListed = false;
  for (const { path, record } of await readSamples(survey, query ?? {})) {
    const result = await visit(site, path, reads);
    if (result.outcome === 'refused') return undefined;
    // Without a page to try, only the access rules tell.
    if (result.outcome === 'no page' && needsSignInToRead(collection)) return undefined;
    if (result.outcome === 'shown') {
      // An `#auth` may apply to only some of the records, and the samples cannot tell which.
      if (asksForLogin(result.page, pages) || hidesRecord(result, publicTitleOf(collection, record)))
        return undefined;
    }
    isListed ||= result.outcome !== 'unlisted';
  }
  return isListed ? (query ?? {}) : undefined;
}

async function readSamples(
  { site, collection, isFixedPath, reads }: Survey,
  query: JsonObject,
): Promise<Sample[]> {
  const { locales } = await site.config();
  const overrides = overridesFieldOf(collection);
  const isIndexed = overrides === undefined ? {} : { [`${overrides}.noindex`]: { $ne: true } };
  const input = {
    query: { $and: [query, isIndexed] },
    hints: { $orderby: { _id: 1 }, $max: CANDIDATES, $fields: sampleFieldsOf(collection) },
  };
  const selected = await site.collections.select({ kind: 'page' }, collection.name, input, {
    reads,
    lookups: 'ids',
  });
  return (await selected.records())
    .flatMap((record) => {
      const path = pathOfRecord(collection, record, locales);
      return path === undefined || isFixedPath(path) ? [] : { path, record };
    })
    .slice(0, SAMPLES);
}

function sampleFieldsOf(collection: Collection): JsonObject {
  return { ...linkFieldsOf(collection), [titleFieldOf(collection) ?? 'title']: 1 };
}

/**
 * Of a query that finds a record by its address, the conditions that hold for every record: `{"status": "public"}` of
 * `{"slug": "a", "status": "public"}`. Undefined for any other query.
 */
function otherConditionsOf(query: Json, collection: Collection, { path }: Sample): JsonObject | undefined {
  if (!isJsonObject(query)) return undefined;
  const fields = addressFieldsOf(collection);
  const parts = path
    .split(/[/?&=]/)
    .filter(Boolean)
    .map((part) => JSON.stringify(unescape(part)));
  const conditions = Object.entries(query).flatMap(([key, value]): [string, Json][] =>
    key === '$and' && Array.isArray(value)
      ? value.filter(isJsonObject).flatMap(Object.entries<Json>)
      : [[key, value]],
  );
  const isAddress = ([key, value]: [string, Json]): boolean =>
    key === '$or'
      ? parts.some((part) => JSON.stringify(value).includes(part))
      : fields.includes(key) && (typeof value !== 'object' || (isJsonObject(value) && '$eq' in value));
  if (!conditions.some(isAddress)) return undefined;
  const others = conditions.filter(
    (condition) => !isAddress(condition) && ![...fields, LOCALE].includes(condition[0]),
  );
  return others.length === 0 ? {} : { $and: others.map(([key, value]) => ({ [key]: value })) };
}

/** Whether the page is for members, and does not show a visitor even the record's title. */
function hidesRecord({ page, body }: Extract<Visit, { outcome: 'shown' }>, title: string): boolean {
  if (!asksForMember(page)) return false;
  const text = body.replace(/<(title|script)\b[^<>]*>[^<]*|<[^<>]*>/gi, '');
  return title === '' || !unescapeHtml(text).includes(title);
}

function needsSignInToRead({ access = {} }: Collection): boolean {
  const grantsReading = (verbs: unknown): boolean => Array.isArray(verbs) && verbs.includes('GET');
  return !grantsReading(access.public) && Object.values(access).some(grantsReading);
}
