// Traces a link in a rendered page back to the template or the record that wrote it.
import { withoutLocalePrefix } from '../../data/locales/addresses.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { isLookup } from '../../data/collections/fields/registry.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import type { Page } from '../../pages/page.ts';
import { definitionPath } from '../sites/folder-files.ts';
import { placeAt, placeOfText, type Place, type Source } from './finding.ts';
import { linksIn, type Link } from './links.ts';
import { sourceOf, type Subject } from './subject.ts';
import type { Visit } from './visits.ts';

/** A link in a template. */
export interface WrittenLink extends Link {
  page: Page;
  /** The text around its tags. A link without tags has one piece. */
  pieces: string[];
}

/** Takes the place of each character of a tag, so that offsets stay as they are. */
const MASK = '\uFFFC';
const NOT_HTML =
  /\{\{\{\{raw\}\}\}\}[^]*?(?:\{\{\{\{\/raw\}\}\}\}|$)|\{\{~?#(markdown|context|auth)\b[^]*?(?:\{\{~?\/\1\s*~?\}\}|$)|\{\{~?!--[^]*?(?:--~?\}\}|$)|\{\{[^]*?(?:\}\}\}?|$)/g;
/** These tags leave an address as it is written. */
const PLAIN_ADDRESS = /^\{\{\{?\s*(?:url|asset)\s+(["'])(\/[^"'{}]*)\1\s*\}\}\}?$|^\{\{root\}\}(\/[^{}]*)$/;

export async function linksInTemplate(page: Page): Promise<WrittenLink[]> {
  const masked = page.source.replace(NOT_HTML, (tag) => MASK.repeat(tag.length));
  const { links } = await linksIn(masked, page.type);
  return links.map((link) => {
    const [, , given, belowRoot] =
      PLAIN_ADDRESS.exec(page.source.slice(link.offset, link.offset + link.url.length)) ?? [];
    const url = given ?? belowRoot ?? link.url;
    return { ...link, url, pieces: url.split(/\uFFFC+/), page };
  });
}

/** Tries the surest signs first: the same text in a template, then in a record, then a template's link that fits. */
export function authorOf(
  link: Link,
  visit: Visit,
  written: ReadonlyMap<Page, readonly WrittenLink[]>,
  subject: Subject,
): Place {
  const { pages, config, collections } = subject;
  const spellings = [link.url, withoutLocalePrefix(config.locales, link.url)];
  const blocks = [...pages.byName.values()].filter(({ name }) => name.startsWith('blocks/'));
  const used = [visit.page, ...blocks].flatMap((page) => [
    page,
    ...pages.includesOf(page.outline).pages.flatMap((name) => pages.find(name) ?? []),
  ]);
  const fitting = [...new Set(used)]
    .flatMap((page) => written.get(page) ?? [])
    .filter(
      ({ attribute, pieces }) => attribute === link.attribute && spellings.some((url) => fits(url, pieces)),
    )
    .sort((a, b) => b.pieces.join('').length - a.pieces.join('').length);
  const [best] = fitting;
  if (best?.pieces.length === 1) return placeOf(best);

  const records = visit.queries.flatMap(({ entry, value }) => {
    const found = entry.form === 'page' && isJsonObject(value) ? value.data : value;
    return recordsIn(
      entry.form === 'map' ? Object.values(found ?? {}) : found,
      collections.get(entry.collection),
      subject,
    );
  });
  for (const url of spellings) {
    const holder = records.find(({ own }) => holdsAddress(own, url));
    if (holder) return placeOfRecord(holder, url, subject);
  }
  if (best && best.pieces.join('') !== '') return placeOf(best);

  const addressed = records.find(({ url }) => spellings.some((each) => each === url));
  if (addressed) return placeOfText(subject.definitionOf(addressed.collection), ['"url"']);
  const texts = [...(subject.folder?.texts ?? [])].filter(([file]) => !file.startsWith('data/'));
  const sources = [...used.map(sourceOf), ...texts.map(([file, text]) => ({ file, text }))];
  return (
    findAddress(sources, spellings) ??
    (best && fitting.length === 1 ? placeOf(best) : undefined) ?? { file: visit.page.path, line: 1 }
  );
}

function placeOf({ page, offset }: WrittenLink): Place {
  return placeAt(sourceOf(page), offset);
}

function fits(url: string, pieces: readonly string[]): boolean {
  const [first = '', ...rest] = pieces;
  const last = rest.pop();
  if (last === undefined) return url === first;
  let from = first.length;
  for (const piece of rest) {
    from = url.indexOf(piece, from);
    if (from < 0) return false;
  }
  return url.startsWith(first) && url.endsWith(last);
}

interface Holder {
  collection: Collection;
  id: string;
  url: Json | undefined;
  /** Its values, less its address and the records of its lookups. */
  own: Json[];
}

function recordsIn(value: unknown, collection: Collection | undefined, subject: Subject): Holder[] {
  if (Array.isArray(value)) return value.flatMap((item) => recordsIn(item, collection, subject));
  if (!collection || !isJsonObject(value) || typeof value._id !== 'string') return [];
  const { _url: url, ...fields }: JsonObject = value;
  const holder: Holder = { collection, id: value._id, url, own: [] };
  const holders = [holder];
  for (const [name, member] of Object.entries(fields)) {
    const field = collection.fields?.[name];
    if (isLookup(field))
      holders.push(...recordsIn(member, subject.collections.get(field?.collection ?? ''), subject));
    else holder.own.push(member);
  }
  return holders;
}

function holdsAddress(value: Json, url: string): boolean {
  if (typeof value === 'string') return value === url || offsetOfAddress(value, url) >= 0;
  return (
    typeof value === 'object' &&
    value !== null &&
    Object.values(value).some((each) => holdsAddress(each, url))
  );
}

/** Finds an address where it stands whole, as in an attribute, a Markdown link, a JSON string or a CSV cell. */
function offsetOfAddress(text: string, url: string): number {
  for (const spelling of new Set([url, url.replaceAll('&', '&amp;')])) {
    for (let at = text.indexOf(spelling); at >= 0; at = text.indexOf(spelling, at + 1)) {
      const isWhole =
        /^["'(<=,\s]$/.test(text[at - 1] ?? '') && /^["')>,\s\\]?$/.test(text[at + spelling.length] ?? '');
      if (isWhole) return at;
    }
  }
  return -1;
}

function findAddress(sources: readonly Source[], spellings: readonly string[]): Place | undefined {
  for (const source of sources) {
    const offset = Math.max(...spellings.map((url) => offsetOfAddress(source.text, url)));
    if (offset >= 0) return placeAt(source, offset);
  }
  return undefined;
}

function placeOfRecord({ collection: { name }, id }: Holder, url: string, { folder }: Subject): Place {
  const seeds = [`data/${name}.json`, `data/${name}.csv`].map((file) => ({
    file,
    text: folder?.texts.get(file) ?? '',
  }));
  return findAddress(seeds, [url]) ?? { file: definitionPath(name), record: { collection: name, id } };
}
