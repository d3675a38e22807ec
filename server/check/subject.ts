// What a check looks at: a snapshot of a site, and the bounds that it keeps to.
import attempt from 'lodash/attempt.js';
import { createTimeSlicer } from '../../data/async/time-slices.ts';
import type { Collection } from '../../data/collections/definition.ts';
import type { StoredRecord } from '../../data/collections/record.ts';
import { everything } from '../../data/query/tree.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Sources } from '../../hooks/host/bundle.ts';
import { PACKAGES_FILE } from '../../hooks/host/bundling/packages-file.ts';
import { parseTemplate } from '../../pages/compile/parse.ts';
import type { Located, Program } from '../../pages/compile/syntax.ts';
import type { PageSet } from '../../pages/page-set.ts';
import { firstLineOf, type Page } from '../../pages/page.ts';
import { definitionFile, definitionPath } from '../sites/folder-files.ts';
import type { Site } from '../sites/site.ts';
import { placeAt, type Place, type Source } from './finding.ts';

export interface Bounds {
  maxPages: number;
  maxSeconds: number;
}

/** Given where the site was loaded from a folder, into a temporary store. */
export interface FolderOrigin {
  /** The text of the folder's JSON and CSV files, and of the files that could not be loaded, by path. */
  texts: ReadonlyMap<string, string>;
  /** The files that could not be loaded. What only follows from their absence is not reported. */
  unloaded: ReadonlySet<string>;
}

export interface CheckOptions extends Bounds {
  folder?: FolderOrigin;
  /** When the time began to count, by `performance.now()`. */
  startedAt?: number;
  /** The pages with an unsaved one among them. */
  pages?: PageSet;
  /** The hooks with an unsaved one among them. */
  hooks?: Sources;
}

export interface Subject {
  site: Site;
  config: SiteConfig;
  pages: PageSet;
  collections: ReadonlyMap<string, Collection>;
  folder: FolderOrigin | undefined;
  bounds: Bounds;
  /** The syntax tree of each page that is a template. */
  templates: ReadonlyMap<Page, Program>;
  /** The hooks and the JavaScript pages. */
  code: readonly Source[];
  /** Every word in `code`. Any of them may be a field or a variable that the code sets. */
  wordsInCode: ReadonlySet<string>;
  /** A collection's first records, read without running a trigger. */
  sampleOf: (collection: string) => Promise<StoredRecord[]>;
  definitionOf: (collection: Collection) => Source;
  /** Await it between steps. It lets other requests be answered, and resolves to false once the time is up. */
  mayGoOn: () => Promise<boolean>;
  incomplete: Set<string>;
}

const SAMPLE_SIZE = 100;
const SAMPLE_CHARACTERS = 2_000_000;

export async function loadSubject(site: Site, options: CheckOptions): Promise<Subject> {
  const { folder, maxSeconds, startedAt = performance.now() } = options;
  const deadline = startedAt + maxSeconds * 1000;
  const pause = createTimeSlicer();
  const incomplete = new Set<string>();
  const pages = options.pages ?? (await site.pages.currentSet());
  const hooks = options.hooks ?? (await site.hooks.sources());

  const templates = new Map<Page, Program>();
  const code: Source[] = [...hooks]
    .filter(([file]) => /\.[cm]?[jt]s$/.test(file) && file !== PACKAGES_FILE)
    .map(([file, bytes]) => ({ file, text: folder?.texts.get(file) ?? bytes.toString() }));
  for (const page of pages.byName.values()) {
    const program = pages.roleOf(page) === 'template' ? attempt(parseTemplate, page.source) : undefined;
    // A script that no page runs any longer counts as a template, and need not parse as one.
    if (program && !(program instanceof Error)) templates.set(page, program);
    else code.push(sourceOf(page));
    await pause();
  }
  const wordsInCode = new Set<string>();
  for (const { text } of code) {
    for (const [word] of text.matchAll(/[\p{L}\p{N}_$]+/gu)) wordsInCode.add(word);
    await pause();
  }

  const samples = new Map<string, Promise<StoredRecord[]>>();
  async function readSample(collection: string): Promise<StoredRecord[]> {
    const query = { filter: everything, max: SAMPLE_SIZE };
    const records: StoredRecord[] = [];
    let size = 0;
    for await (const texts of site.collections.stream({ kind: 'admin' }, collection, query, {
      lookups: 'ids',
    })) {
      for (const text of texts) {
        records.push(JSON.parse(text) as StoredRecord);
        if ((size += text.length) > SAMPLE_CHARACTERS) return records;
      }
    }
    return records;
  }

  return {
    ...{ site, pages, folder, templates, code, wordsInCode, incomplete },
    config: await site.config(),
    collections: await site.collections.catalog.current(),
    bounds: options,
    sampleOf(collection) {
      const sample = samples.get(collection) ?? readSample(collection);
      samples.set(collection, sample);
      return sample;
    },
    definitionOf(collection) {
      const file = definitionPath(collection.name);
      const { content } = definitionFile(collection);
      return { file, text: folder?.texts.get(file) ?? (Buffer.isBuffer(content) ? content.toString() : '') };
    },
    async mayGoOn() {
      await pause();
      if (performance.now() < deadline && !site.closing.aborted) return true;
      incomplete.add(`The check stopped at its time limit of ${maxSeconds} s.`);
      return false;
    },
  };
}

export function sourceOf(page: Page): Source {
  return { file: page.path, text: page.source, firstLine: firstLineOf(page) };
}

export function offsetOf({ source }: Page, { loc }: Partial<Located>): number {
  let lineStart = 0;
  for (let line = 1; line < (loc?.start.line ?? 1); line++) lineStart = source.indexOf('\n', lineStart) + 1;
  return lineStart + (loc?.start.column ?? 0);
}

export function placeOfNode(page: Page, node: Partial<Located>): Place {
  return node.loc ? placeAt(sourceOf(page), offsetOf(page, node)) : { file: page.path };
}

/** The pages that others include or inherit by name. */
export function usedPagesOf({ templates, pages }: Subject): Set<Page | undefined> {
  return new Set(
    [...templates.keys()].flatMap(({ outline }) => outline.pages.map((name) => pages.find(name))),
  );
}
