import type { JsonObject } from '../json.ts';
import type { SiteDocuments } from '../sites/site-documents.ts';
import type { Table } from '../store/contract.ts';
import { isLanguageCode } from './locales.ts';
import { stringsIn } from './strings-tree.ts';
import type { Catalog } from './translate.ts';

export interface Strings {
  /** By language, as each file nests them. */
  files: ReadonlyMap<string, JsonObject>;
  catalog: Catalog;
}

/** A site's `locales/LANG.json` files, parsed. */
export interface SiteStrings {
  readonly table: Table;
  current: () => Promise<Strings>;
}

export function stringsPath(locale: string): string {
  return `locales/${locale}.json`;
}

/** Undefined for any other path than that of a language's strings. */
export function localeOfStringsPath(path: string): string | undefined {
  const code = /^locales\/(.+)\.json$/.exec(path)?.[1];
  return code !== undefined && isLanguageCode(code) ? code : undefined;
}

export function createSiteStrings(documents: SiteDocuments): SiteStrings {
  const parsed = new WeakMap<object, Strings>();
  return {
    table: documents.table,
    async current() {
      const texts = await documents.current();
      let strings = parsed.get(texts);
      if (!strings) parsed.set(texts, (strings = parseStrings(texts)));
      return strings;
    },
  };
}

function parseStrings(texts: ReadonlyMap<string, string>): Strings {
  const files = new Map<string, JsonObject>();
  const catalog = new Map<string, Map<string, string>>();
  for (const [file, json] of texts) {
    const locale = localeOfStringsPath(file);
    if (locale === undefined) continue;
    const tree = JSON.parse(json) as JsonObject;
    files.set(locale, tree);
    catalog.set(locale, new Map(stringsIn(tree).map(({ path, text }) => [path.join('.'), text])));
  }
  return { files, catalog };
}
